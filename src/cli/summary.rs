//! `junctura summary`, and the summary that ends a run.

use std::path::PathBuf;

use junctura_analysis::{Format, Store};

use super::{Failure, print, remark};
use crate::stored::recall_assumptions;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    format: FormatName,
    /// The policy that the others are compared with [default: the scenario's]
    #[arg(long, value_name = "POLICY")]
    baseline: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Table,
    Csv,
    Json,
    #[value(alias = "md")]
    Markdown,
}

pub(super) fn summary(arguments: &Arguments) -> Result<(), Failure> {
    let format = match arguments.format {
        FormatName::Table => Format::Table,
        FormatName::Csv => Format::Csv,
        FormatName::Json => Format::Json,
        FormatName::Markdown => Format::Markdown,
    };
    print_summary(&Store::open(&arguments.dir)?, arguments.baseline.as_deref(), format)
}

/// Prints the summary, and then fails with the first violations if there are any.
pub(super) fn print_summary(
    store: &Store,
    baseline: Option<&str>,
    format: Format,
) -> Result<(), Failure> {
    const LISTED: usize = 10;
    recall_assumptions(store);
    let summary = store.summary(baseline)?;
    print(&summary.render(format))?;
    if format == Format::Csv {
        summary.notes().iter().for_each(|note| remark(note));
    }
    if summary.violations() == 0 {
        return Ok(());
    }
    let listed: String = store
        .violations(None, LISTED)?
        .iter()
        .map(|violation| format!("\n  {violation}"))
        .collect();
    let table = store.dir().join("violations");
    Err(Failure::Violations(format!(
        "the audit found {} violation(s), all stored in {}:{listed}",
        summary.violations(),
        table.display()
    )))
}
