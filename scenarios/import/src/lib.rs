//! Turns SUMO, CityFlow, UTDF and count files into scenarios.
//!
//! Each format's reader describes one intersection as a `Site`, or a whole network as a `Map`. That
//! is then fitted to what the simulator can run, and written out with a report of what was read,
//! approximated and ignored.

mod arrivals;
mod cityflow;
mod counts;
mod error;
mod formats;
mod limits;
mod map;
mod model;
mod network;
mod output;
mod plan;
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

/// Who drives the vehicles of an import.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Drivers {
    /// The source's drivers, or typical ones if it has none.
    Human,
    /// Automated vehicles, with no reaction time.
    Automated,
}

/// What to import, and how. The default is the only intersection, with automated vehicles.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The intersection to take, where the files describe several.
    pub node: Option<String>,
    /// Whether to take the whole network instead.
    pub network: bool,
    /// By default, human in a network and automated at one intersection.
    pub drivers: Option<Drivers>,
    /// Whether to take only the busiest hour of counts, at the rate of its busiest quarter.
    pub peak_hour: bool,
}

/// Makes a scenario of one intersection. The format is told from the contents of `files`, which may
/// come in any order. `node` picks the intersection where they describe several.
///
/// # Errors
/// If a file cannot be read or understood, or the files do not describe one intersection with
/// traffic.
pub fn import(files: &[PathBuf], node: Option<&str>) -> Result<Import, ImportError> {
    import_with(files, &ImportOptions { node: node.map(str::to_owned), ..Default::default() })
}

/// As [`import`], for a whole network, human drivers or the peak hour.
///
/// # Errors
/// As [`import`]; or if the options do not suit the files, a road dangles, or a trip has no route.
pub fn import_with(files: &[PathBuf], options: &ImportOptions) -> Result<Import, ImportError> {
    if options.network {
        if options.node.is_some() {
            return Err(ImportError::Node("give --node or --network, not both".to_owned()));
        }
        let mut map = formats::read_map(files, options)?;
        map.fit()?;
        return output::of_map(map, options.drivers.unwrap_or(Drivers::Human));
    }
    let mut site = formats::read_site(files, options)?;
    site.drivers = options.drivers.unwrap_or(Drivers::Automated);
    site.fit()?;
    output::note_drivers(&site.fleet, site.drivers, &mut site.notes);
    let demand_file = output::demand_file(&site);
    Ok(Import {
        scenario: output::scenario(&site, demand_file.as_ref().map(|(name, _)| name.as_str())),
        files: demand_file.into_iter().collect(),
        report: output::report(&site),
    })
}
