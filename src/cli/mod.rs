//! The command line: arguments, progress and exit status.

mod audit;
mod check;
mod clock;
mod create;
mod export;
mod failure;
mod files;
mod optimise;
mod output;
mod policies;
mod report;
mod run;
mod scenario;
mod summary;
mod units;
mod workbook;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use failure::Failure;
pub use output::Captured;
use output::{print, remark};
use scenario::ScenarioArguments;

use crate::Registry;

/// An exact, audited discrete-event simulator of intersection traffic.
#[derive(Parser)]
#[command(name = "junctura", version, after_help = failure::STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario, or what is still missing of it, and print the summary
    Run(run::Arguments),
    /// Search for better signal timings, or for the best values of named keys
    #[command(alias = "optimize")]
    Optimise(optimise::Arguments),
    /// Summarise stored results again, by policy, movement, branch or junction
    Summary(summary::Arguments),
    /// Write one HTML file with the comparison, time-space diagrams and a replay
    Report(report::Arguments),
    /// Write results as CSV, or as SUMO's tripinfo or FCD XML
    Export(export::Arguments),
    /// Check stored results again, with a second audit that shares no code with the engine
    Audit(audit::Arguments),
    /// Write a commented starter scenario
    Init(create::Init),
    /// Make a scenario from SUMO, CityFlow, Synchro UTDF or turning-count files
    Import(create::Import),
    /// Validate a scenario, and print its derived constants and number of runs
    Check(ScenarioArguments),
    /// List the policies, with their options and defaults
    Policies,
    /// Print a JSON Schema of scenario files, for editors
    Schema,
}

/// Runs the whole command line on the process's arguments, with the policies of `registry`.
#[must_use]
pub fn main(registry: Registry) -> ExitCode {
    main_with(std::env::args_os().skip(1), &registry).into()
}

/// The same on other arguments, which leave out the program's name. It gives the exit status.
#[must_use]
pub fn main_with(arguments: impl IntoIterator<Item = OsString>, registry: &Registry) -> u8 {
    let done = match parse(arguments) {
        Ok(command) => execute(command, registry),
        Err(usage) => {
            drop(usage.print());
            return usage.exit_code() as u8;
        }
    };
    let Err(failure) = done else { return 0 };
    let (status, message) = failure.into_status_and_message();
    remark(&format!("error: {message}"));
    status
}

/// Like [`main_with`], but keeps what would be printed.
///
/// `export` still streams to stdout if it has no `--out`, and `run` takes over Ctrl-C: for that
/// there is [`Batch`](crate::Batch).
pub fn capture(arguments: impl IntoIterator<Item = OsString>, registry: &Registry) -> Captured {
    let usage = |error: clap::Error| {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        Failure::Input(cause.trim_start_matches("error: ").into())
    };
    output::captured(|| execute(parse(arguments).map_err(usage)?, registry))
}

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Command, clap::Error> {
    let line = std::iter::once("junctura".into()).chain(arguments);
    Ok(Arguments::try_parse_from::<_, OsString>(line)?.command)
}

fn execute(command: Command, registry: &Registry) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => run::run(&arguments, registry),
        Command::Optimise(arguments) => optimise::optimise(&arguments, registry),
        Command::Summary(arguments) => summary::summary(&arguments, registry),
        Command::Report(arguments) => report::report(&arguments, registry),
        Command::Export(arguments) => export::export(&arguments, registry),
        Command::Audit(arguments) => audit::audit(&arguments, registry),
        Command::Init(arguments) => create::init(&arguments),
        Command::Import(arguments) => create::import(&arguments),
        Command::Check(arguments) => check::check(&arguments, registry),
        Command::Policies => print(&policies::list(registry)),
        Command::Schema => print(&format!("{:#}\n", registry.json_schema())),
    }
}
