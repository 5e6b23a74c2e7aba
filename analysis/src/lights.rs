//! The lights that a run showed.

use std::collections::HashMap;

use junctura_engine::{Layout, Model, MovementSet};

use crate::error::Result;
use crate::movement_names::movements_named;
use crate::roads::JunctionNames;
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

impl Store {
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
            let Some(junction) = junctions.find(name).filter(|&it| it < all.len()) else {
                return Err(scan.damaged("a junction is not in the scenario"));
            };
            let [green, yellow] = [green.text(row), yellow.text(row)].map(|names| {
                let named = || movements_named(model.layout_at(junction), names);
                *known[junction].entry(names.into()).or_insert_with(named)
            });
            if time <= *window.start() {
                all[junction].clear();
            }
            all[junction].push(Lights { time, green, yellow });
        }
        Ok(all)
    }
}
