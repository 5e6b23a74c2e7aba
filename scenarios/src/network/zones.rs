//! Fitting a junction's zones into the link before it.

use junctura_engine::Zones;

/// The rest of a link between junctions is left for lane changes, and for the queue from behind.
pub(super) const SHARE_OF_LINK: f64 = 0.5;
/// In m.
const LEAST_MID_ZONE: f64 = 1.0;

/// Shrinks the zones to take at most `room`: the mid zone first, and then all in proportion.
pub(super) fn fitted(zones: Zones, room: f64) -> Zones {
    let ends = zones.staging + zones.exit;
    let mid = zones.mid.min((room - ends).max(LEAST_MID_ZONE));
    let share = (room / (ends + mid)).min(1.0);
    Zones { staging: share * zones.staging, mid: share * mid, exit: share * zones.exit }
}
