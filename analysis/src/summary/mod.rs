//! The comparison of policies: means and intervals over replications.

mod aggregate;
mod breakdown;
mod cautions;
mod data;
mod estimate;
mod format;
mod measure;
mod notes;
mod people;
mod ranking;
mod rows;
mod tables;
mod text_table;
mod verdict;
mod window;

use crate::error::Result;
use crate::{Manifest, RunKey, Store};
pub use breakdown::Breakdown;
pub(crate) use data::{csv_text, json_text};
pub use estimate::Estimate;
pub use format::Format;
pub use measure::Measure;
pub use rows::{Summary, SummaryRow};
pub use text_table::TextTable;
pub(crate) use text_table::{markdown_page, or_dash, terminal_page};

impl Summary {
    /// The summary as text that ends in a newline.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Table => tables::terminal(self),
            Format::Markdown => tables::markdown(self),
            Format::Csv => data::csv(self),
            Format::Json => data::json(self),
        }
    }
}

impl Store {
    /// Compares the finished runs, against the policy named `baseline` or else the manifest's.
    ///
    /// # Errors
    /// If there is no such policy, or the tables cannot be read.
    pub fn summary(&self, baseline: Option<&str>) -> Result<Summary> {
        let manifest =
            Manifest { assumptions: self.assumptions().clone(), ..self.manifest().clone() };
        let baseline = baseline
            .or(manifest.baseline.as_deref())
            .map_or(Ok(0), |name| manifest.policy(name))?;
        let mut rows = aggregate::rows(self, baseline)?;
        cautions::add(self, &mut rows)?;
        let stalls = cautions::stalls(self, &rows)?;
        let runs = |point, policy| {
            let place = SummaryRow::place(&rows, RunKey { point, policy, replication: 0 });
            place.map_or(0, |place| rows[place].runs)
        };
        let (crosswalks, lines) =
            (Breakdown::Crosswalk.read(self, runs)?, Breakdown::Line.read(self, runs)?);
        let mut summary = Summary { rows, manifest, baseline, stalls, crosswalks, lines };
        ranking::rank(&mut summary);
        Ok(summary)
    }
}
