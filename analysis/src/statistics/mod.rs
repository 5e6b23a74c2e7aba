//! A run's statistics, gathered as its vehicles stream past. Memory follows the queues.

mod growth;
mod junctions;
mod people;
mod quantile;
mod service;

use junctura_engine::{Branch, CrossingRecord, Model, Outcome, StayRecord, VehicleRecord};

use crate::parquet::Row;
use growth::QueueHistory;
use junctions::Junctions;
pub(crate) use junctions::PLACE_SEPARATOR;
pub(crate) use people::PeopleStatistics;
use quantile::Quantiles;
pub(crate) use service::STARVING_HOLD;
use service::Service;

/// A network's trips make one queue, which is kept under this branch. A trip is in it from its
/// arrival for as long as its delay, so that the time in which the roads fill is no growth.
const WHOLE_NETWORK: Branch = Branch::North;

#[derive(Default)]
pub(crate) struct RunStatistics {
    warmup: f64,
    /// Exits after the warm-up, whenever the vehicle arrived.
    exits: u64,
    /// The count and total delay of each branch's measured vehicles.
    branches: [(u64, f64); 4],
    /// The same for human drivers, and for automated vehicles.
    drivers: [(u64, f64); 2],
    delays: Quantiles,
    max_delay: Option<f64>,
    fuel: f64,
    cost: Moments,
    /// The most delay that an unfinished vehicle is known to have had.
    unfinished_delay: Option<f64>,
    /// The earliest time from which an unfinished vehicle has been held up until the end.
    held_since: Option<f64>,
    queues: QueueHistory,
    service: Service,
    /// The measured vehicles' total time from arrival to exit, and from entry to exit.
    travel_time: f64,
    trip_time: f64,
    /// The count and total delay of the unfinished that arrived after the warm-up.
    unfinished: (u64, f64),
    /// In a network, this stands in for `service`.
    junctions: Option<Junctions>,
}

impl RunStatistics {
    pub fn new(warmup: f64, model: &Model) -> Self {
        let junctions = model.shown_network().map(Junctions::new);
        RunStatistics { warmup, junctions, ..Default::default() }
    }

    #[inline]
    pub fn add_crossing(&mut self, record: &CrossingRecord, lane: usize) {
        self.junctions.iter_mut().for_each(|junctions| junctions.add_crossing(record, lane));
    }

    #[inline]
    pub fn add_stay(&mut self, record: &StayRecord) {
        self.junctions.iter_mut().for_each(|junctions| junctions.add_stay(record));
    }

    #[inline]
    pub fn add(&mut self, record: &VehicleRecord, model: &Model) {
        let (Some(exit), Some(delay), Some(fuel), Some(cost)) =
            (record.exit_time, record.delay, record.fuel, record.cost)
        else {
            return self.add_unfinished(record, model);
        };
        let arrival = record.arrival_time;
        if let Some(junctions) = &mut self.junctions {
            junctions.add_trip(exit - delay - arrival);
            self.queues.add(WHOLE_NETWORK, arrival, arrival, Some(arrival + delay.max(0.0)));
        } else {
            self.queues.add(record.branch, arrival, exit - delay, Some(exit));
            self.service.add(record.lane, exit - delay, exit);
        }
        self.exits += u64::from(exit >= self.warmup);
        if record.arrival_time >= self.warmup {
            let branch = &mut self.branches[record.branch.index()];
            for (count, total) in [branch, &mut self.drivers[usize::from(record.automated)]] {
                *count += 1;
                *total += delay;
            }
            self.delays.add(delay);
            self.max_delay = Some(self.max_delay.map_or(delay, |max| max.max(delay)));
            self.fuel += fuel;
            self.travel_time += exit - arrival;
            self.trip_time += exit - record.entry_time.unwrap_or(arrival);
            self.cost.add(cost);
        }
    }

    /// In the worst wait, even one that arrived in the warm-up counts, since it is starved
    /// throughout what follows.
    fn add_unfinished(&mut self, record: &VehicleRecord, model: &Model) {
        if let Some(delay) = record.delay_so_far.filter(|_| record.arrival_time >= self.warmup) {
            self.unfinished = (self.unfinished.0 + 1, self.unfinished.1 + delay);
        }
        if let Some(junctions) = &mut self.junctions {
            junctions.unfinished.push(record.arrival_time);
            return self.add_wait_outside(record);
        }
        let limits = model.limits(record.class, record.movement);
        let due = record.arrival_time
            + limits.fastest_approach(-record.arrival_position, record.arrival_speed);
        self.queues.add(
            record.branch,
            record.arrival_time,
            due,
            record.approach_time.map(|time| time.max(due)),
        );
        self.service.add_unfinished(record.lane, due);
        self.add_wait_outside(record);
        match record.approach_time {
            Some(time) => self.add_known_delay(time - due),
            None => self.add_hold(due),
        }
    }

