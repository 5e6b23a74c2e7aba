//! The green that people on foot need, which a timing that keeps to the clock must leave them.

use junctura_engine::{Crosswalk, Layout, MovementSet, Turn};
use junctura_scenarios::{Seconds, find_name};
use serde::Deserialize;

use super::{Head, Names, Phase, or, tables, typed};

/// The walk, s, and the speed that a clearance allows for, m/s, unless they are given.
const USUAL_WALK: f64 = 7.0;
const DESIGN_SPEED: f64 = 1.2;

#[derive(Deserialize)]
struct Entry {
    name: Names,
    walk: Option<Seconds>,
    clearance: Option<Seconds>,
}

/// Raises a phase's least green, up to its present one, for the crosswalks beside its traffic.
pub(super) fn leave_time(phase: &mut Phase, heads: &[Head]) {
    for (&(options, layout), &movements) in heads.iter().zip(&phase.movements) {
        let entries: Vec<Entry> = tables(options, "crosswalk").iter().flat_map(typed).collect();
        for crosswalk in layout.crosswalks().iter().filter(|it| is_beside(it, movements, layout)) {
            let own = || entries.iter().rev().filter(|entry| entry.is_for(crosswalk));
            let to_cross = (crosswalk.length / DESIGN_SPEED - phase.clearance()).max(0.0);
            let needed = or(own().find_map(|it| it.walk), USUAL_WALK)
                + or(own().find_map(|it| it.clearance), to_cross);
            phase.least = phase.least.max(needed.min(phase.green));
        }
    }
}

/// Whether some of these movements go straight on, and only those that turn pass over it.
fn is_beside(crosswalk: &Crosswalk, movements: MovementSet, layout: &Layout) -> bool {
    let is_through = |movement: usize| layout.movements()[movement].turn == Turn::Through;
    let mut passing = crosswalk.zones.iter().filter(|zone| movements.contains(zone.movement));
    movements.iter().any(is_through)
        && passing.all(|zone| zone.is_exit && !is_through(zone.movement))
}

impl Entry {
    fn is_for(&self, crosswalk: &Crosswalk) -> bool {
        let is_own = |name: &String| find_name(name, [crosswalk.name.as_str()]).is_some();
        self.name.as_ref().is_none_or(|names| names.as_slice().iter().any(is_own))
    }
}
