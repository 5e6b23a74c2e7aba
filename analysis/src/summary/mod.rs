//! The comparison of policies: means and intervals over replications.

mod aggregate;
mod cautions;
mod data;
mod estimate;
mod measure;
mod notes;
mod ranking;
mod rows;
mod tables;
mod verdict;
mod window;

use crate::error::Result;
use crate::{Manifest, Store};
pub(crate) use data::{csv_text, json_text};
pub use estimate::Estimate;
pub use measure::Measure;
pub use rows::{Summary, SummaryRow};
pub use tables::TextTable;
pub(crate) use tables::{markdown_page, or_dash, terminal_page};

/// How [`Summary::render`] writes a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned tables for a terminal. A large sweep is cut short, and says so.
    Table,
    /// A line for each row. Of [`Summary::notes`] it has only the assumptions, in a column.
    Csv,
    /// One object, with an element of `rows` for each row.
    Json,
    /// The tables, in full.
    Markdown,
}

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
        let mut summary = Summary { rows, manifest, baseline, stalls };
        ranking::rank(&mut summary);
        Ok(summary)
    }
}
