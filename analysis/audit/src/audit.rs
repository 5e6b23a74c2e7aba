//! Takes a run in parts, and holds only the vehicles that may yet meet another.

use crate::finding::Findings;
use crate::roads::Roads;
use crate::rules::accounting::Accounts;
use crate::rules::crosswalks::Walks;
use crate::rules::distance::Distances;
use crate::rules::means::Means;
use crate::rules::windows::Windows;
use crate::{Finding, Model, Pedestrian, Run, rules, slack, trip};

/// The audit of one run that is too long to hold whole.
///
/// Each part is a [`Run`] with some of the vehicles, and all of their segments, stays and crossings.
pub struct Audit<'a> {
    model: &'a Model,
    roads: Roads<'a>,
    has_motion: bool,
    /// The run's totals, and the vehicles that were on the road at `compared_until` or later.
    held: Run,
    /// Vehicles have been compared with each other up to this time.
    compared_until: f64,
    /// How many were still held after that.
    left_over: usize,
    accounts: Accounts,
    distances: Distances,
    windows: Windows,
    walks: Walks,
    means: Means,
    findings: Findings,
}

impl<'a> Audit<'a> {
    /// Takes only the warm-up, the end and the totals of `run`. Without motion, the rules are
    /// those of [`check_rows`](crate::check_rows).
    pub fn new(model: &'a Model, run: &Run, has_motion: bool) -> Self {
        let (warmup, end_time, totals) = (run.warmup, run.end_time, run.totals.clone());
        Audit {
            model,
            roads: Roads::new(model),
            has_motion,
            held: Run { warmup, end_time, totals, ..Run::default() },
            compared_until: f64::NEG_INFINITY,
            left_over: 0,
            accounts: Accounts::default(),
            distances: Distances::default(),
            windows: Windows::default(),
            walks: Walks::default(),
            means: Means::new(run),
            findings: Findings::default(),
        }
    }

    /// Takes a row of `bubbles`.
    pub fn add_bubble(&mut self, junction: usize, bubble: u64) {
        self.windows.form(junction, bubble);
    }

    /// Takes the next row of `schedules`.
    pub fn add_window(&mut self, junction: usize, bubble: u64, time: f64, window: [f64; 2]) {
        self.windows.give(junction, bubble, time, window, &mut self.findings);
    }

    /// Takes a row of `pedestrians`, before any part whose horizon is after the person set off.
    pub fn add_pedestrian(&mut self, row: &Pedestrian) {
        self.walks.add(row, &self.roads, self.held.end_time, &mut self.findings);
    }

    /// Takes a part, and returns what has been found since the last. No vehicle of a later part
    /// enters before `horizon`, and no later bubble or window is from before it.
    pub fn add(&mut self, part: Run, horizon: f64) -> Vec<Finding> {
        // A stored entry may be this far from the first segment.
        let horizon = horizon - slack::FIGURE;
        self.take(part);
        // Waiting for as many again keeps the work on each vehicle constant.
        if self.held.vehicles.len() >= 2 * self.left_over && horizon > self.compared_until {
            self.compare_until(horizon);
            self.forget_before(horizon);
        }
        self.windows.close(Some(horizon), &mut self.findings);
        self.findings.take()
    }

    /// Takes the last part, and returns the rest of the findings.
    pub fn finish(mut self, part: Run) -> Vec<Finding> {
        self.take(part);
        self.accounts.finish(&self.held, &mut self.findings);
        if self.has_motion {
            self.compare_until(f64::INFINITY);
            self.distances.finish(&self.held, &mut self.findings);
        }
        self.windows.close(None, &mut self.findings);
        self.means.finish(&self.held, &mut self.findings);
        self.findings.take()
    }

    fn take(&mut self, mut part: Run) {
        let is_single = self.roads.is_single;
        part.end_time = self.held.end_time;
        part.pedestrians.iter().for_each(|row| self.add_pedestrian(row));
        self.accounts.add(&part, is_single, &mut self.findings);
        self.windows.add(&part, is_single, &mut self.findings);
        part.vehicles.iter().for_each(|row| self.means.add(row));
        if self.has_motion {
            self.check_each(&part);
            self.distances.has_stays |= !part.stays.is_empty();
            self.held.vehicles.extend(part.vehicles);
            self.held.segments.extend(part.segments);
            self.held.stays.extend(part.stays);
        }
    }

    /// The rules that look at one vehicle at a time.
    fn check_each(&mut self, part: &Run) {
        let (roads, out) = (&self.roads, &mut self.findings);
        for trip in &trip::assemble(self.model, roads, part, out) {
            rules::continuity::check(trip, part.end_time, out);
            rules::limits::check(trip, out);
            rules::figures::check(trip, self.model.time_weight, roads.is_single, out);
            rules::control_delay::check(trip, out);
            rules::calls::check(trip, out);
            rules::route::check(trip, out);
            if roads.has_crossings() {
                rules::crossings::check(trip, roads, out);
            }
        }
    }

    /// The rules that look at pairs.
    fn compare_until(&mut self, until: f64) {
        let period = std::mem::replace(&mut self.compared_until, until)..until;
        let trips = trip::assemble(self.model, &self.roads, &self.held, &mut self.findings);
        self.distances.check(&trips, &period, &mut self.findings);
        rules::conflicts::check(&trips, &self.roads, &period, &mut self.findings);
        self.walks.check(&trips, &self.roads, until, &mut self.findings);
    }

    fn forget_before(&mut self, time: f64) {
        let Run { vehicles, segments, stays, .. } = &mut self.held;
        segments.retain(|_, own| own.last().is_some_and(|last| last.end_time >= time));
        vehicles.retain(|row| segments.contains_key(&row.vehicle));
        stays.retain(|vehicle, _| segments.contains_key(vehicle));
        self.left_over = vehicles.len();
    }
}
