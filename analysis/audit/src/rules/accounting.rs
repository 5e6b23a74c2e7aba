//! No vehicle is lost, doubled or made up.

use crate::finding::Findings;
use crate::{Rule, Run, Vehicle};

pub fn check(run: &Run, is_single: bool, out: &mut Findings) {
    let mut numbers: Vec<u64> = run.vehicles.iter().map(|row| row.vehicle).collect();
    numbers.sort_unstable();
    for pair in numbers.windows(2).filter(|pair| pair[0] == pair[1]) {
        out.of_vehicle(Rule::Accounting, pair[0], "it has more than one row".into());
    }
    let owners = (run.segments.keys().map(|number| (number, "segments")))
        .chain(run.stays.keys().map(|number| (number, "stays")))
        .chain(run.crossings.keys().map(|number| (number, "crossings")));
    for (&vehicle, rows) in owners.filter(|(number, _)| numbers.binary_search(number).is_err()) {
        out.of_vehicle(Rule::Accounting, vehicle, format!("it has {rows}, but no row"));
    }
    for row in run.vehicles.iter().filter(|row| !is_in_order(row, is_single, run.end_time)) {
        let detail = "it does not arrive, enter, cross and exit in that order within the run";
        out.of_vehicle(Rule::Accounting, row.vehicle, detail.into());
    }

    let arrived = run.vehicles.len();
    let exited = run.vehicles.iter().filter(|row| row.exit_time.is_some()).count();
    for (column, count) in
        [("arrived", arrived), ("exited", exited), ("unfinished", arrived - exited)]
    {
        if let Some(detail) = run.difference(column, Some(count as f64), 0.0) {
            out.of_run(Rule::Accounting, detail);
        }
    }
}

fn is_in_order(row: &Vehicle, is_single: bool, end_time: f64) -> bool {
    let approach = if is_single { row.approach_time } else { row.entry_time };
    let stages = [Some(row.arrival_time), row.entry_time, approach, row.exit_time];
    let none_skipped = stages.is_sorted_by_key(|stage| stage.is_none());
    none_skipped && stages.into_iter().flatten().chain([end_time]).is_sorted()
}
