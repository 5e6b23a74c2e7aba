//! `junctura summary`, and the summary that ends a run.

use std::path::PathBuf;

use junctura_analysis::{Breakdown, Format, Grouping, Store, Summary, Units};

use super::failure::Failure;
use super::files::protect;
use super::output::{print, remark};
use super::units::UnitsName;
use super::workbook;
use crate::Registry;
use crate::stored::{StoredRuns, recall_assumptions};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("tables").args(["by", "xlsx"]).multiple(true))]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
    /// How to print it
    #[arg(long, value_enum, default_value = "table")]
    format: FormatName,
    /// The policy that the others are compared with [default: the scenario's]
    #[arg(long, value_name = "POLICY")]
    baseline: Option<String>,
    /// Give volume, delay, level of service, queues and stops for each of these instead
    #[arg(long, value_enum, conflicts_with = "baseline")]
    by: Option<GroupingName>,
    /// With --by or --xlsx: metres or feet for the length of a queue [default: si]
    #[arg(long, value_enum, requires = "tables")]
    units: Option<UnitsName>,
    /// With --by: a row for each period of this length, such as "15 min"
    #[arg(long, value_name = "TIME", requires = "by", value_parser = super::clock::duration)]
    period: Option<f64>,
    /// Also write a workbook of the timings and levels of service
    #[arg(long, value_name = "FILE")]
    xlsx: Option<PathBuf>,
    /// With --xlsx: replace the file if it exists
    #[arg(long, visible_alias = "force", requires = "xlsx")]
    overwrite: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum GroupingName {
    Movement,
    #[value(alias = "approach")]
    Branch,
    #[value(alias = "intersection")]
    Junction,
    /// People, their delay and its level of service
    #[value(alias = "crossing")]
    Crosswalk,
    /// Each bus line's running time and its spread
    Line,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum FormatName {
    Table,
    Csv,
    Json,
    #[value(alias = "md")]
    Markdown,
}

pub(super) fn summary(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let format = match arguments.format {
        FormatName::Table => Format::Table,
        FormatName::Csv => Format::Csv,
        FormatName::Json => Format::Json,
        FormatName::Markdown => Format::Markdown,
    };
    let store = Store::open(&arguments.dir)?;
    let units = Units::from(arguments.units.unwrap_or_default());
    if let Some(path) = &arguments.xlsx {
        protect(path, |_| arguments.overwrite)?;
        workbook::write(path, &store, &StoredRuns::new(&store, registry)?, units)?;
        remark(&format!("The workbook is {}", path.display()));
    }
    let grouping = match arguments.by {
        None => return print_summary(&store, arguments.baseline.as_deref(), format),
        Some(GroupingName::Crosswalk | GroupingName::Line) if arguments.period.is_some() => {
            return Err(Failure::Input("--period is for movements, branches and junctions".into()));
        }
        Some(GroupingName::Crosswalk) => return print_people(&store, Breakdown::Crosswalk, format),
        Some(GroupingName::Line) => return print_people(&store, Breakdown::Line, format),
        Some(GroupingName::Movement) => Grouping::Movement,
        Some(GroupingName::Branch) => Grouping::Branch,
        Some(GroupingName::Junction) => Grouping::Junction,
    };
    let runs = StoredRuns::new(&store, registry)?;
    let table = match arguments.period {
        Some(length) => store.service_table_by_period(grouping, length, &runs)?,
        None => store.service_table(grouping, None, &runs)?,
    };
    print_with_notes(&table.render(format, units), &table.notes(), format)?;
    fail_if_unsafe(&store, &table.summary)
}

/// Prints the summary, and then fails with the first violations if there are any.
pub(super) fn print_summary(
    store: &Store,
    baseline: Option<&str>,
    format: Format,
) -> Result<(), Failure> {
    recall_assumptions(store);
    let summary = store.summary(baseline)?;
    print_with_notes(&summary.render(format), &summary.notes(), format)?;
    fail_if_unsafe(store, &summary)
}

fn print_people(store: &Store, breakdown: Breakdown, format: Format) -> Result<(), Failure> {
    let summary = store.summary(None)?;
    let lacking = if breakdown == Breakdown::Line { "bus line" } else { "pedestrian" };
    let none = || Failure::Input(format!("{} has no {lacking}", store.dir().display()));
    print_with_notes(
        &summary.render_by(breakdown, format).ok_or_else(none)?,
        &summary.notes(),
        format,
    )?;
    fail_if_unsafe(store, &summary)
}

/// CSV has no place for the notes, so they go to stderr.
fn print_with_notes(text: &str, notes: &[String], format: Format) -> Result<(), Failure> {
    print(text)?;
    if format == Format::Csv {
        notes.iter().for_each(|note| remark(note));
    }
    Ok(())
}

fn fail_if_unsafe(store: &Store, summary: &Summary) -> Result<(), Failure> {
    const LISTED: usize = 10;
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
