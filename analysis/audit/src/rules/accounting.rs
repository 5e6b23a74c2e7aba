//! No vehicle is lost, doubled or made up.

use crate::finding::Findings;
use crate::{Rule, Run, Vehicle};

pub fn check(run: &Run, out: &mut Findings) {
    let mut numbers: Vec<u64> = run.vehicles.iter().map(|row| row.vehicle).collect();
    numbers.sort_unstable();
    for pair in numbers.windows(2).filter(|pair| pair[0] == pair[1]) {
        out.of_vehicle(Rule::Accounting, pair[0], "it has more than one row".into());
    }
    for &vehicle in run.segments.keys().filter(|number| numbers.binary_search(number).is_err()) {
        out.of_vehicle(Rule::Accounting, vehicle, "it has segments, but no row".into());
    }
    for row in run.vehicles.iter().filter(|row| !is_in_order(row, run.end_time)) {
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

fn is_in_order(row: &Vehicle, end_time: f64) -> bool {
    let stages = [Some(row.arrival_time), row.entry_time, row.approach_time, row.exit_time];
    let none_skipped = stages.is_sorted_by_key(|stage| stage.is_none());
    none_skipped && stages.into_iter().flatten().chain([end_time]).is_sorted()
}
