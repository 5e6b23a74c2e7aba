//! Counts the runs that were overloaded or starved a branch, and the crossings on red.

use junctura_engine::Branch;

use super::SummaryRow;
use crate::error::Result;
use crate::{Store, Table};

/// Fills in those fields of `rows`, unless the folder's format lacks the columns.
pub(super) fn add(store: &Store, rows: &mut [SummaryRow]) -> Result<()> {
    if store.is_first_format() {
        return Ok(());
    }
    rows.iter_mut().for_each(|row| row.overloaded_runs = 0);
    let columns = ["run", "overloaded", "starved", "red_crossings"];
    let mut scan = store.scan(Table::Runs, &columns, None)?;
    while let Some(([run, overloaded, starved, on_red], at)) = scan.next()? {
        let place = run.count(at).and_then(|run| store.manifest().key(run)).and_then(|key| {
            rows.binary_search_by_key(&(key.point, key.policy), |row| (row.point, row.policy)).ok()
        });
        let Some(row) = place.map(|place| &mut rows[place]) else { continue };
        row.overloaded_runs += overloaded.count(at).unwrap_or(0);
        *row.red_crossings.get_or_insert(0) += on_red.count(at).unwrap_or(0);
        for (runs, branch) in row.starved_runs.get_or_insert_default().iter_mut().zip(Branch::ALL) {
            *runs += u64::from(starved.text(at).split(' ').any(|name| name == branch.name()));
        }
    }
    Ok(())
}
