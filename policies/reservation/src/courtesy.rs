//! How long a human takes over an all-way stop, which depends on who else is there.

use junctura_engine::{Branch, Turn, Vehicle, View};

/// The Highway Capacity Manual's times between departures from a lane, s: alone, with traffic only
/// opposite, on one crossing branch, on two other branches, and on all three.
const HEADWAYS: [f64; 5] = [3.9, 4.7, 5.8, 7.0, 9.6];
/// A vehicle this near to its line, in m, counts as being at the junction.
const PRESENT: f64 = 20.0;

/// When a human who has just halted is ready to go, given when the last left its lane. With nobody
/// else there, that is at once.
pub(crate) fn ready_at(vehicle: &Vehicle, last_departure: f64, view: &View<'_>) -> f64 {
    let own = view.layout().lanes()[vehicle.lane].branch;
    let has = |turn: Turn| usize::from(is_occupied(own.exit_for(turn), view));
    let headway = match (has(Turn::Through), has(Turn::Left) + has(Turn::Right)) {
        (opposite, 0) => HEADWAYS[opposite],
        (opposite, crossing) => HEADWAYS[1 + opposite + crossing],
    };
    (view.now() + headway - HEADWAYS[0]).max(last_departure + headway)
}

fn is_occupied(branch: Branch, view: &View<'_>) -> bool {
    let lanes = view.layout().lanes();
    let mut own = (0..lanes.len()).filter(|&lane| lanes[lane].branch == branch);
    own.any(|lane| view.lane(lane).next().is_some_and(|first| first.position >= -PRESENT))
}
