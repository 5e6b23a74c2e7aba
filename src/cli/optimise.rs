//! `junctura optimise`.

mod folder;

use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use junctura_optimise::{Aim, OptimiseError, Progress, Request, Study, Tuned};

use super::failure::Failure;
use super::output::{print, remark, warn, warner};
use super::scenario::ScenarioArguments;
use crate::Registry;
use folder::Folder;

/// With no terminal, progress is a line this often.
const REMARK_EVERY: Duration = Duration::from_secs(20);
const FEWEST_RUNS: u64 = 4;
const MOST_RUNS: u64 = 10_000_000;
/// In seconds.
const LONGEST_TIME: f64 = 600.0;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The policy to improve
    #[arg(long, value_name = "NAME")]
    policy: String,
    /// The folder for the new scenario, its report and its exports
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The most runs for the search [default: a few minutes' worth, from 200 to 6000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(FEWEST_RUNS..=MOST_RUNS))]
    runs: Option<u64>,
    /// How many threads to use [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// What to make small: delay, stops, fuel, worst-movement, or a sum such as delay+20*stops
    #[arg(long, default_value = "delay", conflicts_with = "observed")]
    aim: Aim,
    /// Leave this junction's timing as it is; may be repeated
    #[arg(long, value_name = "JUNCTION", allow_hyphen_values = true)]
    fix: Vec<String>,
    /// The shortest and longest cycle in seconds, or one alone [default: up to 180]
    #[arg(long, value_name = "LOW..HIGH", value_parser = parse_cycle)]
    cycle: Option<[f64; 2]>,
    /// Raise every least green to this
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    min_green: Option<f64>,
    /// Search this key instead of the timings, as in period=2..6; may be repeated
    #[arg(long, value_name = "KEY=LOW..HIGH")]
    tune: Vec<Tuned>,
    /// Fit the tuned keys to the counts or travel times in this CSV
    #[arg(long, value_name = "FILE")]
    observed: Option<PathBuf>,
    /// Replace another search, or other files of the same names, in the folder
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

fn parse_seconds(text: &str) -> Result<f64, String> {
    let seconds = text.trim().parse().ok().filter(|time| (1.0..=LONGEST_TIME).contains(time));
    seconds.ok_or_else(|| format!("expected seconds, from 1 to {LONGEST_TIME}"))
}

fn parse_cycle(text: &str) -> Result<[f64; 2], String> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let range = [parse_seconds(low)?, parse_seconds(high)?];
    range.is_sorted().then_some(range).ok_or_else(|| "the shorter cycle comes first".into())
}

impl From<OptimiseError> for Failure {
    fn from(error: OptimiseError) -> Self {
        match error {
            OptimiseError::Scenario(error) => error.into(),
            _ => Failure::new(
                matches!(error, OptimiseError::Journal(..) | OptimiseError::Threads(_)),
                &error,
            ),
        }
    }
}

impl Arguments {
    fn request(&self) -> Request {
        Request {
            scenario: self.scenario.scenario.clone(),
            overrides: self.scenario.set.clone(),
            policy: self.policy.clone(),
            aim: self.aim.clone(),
            observed: self.observed.clone(),
            runs: self.runs.map(|runs| runs as usize),
            fixed: self.fix.clone(),
            cycle: self.cycle,
            min_green: self.min_green,
        }
    }
}

pub(super) fn optimise(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let request = arguments.request();
    let study = Study::new(&request, &arguments.tune, registry)?;
    let checked = arguments.scenario.load(registry)?.only(&[&arguments.policy]);
    checked.map_err(Failure::Input)?.check(warner())?;
    study.notes().iter().for_each(|note| warn(note));
    let folder = Folder::new(arguments, registry);
    let mut journal = folder.open(study.experiment())?;
    let display = Display::new();
    let finding = study.run(&mut journal, arguments.jobs, &|progress| display.show(progress));
    display.bar.finish_and_clear();
    let finding = finding?;

    let mut lines = vec![finding.verdict.to_string()];
    if finding.verdict.is_better() {
        lines.extend(finding.settings.iter().map(|setting| format!("  {setting}")));
    }
    lines.push(format!("\nThe search made {} runs. It wrote:", finding.runs));
    lines.extend(folder.fill(&finding)?.iter().map(|path| format!("  {}", path.display())));
    print(&(lines.join("\n") + "\n"))
}

/// A bar on a terminal, and otherwise a line now and then.
struct Display {
    bar: ProgressBar,
    last_remark: Mutex<Instant>,
}

impl Display {
    fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:30} {msg}  {eta} left");
        let bar = if std::io::stderr().is_terminal() {
            ProgressBar::new(1)
        } else {
            ProgressBar::hidden()
        };
        let bar = bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Display { bar, last_remark: Mutex::new(Instant::now()) }
    }

    fn show(&self, Progress { runs, budget, present, best, .. }: Progress) {
        let figure = |value: Option<f64>| value.map_or("-".into(), |value| format!("{value:.3}"));
        let words = format!(
            "{runs} of {budget} runs; at present {}, best so far {}",
            figure(present),
            figure(best)
        );
        let last = self.last_remark.lock().ok().filter(|_| self.bar.is_hidden());
        if let Some(mut last) = last.filter(|last| last.elapsed() >= REMARK_EVERY) {
            remark(&words);
            *last = Instant::now();
        }
        self.bar.set_length(budget as u64);
        self.bar.set_position(runs as u64);
        self.bar.set_message(words);
    }
}
