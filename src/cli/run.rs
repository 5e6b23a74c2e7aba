//! `junctura run`.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use junctura_analysis::{Format, Options};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::failure::Failure;
use super::output::{remark, warner};
use super::scenario::ScenarioArguments;
use super::summary;
use crate::Registry;
use crate::runner::{Job, PARTS, Progress, Shard};
use crate::stored::Prepared;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// The results folder [default: results/NAME, after the file, or a scenario.toml's folder]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// How many threads to use [default: one a core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Also store every segment of every trajectory
    #[arg(long)]
    trajectories: bool,
    /// Do only part I of N, counting from 0; shards may share one folder
    #[arg(long, value_name = "I/N", value_parser = parse_shard, default_value = "0/1")]
    shard: Shard,
    /// Run only this policy; may be repeated. A later run without it does the rest
    #[arg(long, value_name = "NAME")]
    policy: Vec<String>,
    /// Delete the results already in the folder, and accept one that holds other files
    #[arg(long, visible_alias = "force", conflicts_with = "shard")]
    overwrite: bool,
}

fn parse_shard(text: &str) -> Result<Shard, &'static str> {
    let parts = text
        .split_once('/')
        .and_then(|(index, count)| Some((index.trim().parse().ok()?, count.trim().parse().ok()?)));
    let (index, count) = parts.ok_or("expected I/N, as in 0/4")?;
    if index < count {
        Ok(Shard { index, count })
    } else {
        Err("shards count from 0, so I must be less than N")
    }
}

pub(super) fn run(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let started = Instant::now();
    let experiment = arguments.scenario.load(registry)?;
    let experiment = (experiment.only(&arguments.policy))
        .map_err(|cause| Failure::Input(format!("--policy: {cause}")))?;
    let prepared = Prepared::new(&experiment, warner())?;
    let dir = (arguments.out.clone())
        .unwrap_or_else(|| default_dir(&arguments.scenario.scenario, &prepared));
    let mut options = Options::default();
    (options.overwrite, options.trajectories) = (arguments.overwrite, arguments.trajectories);
    survive_file_size_limit();
    let store = prepared.create(&dir, options)?;

    let progress = Progress::default();
    stop_on_signal(&progress.stop);
    let job = Job::new(&experiment, &store, arguments.shard, &progress);
    with_progress_bar(&job, || job.run(arguments.jobs))?;

    // Other shards may have finished some runs too.
    store.refresh()?;
    if progress.is_stopped() {
        let (done, total) = (store.finished().len(), store.manifest().total_runs());
        return Err(Failure::Interrupted(format!(
            "interrupted with {done} of {total} runs stored; the same command does the rest"
        )));
    }
    let (vehicles, seconds) = (job.vehicles.load(Relaxed), started.elapsed().as_secs_f64());
    remark(&match job.runs.len() {
        0 => format!("Nothing to run: the results are already in {}", dir.display()),
        runs => format!(
            "{runs} run{}, {vehicles} vehicles in {seconds:.3} s ({:.0} vehicles/s); results \
             are in {}",
            if runs == 1 { "" } else { "s" },
            vehicles as f64 / seconds,
            dir.display()
        ),
    });
    summary::print_summary(&store, None, Format::Table)
}

/// `results/NAME`. Every import is a `scenario.toml`, so one in another folder takes that folder's
/// name, unless its results are already under its own.
fn default_dir(scenario: &Path, prepared: &Prepared) -> PathBuf {
    let results = Path::new("results");
    let stem = scenario.file_stem().unwrap_or_default();
    let by_file = results.join(stem);
    match other_folder(scenario).filter(|_| stem == "scenario").map(|name| results.join(name)) {
        Some(by_folder) if prepared.is_in(&by_folder) || !prepared.is_in(&by_file) => by_folder,
        _ => by_file,
    }
}

/// The name of the folder that a file is in, unless that is the current one.
fn other_folder(file: &Path) -> Option<OsString> {
    let folder = file.parent()?.canonicalize().ok()?;
    let is_current = Path::new(".").canonicalize().is_ok_and(|current| current == folder);
    folder.file_name().filter(|_| !is_current).map(OsString::from)
}

/// Has Ctrl-C or a polite kill set the flag. A second signal ends the process at once.
fn stop_on_signal(stop: &Arc<AtomicBool>) {
    for signal in [SIGINT, SIGTERM] {
        // Without the handlers a signal simply kills the process, which the results also survive.
        let _ = signal_hook::flag::register_conditional_default(signal, stop.clone())
            .and_then(|_| signal_hook::flag::register(signal, stop.clone()));
    }
}

/// Makes a limit on file size an ordinary write error, as a full disk is, rather than a kill.
fn survive_file_size_limit() {
    #[cfg(unix)]
    drop(signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default()));
}

/// Shows a bar on a terminal, once the work has gone on long enough to need one.
fn with_progress_bar<T>(job: &Job<'_>, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (working, done) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template(
                "{bar:40} {percent:>3}%  {msg}  {elapsed} gone, {eta} left",
            );
            let bar = ProgressBar::new(job.runs.len() as u64 * PARTS)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while done.recv_timeout(Duration::from_millis(200)) == Err(RecvTimeoutError::Timeout) {
                let parts = job.progress.parts.load(Relaxed);
                bar.set_position(parts);
                bar.set_message(format!("{} of {} runs", parts / PARTS, job.runs.len()));
            }
            bar.finish_and_clear();
        });
        let _working = working;
        work()
    })
}
