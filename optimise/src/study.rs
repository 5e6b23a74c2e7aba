//! A search from its request to its verdict.

use std::num::NonZeroUsize;

use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{find_name, unknown_name};

use crate::error::{Result, refuse};
use crate::journal::Journal;
use crate::observed::Observed;
use crate::output::{Output, output};
use crate::request::Request;
use crate::search::{Search, Watcher};
use crate::space::{Candidate, Keys, Retiming, Space, Tuned, policy_key};
use crate::trials::Bench;
use crate::verdict::Verdict;

/// The winner is confirmed on the scenario's own replications, and on at least this many.
const FEWEST_REPLICATIONS: u64 = 10;

/// A search that has been checked, and is ready to run.
pub struct Study<'a> {
    bench: Bench<'a>,
    space: Box<dyn Space + Send + Sync>,
    notes: Vec<String>,
}

/// What a search found.
#[non_exhaustive]
pub struct Finding {
    /// Whether it is better, and by how much.
    pub verdict: Verdict,
    /// The scenario with the winner, or with the old settings again if there was no gain.
    pub output: Output,
    /// The named keys of the winner, as overrides.
    pub settings: Vec<String>,
    /// The junctions that were free to change.
    pub junctions: Vec<usize>,
    /// How many runs the search made, before those that confirm it.
    pub runs: usize,
}

impl<'a> Study<'a> {
    /// A search of the keys in `tuned`, or of the policy's timings if there is none.
    ///
    /// # Errors
    /// If the scenario is not valid, or the request does not suit it.
    pub fn new(request: &'a Request, tuned: &[Tuned], registry: &'a Registry) -> Result<Self> {
        let mut bench = Self::bench(request, registry)?;
        if tuned.is_empty() {
            if request.observed.is_some() {
                return refuse(
                    "--observed needs --tune, to name the keys that are to be calibrated",
                );
            }
            let space = Retiming::new(&bench.experiment, &mut bench.point, bench.policy, request)?;
            bench.signal_at = space.signal_at();
            return Ok(Study { bench, notes: space.notes.clone(), space: Box::new(space) });
        }
        if !request.fixed.is_empty() || request.cycle.is_some() || request.min_green.is_some() {
            return refuse("--fix, --cycle and --min-green are for retiming, and not for --tune");
        }
        let check = |setting: &str| {
            let experiment = Experiment::new(request.load(&[setting.to_owned()])?, registry);
            Ok(experiment.simulation(Run { policy: bench.policy, ..Run::default() }).map(drop)?)
        };
        let space = Keys::new(tuned, &bench.point.policies[bench.policy].name, check)?;
        Ok(Study { bench, space: Box::new(space), notes: Vec::new() })
    }

    fn bench(request: &'a Request, registry: &'a Registry) -> Result<Bench<'a>> {
        let experiment = Experiment::new(request.load(&[])?, registry);
        let scenario = experiment.scenario();
        let names = scenario.policies().iter().map(String::as_str);
        let Some(policy) = find_name(&request.policy, names.clone()) else {
            return refuse(format!("--policy: {}", unknown_name("policy", &request.policy, names)));
        };
        if let Some((key, _)) = scenario.swept_values(0).next() {
            return refuse(format!(
                "the scenario sweeps `{key}`, and a search needs one case; remove its [sweep]"
            ));
        }
        let point = scenario.point(0)?;
        let (_, reach) = experiment.start(&point, Run { policy, ..Run::default() })?;
        if reach.fallbacks > 0 {
            let (name, count) = (&request.policy, reach.fallbacks);
            return refuse(format!(
                "`{name}` falls back at {count} junction(s); `junctura check` says why"
            ));
        }
        let observed =
            request.observed.as_ref().map(|it| Observed::read(it, &point)).transpose()?;
        Ok(Bench { request, registry, experiment, point, policy, observed, signal_at: Vec::new() })
    }

    /// The scenario that is searched.
    pub fn experiment(&self) -> &Experiment<'a> {
        &self.bench.experiment
    }

    /// What the search leaves alone, and why.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Searches, and confirms the winner. The result is the same with any number of threads.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn run(
        mut self,
        journal: &mut Journal,
        threads: Option<NonZeroUsize>,
        watcher: Watcher<'_>,
    ) -> Result<Finding> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
        pool.build()?.install(|| {
            let present = Candidate::Settings(Vec::new());
            let (winner, runs) =
                Search::new(&mut self.bench, &*self.space, journal, watcher).run(&present)?;
            let verdict = self.confirm([&present, &winner], journal)?;
            let Bench { request, policy, point, signal_at, .. } = &self.bench;
            let name = &point.policies[*policy].name;
            let (settings, has_new_policy) = match &winner {
                Candidate::Settings(all) => {
                    (all.clone(), all.iter().any(|it| it.starts_with(&policy_key(name))))
                }
                Candidate::Options(_) => (Vec::new(), true),
            };
            let kept = if verdict.is_better() { &winner } else { &present };
            let output =
                output(request, (*policy, name), kept, (has_new_policy, self.replications()))?;
            let junctions = (0..signal_at.len()).filter(|&it| signal_at[it].is_some()).collect();
            Ok(Finding { verdict, output, settings, junctions, runs })
        })
    }

    fn replications(&self) -> u64 {
        self.bench.experiment.scenario().replications().max(FEWEST_REPLICATIONS)
    }

    fn confirm(&mut self, both: [&Candidate; 2], journal: &mut Journal) -> Result<Verdict> {
        let count = self.replications();
        let trials =
            both.iter().flat_map(|&it| (0..count).map(move |replication| (it, replication)));
        let scores = self.bench.scores(&Vec::from_iter(trials), journal)?;
        let (aim, unit) = match (&self.bench.observed, &self.bench.request.aim) {
            (Some(_), _) => ("error against the observations".to_owned(), "per cent"),
            (None, aim) => (format!("aim ({aim})"), aim.unit()),
        };
        let (before, after) = scores.split_at(count as usize);
        Verdict::new(before, after, aim, unit).map_or_else(|| refuse("there is no replication"), Ok)
    }
}
