//! The checks between vehicles on different paths: the conflict table, and conflict zones.

use super::track::{Berth, Track};
use super::{Audit, slack};
use crate::kinematics::Motion;
use crate::map::Map;
use crate::{Meeting, ViolationKind};

impl Audit {
    /// The tracks in a lane whose fronts are past its line, with their berths.
    #[inline]
    fn inside(&self, lane: usize, now: f64) -> impl Iterator<Item = (&Track, &Berth)> {
        let tracks = self.lanes[lane].iter().map(|&track| &self.tracks[track]);
        tracks.map(move |track| (track, track.berth(lane))).take_while(move |(track, berth)| {
            track.motion.at(now).position > berth.line + slack::POSITION
        })
    }

    /// If two vehicles overlap in the intersection, one is inside when the other leaves, so it is
    /// enough to look at each exit.
    #[inline]
    pub(super) fn check_table(&mut self, track: usize, leaving: &Berth, now: f64, map: &Map) {
        let (Some((junction, movement)), Some(line_time), false) =
            (leaving.path, leaving.line_time, leaving.by_rule)
        else {
            return;
        };
        let conflicts = map.layout(junction).conflicts(movement);
        let clash = |(other, berth): (&Track, &Berth)| {
            let (_, rival) = berth.path.filter(|it| conflicts.contains(it.1) && !berth.by_rule)?;
            let passing = || other.motion.time_passing(berth.line).min(now);
            let since = berth.line_time.unwrap_or_else(passing).max(line_time);
            (now - since > slack::TIME).then_some((other.faults.vehicle, rival, since))
        };
        // A lane's own movements never conflict.
        let may_clash = |&&lane: &&usize| lane != leaving.lane && !self.lanes[lane].is_empty();
        let mut occupied = map.junctions[junction].lanes.iter().filter(may_clash);
        let clash = occupied.find_map(|&lane| self.inside(lane, now).find_map(clash));
        if let Some((other, rival, since)) = clash {
            let (own, rival) =
                (map.layout(junction).movement_name(movement), map.movement_name(junction, rival));
            let detail =
                format!("{own} and {rival} shared the intersection for {:.4} s", now - since);
            let faults = &mut self.tracks[track].faults;
            faults.report(ViolationKind::Conflict, since, Some(other), detail, &mut self.findings);
        }
    }

    /// Checks a track against those in its zones, over the time since either last changed its
    /// motion. That is done whenever either changes or leaves, so no moment is missed.
    pub(super) fn check_zones(&mut self, track: usize, now: f64, map: &Map) {
        let own = &self.tracks[track];
        let position = own.motion.at(now).position;
        let inside = own.berths.iter().take_while(|berth| position > berth.line + slack::POSITION);
        let clash = inside.filter_map(|berth| Some((berth, berth.path?))).find_map(
            |(berth, (junction, movement))| {
                let meetings = map.layout(junction).meetings(movement).iter();
                meetings.take_while(|_| self.has_rules[junction]).find_map(|meeting| {
                    let lane = map.junctions[junction].lane_of(meeting.other);
                    self.inside(lane, now).find_map(|other| {
                        let time = overlap((own, berth), other, meeting, now)?;
                        Some((other.0.faults.vehicle, time, junction, [movement, meeting.other]))
                    })
                })
            },
        );
        if let Some((other, time, junction, [own, rival])) = clash {
            let (own, rival) =
                (map.layout(junction).movement_name(own), map.movement_name(junction, rival));
            let detail = format!("{own} and {rival} were in their conflict zone together");
            let faults = &mut self.tracks[track].faults;
            faults.report(ViolationKind::Conflict, time, Some(other), detail, &mut self.findings);
        }
    }
}

/// When two tracks were first in a zone together under their current motions, if they were.
fn overlap(
    one: (&Track, &Berth),
    other: (&Track, &Berth),
    meeting: &Meeting,
    now: f64,
) -> Option<f64> {
    let is_rival = other.1.path.is_some_and(|(_, movement)| movement == meeting.other);
    if !(is_rival && (one.1.by_rule || other.1.by_rule)) {
        return None;
    }
    let span = |(track, berth): (&Track, &Berth), [start, end]: [f64; 2]| {
        let enters = berth.line + start + slack::POSITION;
        let leaves = berth.line + end + track.size.length - slack::POSITION;
        (time_at(&track.motion, enters), time_at(&track.motion, leaves))
    };
    let (own, others) = (span(one, meeting.own), span(other, meeting.others));
    let since = own.0.max(others.0);
    (since < own.1.min(others.1).min(now)).then_some(since)
}

/// When a motion is first at or past `position`.
fn time_at(motion: &Motion, position: f64) -> f64 {
    if motion.position >= position { motion.time } else { motion.time_passing(position) }
}
