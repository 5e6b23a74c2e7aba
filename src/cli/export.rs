//! `junctura export`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use junctura_analysis::{Store, StoreError, Table};
use junctura_input::{Dimension, QuantityError, parse_quantity};

use super::clock::Moment;
use super::failure::Failure;
use super::files;
use super::output::{departure_lines, warn};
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
    /// The run's number [default: all runs for CSV, and the first for XML]
    #[arg(long)]
    run: Option<u64>,
    /// For FCD: the time between samples [default: 1 s]
    #[arg(long, value_parser = parse_time)]
    period: Option<f64>,
    /// For FCD: the first time: into the run, as in "20 min", or on the scenario's clock, as in
    /// 07:20 [default: 0]
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// For FCD: the last time [default: the end of the run]
    #[arg(long, value_name = "TIME")]
    to: Option<Moment>,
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
        let has_times = self.period.is_some() || self.from.is_some() || self.to.is_some();
        let cause = if self.format.is_none() && is_xml {
            "for XML, give --format tripinfo or --format fcd"
        } else if format != Format::Csv && self.table.is_some() {
            "--table is only for --format csv"
        } else if format != Format::Fcd && has_times {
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

fn parse_time(text: &str) -> Result<f64, QuantityError> {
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
    let run = arguments.run.or_else(|| store.finished().first().copied()).unwrap_or(0);
    let seconds = |moment: &Option<Moment>, default| {
        moment.as_ref().map_or(Ok(default), |moment| moment.since_start(&store, Some(run)))
    };
    let window = seconds(&arguments.from, 0.0)?..=seconds(&arguments.to, f64::INFINITY)?;
    let table = arguments.table.unwrap_or(Table::Vehicles);
    let rerun = match (format, table, arguments.run) {
        (Format::Csv, Table::Segments | Table::Stays, None) => {
            store.rerun(&store.finished(), &runs)?
        }
        (Format::Csv, Table::Segments | Table::Stays, _) | (Format::Tripinfo | Format::Fcd, ..) => {
            store.rerun(&[run], &runs)?
        }
        _ => None,
    };
    let store = rerun.as_ref().unwrap_or(&store);
    if !store.departures().is_empty() {
        let lines = departure_lines(store.departures()).join("\n");
        warn(&format!("{lines} This export shows the new run, not the stored one."));
    }
    let write = |out: &mut dyn Write| match format {
        Format::Csv => store.export_csv(table, arguments.run, &runs, out),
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
