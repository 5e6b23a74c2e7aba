//! The checks between vehicles on different paths: the conflict table, and conflict zones.

use super::Audit;
use super::findings::slack;
use super::track::{Stay, Track};
use crate::math::Motion;
use crate::world::{Map, PlaceId};
use crate::{Meeting, MeetingKind, ViolationKind};

impl Audit {
    /// If two vehicles overlap in the intersection, one is inside when the other leaves, so it is
    /// enough to look at each exit.
    pub(super) fn check_table(&mut self, leaving: PlaceId, now: f64, map: &Map) {
        let own = &self.stays[leaving];
        let (Some((junction, movement)), false) = (own.path, own.by_rule) else { return };
        let conflicts = || map.layout(junction as usize).conflicts(movement as usize);
        let clash = self.inside[junction as usize].iter().find_map(|&(id, rival)| {
            let other = (rival != movement && conflicts().contains(rival as usize))
                .then(|| &self.stays[id])?;
            let since = other.line_time?.max(own.line_time?);
            (!other.by_rule && now - since > slack::TIME).then_some((id, since))
        });
        if let Some((other, since)) = clash {
            let fault = format!("shared the intersection for {:.4} s", now - since);
            self.report_conflict([leaving, other], since, &fault, map);
        }
    }

    /// Checks a stay against those in its zones, over the time since either last changed its
    /// motion. That is done whenever either changes or leaves, so no moment is missed.
    pub(super) fn check_zones(&mut self, id: PlaceId, now: f64, map: &Map) {
        if map.has_crosswalks {
            self.check_crosswalks(id, now, map);
        }
        let own = &self.stays[id];
        let Some((junction, movement)) = own.path else { return };
        let clash = self.inside[junction as usize].iter().find_map(|&(rival, rival_movement)| {
            let meetings = (rival_movement != movement)
                .then(|| map.layout(junction as usize).meetings(movement as usize))?;
            let meeting = meetings.iter().find(|it| it.other == rival_movement as usize)?;
            let pair = [own, &self.stays[rival]].map(|stay| (&self.tracks[stay.track], stay));
            Some((rival, overlap(pair, meeting, now)?))
        });
        if let Some((other, time)) = clash {
            self.report_conflict([id, other], time, "were in their conflict zone together", map);
        }
    }

    #[cold]
    fn report_conflict(&mut self, pair: [PlaceId; 2], time: f64, fault: &str, map: &Map) {
        let [own, other] = pair.map(|id| &self.stays[id]);
        let (Some((junction, movement)), Some((_, rival))) = (own.path, other.path) else { return };
        let name = map.layout(junction as usize).movement_name(movement as usize);
        let detail =
            format!("{name} and {} {fault}", map.movement_name(junction as usize, rival as usize));
        self.report_pair(ViolationKind::Conflict, [own.track, other.track], time, detail);
    }
}

/// When two tracks were first in a zone together under their current motions, if they were.
fn overlap([one, other]: [(&Track, &Stay); 2], meeting: &Meeting, now: f64) -> Option<f64> {
    // Two that zip are in one lane's order, and are held to the safe distance there.
    if !(one.1.by_rule || other.1.by_rule) || meeting.kind == MeetingKind::Zip {
        return None;
    }
    let span = |(track, stay): (&Track, &Stay), [start, end]: [f64; 2]| {
        let enters = stay.line + start + slack::POSITION;
        let leaves = stay.line + end + track.size.length - slack::POSITION;
        (time_at(&track.motion, enters), time_at(&track.motion, leaves))
    };
    let (own, others) = (span(one, meeting.own), span(other, meeting.others));
    let since = own.0.max(others.0);
    (since < own.1.min(others.1).min(now)).then_some(since)
}

/// When a motion is first at or past `position`.
pub(super) fn time_at(motion: &Motion, position: f64) -> f64 {
    if motion.position >= position { motion.time } else { motion.time_passing(position) }
}
