//! Reads one run's rows.

use std::collections::HashMap;
use std::fmt;

use junctura_engine::{Layout, Model, MovementSet};

use crate::error::{Result, StoreError};
use crate::movement_names::movements_named;
use crate::roads::{JunctionNames, layout_at, network_of};
use crate::service::Traffic;
use crate::text::printable;
use crate::{Store, Table};

/// A row of the phases table. Movements that are neither green nor yellow are red.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Lights {
    pub time: f64,
    pub green: MovementSet,
    pub yellow: MovementSet,
}

/// The traffic that left a link across its junction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkDelay {
    /// How many vehicles did.
    pub vehicles: u64,
    /// Their mean delay since the junction before, in s; `None` if there were none.
    pub mean_delay: Option<f64>,
}

/// A row of the violations table.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct StoredViolation {
    /// The run it happened in.
    pub run: u64,
    /// When it happened.
    pub time: f64,
    /// The name of the rule broken.
    pub kind: String,
    /// The vehicle at fault, if there is one.
    pub vehicle: Option<u64>,
    /// The other vehicle involved, if there is one.
    pub other: Option<u64>,
    /// What was measured, in words.
    pub detail: String,
}

impl fmt::Display for StoredViolation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "run {}: {} at {:.3} s", self.run, printable(&self.kind), self.time)?;
        match (self.vehicle, self.other) {
            (Some(one), Some(other)) => write!(f, ", vehicles {one} and {other}")?,
            (Some(one), None) => write!(f, ", vehicle {one}")?,
            _ => {}
        }
        write!(f, ": {}", printable(&self.detail))
    }
}

impl Store {
    /// Visits one run's rows of `table`, as the values of some numeric columns.
    ///
    /// # Errors
    /// If the run is not stored, a column is not in the table, or the table cannot be read.
    pub fn numbers<const N: usize>(
        &self,
        table: Table,
        run: u64,
        columns: [&str; N],
        mut visit: impl FnMut([Option<f64>; N]),
    ) -> Result<()> {
        let mut scan = self.scan(table, &columns, Some(run))?;
        if scan.names().ne(columns) {
            return Err(StoreError::Request(format!(
                "the {} table lacks one of {columns:?}",
                table.name()
            )));
        }
        while let Some((columns, row)) = scan.next()? {
            visit(std::array::from_fn(|column| columns[column].number(row)));
        }
        Ok(())
    }

    /// When a run ended.
    ///
    /// # Errors
    /// If the run is not stored, or the runs table cannot be read.
    pub fn end_time(&self, run: u64) -> Result<f64> {
        let mut end = 0.0;
        self.numbers(Table::Runs, run, ["end_time"], |[time]| end = time.unwrap_or_default())?;
        Ok(end)
    }

    /// The lights that a run showed during `window`, starting with those already on at its start.
    ///
    /// # Errors
    /// If the run is not stored, or the phases table cannot be read.
    pub fn lights(
        &self,
        run: u64,
        window: std::ops::RangeInclusive<f64>,
        layout: &Layout,
    ) -> Result<Vec<Lights>> {
        let mut changes: Vec<(f64, String, String)> = Vec::new();
        let mut scan = self.scan(Table::Phases, &["time", "green", "yellow"], Some(run))?;
        while let Some(([time, green, yellow], row)) = scan.next()? {
            let Some(time) = time.float(row).filter(|time| time <= window.end()) else { break };
            if time <= *window.start() {
                changes.clear();
            }
            changes.push((time, green.text(row).into(), yellow.text(row).into()));
        }
        let named = |names: &str| movements_named(layout, names);
        Ok(changes
            .iter()
            .map(|(time, green, yellow)| Lights {
                time: *time,
                green: named(green),
                yellow: named(yellow),
            })
            .collect())
    }

    /// The same for every junction of `model`, in order. One without a signal has none.
    ///
    /// # Errors
    /// If the run is not stored, or the phases table cannot be read.
    pub fn lights_by_junction(
        &self,
        run: u64,
        window: std::ops::RangeInclusive<f64>,
        model: &Model,
    ) -> Result<Vec<Vec<Lights>>> {
        let junctions = JunctionNames::new(model);
        let mut all = vec![Vec::new(); model.junctions()];
        let mut known = vec![HashMap::<String, MovementSet>::new(); model.junctions()];
        let mut scan =
            self.scan(Table::Phases, &["time", "green", "yellow", "junction"], Some(run))?;
        while let Some(([time, green, yellow, junction @ ..], row)) = scan.next()? {
            let Some(time) = time.float(row).filter(|time| time <= window.end()) else { break };
            let name = junction.first().map_or("", |junction| junction.text(row));
            let Some(junction) = junctions.find(name) else {
                return Err(scan.damaged("a junction is not in the scenario"));
            };
            let [green, yellow] = [green.text(row), yellow.text(row)].map(|names| {
                let named = || movements_named(layout_at(model, junction), names);
                *known[junction].entry(names.into()).or_insert_with(named)
            });
            if time <= *window.start() {
                all[junction].clear();
            }
            all[junction].push(Lights { time, green, yellow });
        }
        Ok(all)
    }

    /// The delay on each link of a network in one run, in the order of the links. It is that of the
    /// crossings at the link's end, by vehicles that arrived after the warm-up.
    ///
    /// # Errors
    /// If the run is not stored, or its tables cannot be read.
    pub fn link_delays(&self, run: u64, model: &Model) -> Result<Vec<LinkDelay>> {
        let network = network_of(model);
        let mut sums = vec![(0, 0.0); network.links.len()];
        for (passages, junction) in
            Traffic::read(self, run, model)?.junctions.iter().zip(&network.junctions)
        {
            for passage in passages {
                let Some(delay) = passage.measured_delay() else { continue };
                let lane = junction.layout.movements()[passage.movement].lane;
                let (count, total) = &mut sums[junction.inbound[lane].link];
                (*count, *total) = (*count + 1, *total + delay);
            }
        }
        let link = |(vehicles, total): (u64, f64)| LinkDelay {
            vehicles,
            mean_delay: (vehicles > 0).then(|| total / vehicles as f64),
        };
        Ok(sums.into_iter().map(link).collect())
    }

    /// The first `limit` violations, of one run or of all, by run and then in the order found.
    ///
    /// # Errors
    /// If there is no such run, or the violations table cannot be read.
    pub fn violations(&self, run: Option<u64>, limit: usize) -> Result<Vec<StoredViolation>> {
        self.violations_where(run, limit, |_| true)
    }

    pub(crate) fn violations_where(
        &self,
        run: Option<u64>,
        limit: usize,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Result<Vec<StoredViolation>> {
        let mut found: Vec<StoredViolation> = Vec::new();
        let mut scan = self.scan(Table::Violations, &[], run)?;
        while let Some(([run, time, kind, vehicle, other, detail], row)) = scan.next()? {
            let run = run.count(row).unwrap_or_default();
            let place = found.partition_point(|earlier| earlier.run <= run);
            if place < limit && is_wanted(kind.text(row)) {
                let (time, kind, detail) = (
                    time.float(row).unwrap_or_default(),
                    kind.text(row).into(),
                    detail.text(row).into(),
                );
                found.insert(
                    place,
                    StoredViolation {
                        run,
                        time,
                        kind,
                        vehicle: vehicle.count(row),
                        other: other.count(row),
                        detail,
                    },
                );
                found.truncate(limit);
            }
        }
        Ok(found)
    }
}
