//! The engineer's table: volume, delay, level of service, capacity, queues and stops.
//!
//! `docs/reference/results.md` defines each measure.

mod capacity;
mod discharge;
mod links;
mod queue;
mod render;
mod rows;
mod sheet;
mod tally;
mod traffic;
mod trial;

use std::ops::Range;

use junctura_engine::Model;

use crate::error::{Result, StoreError};
use crate::version::THIRD_FORMAT;
use crate::{Resimulator, RunKey, Store, Table};
use discharge::Discharges;
pub use links::LinkDelay;
pub use rows::{Grouping, ServiceRow, ServiceTable, Units};
use sheet::Sheet;
use traffic::Traffic;

const MOST_PERIODS: f64 = 1000.0;

impl Store {
    /// The figures of each movement, branch or junction, at one sweep point or at all.
    /// `resimulator` only gives the models and their streets.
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
        self.tables_by(groupings, None, point, resimulator)
    }

    /// As [`Store::service_table`], with a row for each period of `length` seconds from time 0. A
    /// vehicle belongs to the period in which its trip began.
    ///
    /// # Errors
    /// As for [`Store::service_table`], or if there would be too many periods.
    pub fn service_table_by_period(
        &self,
        grouping: Grouping,
        length: f64,
        resimulator: &dyn Resimulator,
    ) -> Result<ServiceTable> {
        self.tables_by([grouping], Some(length), None, resimulator).map(|[table]| table)
    }

    fn tables_by<const N: usize>(
        &self,
        groupings: [Grouping; N],
        length: Option<f64>,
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
            has_streets: false,
        };
        let (mut tables, mut discharges) = (groupings.map(empty), Discharges::default());
        for case in summary.rows.iter().filter(|row| point.is_none_or(|point| point == row.point)) {
            let (point, policy) = (case.point, case.policy);
            let runs = (0..self.manifest().replications)
                .map(|replication| self.manifest().run(RunKey { point, replication, policy }));
            let runs: Vec<u64> = runs.filter(|run| finished.binary_search(run).is_ok()).collect();
            let Some(&first) = runs.first() else { continue };
            let model = self.model(first, resimulator)?;
            let periods = length.map(|length| self.periods(&runs, length, &model)).transpose()?;
            let mut sheets = Sheet::all(&model, periods, self.lone_junction(first, &model)?);
            for run in runs {
                let mut traffic = Traffic::read(self, run, &model)?;
                if run == first {
                    discharges.use_drivers(traffic.drivers.clone());
                }
                let lights = self.lights_by_junction(run, 0.0..=f64::INFINITY, &model)?;
                sheets.iter_mut().for_each(|sheet| sheet.add_run(&mut traffic, &lights));
            }
            let road = (&model, &resimulator.streets(first));
            for table in &mut tables {
                let rows = sheet::rows(&sheets, table.grouping, road, &mut discharges).into_iter();
                let rows = rows
                    .map(|row| if format < THIRD_FORMAT { row.without_spillback() } else { row });
                table.rows.extend(rows.map(|row| ServiceRow { point, policy, ..row }));
            }
        }
        for table in &mut tables {
            table.has_streets = table.rows.iter().any(|row| row.street.is_some());
        }
        Ok(tables)
    }

    /// Those from the start of the demand until the last vehicle of these runs was served.
    fn periods(&self, runs: &[u64], length: f64, model: &Model) -> Result<Vec<Range<f64>>> {
        let (mut start, mut end) = (f64::INFINITY, 0.0_f64);
        for &run in runs {
            let traffic = Traffic::read(self, run, model)?;
            (start, end) = (start.min(traffic.period.start), end.max(traffic.last_service()));
        }
        let (first, last) = ((start / length).floor(), (end / length).floor());
        if !(length > 0.0 && length.is_finite() && last - first < MOST_PERIODS) {
            let cause = format!(
                "the period must be positive, and long enough to part {:.0} s into at most {MOST_PERIODS}",
                end - start
            );
            return Err(StoreError::Request(cause));
        }
        let period = |nth: u64| start.max(nth as f64 * length)..(nth + 1) as f64 * length;
        Ok((first as u64..=last as u64).map(period).collect())
    }

    /// The name of a grid's only junction. Its model is a plain intersection's, but it has crossings.
    fn lone_junction(&self, run: u64, model: &Model) -> Result<Option<String>> {
        if !model.is_one_junction() {
            return Ok(None);
        }
        let mut crossings = self.scan(Table::Crossings, &["junction"], Some(run))?;
        Ok(crossings.next()?.map(|(columns, row)| columns[0].text(row).to_owned()))
    }
}
