//! Assigning routes by the method of successive averages.
//!
//! Each run measures the time lost on every step. After run `n`, one vehicle in `n + 1` moves to
//! the route that is fastest by those times. So an assignment is just the times after each run, and
//! a seeded choice among them for each vehicle.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use junctura_engine::{CrossingRecord, Demand, Route, Sink, VehicleId, VehicleRecord, Violation};

use super::journey::Journey;
use super::{Journeys, Routed, Taken};
use crate::demand::stream::Open;
use crate::network::Graph;
use crate::random::{Family, Purpose, Seed};

/// Routes have settled once drivers could save less than this share of their time by changing.
const SETTLED: f64 = 0.02;
/// Times are kept for slices of the run at least this long, in s, and at most this many.
const SHORTEST_SLICE: f64 = 900.0;
const MOST_SLICES: f64 = 48.0;
/// A mean over few vehicles is drawn towards a wider one, which counts as this many.
const PRIOR_VEHICLES: f64 = 3.0;
/// The weight of the latest run in the times that routes are chosen by.
const LATEST: f64 = 0.5;
/// A vehicle that never got through a step is taken to have lost this much there, in s.
const STUCK: f64 = 600.0;
/// The saving is estimated from about this many vehicles.
const SAMPLE: usize = 500;

/// Routes for trips that name only their ends, from [`Point::assign`](crate::Point::assign).
#[derive(Clone)]
#[non_exhaustive]
pub struct Assignment {
    /// How many runs it took.
    pub runs: usize,
    /// The share of their time that drivers could still save by changing route alone.
    pub gap: f64,
    /// Whether the gap is small, and the run that showed it had no violation or gridlock.
    pub has_settled: bool,
    costs: Vec<Arc<Costs>>,
    seed: Seed,
}

impl Assignment {
    /// The times that a vehicle chooses its route by; none if it keeps that of the empty road.
    pub(super) fn costs_for(&self, vehicle: VehicleId) -> Option<&Costs> {
        let mut draws = self.seed.child(vehicle).stream(Purpose::Turns);
        let mut chosen = None;
        for (costs, one_in) in self.costs.iter().zip(2_u32..) {
            if draws.uniform() * f64::from(one_in) < 1.0 {
                chosen = Some(&**costs);
            }
        }
        chosen
    }
}

#[derive(Clone, Copy)]
struct Slices {
    begin: f64,
    length: f64,
    count: usize,
}

impl Slices {
    fn of(open: &Open) -> Self {
        let begin = open.begin().unwrap_or(0.0);
        let count = ((open.end() - begin) / SHORTEST_SLICE).round().clamp(1.0, MOST_SLICES);
        Slices { begin, length: (open.end() - begin) / count, count: count as usize }
    }

    fn at(self, time: f64) -> usize {
        (((time - self.begin) / self.length) as usize).min(self.count - 1)
    }
}

/// A journey, a class and a slice.
type Query = (usize, usize, usize);

/// The time lost on each step by those who set off in each slice.
pub(super) struct Costs {
    slices: Slices,
    lost: Vec<Vec<f64>>,
    found: Mutex<HashMap<Query, Arc<Route>>>,
}

impl Costs {
    fn new(slices: Slices, lost: Vec<Vec<f64>>) -> Self {
        Costs { slices, lost, found: Mutex::default() }
    }

    /// The fastest route, if the journey leaves a choice.
    pub fn route(
        &self,
        journeys: &Journeys,
        journey: usize,
        class: usize,
        time: f64,
    ) -> Option<Arc<Route>> {
        let Journey::Between(ends) = &journeys.list[journey] else { return None };
        let (graph, slice) = (&journeys.road.graph, self.slices.at(time));
        let found = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(route) = found().get(&(journey, class, slice)) {
            return Some(route.clone());
        }
        let lost = |step: usize| self.lost[slice][step];
        let leg = |[from, to]: [usize; 2]| {
            graph.fastest(&mut graph.search(from), to, class, &lost).ok_or(())
        };
        let route = ends.route(graph, leg).ok()?;
        found().insert((journey, class, slice), route.clone());
        Some(route)
    }

    fn time_of(&self, graph: &Graph, route: &Route, time: f64) -> f64 {
        let lost = &self.lost[self.slices.at(time)];
        graph.steps_of(route).map(|step| graph.steps[step].time + lost[step]).sum()
    }

    /// The share of their time that these vehicles would save on their fastest routes.
    fn gap(&self, journeys: &Journeys, taken: &[Taken]) -> f64 {
        let has_choice = |it: &&Taken| matches!(journeys.list[it.journey], Journey::Between(_));
        let choosers: Vec<&Taken> = taken.iter().filter(has_choice).collect();
        let (graph, mut spent, mut least) = (&journeys.road.graph, 0.0, 0.0);
        for taken in choosers.iter().step_by(choosers.len().div_ceil(SAMPLE).max(1)) {
            let best = self.route(journeys, taken.journey, taken.class, taken.time);
            spent += self.time_of(graph, &taken.route, taken.time);
            least += self.time_of(graph, best.as_ref().unwrap_or(&taken.route), taken.time);
        }
        if spent > 0.0 { (1.0 - least / spent).max(0.0) } else { 0.0 }
    }

