//! The search: the best of several starts, improved by an evolution strategy.
//!
//! Each step is tried forwards and backwards on the same arrivals, and each such pair has arrivals of
//! its own. Most of a run's noise cancels in the difference, and no one seed is fitted. A signal's
//! genes go by that signal's part of the aim, so all the signals of a network improve at once.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::error::Result;
use crate::journal::{Journal, Score};
use crate::space::{Candidate, Gene, Space};
use crate::trials::{Bench, Trial};

/// Replications from here on are the search's. No scenario has as many, so its own stay unseen.
const FIRST_SEED: u64 = 1 << 40;
const MOST_JUDGING_SEEDS: usize = 8;
/// The default budget is this many events, within a range of runs.
const EVENTS: u64 = 100_000_000;
const USUAL_RUNS: [u64; 2] = [200, 6000];
const PAIRS: usize = 4;
/// With this many runs, the best few starts are each followed for a share of them.
const RUNS_FOR_A_RACE: usize = 600;
const RACERS: usize = 3;
const RACE_SHARE: f64 = 0.12;
/// The last descent is judged this many times on its way.
const STAGES: usize = 5;
/// Genes that act on every signal have one round in this many to themselves.
const SHARED_EVERY: usize = 4;
/// The size of trial steps, and of moves in those, at the start of the search and at its end.
const STEP: [f64; 2] = [1.0, 0.35];
const RATE: [f64; 2] = [0.9, 0.25];

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The runs made.
    pub runs: usize,
    /// The runs that it may make.
    pub budget: usize,
    /// The aim under the present plan, unless that is disqualified.
    pub present: Option<f64>,
    /// The aim under the best plan so far, on the same arrivals.
    pub best: Option<f64>,
}

/// Hears of a search's progress.
pub type Watcher<'a> = &'a (dyn Fn(Progress) + Sync);

