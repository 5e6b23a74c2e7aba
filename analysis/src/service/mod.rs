//! The engineer's table: volume, delay, level of service, capacity, queues and stops.
//!
//! `docs/results.md` defines each measure.

mod capacity;
mod discharge;
mod links;
mod queue;
mod render;
mod rows;
mod tally;
mod traffic;
mod trial;

use junctura_engine::Model;

use crate::error::Result;
use crate::roads::layout_at;
use crate::{Resimulator, RunKey, Store, Table};
use discharge::Discharges;
pub use links::LinkDelay;
pub use rows::{Grouping, ServiceRow, ServiceTable, Units};
use tally::Tally;
use traffic::Traffic;

impl Store {
    /// The figures of each movement, branch or junction, at one sweep point or at all.
    /// `resimulator` only gives the models.
    ///
    /// # Errors
    /// If the tables or the stored scenario cannot be read.
    pub fn service_table(
        &self,
        grouping: Grouping,
        point: Option<usize>,
        resimulator: &dyn Resimulator,
    ) -> Result<ServiceTable> {
        self.service_tables([grouping], point, resimulator).map(|[table]| table)
    }

    /// The same for several groupings, from one reading of the runs.
    ///
    /// # Errors
    /// As for [`Store::service_table`].
    pub fn service_tables<const N: usize>(
        &self,
        groupings: [Grouping; N],
        point: Option<usize>,
        resimulator: &dyn Resimulator,
    ) -> Result<[ServiceTable; N]> {
        let (summary, finished) = (self.summary(None)?, self.finished());
        let format = self.format();
        let empty = |grouping| ServiceTable {
            summary: summary.clone(),
            grouping,
            rows: Vec::new(),
            format,
        };
        let (mut tables, mut discharges) = (groupings.map(empty), Discharges::default());
        for case in summary.rows.iter().filter(|row| point.is_none_or(|point| point == row.point)) {
            let (point, policy) = (case.point, case.policy);
            let runs = (0..self.manifest().replications)
                .map(|replication| self.manifest().run(RunKey { point, replication, policy }));
            let runs: Vec<u64> = runs.filter(|run| finished.binary_search(run).is_ok()).collect();
            let Some(&first) = runs.first() else { continue };
            let model = self.model(first, resimulator)?;
            let mut tallies: Vec<Tally> =
                (0..model.junctions()).map(|index| Tally::new(layout_at(&model, index))).collect();
            let lone_name = self.lone_junction(first, &model)?;
            for run in runs {
                let traffic = Traffic::read(self, run, &model)?;
                if run == first {
                    discharges.use_drivers(traffic.drivers.clone());
                }
                let lights = self.lights_by_junction(run, 0.0..=f64::INFINITY, &model)?;
                for (index, tally) in tallies.iter_mut().enumerate() {
                    tally.add_run(&traffic, index, &lights[index]);
                }
            }
            for (index, tally) in tallies.iter().enumerate() {
                let name = model.network.as_ref().map(|network| &network.junctions[index].name);
                let place = |row| ServiceRow {
                    point,
                    policy,
                    junction: name.or(lone_name.as_ref()).cloned(),
                    ..row
                };
                for ServiceTable { grouping, rows, .. } in &mut tables {
                    let own = tally.rows(*grouping, &model, &mut discharges);
                    rows.extend(own.into_iter().map(place));
                }
            }
        }
        Ok(tables)
    }

    /// The name of a grid's only junction. Its model is a plain intersection's, but it has crossings.
    fn lone_junction(&self, run: u64, model: &Model) -> Result<Option<String>> {
        if model.network.is_some() {
            return Ok(None);
        }
        let mut crossings = self.scan(Table::Crossings, &["junction"], Some(run))?;
        Ok(crossings.next()?.map(|(columns, row)| columns[0].text(row).to_owned()))
    }
}
