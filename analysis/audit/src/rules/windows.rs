//! A bubble's vehicles are in the junction only within the window that it was last given.
//!
//! It goes by the stored times, which other rules hold to the segments.

use crate::finding::Findings;
use crate::{Rule, Run, slack};

pub fn check(run: &Run, is_single: bool, out: &mut Findings) {
    let mut hold = |vehicle: u64, junction: usize, group: Option<u64>, times: [f64; 2]| {
        if let Some(detail) = group.and_then(|bubble| fault(run, junction, bubble, times)) {
            out.of_vehicle(Rule::Window, vehicle, detail);
        }
    };
    for row in run.vehicles.iter().filter(|_| is_single) {
        if let Some(approach) = row.approach_time {
            hold(row.vehicle, 0, row.group, [approach, row.exit_time.unwrap_or(run.end_time)]);
        }
    }
    for (&vehicle, crossings) in run.crossings.iter().filter(|_| !is_single) {
        for row in crossings {
            hold(vehicle, row.junction, row.group, [row.approach_time, row.exit_time]);
        }
    }
}

fn fault(run: &Run, junction: usize, bubble: u64, [from, until]: [f64; 2]) -> Option<String> {
    let &[start, end] = run.windows.get(&(junction, bubble))?;
    let is_within = start - slack::WINDOW <= from && until <= end + slack::WINDOW;
    (!is_within).then(|| {
        format!(
            "it is inside from {from:.4} s to {until:.4} s, but bubble {bubble} has only \
             {start:.4} s to {end:.4} s"
        )
    })
}
