//! Why an import can fail.

use junctura_input::{InputError, Sheet, excerpt, nearest};

const MOST_LISTED: usize = 30;
const LONGEST_NAME: usize = 500;

/// Why files could not be made into a scenario.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImportError {
    /// One file could not be read or understood.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The files do not make a set: one is missing, or they are of different formats.
    #[error("{0}")]
    Files(String),
    /// The intersection is not named, or is not in the files.
    #[error("{0}")]
    Node(String),
    /// The intersection or its traffic is beyond what can be simulated.
    #[error("{site}: {cause}")]
    Site {
        /// The intersection, and the file that it is in.
        site: String,
        /// What stands in the way.
        cause: String,
    },
}

impl ImportError {
    /// Whether the system failed (permissions, disk), rather than the input being wrong.
    pub fn is_system(&self) -> bool {
        matches!(self, ImportError::Input(error) if error.is_system())
    }

    pub(crate) fn no_peak_hour() -> Self {
        ImportError::Files("--peak-hour needs turning counts or a Synchro UTDF file".to_owned())
    }

    /// Several sheets of a workbook could be the one to import.
    pub(crate) fn sheets(file: &str, sheets: &[&Sheet]) -> Self {
        let names: Vec<&str> = sheets.iter().filter_map(|sheet| sheet.name()).collect();
        ImportError::Node(format!(
            "{file} has {} sheets of traffic, which may be of different sites; choose one with \
             --node: {}",
            names.len(),
            listed(&names)
        ))
    }

    /// `asked` is not one of the `candidates` in `file`, or nothing was asked and they are not just
    /// one.
    pub(crate) fn node(file: &str, asked: Option<&str>, candidates: &[&str]) -> Self {
        let list = listed(candidates);
        ImportError::Node(match asked {
            _ if candidates.is_empty() => {
                format!("{file} has no intersection of three or four legs with traffic")
            }
            None => format!(
                "{file} has {} intersections; choose one with --node: {list}",
                candidates.len()
            ),
            Some(asked) => {
                let close = nearest(asked, candidates.iter().copied()).filter(|_| asked.len() > 4);
                let hint =
                    close.map(|id| format!(" (did you mean {}?)", excerpt(id))).unwrap_or_default();
                format!(
                    "{file} has no intersection {}{hint}; --node may be one of: {list}",
                    excerpt(asked)
                )
            }
        })
    }
}

fn listed(names: &[&str]) -> String {
    let shown = |name: &&str| name.escape_debug().take(LONGEST_NAME).collect();
    let mut list: Vec<String> = names.iter().take(MOST_LISTED).map(shown).collect();
    if names.len() > MOST_LISTED {
        list.push(format!("and {} more", names.len() - MOST_LISTED));
    }
    list.join(", ")
}
