//! Running an experiment into a results folder, for programs other than the command line.

use std::num::NonZeroUsize;
use std::path::Path;

use junctura_analysis::Options;
use junctura_engine::{Outcome, Sink};

use crate::runner::{Job, Progress, Shard};
use crate::stored::{Prepared, RunError};
use crate::{Experiment, Point};

/// How an experiment is run and stored. The fields mean what `junctura run`'s flags do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Batch {
    /// How many threads to use; by default one a core.
    pub jobs: Option<NonZeroUsize>,
    /// Whether to store every segment of every trajectory.
    pub trajectories: bool,
    /// Whether to delete the results already in the folder.
    pub overwrite: bool,
}

impl Batch {
    /// Does the runs that the folder lacks, until `progress` is stopped. First `inspect` sees each
    /// point, with its warnings.
    ///
    /// # Errors
    /// If a run is not valid, or the folder cannot be used.
    pub fn run(
        &self,
        experiment: &Experiment<'_>,
        dir: &Path,
        progress: &Progress,
        inspect: impl FnMut(&Point),
    ) -> Result<(), RunError> {
        let prepared = Prepared::new(experiment, inspect)?;
        if progress.is_stopped() {
            return Ok(());
        }
        let store = prepared.create(dir, self.options())?;
        Job::new(experiment, &store, Shard { index: 0, count: 1 }, progress).run(self.jobs)
    }

    /// Stores a run that is driven from outside, as the experiment's first. `assumption` tells
    /// readers of the results what drove it.
    ///
    /// # Errors
    /// As for [`Batch::run`].
    pub fn record(
        &self,
        experiment: &Experiment<'_>,
        dir: &Path,
        assumption: &str,
        simulate: impl FnOnce(&mut dyn Sink) -> Outcome,
    ) -> Result<(), RunError> {
        let mut prepared = Prepared::new(experiment, |_| ())?;
        prepared.assume(assumption);
        let point = experiment.scenario().point(0)?;
        let store = prepared.create(dir, self.options())?;
        let mut writer = store.writer();
        let mut sink = writer.begin(0, &point.model).naming(point.trip_names());
        let outcome = simulate(&mut sink);
        sink.finish(&outcome)?;
        Ok(writer.close()?)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        (options.overwrite, options.trajectories) = (self.overwrite, self.trajectories);
        options
    }
}
