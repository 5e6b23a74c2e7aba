//! Reads one run's rows.

use std::fmt;

use crate::error::{Result, StoreError};
use crate::text::printable;
use crate::{Store, Table};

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
