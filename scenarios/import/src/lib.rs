//! Turns SUMO, CityFlow, UTDF and count files into scenarios.
//!
//! Each format's reader describes one intersection as a `Site`. The site is then fitted to what the
//! simulator can run, and written out with a report of what was read, approximated and ignored.

mod arrivals;
mod cityflow;
mod counts;
mod error;
mod formats;
mod model;
mod network;
mod output;
mod source;
mod spelling;
mod sumo;
mod utdf;

use std::path::PathBuf;

pub use error::ImportError;

/// A scenario made from other programs' files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    /// The scenario, as TOML.
    pub scenario: String,
    /// The name and text of each file that the scenario expects beside it.
    pub files: Vec<(String, String)>,
    /// For the user: the totals read, and what was approximated or ignored.
    pub report: String,
}

/// Makes a scenario of one intersection. The format is told from the contents of `files`, which may
/// come in any order. `node` picks the intersection where they describe several.
///
/// # Errors
/// If a file cannot be read or understood, or the files do not describe one intersection with
/// traffic.
pub fn import(files: &[PathBuf], node: Option<&str>) -> Result<Import, ImportError> {
    let mut site = formats::read_site(files, node.map(str::trim))?;
    site.fit()?;
    let demand_file = output::demand_file(&site);
    Ok(Import {
        scenario: output::scenario(&site, demand_file.as_ref().map(|(name, _)| name.as_str())),
        files: demand_file.into_iter().collect(),
        report: output::report(&site),
    })
}