    fn add_wait_outside(&mut self, record: &VehicleRecord) {
        match record.entry_time {
            Some(time) => self.add_known_delay(time - record.arrival_time),
            None => self.add_hold(record.arrival_time),
        }
    }

    fn add_known_delay(&mut self, delay: f64) {
        self.unfinished_delay = Some(delay.max(self.unfinished_delay.unwrap_or(0.0)));
    }

    fn add_hold(&mut self, since: f64) {
        self.add_known_delay(0.0);
        self.held_since = Some(since.min(self.held_since.unwrap_or(since)));
    }

    /// Whether a lane was overloaded, and which were starved.
    fn judge_service(&mut self, end_time: f64, model: &Model) -> (bool, Option<String>) {
        let (Some(mut junctions), Some(network)) = (self.junctions.take(), &model.network) else {
            self.service.finish(end_time);
            let starved: Vec<_> = self.service.starved_branches(&model.layout).collect();
            return (self.service.was_overloaded(), joined(&starved, " "));
        };
        for &arrival in &junctions.unfinished {
            let leaves = arrival.max(end_time - junctions.mean_lone_trip());
            self.queues.add(WHOLE_NETWORK, arrival, arrival, Some(leaves));
        }
        if let Some(due) = junctions.finish(end_time, network) {
            self.add_hold(due);
        }
        (junctions.was_overloaded(), joined(&junctions.starved_places(network), PLACE_SEPARATOR))
    }

    /// Fills the runs table's columns from `arrived` to `mean_travel_time`. Only open demand can
    /// outgrow the road.
    pub fn finish(
        mut self,
        outcome: &Outcome,
        model: &Model,
        open_demand: bool,
        row: &mut Row<'_>,
    ) {
        let (standing, starved) = self.judge_service(outcome.end_time, model);
        let measured = self.cost.count;
        let mean = |total: f64, count: u64| (count > 0).then(|| total / count as f64);
        let delay: f64 = self.branches.iter().map(|(_, total)| total).sum();
        let minutes = (outcome.end_time - self.warmup) / 60.0;
        let waits = [
            self.max_delay,
            self.unfinished_delay,
            self.held_since.map(|since| outcome.end_time - since),
        ];
        row.count(outcome.arrived)
            .count(outcome.exited)
            .count(outcome.arrived.saturating_sub(outcome.exited))
            .count(measured)
            .float(outcome.end_time)
            .float((minutes > 0.0).then(|| self.exits as f64 / minutes))
            .float(mean(delay, measured))
            .float(self.delays.quantile(0.95).zip(self.max_delay).map(|(p95, max)| p95.min(max)))
            .float(self.max_delay)
            .float(waits.into_iter().flatten().reduce(f64::max))
            .float(mean(self.fuel, measured))
            .float(self.cost.mean())
            .float(self.cost.standard_deviation());
        for (count, total) in self.branches {
            row.float(mean(total, count).filter(|_| model.is_one_junction()));
        }
        let growing = open_demand && self.queues.keeps_growing();
        let overloaded = growing || (open_demand && standing);
        row.flag(growing)
            .float(outcome.min_safety_ratio)
            .count(outcome.violations)
            .count(outcome.events)
            .flag(overloaded)
            .optional_text(starved.as_deref())
            .count(outcome.red_crossings)
            .float(mean(self.trip_time, measured));
        for (count, total) in self.drivers {
            row.float(mean(total, count));
        }
        row.float(outcome.gridlock_time)
            .float(mean(delay + self.unfinished.1, measured + self.unfinished.0))
            .float(mean(self.travel_time, measured));
    }
}

fn joined<T: std::borrow::Borrow<str>>(names: &[T], separator: &str) -> Option<String> {
    (!names.is_empty()).then(|| names.join(separator))
}

/// Sums taken about the first value, which keeps the variance from cancelling to noise.
#[derive(Default)]
struct Moments {
    count: u64,
    origin: f64,
    sum: f64,
    squares: f64,
}

impl Moments {
    #[inline]
    fn add(&mut self, value: f64) {
        if self.count == 0 {
            self.origin = value;
        }
        let offset = value - self.origin;
        self.count += 1;
        self.sum += offset;
        self.squares += offset * offset;
    }

    fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.origin + self.sum / self.count as f64)
    }

    fn standard_deviation(&self) -> Option<f64> {
        let count = self.count as f64;
        (self.count > 1)
            .then(|| ((self.squares - self.sum * self.sum / count).max(0.0) / (count - 1.0)).sqrt())
    }
}
