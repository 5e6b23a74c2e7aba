//! Who may go where a path passes over a crosswalk. `docs/guides/pedestrians.md` has the argument.
//!
//! A vehicle claims only if all who are walking will have passed before it could be there. A person
//! sets off only if every vehicle that has claimed is sure to have passed before they are there.

use super::street::FINEST_LOOK;
use super::{Hop, Wait};
use crate::math::{Motion, Pick, tolerance};
use crate::world::{Hold, Place, PlaceId, Road, Slot, Stage, Walker, Watch};
use crate::{Crosswalk, CrosswalkZone, Limits};

/// A human hesitates for this many seconds for each metre that a crosswalk is short of this length.
const HESITATION: f64 = 1.0 / 3.0;
const LONG_CROSSWALK: f64 = 11.0;

/// The vehicles that keep a person at the kerb.
#[derive(Clone, Copy)]
pub(crate) struct InTheWay {
    /// When to look again.
    pub until: f64,
    /// Whether one of them stands, and so may be there for long.
    pub stands: bool,
}

/// Whether a vehicle's claim covers a zone. One that waits inside has claimed only up to its gate.
fn has_claimed(place: &Place, zone: &CrosswalkZone) -> bool {
    place.movement == Some(zone.movement)
        && (place.stage == Stage::Cleared
            || (place.stage == Stage::Inside && zone.path[0] < place.gate))
}

impl Road {
    /// Checks that a vehicle would meet nobody on foot, up to a position past the line of `hop`.
    pub(super) fn check_crosswalks(&self, slot: Slot, hop: &Hop, up_to: f64) -> Result<(), Wait> {
        let place = Some(self.last(slot)).filter(|place| place.lane == hop.lane);
        let is_to_come = |zone: &&CrosswalkZone| {
            zone.movement == hop.way.movement
                && zone.path[0] < up_to
                && !place.is_some_and(|place| has_claimed(place, zone))
        };
        let crosswalks = self.map.layout(hop.junction).crosswalks().iter();
        let mut early_by: f64 = 0.0;
        for (crosswalk, state) in crosswalks.zip(&self.junctions[hop.junction].crosswalks) {
            if !state.is_claimed && state.walking.is_empty() {
                continue;
            }
            for zone in crosswalk.zones.iter().filter(is_to_come) {
                if state.is_claimed {
                    return Err(Wait::on(Watch::Lane(hop.lane), Hold::People));
                }
                // Its limits at a later junction are not those of its place.
                let soonest = place.map_or(self.now, |_| self.soonest_at(slot, hop, zone.path[0]));
                let soonest = (soonest - self.hesitation(slot, crosswalk)).max(self.now);
                let passed = state.walking.iter().map(|it| it.times_in(zone, crosswalk)[1]);
                early_by = early_by.max(passed.fold(soonest, f64::max) - soonest);
            }
        }
        if early_by <= 0.0 {
            return Ok(());
        }
        // One that is slowing down loses more than a second in each.
        let share = if self.cars[slot].motion.is_still() { 1.0 } else { 0.5 };
        Err(Wait::until(self.now + (share * early_by).greater(FINEST_LOOK), Hold::People))
    }

    /// By how long a driver falls short of timing its way to pass just behind someone.
    ///
    /// It is fitted to the Highway Capacity Manual, in which people take the same share of a turn's
    /// green on a crosswalk of any length. On a long one, the wait for those who are still far off
    /// takes that share already.
    fn hesitation(&self, slot: Slot, crosswalk: &Crosswalk) -> f64 {
        let shortfall = (LONG_CROSSWALK - crosswalk.length).greater(0.0);
        if self.cars[slot].is_automated { 0.0 } else { HESITATION * shortfall }
    }

    /// What keeps someone from setting off now, if any vehicle does.
    pub fn vehicles_in_the_way(&self, walker: &Walker) -> Option<InTheWay> {
        let (junction, index) = (walker.pedestrian.junction, walker.pedestrian.crosswalk);
        let crosswalk = &self.map.layout(junction).crosswalks()[index];
        let each = self.junctions[junction].holders.iter().flat_map(|&(id, _)| {
            let zones = crosswalk.zones.iter().filter(move |it| has_claimed(&self.places[id], it));
            zones.filter_map(move |it| self.in_the_way(id, it, walker.times_in(it, crosswalk)[0]))
        });
        each.reduce(|a, b| InTheWay { until: a.until.max(b.until), stands: a.stands || b.stands })
    }

    /// `None` if the vehicle at a place, however it may have to brake, has left `zone` by `time`.
    fn in_the_way(&self, id: PlaceId, zone: &CrosswalkZone, time: f64) -> Option<InTheWay> {
        let ((car, place), state) = (self.at(id), self.state_at(id));
        let clear = zone.path[1] + car.body.length;
        let braking = Motion { acceleration: -car.body.braking, ..state };
        if state.position >= clear - tolerance::POSITION || braking.time_passing(clear) <= time {
            return None;
        }
        let (speed, acceleration) =
            (state.speed.greater(0.0), self.greatest_acceleration(place.slot));
        let top_speed = place.limits.top_speed.greater(speed);
        let flat_out =
            Limits { top_speed, crossing_speed: top_speed, acceleration, ..place.limits };
        let to_pass = flat_out.fastest_approach(clear - state.position, speed);
        // It may be sure of passing before it has, so the wait is closed in on by halves.
        let soonest = 0.5 * to_pass;
        Some(InTheWay { until: self.now + soonest.greater(FINEST_LOOK), stands: state.is_still() })
    }
}
