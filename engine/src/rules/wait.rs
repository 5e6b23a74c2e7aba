//! The terms of every rule: a crossing that is asked about, and the answer if it is no.

use crate::Rule;
use crate::world::{Hold, Permit, PlaceId, Road, Slot, Watch, Way};

/// Why something cannot be done yet. It is tried again at `until`, or when `watch` comes about.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub hold: Hold,
    pub until: f64,
    pub watch: Watch,
}

/// One who lacks room looks again after this long, in s.
const RETRY: f64 = 15.0;

impl Wait {
    /// The same, but not for ever if it is for room. Whether a ring stays open, or may move as one,
    /// depends on more lanes than a vehicle can watch.
    pub fn or_retry(self, now: f64) -> Self {
        let until = if self.hold.is_for_room() { now + RETRY } else { f64::INFINITY };
        Wait { until: self.until.min(until), ..self }
    }

    pub fn until(until: f64, hold: Hold) -> Self {
        Wait { hold, until, watch: Watch::Nothing }
    }

    pub fn on(watch: Watch, hold: Hold) -> Self {
        Wait { hold, until: f64::INFINITY, watch }
    }

    /// For the vehicle at `place` to pass, which it will by `until` if it keeps its motion.
    pub fn passing(place: PlaceId, until: f64) -> Self {
        Wait { hold: Hold::Passing, until, watch: Watch::Vehicle(place) }
    }
}

/// One junction that a vehicle would cross.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    pub lane: usize,
    pub junction: usize,
    pub leg: usize,
    /// In the vehicle's positions.
    pub line: f64,
    /// With the lane that the vehicle takes beyond.
    pub way: Way,
    /// `None` if it goes by a directive.
    pub rule: Option<Rule>,
}

impl Road {
    /// The crossing at a vehicle's last place; `None` if it has no movement there.
    #[inline(always)]
    pub fn hop(&self, slot: Slot) -> Option<Hop> {
        let place = self.last(slot);
        let lane = &self.map.lanes[place.lane];
        let (movement, (junction, _)) = (place.movement?, lane.stop_line?);
        let rule = match place.permit {
            Permit::None => self.junctions[junction].rule(movement).copied(),
            Permit::Rule { .. } => self.cars[slot].task.kept_rule.as_deref().copied(),
            _ => None,
        };
        let way = lane.way(movement).into_lane(place.exit.map(|it| it as usize));
        Some(Hop { lane: place.lane, junction, leg: place.leg, line: place.line, way, rule })
    }

    /// The position of the next link's end.
    pub fn line_after(&self, hop: &Hop) -> f64 {
        hop.line + hop.way.length + hop.way.exit.map_or(0.0, |exit| self.map.lanes[exit].length)
    }
}
