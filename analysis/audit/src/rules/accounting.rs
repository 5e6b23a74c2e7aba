//! No vehicle is lost, doubled or made up.

use std::collections::HashSet;

use crate::finding::Findings;
use crate::numbers::Numbers;
use crate::{Rule, Run, Vehicle};

#[derive(Default)]
pub struct Accounts {
    seen: Numbers,
    arrived: usize,
    exited: usize,
}

impl Accounts {
    pub fn add(&mut self, part: &Run, is_single: bool, out: &mut Findings) {
        for row in &part.vehicles {
            if !self.seen.insert(row.vehicle) {
                out.of_vehicle(Rule::Accounting, row.vehicle, "it has more than one row".into());
            }
            if !is_in_order(row, is_single, part.end_time) {
                let detail =
                    "it does not arrive, enter, cross and exit in that order within the run";
                out.of_vehicle(Rule::Accounting, row.vehicle, detail.into());
            }
            self.arrived += 1;
            self.exited += usize::from(row.exit_time.is_some());
        }
        let numbers: HashSet<u64> = part.vehicles.iter().map(|row| row.vehicle).collect();
        let owners = (part.segments.keys().map(|number| (number, "segments")))
            .chain(part.stays.keys().map(|number| (number, "stays")))
            .chain(part.crossings.keys().map(|number| (number, "crossings")));
        for (&vehicle, rows) in owners.filter(|(number, _)| !numbers.contains(number)) {
            let fault =
                if self.seen.contains(vehicle) { " after its exit" } else { ", but no row" };
            out.of_vehicle(Rule::Accounting, vehicle, format!("it has {rows}{fault}"));
        }
    }

    pub fn finish(&self, run: &Run, out: &mut Findings) {
        let Accounts { arrived, exited, .. } = *self;
        for (column, count) in
            [("arrived", arrived), ("exited", exited), ("unfinished", arrived - exited)]
        {
            if let Some(detail) = run.difference(column, Some(count as f64), 0.0) {
                out.of_run(Rule::Accounting, detail);
            }
        }
    }
}

fn is_in_order(row: &Vehicle, is_single: bool, end_time: f64) -> bool {
    let approach = if is_single { row.approach_time } else { row.entry_time };
    let stages = [Some(row.arrival_time), row.entry_time, approach, row.exit_time];
    let none_skipped = stages.is_sorted_by_key(|stage| stage.is_none());
    none_skipped && stages.into_iter().flatten().chain([end_time]).is_sorted()
}
