//! The figures of each crosswalk and of each bus line, over replications.

use std::collections::BTreeMap;

use super::Estimate;
use crate::error::Result;
use crate::parquet::Column;
use crate::{Store, Table};

/// What the rows of a table of people are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Breakdown {
    /// Each crosswalk: its people, their delay and its level of service.
    Crosswalk,
    /// Each bus line: its trips, their running time and its spread.
    Line,
}

/// A figure's name in CSV and JSON, and its heading and unit for people.
pub(super) type Heading = (&'static str, &'static str, &'static str);

/// One crosswalk or line, under one policy at one point.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Part {
    pub point: usize,
    pub policy: usize,
    pub labels: Vec<String>,
    pub figures: Vec<Option<Estimate>>,
}

/// The count, the sum, the sum of squares and the greatest of some values.
#[derive(Clone, Copy, Default)]
struct Sums([f64; 4]);

impl Sums {
    fn add(&mut self, value: f64) {
        let [count, sum, squares, most] = self.0;
        self.0 = [count + 1.0, sum + value, squares + value * value, most.max(value)];
    }

    fn mean(self) -> Option<f64> {
        (self.0[0] > 0.0).then(|| self.0[1] / self.0[0])
    }

    fn deviation(self) -> Option<f64> {
        let [count, sum, squares, _] = self.0;
        (count > 1.0).then(|| ((squares - sum * sum / count).max(0.0) / (count - 1.0)).sqrt())
    }
}

impl Breakdown {
    pub(super) fn labels(self) -> &'static [&'static str] {
        match self {
            Breakdown::Crosswalk => &["junction", "crosswalk"],
            Breakdown::Line => &["line"],
        }
    }

    /// The delay is second.
    pub(super) fn headings(self) -> &'static [Heading] {
        match self {
            Breakdown::Crosswalk => &[
                ("people", "people", "a run"),
                ("mean_delay", "delay", "s"),
                ("max_delay", "longest wait", "s"),
            ],
            Breakdown::Line => &[
                ("trips", "trips", "a run"),
                ("mean_delay", "delay", "s"),
                ("running_time", "running time", "s"),
                ("running_time_sd", "its spread (sd)", "s"),
                ("dwell", "at stops", "s"),
                ("unfinished", "unfinished", "a run"),
            ],
        }
    }

    /// The table that it is read from, and the columns after `run`, `arrival_time` and the labels.
    fn source(self) -> (Table, &'static [&'static str]) {
        match self {
            Breakdown::Crosswalk => (Table::Pedestrians, &["delay"]),
            Breakdown::Line => (Table::Vehicles, &["delay", "dwell", "entry_time", "exit_time"]),
        }
    }

    /// Adds a row of those columns to a run's sums.
    fn add(self, sums: &mut [Sums; 4], columns: &[Column], row: usize) {
        let value = |column: usize| columns.get(column)?.float(row);
        match (self, value(0), value(2).zip(value(3))) {
            (Breakdown::Crosswalk, Some(delay), _) => sums[0].add(delay),
            (Breakdown::Line, Some(delay), Some((entry, exit))) => {
                sums[0].add(delay);
                sums[1].add(exit - entry);
                sums[2].add(value(1).unwrap_or(0.0));
            }
            _ => sums[3].add(1.0),
        }
    }

    fn figures(self, [delay, running, dwell, unfinished]: [Sums; 4]) -> Vec<Option<f64>> {
        let (count, longest) = (Some(delay.0[0]), delay.mean().map(|_| delay.0[3]));
        match self {
            Breakdown::Crosswalk => vec![count, delay.mean(), longest],
            Breakdown::Line => {
                let unfinished = Some(unfinished.0[0]);
                vec![
                    count,
                    delay.mean(),
                    running.mean(),
                    running.deviation(),
                    dwell.mean(),
                    unfinished,
                ]
            }
        }
    }

    /// By point, then by its labels, and then by policy. `runs` says how many a case has finished.
    pub(super) fn read(
        self,
        store: &Store,
        runs: impl Fn(usize, usize) -> u64,
    ) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for ((point, labels, policy), by_run) in self.sums(store)? {
            // A run in which nobody came counts for the numbers, and has no delay.
            let all = by_run.into_values().chain(std::iter::repeat(Default::default()));
            let all: Vec<_> =
                all.take(runs(point, policy) as usize).map(|it| self.figures(it)).collect();
            let estimate = |figure: usize| {
                Estimate::of(&Vec::from_iter(all.iter().filter_map(|it| it[figure])))
            };
            parts.push(Part {
                point,
                policy,
                labels,
                figures: (0..self.headings().len()).map(estimate).collect(),
            });
        }
        Ok(parts)
    }

    fn sums(self, store: &Store) -> Result<Gathered> {
        let (manifest, (table, values), mut all) =
            (store.manifest(), self.source(), Gathered::new());
        if !manifest.people {
            return Ok(all);
        }
        let mut scan =
            store.scan(table, &[&["run", "arrival_time"], self.labels(), values].concat(), None)?;
        while let Some(([run, arrival, rest @ ..], row)) = scan.next()? {
            let (labels, values) = rest.split_at(self.labels().len());
            let key = run.count(row).and_then(|run| manifest.key(run));
            let is_named = !labels[labels.len() - 1].text(row).is_empty();
            let Some(key) = key.filter(|_| is_named) else { continue };
            if arrival.float(row) >= Some(manifest.warmup_at(key.point)) {
                let labels = labels.iter().map(|column| column.text(row).to_owned()).collect();
                let by_run = all.entry((key.point, labels, key.policy)).or_default();
                self.add(by_run.entry(key.replication).or_default(), values, row);
            }
        }
        Ok(all)
    }
}

/// By point, labels and policy, and then by replication.
type Gathered = BTreeMap<(usize, Vec<String>, usize), BTreeMap<u64, [Sums; 4]>>;

/// The level of service of people who wait this long on average, by the scale that the Highway
/// Capacity Manual of 2000 has for signals.
pub(super) fn level_of_service(delay: f64) -> char {
    const LIMITS: [f64; 5] = [10.0, 20.0, 30.0, 40.0, 60.0];
    ('A'..'F').zip(LIMITS).find(|&(_, limit)| delay <= limit).map_or('F', |(level, _)| level)
}
