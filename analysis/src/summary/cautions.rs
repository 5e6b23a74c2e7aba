//! What later formats add to a summary: overload, starving, crossings on red, trip times and
//! fallbacks.

use std::collections::BTreeMap;

use junctura_engine::{Branch, ViolationKind};

use super::{Estimate, SummaryRow};
use crate::error::Result;
use crate::statistics::PLACE_SEPARATOR;
use crate::version::THIRD_FORMAT;
use crate::{Store, StoredViolation, Table};

/// Fills in those fields of `rows`, unless the folder's format lacks the columns.
pub(super) fn add(store: &Store, rows: &mut [SummaryRow]) -> Result<()> {
    if store.is_first_format() {
        return Ok(());
    }
    rows.iter_mut().for_each(|row| row.overloaded_runs = 0);
    let columns = ["run", "overloaded", "starved", "red_crossings"];
    let mut scan = store.scan(Table::Runs, &columns, None)?;
    while let Some(([run, overloaded, starved, on_red], at)) = scan.next()? {
        let Some(place) = place_of(store, rows, run.count(at)) else { continue };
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
    if store.format() >= THIRD_FORMAT {
        add_junctions(store, rows)?;
    }
    add_trip_times(store, rows)
}

fn place_of(store: &Store, rows: &[SummaryRow], run: Option<u64>) -> Option<usize> {
    SummaryRow::place(rows, store.manifest().key(run?)?)
}

fn add_junctions(store: &Store, rows: &mut [SummaryRow]) -> Result<()> {
    let columns = ["run", "managed_junctions", "fallback_junctions"];
    let mut scan = store.scan(Table::Runs, &columns, None)?;
    while let Some(([run, managed, fallbacks], at)) = scan.next()? {
        let Some(place) = place_of(store, rows, run.count(at)) else { continue };
        rows[place].managed_junctions = managed.count(at);
        rows[place].fallback_junctions = fallbacks.count(at);
    }
    Ok(())
}

fn add_trip_times(store: &Store, rows: &mut [SummaryRow]) -> Result<()> {
    let waits = (store.format() < THIRD_FORMAT).then(|| waits_to_enter(store)).transpose()?;
    let mut times = vec![[Vec::new(), Vec::new()]; rows.len()];
    let columns = ["run", "measured", "mean_trip_time", "mean_travel_time"];
    let mut scan = store.scan(Table::Runs, &columns, None)?;
    while let Some(([run, measured, trip, stored @ ..], at)) = scan.next()? {
        let Some(place) = place_of(store, rows, run.count(at)) else { continue };
        let wait = || Some(waits.as_ref()?.get(&run.count(at))? / measured.number(at)?);
        let travel = stored.first().and_then(|column| column.float(at));
        times[place][0].extend(trip.float(at));
        times[place][1].extend(travel.or_else(|| Some(trip.float(at)? + wait()?)));
    }
    for (row, mut times) in rows.iter_mut().zip(times) {
        // The sum must not depend on how runs fell into files.
        times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
        [row.trip_time, row.travel_time] = times.map(|times| Estimate::of(&times));
    }
    Ok(())
}

/// The total wait to enter of each run's measured vehicles, since format 2 has no travel time.
fn waits_to_enter(store: &Store) -> Result<BTreeMap<Option<u64>, f64>> {
    let (manifest, mut waits) = (store.manifest(), BTreeMap::new());
    let columns = ["run", "arrival_time", "entry_time", "exit_time"];
    let mut scan = store.scan(Table::Vehicles, &columns, None)?;
    while let Some(([run, arrival, entry, exit], at)) = scan.next()? {
        let key = run.count(at).and_then(|run| manifest.key(run));
        if let (Some(key), Some(arrival), Some(entry), Some(_)) =
            (key, arrival.float(at), entry.float(at), exit.float(at))
            && arrival >= manifest.warmup_at(key.point)
        {
            *waits.entry(run.count(at)).or_default() += entry - arrival;
        }
    }
    Ok(waits)
}

pub(super) fn stalls(store: &Store, rows: &[SummaryRow]) -> Result<Vec<StoredViolation>> {
    if rows.iter().all(|row| row.violations == 0) {
        return Ok(Vec::new());
    }
    store.violations_where(None, usize::MAX, |kind| kind == ViolationKind::Stall.name())
}
