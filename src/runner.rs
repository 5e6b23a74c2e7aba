//! Spreads an experiment's runs over threads and into a results folder.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

use junctura_analysis::{Store, Writer};
use junctura_engine::Simulation;
use junctura_experiment::{Experiment, Run};
use junctura_scenarios::Point;

use crate::stored::{RunError, run_numbered};

/// Progress is counted in these parts of a run.
pub(crate) const PARTS: u64 = 1000;
/// Events between looks at the stop flag: about a millisecond's worth.
const EVENTS_PER_LOOK: usize = 8192;

/// How far some runs have come, and the means to stop them from another thread.
#[derive(Debug, Default)]
pub struct Progress {
    /// Once set, workers abandon their runs and keep those they have finished.
    pub(crate) stop: Arc<AtomicBool>,
    /// In [`PARTS`].
    pub(crate) parts: AtomicU64,
    runs: AtomicUsize,
}

impl Progress {
    /// How many runs there are to do; 0 until that is known.
    pub fn runs(&self) -> usize {
        self.runs.load(Relaxed)
    }

    /// How many are done, counting parts of runs.
    pub fn done(&self) -> f64 {
        self.parts.load(Relaxed) as f64 / PARTS as f64
    }

    /// Abandons the runs that are under way. Finished ones are kept.
    pub fn stop(&self) {
        self.stop.store(true, Relaxed);
    }

    /// Whether they have been told to stop.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Relaxed)
    }
}

/// One of `count` disjoint parts of an experiment.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    /// Runs are dealt round, starting one further on each time, so that no shard gets only the
    /// slowest policy.
    fn has(self, run: u64) -> bool {
        (run + run / self.count) % self.count == self.index
    }
}

/// The runs of a shard, under the policies chosen, that a folder still lacks.
pub(crate) struct Job<'a> {
    experiment: &'a Experiment<'a>,
    store: &'a Store,
    pub runs: Vec<u64>,
    next: AtomicUsize,
    pub progress: &'a Progress,
    pub vehicles: AtomicU64,
}

impl<'a> Job<'a> {
    pub fn new(
        experiment: &'a Experiment<'a>,
        store: &'a Store,
        shard: Shard,
        progress: &'a Progress,
    ) -> Self {
        let finished = store.finished();
        let is_chosen =
            |run| store.manifest().key(run).is_some_and(|key| experiment.includes(key.policy));
        let runs = (0..store.manifest().total_runs()).filter(|run| {
            shard.has(*run) && is_chosen(*run) && finished.binary_search(run).is_err()
        });
        let runs: Vec<u64> = runs.collect();
        progress.runs.store(runs.len(), Relaxed);
        Job { experiment, store, runs, next: 0.into(), progress, vehicles: 0.into() }
    }

    /// By default there is a thread for each core.
    pub fn run(&self, threads: Option<NonZeroUsize>) -> Result<(), RunError> {
        const MOST_THREADS: usize = 1024;
        let threads = threads.or_else(|| std::thread::available_parallelism().ok());
        let threads = threads.map_or(1, NonZeroUsize::get).min(MOST_THREADS);
        std::thread::scope(|scope| {
            // If the system will give no more threads, those there are do the work.
            let spawn = |_| std::thread::Builder::new().spawn_scoped(scope, || self.work()).ok();
            let others: Vec<_> = (1..threads.min(self.runs.len())).map_while(spawn).collect();
            let own = self.work();
            others
                .into_iter()
                .map(|other| other.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .fold(own, Result::and)
        })
    }

    fn work(&self) -> Result<(), RunError> {
        let mut writer = self.store.writer();
        let worked = self.take_runs(&mut writer);
        worked.and(writer.close().map_err(RunError::from)).inspect_err(|_| self.progress.stop())
    }

    fn take_runs(&self, writer: &mut Writer) -> Result<(), RunError> {
        let mut last_point: Option<(u64, Point)> = None;
        while let Some(&number) =
            self.runs.get(self.next.fetch_add(1, Relaxed)).filter(|_| !self.progress.is_stopped())
        {
            let Some(run) = run_numbered(self.store.manifest(), number) else { continue };
            let point = match last_point.take() {
                Some((index, point)) if index == run.point => point,
                _ => self.experiment.scenario().point(run.point)?,
            };
            self.simulate(run, &point, number, writer)?;
            last_point = Some((run.point, point));
        }
        Ok(())
    }

    fn simulate(
        &self,
        run: Run,
        point: &Point,
        number: u64,
        writer: &mut Writer,
    ) -> Result<(), RunError> {
        let (mut simulation, reach) = self.experiment.start(point, run)?;
        let model = self.experiment.model(point, run)?;
        let first_site = point.sites().first().map(|site| site.name.as_str());
        let mut sink = writer
            .begin(number, &model)
            .naming(point.trip_names())
            .crossing_at(first_site)
            .managing(reach.managed, reach.fallbacks);
        let mut counted = 0;
        while (0..EVENTS_PER_LOOK).all(|_| simulation.step(&mut sink).is_some()) {
            if self.progress.is_stopped() || sink.has_failed() {
                self.progress.stop();
                return Ok(());
            }
            let parts =
                ((fraction_done(&simulation, point) * PARTS as f64) as u64).clamp(counted, PARTS);
            self.progress.parts.fetch_add(parts - counted, Relaxed);
            counted = parts;
        }
        // A policy that has failed asks to stop, and its run must not be stored.
        if self.progress.is_stopped() {
            return Ok(());
        }
        let outcome = simulation.finish(&mut sink);
        self.progress.parts.fetch_add(PARTS - counted, Relaxed);
        self.vehicles.fetch_add(outcome.exited, Relaxed);
        Ok(sink.finish(&outcome)?)
    }
}

fn fraction_done(simulation: &Simulation, point: &Point) -> f64 {
    let by_time = point.stop.time.map_or(0.0, |end| simulation.view().now() / end);
    let vehicles = point.stop.vehicles.map(|count| count as f64).or(point.expected_vehicles());
    by_time.max(vehicles.map_or(0.0, |count| simulation.exited() as f64 / count))
}
