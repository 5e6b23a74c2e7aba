//! A run's statistics, gathered as its vehicles stream past. Memory follows the queues.

mod growth;
mod quantile;
mod service;

use junctura_engine::{Model, Outcome, VehicleRecord};

use crate::parquet::{Cell, Row};
use growth::QueueHistory;
use quantile::Quantiles;
pub(crate) use service::STARVING_HOLD;
use service::Service;

#[derive(Default)]
pub(crate) struct RunStatistics {
    warmup: f64,
    /// Exits after the warm-up, whenever the vehicle arrived.
    exits: u64,
    /// The count and total delay of each branch's measured vehicles.
    branches: [(u64, f64); 4],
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
}

impl RunStatistics {
    pub fn new(warmup: f64) -> Self {
        RunStatistics { warmup, ..Default::default() }
    }

    #[inline]
    pub fn add(&mut self, record: &VehicleRecord, model: &Model) {
        let (Some(exit), Some(delay), Some(fuel), Some(cost)) =
            (record.exit_time, record.delay, record.fuel, record.cost)
        else {
            return self.add_unfinished(record, model);
        };
        self.queues.add(record.branch, record.arrival_time, exit - delay, Some(exit));
        self.service.add(record.lane, exit - delay, exit);
        self.exits += u64::from(exit >= self.warmup);
        if record.arrival_time >= self.warmup {
            let (count, total) = &mut self.branches[record.branch.index()];
            *count += 1;
            *total += delay;
            self.delays.add(delay);
            self.max_delay = Some(self.max_delay.map_or(delay, |max| max.max(delay)));
            self.fuel += fuel;
            self.cost.add(cost);
        }
    }

    /// Even one that arrived in the warm-up counts, since it is starved throughout what follows.
    fn add_unfinished(&mut self, record: &VehicleRecord, model: &Model) {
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
        let known = record.approach_time.map_or(0.0, |time| time - due);
        let known = known.max(record.entry_time.map_or(0.0, |time| time - record.arrival_time));
        self.unfinished_delay = Some(known.max(self.unfinished_delay.unwrap_or(0.0)));
        if record.approach_time.is_none() {
            let since = if record.entry_time.is_some() { due } else { record.arrival_time };
            self.held_since = Some(since.min(self.held_since.unwrap_or(since)));
        }
    }

    /// Fills the runs table's columns from `arrived` on. Only open demand can outgrow the road.
    pub fn finish(
        mut self,
        outcome: &Outcome,
        model: &Model,
        open_demand: bool,
        row: &mut Row<'_>,
    ) {
        let measured = self.cost.count;
        let mean = |total: f64, count: u64| (count > 0).then(|| total / count as f64);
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
            .float(mean(self.branches.iter().map(|(_, total)| total).sum(), measured))
            .float(self.delays.quantile(0.95).zip(self.max_delay).map(|(p95, max)| p95.min(max)))
            .float(self.max_delay)
            .float(waits.into_iter().flatten().reduce(f64::max))
            .float(mean(self.fuel, measured))
            .float(self.cost.mean())
            .float(self.cost.standard_deviation());
        for (count, total) in self.branches {
            row.float(mean(total, count));
        }
        self.service.finish(outcome.end_time);
        let growing = open_demand && self.queues.keeps_growing();
        let overloaded = growing || (open_demand && self.service.was_overloaded());
        let starved = self.service.starved_branches(model);
        row.cell(Cell::Flag(growing))
            .float(outcome.min_safety_ratio)
            .count(outcome.violations)
            .count(outcome.events)
            .cell(Cell::Flag(overloaded))
            .cell(starved.as_deref().map_or(Cell::Null, Cell::Text))
            .count(outcome.red_crossings);
    }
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
