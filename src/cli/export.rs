//! `junctura export`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use junctura_analysis::{Store, StoreError, Table};
use junctura_input::{Dimension, QuantityError, parse_quantity};

use super::{Failure, files, warn};
use crate::Registry;
use crate::stored::StoredRuns;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
    /// What to write [default: csv]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// For CSV: the table [default: vehicles]
    #[arg(long, value_parser = table_parser())]
    table: Option<Table>,
    /// The run's number [default: all runs for CSV, and run 0 for XML]
    #[arg(long)]
    run: Option<u64>,
    /// For FCD: the time between samples [default: 1 s]
    #[arg(long, value_parser = parse_time)]
    period: Option<f64>,
    /// For FCD: the first time [default: 0]
    #[arg(long, value_parser = parse_time)]
    from: Option<f64>,
    /// For FCD: the last time [default: the end of the run]
    #[arg(long, value_parser = parse_time)]
    to: Option<f64>,
    /// The file to write [default: stdout]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file even if it is not an earlier export
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Csv,
    Tripinfo,
    Fcd,
}

impl Arguments {
    /// The format, if the other arguments suit it.
    fn format(&self) -> Result<Format, Failure> {
        let format = self.format.unwrap_or(Format::Csv);
        let is_xml = self
            .out
            .as_ref()
            .and_then(|out| out.extension())
            .is_some_and(|end| end.eq_ignore_ascii_case("xml"));
        let cause = if self.format.is_none() && is_xml {
            "for XML, give --format tripinfo or --format fcd"
        } else if format != Format::Csv && self.table.is_some() {
            "--table is only for --format csv"
        } else if format != Format::Fcd && self.period.or(self.from).or(self.to).is_some() {
            "--period, --from and --to are only for --format fcd"
        } else {
            return Ok(format);
        };
        Err(Failure::Input(cause.into()))
    }
}

fn table_parser() -> impl TypedValueParser<Value = Table> {
    let names = PossibleValuesParser::new(Table::ALL.iter().map(|table| table.name()));
    names.try_map(|name| {
        Table::ALL
            .iter()
            .copied()
            .find(|table| table.name() == name)
            .ok_or("there is no such table")
    })
}

pub(super) fn parse_time(text: &str) -> Result<f64, QuantityError> {
    parse_quantity(text, Dimension::Time)
}

pub(super) fn export(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let format = arguments.format()?;
    if let Some(path) = arguments.out.as_ref().filter(|_| !arguments.overwrite) {
        files::protect(path, |start| {
            start.starts_with("run,") || start.contains("<!-- Written by junctura. -->")
        })?;
    }
    let store = Store::open(&arguments.dir)?;
    if format == Format::Csv && arguments.run.is_none() {
        let (done, total) = (store.finished().len() as u64, store.manifest().total_runs());
        if done < total {
            warn(&format!(
                "only {done} of {total} runs are stored; run the scenario into the same folder \
                 to finish"
            ));
        }
    }
    let runs = StoredRuns::new(&store, registry)?;
    let run = arguments.run.unwrap_or(0);
    let window = arguments.from.unwrap_or(0.0)..=arguments.to.unwrap_or(f64::INFINITY);
    let write = |out: &mut dyn Write| match format {
        Format::Csv => {
            store.export_csv(arguments.table.unwrap_or(Table::Vehicles), arguments.run, &runs, out)
        }
        Format::Tripinfo => store.export_tripinfo(run, &runs, out),
        Format::Fcd => store.export_fcd(run, window, arguments.period.unwrap_or(1.0), &runs, out),
    };
    match &arguments.out {
        Some(path) => files::write_whole(path, |file| Ok(write(file)?)),
        None => match write(&mut std::io::stdout().lock()) {
            Err(StoreError::Output(error)) if error.kind() == std::io::ErrorKind::BrokenPipe => {
                Ok(())
            }
            written => Ok(written?),
        },
    }
}
