//! `junctura export`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use junctura_analysis::{Store, StoreError, Table};
use junctura_input::{Dimension, QuantityError, parse_quantity};

use super::{Failure, files};
use crate::Registry;
use crate::stored::StoredRuns;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
    /// What to write
    #[arg(long, value_enum, default_value = "csv")]
    format: Format,
    /// For CSV: the table
    #[arg(long, default_value = "vehicles", value_parser = table_parser())]
    table: Table,
    /// The run's number [default: all runs for CSV, and run 0 for XML]
    #[arg(long)]
    run: Option<u64>,
    /// For FCD: the time between samples
    #[arg(long, default_value = "1", value_parser = parse_time)]
    period: f64,
    /// For FCD: the first time
    #[arg(long, default_value = "0", value_parser = parse_time)]
    from: f64,
    /// For FCD: the last time [default: the end of the run]
    #[arg(long, value_parser = parse_time)]
    to: Option<f64>,
    /// The file to write [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Csv,
    Tripinfo,
    Fcd,
}

fn table_parser() -> impl TypedValueParser<Value = Table> {
    let names = PossibleValuesParser::new(Table::ALL.iter().map(|table| table.name()));
    names.try_map(|name| Table::ALL.iter().copied().find(|table| table.name() == name).ok_or("there is no such table"))
}

pub(super) fn parse_time(text: &str) -> Result<f64, QuantityError> {
    parse_quantity(text, Dimension::Time)
}

pub(super) fn export(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let store = Store::open(&arguments.dir)?;
    let runs = StoredRuns::new(&store, registry)?;
    let (run, window) = (arguments.run.unwrap_or(0), arguments.from..=arguments.to.unwrap_or(f64::INFINITY));
    let write = |out: &mut dyn Write| match arguments.format {
        Format::Csv => store.export_csv(arguments.table, arguments.run, &runs, out),
        Format::Tripinfo => store.export_tripinfo(run, &runs, out),
        Format::Fcd => store.export_fcd(run, window, arguments.period, &runs, out),
    };
    match &arguments.out {
        Some(path) => files::write_whole(path, |file| Ok(write(file)?)),
        None => match write(&mut std::io::stdout().lock()) {
            Err(StoreError::Output(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written?),
        },
    }
}