    fn blended_with(&self, earlier: &Costs) -> Costs {
        let blend = |(now, before): (&Vec<f64>, &Vec<f64>)| {
            now.iter().zip(before).map(|(now, it)| LATEST * now + (1.0 - LATEST) * it).collect()
        };
        Costs::new(self.slices, self.lost.iter().zip(&earlier.lost).map(blend).collect())
    }
}

/// What one run shows.
#[derive(Default)]
struct Observer {
    /// Each vehicle's delay at each junction of its route, as far as it got.
    delays: HashMap<VehicleId, Vec<f64>>,
    /// Those that were on the road when it ended.
    unfinished: Vec<VehicleId>,
    has_violation: bool,
}

impl Sink for Observer {
    fn vehicle(&mut self, record: &VehicleRecord) {
        if record.entry_time.is_some() && record.exit_time.is_none() {
            self.unfinished.push(record.vehicle);
        }
    }

    fn crossing(&mut self, record: &CrossingRecord) {
        self.delays.entry(record.vehicle).or_default().push(record.delay.max(0.0));
    }

    fn violation(&mut self, _: &Violation) {
        self.has_violation = true;
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    sum: f64,
    count: f64,
}

impl Tally {
    fn add(&mut self, value: f64) {
        (self.sum, self.count) = (self.sum + value, self.count + 1.0);
    }

    fn mean(self, prior: f64) -> f64 {
        (self.sum + PRIOR_VEHICLES * prior) / (self.count + PRIOR_VEHICLES)
    }
}

impl Observer {
    fn costs(mut self, graph: &Graph, slices: Slices, taken: &[Taken]) -> Costs {
        // Without a gridlock, those left were only cut off by the end of the run.
        for &vehicle in self.unfinished.iter().filter(|_| self.has_violation) {
            self.delays.entry(vehicle).or_default().push(STUCK);
        }
        let mut by_link = vec![Tally::default(); graph.nodes()];
        let mut by_step = vec![Tally::default(); graph.steps.len()];
        let mut by_slice = vec![by_step.clone(); slices.count];
        for taken in taken {
            let mut delays = self.delays.get(&taken.vehicle).into_iter().flatten().copied();
            for step in graph.steps_of(&taken.route) {
                let crossed = delays.by_ref().take(1 + graph.steps[step].via.len());
                let Some(delay) = crossed.reduce(|sum, delay| sum + delay) else { break };
                by_link[graph.steps[step].from].add(delay);
                by_step[step].add(delay);
                by_slice[slices.at(taken.time)][step].add(delay);
            }
        }
        let lost = |(index, tally): (usize, &Tally)| {
            let step = &graph.steps[index];
            tally.mean(by_step[index].mean(by_link[step.from].mean(step.penalty)))
        };
        let in_slice = |tallies: &Vec<Tally>| tallies.iter().enumerate().map(lost).collect();
        Costs::new(slices, by_slice.iter().map(in_slice).collect())
    }
}

/// Runs until routes settle, or `most_runs` times, and returns the assignment that came nearest.
pub(crate) fn assign<E>(
    (open, journeys): (&Arc<Open>, &Arc<Journeys>),
    seed: Seed,
    most_runs: usize,
    mut run: impl FnMut(Box<dyn Demand>, &mut dyn Sink) -> Result<(), E>,
) -> Result<Assignment, E> {
    let (graph, slices) = (&journeys.road.graph, Slices::of(open));
    let mut current = Assignment {
        runs: 0,
        gap: f64::INFINITY,
        has_settled: false,
        costs: Vec::new(),
        seed: seed.family(Family::Assignment),
    };
    let (mut best, mut best_is_faulty) = (current.clone(), true);
    while current.runs < most_runs && !best.has_settled {
        let ((log, logged), mut observer) = (std::sync::mpsc::channel(), Observer::default());
        let mut demand = Routed::new(open, journeys, Some(&current), seed);
        demand.log = Some(log);
        run(Box::new(demand), &mut observer)?;

        let (taken, is_faulty) = (Vec::from_iter(logged.try_iter()), observer.has_violation);
        let measured = observer.costs(graph, slices, &taken);
        (current.runs, current.gap) = (current.runs + 1, measured.gap(journeys, &taken));
        current.has_settled = !is_faulty && current.gap < SETTLED;
        if (is_faulty, current.gap) < (best_is_faulty, best.gap) {
            (best, best_is_faulty) = (current.clone(), is_faulty);
        }
        let blended = current.costs.last().map(|earlier| measured.blended_with(earlier));
        current.costs.push(Arc::new(blended.unwrap_or(measured)));
    }
    Ok(Assignment { runs: current.runs, ..best })
}
