//! What is stored of a run follows from its vehicles.

use super::percentile::Percentile;
use crate::finding::Findings;
use crate::model::BRANCHES;
use crate::{Rule, Run, Vehicle, slack};

pub struct Means {
    warmup: f64,
    /// After the warm-up.
    exits: usize,
    measured: usize,
    delay: Moments,
    delay_of_all: Moments,
    max_delay: Option<f64>,
    p95_delay: Percentile,
    fuel: Moments,
    cost: Moments,
    trip_time: Moments,
    travel_time: Moments,
    by_branch: [Moments; BRANCHES.len()],
    /// Of humans, and of automated vehicles. `None` if a row does not say which it is.
    by_driver: Option<[Moments; 2]>,
}

impl Means {
    pub fn new(run: &Run) -> Self {
        Means {
            warmup: run.warmup,
            exits: 0,
            measured: 0,
            delay: Moments::default(),
            delay_of_all: Moments::default(),
            max_delay: None,
            p95_delay: Percentile::new(run),
            fuel: Moments::default(),
            cost: Moments::default(),
            trip_time: Moments::default(),
            travel_time: Moments::default(),
            by_branch: Default::default(),
            by_driver: Some(Default::default()),
        }
    }

    pub fn add(&mut self, row: &Vehicle) {
        self.exits += usize::from(row.exit_time >= Some(self.warmup));
        self.by_driver.take_if(|_| row.automated.is_none());
        self.delay_of_all
            .add(row.delay.or(row.delay_so_far).filter(|_| row.arrival_time >= self.warmup));
        let Some(exit) = row.exit_time.filter(|_| row.arrival_time >= self.warmup) else { return };
        self.measured += 1;
        self.fuel.add(row.fuel);
        self.cost.add(row.cost);
        self.trip_time.add(row.entry_time.map(|entry| exit - entry));
        self.travel_time.add(Some(exit - row.arrival_time));
        self.delay.add(row.delay);
        self.max_delay = self.max_delay.into_iter().chain(row.delay).max_by(f64::total_cmp);
        row.delay.into_iter().for_each(|delay| self.p95_delay.add(delay));
        if let Some(own) = self.by_branch.get_mut(row.branch.wrapping_sub(1)) {
            own.add(row.delay);
        }
        if let Some((both, automated)) = self.by_driver.as_mut().zip(row.automated) {
            both[usize::from(automated)].add(row.delay);
        }
    }

    pub fn finish(self, run: &Run, out: &mut Findings) {
        let mut compare = |column: &str, expected: Option<f64>| {
            let slack = slack::FIGURE + slack::SUM * expected.unwrap_or(0.0).abs();
            if let Some(detail) = run.difference(column, expected, slack) {
                out.of_run(Rule::Means, detail);
            }
        };
        let minutes = (run.end_time - run.warmup) / 60.0;
        compare("measured", Some(self.measured as f64));
        compare("throughput", (minutes > 0.0).then(|| self.exits as f64 / minutes));
        compare("mean_delay", self.delay.mean());
        compare("mean_delay_all", self.delay_of_all.mean());
        compare("max_delay", self.max_delay);
        compare("mean_fuel", self.fuel.mean());
        compare("mean_cost", self.cost.mean());
        compare("mean_trip_time", self.trip_time.mean());
        compare("mean_travel_time", self.travel_time.mean());
        compare("sd_cost", self.cost.standard_deviation());
        for (name, own) in BRANCHES.iter().zip(&self.by_branch) {
            compare(&format!("mean_delay_{name}"), own.mean());
        }
        for (name, own) in ["human", "automated"].iter().zip(self.by_driver.iter().flatten()) {
            compare(&format!("mean_delay_{name}"), own.mean());
        }
        if let Some(detail) = self.p95_delay.fault(run) {
            out.of_run(Rule::Means, detail);
        }
    }
}

/// A mean and the squares about it, by Welford's method.
#[derive(Default)]
struct Moments {
    count: f64,
    mean: f64,
    squares: f64,
}

impl Moments {
    fn add(&mut self, value: Option<f64>) {
        let Some(value) = value else { return };
        let step = value - self.mean;
        self.count += 1.0;
        self.mean += step / self.count;
        self.squares += step * (value - self.mean);
    }

    fn mean(&self) -> Option<f64> {
        (self.count > 0.0).then_some(self.mean)
    }

    fn standard_deviation(&self) -> Option<f64> {
        (self.count > 1.0).then(|| (self.squares / (self.count - 1.0)).sqrt())
    }
}
