//! The `--units` flag, which `summary` and `report` share.

use junctura_analysis::Units;

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub(super) enum UnitsName {
    #[default]
    #[value(alias = "metric")]
    Si,
    Us,
}

impl From<UnitsName> for Units {
    fn from(name: UnitsName) -> Self {
        match name {
            UnitsName::Si => Self::Si,
            UnitsName::Us => Self::Us,
        }
    }
}
