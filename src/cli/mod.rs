//! The command line: arguments, progress and exit status.

mod audit;
mod capture;
mod check;
mod clock;
mod create;
mod export;
mod failure;
mod files;
mod policies;
mod report;
mod run;
mod summary;
mod units;

use std::collections::HashSet;
use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

pub use capture::{Captured, capture};
use clap::{Args, Parser, Subcommand};
use failure::Failure;
use junctura_scenarios::Point;

use crate::{Experiment, Registry, Scenario};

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

#[derive(Args)]
struct ScenarioArguments {
    /// The scenario file
    scenario: PathBuf,
    /// Override a key, as in demand.rate=500 or policy.signal.green="20 s"
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl ScenarioArguments {
    fn load<'a>(&self, registry: &'a Registry) -> Result<Experiment<'a>, Failure> {
        let overrides: Vec<&str> = self.set.iter().map(String::as_str).collect();
        Ok(Experiment::new(Scenario::load(&self.scenario, &overrides)?, registry))
    }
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

fn parse(arguments: impl IntoIterator<Item = OsString>) -> Result<Command, clap::Error> {
    let line = std::iter::once("junctura".into()).chain(arguments);
    Ok(Arguments::try_parse_from::<_, OsString>(line)?.command)
}

fn execute(command: Command, registry: &Registry) -> Result<(), Failure> {
    match command {
        Command::Run(arguments) => run::run(&arguments, registry),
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

/// Writes results to stdout. A reader that has had enough, such as `head`, is no failure.
fn print(text: &str) -> Result<(), Failure> {
    if capture::keep(|captured| captured.output.push_str(text)) {
        return Ok(());
    }
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::System(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints the warnings of each point that it is shown, each once, and not so many as to bury them.
fn warner() -> impl FnMut(&Point) {
    const MOST: usize = 10;
    let mut said = HashSet::new();
    move |point| {
        for warning in &point.warnings {
            if said.len() < MOST && said.insert(warning.clone()) {
                warn(warning);
            }
        }
    }
}

fn warn(text: &str) {
    remark(&format!("warning: {text}"));
}

/// Writes a line of progress to stderr, where a failure has nowhere to be reported.
fn remark(text: &str) {
    if !capture::keep(|captured| captured.remarks.push(text.into())) {
        drop(writeln!(std::io::stderr(), "{text}"));
    }
}
