//! The check that no vehicle is on the stretch of a crosswalk where someone is.

use super::Audit;
use super::conflicts::time_at;
use super::findings::slack;
use crate::world::{Map, PlaceId};
use crate::{CrosswalkZone, Pedestrian, ViolationKind};

/// A person's straight line in time and space, from one kerb to the other.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    pedestrian: Pedestrian,
    start: f64,
    end: f64,
}

impl Walk {
    /// How far they are from the crosswalk's first end, which is `length` from its second.
    fn position(&self, time: f64, length: f64) -> f64 {
        let walked = (time - self.start) * self.pedestrian.speed;
        if self.pedestrian.is_reversed { length - walked } else { walked }
    }

    /// Whether they are in a zone at any time between these.
    fn is_in(&self, zone: &CrosswalkZone, length: f64, [from, until]: [f64; 2]) -> bool {
        let (from, until) = (from.max(self.start), until.min(self.end));
        let [one, other] = [from, until].map(|time| self.position(time, length));
        until - from > slack::TIME
            && one.max(other) > zone.across[0] + slack::POSITION
            && one.min(other) < zone.across[1] - slack::POSITION
    }
}

impl Audit {
    /// A person sets off.
    pub fn walk(&mut self, pedestrian: Pedestrian, now: f64, map: &Map) {
        let inside = self.inside[pedestrian.junction].iter();
        let checked = inside.map(|&(id, _)| self.tracks[self.stays[id].track].motion.time);
        let (checked_until, walks) =
            (checked.fold(now, f64::min), &mut self.walks[pedestrian.junction]);
        walks.retain(|walk| walk.end > checked_until);
        let length = map.layout(pedestrian.junction).crosswalks()[pedestrian.crosswalk].length;
        walks.push(Walk { pedestrian, start: now, end: now + length / pedestrian.speed });
    }

    /// Checks a stay against the people at its junction, over its track's current motion.
    pub(super) fn check_crosswalks(&mut self, id: PlaceId, now: f64, map: &Map) {
        let stay = &self.stays[id];
        let Some((junction, movement)) = stay.path.map(|it| (it.0 as usize, it.1 as usize)) else {
            return;
        };
        let track = &mut self.tracks[stay.track];
        for walk in &self.walks[junction] {
            let crosswalk = &map.layout(junction).crosswalks()[walk.pedestrian.crosswalk];
            for zone in crosswalk.zones.iter().filter(|zone| zone.movement == movement) {
                let enters = time_at(&track.motion, stay.line + zone.path[0] + slack::POSITION);
                let clear = stay.line + zone.path[1] + track.size.length - slack::POSITION;
                let leaves = time_at(&track.motion, clear).min(now);
                if walk.is_in(zone, crosswalk.length, [enters, leaves]) {
                    let detail = format!(
                        "{} was on the crosswalk `{}` where person {} was",
                        map.movement_name(junction, movement),
                        crosswalk.name,
                        walk.pedestrian.person
                    );
                    let (kind, time) = (ViolationKind::Conflict, enters.max(walk.start));
                    track.faults.report(kind, time, None, detail, &mut self.findings);
                }
            }
        }
    }
}
