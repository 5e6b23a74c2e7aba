//! Which policies may be compared at each sweep point, and their order.

use super::rows::Fault;
use super::{Measure, Summary, SummaryRow};
use crate::StoredViolation;

/// A stall's detail has these words if it is a gridlock.
pub(super) const GRIDLOCK: &str = "gridlock: ";

/// Gives each row its faults, and a rank if it has none.
pub(super) fn rank(summary: &mut Summary) {
    let delay = summary.compared_delay();
    let Summary { rows, manifest, stalls, .. } = summary;
    let mut stalls_of = vec![Vec::new(); rows.len()];
    for stall in stalls.iter() {
        let place = manifest.key(stall.run).and_then(|key| SummaryRow::place(rows, key));
        place.into_iter().for_each(|place| stalls_of[place].push(stall));
    }
    for (row, stalls) in rows.iter_mut().zip(&stalls_of) {
        row.faults = own_faults(row, stalls);
    }
    for rivals in rows.chunk_by_mut(|a, b| a.point == b.point) {
        // The paper's generator offers each policy as many as it can take.
        if manifest.shared_arrivals {
            mark_unfinished(rivals);
        }
        order_by(delay, rivals);
    }
}

fn own_faults(row: &SummaryRow, stalls: &[&StoredViolation]) -> Vec<Fault> {
    let locks = stalls.iter().filter(|stall| stall.detail.contains(GRIDLOCK)).count();
    let starves = row.starved_runs.is_some_and(|runs| runs != [0; 4]);
    let faults = [
        (Fault::Locked, locks > 0),
        (Fault::Stalled, stalls.len() > locks),
        (Fault::Unsafe, row.violations > stalls.len() as u64),
        (Fault::Starved, starves || !row.starved_places.is_empty()),
        (Fault::Absent, row.managed_junctions == Some(0)),
    ];
    faults.into_iter().filter(|&(_, has_it)| has_it).map(|(fault, _)| fault).collect()
}

/// The count on the road when a run is cut off wanders by about its square root, so only an excess
/// beyond that is the policy's doing.
fn mark_unfinished(rivals: &mut [SummaryRow]) {
    let left = |row: &SummaryRow| row.mean(Measure::Unfinished).map_or(0.0, |it| it.mean);
    let safe = rivals.iter().filter(|row| !row.faults.contains(&Fault::Unsafe));
    let fewest = safe.map(left).fold(f64::INFINITY, f64::min);
    for row in rivals.iter_mut().filter(|row| row.faults.is_empty()) {
        if left(row) > fewest + fewest.sqrt() {
            row.faults.push(Fault::Unfinished);
        }
    }
}

/// Equals share a rank.
fn order_by(measure: Measure, rivals: &mut [SummaryRow]) {
    let delay = |row: &SummaryRow| Some(row.mean(measure).filter(|_| row.faults.is_empty())?.mean);
    let delays: Vec<f64> = rivals.iter().filter_map(delay).collect();
    for row in rivals {
        row.rank = delay(row).map(|own| 1 + delays.iter().filter(|&&other| other < own).count());
    }
}
