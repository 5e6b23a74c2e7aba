//! What an import gives.

/// A scenario made from other programs' files.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    /// The scenario, as TOML.
    pub scenario: String,
    /// The name and text of each file that goes beside the scenario.
    pub files: Vec<(String, String)>,
    /// For the user: the totals read, and what was approximated or ignored.
    pub report: String,
}