pub(crate) struct Search<'a, 'b> {
    bench: &'a mut Bench<'b>,
    space: &'a dyn Space,
    journal: &'a mut Journal,
    watcher: Watcher<'a>,
    random: Xoshiro256PlusPlus,
    progress: Progress,
    /// The best so far, with its mean rank on the judging seeds.
    best: Option<(f64, Vec<f64>)>,
}

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(
        bench: &'a mut Bench<'b>,
        space: &'a dyn Space,
        journal: &'a mut Journal,
        watcher: Watcher<'a>,
    ) -> Self {
        let random = Xoshiro256PlusPlus::seed_from_u64(bench.experiment.scenario().seed());
        let progress = Progress { runs: 0, budget: 1, present: None, best: None };
        Search { bench, space, journal, watcher, random, progress, best: None }
    }

    /// The best candidate found, and the number of runs made.
    pub fn run(mut self, present: &Candidate) -> Result<(Candidate, usize)> {
        self.set_budget(present)?;
        let (budget, racers) = (self.progress.budget, self.best_starts()?);
        let (mut values, mut done) = (self.judge(racers[..1].to_vec())?, 0.0);
        if racers.len() > 1 {
            let rounds = (RACE_SHARE * budget as f64) as usize / (2 * PAIRS);
            done = 2.0 * RACE_SHARE;
            let race = |mut start: Vec<f64>| self.descend(&mut start, rounds, [0.0, done]);
            let ends = racers.into_iter().map(race).collect::<Result<_>>()?;
            values = self.judge(ends)?;
        }
        for stage in 0..STAGES {
            let left = STAGES - stage;
            let runs = budget.saturating_sub(self.progress.runs) / left;
            let rounds = runs.saturating_sub(self.judging_seeds()) / (2 * PAIRS);
            let span = [done, done + (1.0 - done) / left as f64];
            if rounds > 0 {
                let settled = self.descend(&mut values, rounds, span)?;
                self.judge(vec![settled])?;
            }
            done = span[1];
        }
        let best = self.best.map_or(values, |(_, values)| values);
        Ok((self.space.candidate(&best), self.progress.runs))
    }

    /// The default goes by events and not by the clock, so that it is the same on any machine.
    fn set_budget(&mut self, present: &Candidate) -> Result<()> {
        let first = self.scores(&[(present, FIRST_SEED)])?;
        let usual = (EVENTS / first[0].events.max(1)).clamp(USUAL_RUNS[0], USUAL_RUNS[1]);
        self.progress.budget = self.bench.request.runs.unwrap_or(usual as usize);
        let others = (1..self.judging_seeds() as u64).map(|nth| (present, FIRST_SEED + nth));
        let scores = [first, self.scores(&Vec::from_iter(others))?].concat();
        self.progress.present = mean_value(&scores);
        Ok(())
    }

    fn judging_seeds(&self) -> usize {
        (self.progress.budget / 60).clamp(1, MOST_JUDGING_SEEDS)
    }

    fn best_starts(&mut self) -> Result<Vec<Vec<f64>>> {
        let (budget, starts) = (self.progress.budget, self.space.starts());
        let seeds = self.judging_seeds().div_ceil(3);
        let starts = &starts[..starts.len().min((budget / 3 / seeds).max(1))];
        let scores = self.on_first_seeds(starts, seeds)?;
        let mut ranked: Vec<_> = scores.chunks(seeds).map(mean_rank).zip(starts).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let racers = if budget >= RUNS_FOR_A_RACE { RACERS } else { 1 };
        Ok(ranked.into_iter().take(racers).map(|(_, values)| values.clone()).collect())
    }

    /// Tries some candidates on the judging seeds, and gives the best so far.
    fn judge(&mut self, all: Vec<Vec<f64>>) -> Result<Vec<f64>> {
        let seeds = self.judging_seeds();
        let scores = self.on_first_seeds(&all, seeds)?;
        for (scores, values) in scores.chunks(seeds).zip(all) {
            if self.best.as_ref().is_none_or(|(best, _)| mean_rank(scores) <= *best) {
                self.best = Some((mean_rank(scores), values));
                self.progress.best = mean_value(scores);
            }
        }
        Ok(self.best.clone().unwrap_or_default().1)
    }

    fn on_first_seeds(&mut self, all: &[Vec<f64>], seeds: usize) -> Result<Vec<Score>> {
        let candidates: Vec<Candidate> = all.iter().map(|it| self.space.candidate(it)).collect();
        let trials =
            candidates.iter().flat_map(|it| (FIRST_SEED..).take(seeds).map(move |seed| (it, seed)));
        self.scores(&Vec::from_iter(trials))
    }

    /// Moves `values` downhill, through a span of the whole search. It gives their mean over the last
    /// half of the way, in which their jitter cancels.
    fn descend(&mut self, values: &mut [f64], rounds: usize, span: [f64; 2]) -> Result<Vec<f64>> {
        let (mut mean, kept) = (vec![0.0; values.len()], rounds.div_ceil(2));
        let is_shared = |gene: &Gene| gene.signal.is_none();
        let genes = self.space.genes();
        let has_both = genes.iter().any(is_shared) && !genes.iter().all(is_shared);
        for round in 0..rounds {
            let is_shared_round = (round + 1).is_multiple_of(SHARED_EVERY);
            let done = span[0] + (span[1] - span[0]) * round as f64 / rounds as f64;
            self.round(values, done, |gene| !has_both || is_shared(gene) == is_shared_round)?;
            if round >= rounds - kept {
                mean.iter_mut()
                    .zip(&*values)
                    .for_each(|(mean, value)| *mean += value / kept as f64);
            }
        }
        Ok(mean)
    }

    fn round(
        &mut self,
        values: &mut [f64],
        done: f64,
        is_free: impl Fn(&Gene) -> bool,
    ) -> Result<()> {
        let [size, rate] = [STEP, RATE].map(|[first, last]| first * libm::pow(last / first, done));
        let genes = self.space.genes();
        let mut draw = |gene: &Gene| {
            if is_free(gene) { size * gene.step * normal(&mut self.random) } else { 0.0 }
        };
        let steps: Vec<Vec<f64>> =
            (0..PAIRS).map(|_| genes.iter().map(&mut draw).collect()).collect();
        let stepped = |step: &Vec<f64>, sign: f64| {
            let moved = values.iter().zip(step).zip(genes);
            let moved =
                moved.map(|((value, step), it)| (value + sign * step).clamp(it.low, it.high));
            self.space.candidate(&Vec::from_iter(moved))
        };
        let candidates: Vec<Candidate> =
            steps.iter().flat_map(|it| [stepped(it, 1.0), stepped(it, -1.0)]).collect();
        let seeds = (0..)
            .map(|nth| FIRST_SEED + (MOST_JUDGING_SEEDS + self.progress.runs + nth / 2) as u64);
        let trials: Vec<Trial> = candidates.iter().zip(seeds).collect();
        let scores = self.scores(&trials)?;
        for (place, (gene, value)) in genes.iter().zip(values).enumerate() {
            let rises = rises(&scores, gene.signal);
            let slope: f64 = rises.iter().zip(&steps).map(|(rise, step)| rise * step[place]).sum();
            *value = (*value - rate * slope / PAIRS as f64).clamp(gene.low, gene.high);
        }
        Ok(())
    }

    fn scores(&mut self, trials: &[Trial<'_>]) -> Result<Vec<Score>> {
        let scores = self.bench.scores(trials, self.journal)?;
        self.progress.runs += trials.len();
        (self.watcher)(self.progress);
        Ok(scores)
    }
}

/// How much worse each pair's first run is than its second, scaled to a mean square of 1.
fn rises(scores: &[Score], signal: Option<usize>) -> Vec<f64> {
    let part =
        |score: &Score| score.by_signal.get(signal?).copied().filter(|_| score.fault.is_none());
    let parts: Option<Vec<f64>> = scores.iter().map(part).collect();
    let values = parts.unwrap_or_else(|| scores.iter().map(Score::rank).collect());
    let rises: Vec<f64> = values.chunks(2).map(|pair| pair[0] - pair[1]).collect();
    let scale = (rises.iter().map(|rise| rise * rise).sum::<f64>() / rises.len() as f64).sqrt();
    rises.iter().map(|rise| rise / scale.max(f64::MIN_POSITIVE)).collect()
}

fn mean_rank(scores: &[Score]) -> f64 {
    scores.iter().map(Score::rank).sum::<f64>() / scores.len() as f64
}

fn mean_value(scores: &[Score]) -> Option<f64> {
    scores.iter().all(|score| score.fault.is_none()).then(|| mean_rank(scores))
}

/// A standard normal draw, by Box and Muller's method.
fn normal(random: &mut Xoshiro256PlusPlus) -> f64 {
    let (radius, angle): (f64, f64) = (random.random(), random.random());
    (-2.0 * libm::log(1.0 - radius)).sqrt() * libm::cos(std::f64::consts::TAU * angle)
}
