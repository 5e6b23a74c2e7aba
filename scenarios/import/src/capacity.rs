//! Warns where a source's own volumes are more than its lanes, greens and signs can carry.
//!
//! The capacities are the Highway Capacity Manual's, simplified so as to err on the high side.

use std::collections::BTreeSet;

use crate::notes::Notes;
use crate::plan::Plan;
use crate::traffic::{HOUR, LANE_CAPACITY};

/// That of a lane whose source gives none, veh/h of green.
const SATURATION_FLOW: f64 = 1900.0;
/// The critical gaps and follow-up times, s, from a minor road and across from a major one.
const MINOR_GAPS: (f64, f64) = (6.2, 3.3);
const MAJOR_GAPS: (f64, f64) = (4.1, 2.2);
/// The headway of a lane at an all-way stop that nobody else uses, s.
const ALL_WAY_HEADWAY: f64 = 3.9;
/// For a ring of one lane and of two: an entry lane's capacity with none circulating, veh/h, and how
/// fast it falls with each vehicle an hour that does.
const RING_CURVES: [(f64, f64); 2] = [(1380.0, 1.02e-3), (1420.0, 0.85e-3)];
const MOST_LISTED: usize = 50;

/// What holds a lane's traffic back. Flows are in veh/h.
pub(crate) enum Restraint<'a> {
    None,
    Signal { plan: &'a Plan, movement: usize, saturation_flow: Option<f64> },
    GivesWay { conflicting: f64, is_minor: bool },
    AllWayStop,
    Ring { circulating: f64, lanes: usize },
}

impl Restraint<'_> {
    /// Of one lane, veh/h.
    pub fn capacity(&self) -> f64 {
        match *self {
            Restraint::None => LANE_CAPACITY,
            Restraint::Signal { plan, movement, saturation_flow } => {
                let share = plan.green_share(movement);
                let on_red = if plan.turns_on_red(movement) { HOUR / MINOR_GAPS.1 } else { 0.0 };
                share * saturation_flow.unwrap_or(SATURATION_FLOW) + (1.0 - share) * on_red
            }
            Restraint::GivesWay { conflicting, is_minor } => {
                harders(conflicting, if is_minor { MINOR_GAPS } else { MAJOR_GAPS })
            }
            Restraint::AllWayStop => HOUR / ALL_WAY_HEADWAY,
            Restraint::Ring { circulating, lanes } => {
                let (most, decay) = RING_CURVES[lanes - 1];
                most * (-decay * circulating).exp()
            }
        }
    }
}

fn harders(conflicting: f64, (critical_gap, follow_up): (f64, f64)) -> f64 {
    let rate = conflicting.max(1.0) / HOUR;
    HOUR * rate * (-rate * critical_gap).exp() / (1.0 - (-rate * follow_up).exp())
}

/// One turn of an approach, in veh/h.
pub(crate) struct Load {
    /// As in "the lanes …".
    pub name: String,
    pub volume: f64,
    pub lanes: BTreeSet<usize>,
    /// Of all those lanes, if it had them to itself.
    pub capacity: f64,
}

pub(crate) struct Overload {
    name: String,
    volume: f64,
    ratio: f64,
}

/// The most loaded lanes of one approach, if they are over capacity. They are named for their busiest
/// turn.
pub(crate) fn overload(loads: &[Load]) -> Option<Overload> {
    // A turn that never has green has a warning of its own.
    let loads = || loads.iter().filter(|load| load.volume > 0.0 && load.capacity > 0.0);
    let lanes_needed = |load: &Load| load.volume / load.capacity * load.lanes.len() as f64;
    let of_lanes = |lanes: &BTreeSet<usize>| {
        let within = || loads().filter(|load| load.lanes.is_subset(lanes));
        let busiest = within().max_by(|a, b| lanes_needed(a).total_cmp(&lanes_needed(b)))?;
        let volume = within().map(|load| load.volume).sum();
        let ratio = within().map(lanes_needed).sum::<f64>() / lanes.len() as f64;
        Some(Overload { name: busiest.name.clone(), volume, ratio })
    };
    let all = loads().flat_map(|load| &load.lanes).copied().collect();
    let groups = loads().map(|load| &load.lanes).chain([&all]);
    groups
        .filter_map(of_lanes)
        .filter(|it| it.ratio > 1.0)
        .max_by(|a, b| a.ratio.total_cmp(&b.ratio))
}

/// Lists those that leave most vehicles waiting.
pub(crate) fn warn(mut overloads: Vec<Overload>, notes: &mut Notes) {
    let excess = |it: &Overload| it.volume * (1.0 - it.ratio.recip());
    overloads.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
    for Overload { name, volume, ratio } in overloads.iter().take(MOST_LISTED) {
        notes.warn(format!(
            "Over capacity: the lanes {name} get {volume:.0} veh/h, and can carry at most about {:.0}. \
             Expect a queue that grows, or check the source.",
            volume / ratio
        ));
    }
    if let Some(more @ 1..) = overloads.len().checked_sub(MOST_LISTED) {
        notes.warn(format!("{more} more approach(es) are over capacity, by less."));
    }
}
