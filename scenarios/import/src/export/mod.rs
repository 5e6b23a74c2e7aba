//! Takes new timings back to the program that a scenario came from.
//!
//! An import leaves [`SOURCE_PLANS`] beside its scenario, with what only the source knows: SUMO's ids
//! and states, or the whole of a UTDF file.

mod sumo;
mod utdf;

use std::path::Path;

use junctura_input::{InputError, read_text};
use junctura_scenarios::read_table;
use serde::Deserialize;
use toml::Table;

pub use crate::output::SOURCE_PLANS;

/// A junction's new options.
pub struct Retimed<'a> {
    /// Its name, in a network.
    pub junction: Option<&'a str>,
    /// Its kind of policy.
    pub kind: &'a str,
    /// The options of that kind.
    pub options: &'a Table,
}

/// A file for the source's program.
#[non_exhaustive]
pub struct Export {
    /// What it is to be called.
    pub name: &'static str,
    /// Its text, unless no signal could be written.
    pub text: Option<String>,
    /// The signals that it lacks, and what it approximates.
    pub warnings: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Source {
    /// The source's time at the scenario's time 0, s.
    #[serde(default)]
    origin: f64,
    #[serde(default)]
    signal: Vec<sumo::Signal>,
    /// The one that was imported, if only one was.
    node: Option<String>,
    utdf: Option<String>,
}

/// Writes the timings of `retimed` in the form of the source that `path` describes.
///
/// # Errors
/// If that file cannot be read.
pub fn export(path: &Path, retimed: &[Retimed<'_>]) -> Result<Export, InputError> {
    let fault = |cause: String| InputError::new(path, cause);
    let table: Table = read_text(path)?.parse().map_err(|error| fault(format!("{error}")))?;
    let source: Source =
        read_table(table).map_err(|(key, cause)| fault(format!("`{key}`: {cause}")))?;
    match source.utdf {
        Some(text) => utdf::export(path, text, source.node.as_deref(), retimed),
        None => Ok(sumo::export(&source.signal, source.origin, retimed)),
    }
}

fn left_out(name: &str, junction: &Retimed<'_>, cause: &str) -> String {
    let junction =
        junction.junction.map_or("the junction".to_owned(), |it| format!("junction {it}"));
    format!("{name} does not have the timing of {junction}: {cause}")
}
