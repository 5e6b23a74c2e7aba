//! What format 2 adds to a summary: overload, starving, crossings on red and trip times.

use junctura_engine::{Branch, ViolationKind};

use super::{Estimate, SummaryRow};
use crate::error::Result;
use crate::statistics::PLACE_SEPARATOR;
use crate::{Store, StoredViolation, Table};

/// Fills in those fields of `rows`, unless the folder's format lacks the columns.
pub(super) fn add(store: &Store, rows: &mut [SummaryRow]) -> Result<()> {
    if store.is_first_format() {
        return Ok(());
    }
    rows.iter_mut().for_each(|row| row.overloaded_runs = 0);
    let columns = ["run", "overloaded", "starved", "red_crossings", "mean_trip_time"];
    let mut trip_times = vec![Vec::new(); rows.len()];
    let mut scan = store.scan(Table::Runs, &columns, None)?;
    while let Some(([run, overloaded, starved, on_red, trip_time], at)) = scan.next()? {
        let place = run.count(at).and_then(|run| store.manifest().key(run)).and_then(|key| {
            rows.binary_search_by_key(&(key.point, key.policy), |row| (row.point, row.policy)).ok()
        });
        let Some(place) = place else { continue };
        trip_times[place].extend(trip_time.float(at));
        let row = &mut rows[place];
        row.overloaded_runs += overloaded.count(at).unwrap_or(0);
        *row.red_crossings.get_or_insert(0) += on_red.count(at).unwrap_or(0);
        let places = starved.text(at).split(PLACE_SEPARATOR);
        if starved.text(at).contains(" at ") {
            row.starved_places.extend(places.map(String::from));
            continue;
        }
        for (runs, branch) in row.starved_runs.get_or_insert_default().iter_mut().zip(Branch::ALL) {
            *runs += u64::from(starved.text(at).split(' ').any(|name| name == branch.name()));
        }
    }
    for (row, mut times) in rows.iter_mut().zip(trip_times) {
        // The sum must not depend on how runs fell into files.
        times.sort_by(f64::total_cmp);
        row.trip_time = Estimate::of(&times);
    }
    Ok(())
}

pub(super) fn stalls(store: &Store, rows: &[SummaryRow]) -> Result<Vec<StoredViolation>> {
    if rows.iter().all(|row| row.violations == 0) {
        return Ok(Vec::new());
    }
    store.violations_where(None, usize::MAX, |kind| kind == ViolationKind::Stall.name())
}
