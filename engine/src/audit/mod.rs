//! The safety audit. It sees only trajectory segments and which lanes they are in, checks each in
//! closed form, shares no decision code with the controllers, and never repairs anything.
//!
//! It is told when a vehicle crosses a line, and checks that too: a trajectory that passes a line
//! untold, or is not at the line when told, is a violation.

mod conflicts;
mod crosswalks;
mod findings;
mod separation;
#[cfg(test)]
mod tests;
mod track;

use findings::{Findings, slack};
use separation::Separation;
use track::{Stay, Track};

use crate::math::{Motion, Pick};
use crate::world::{Map, Place, PlaceId, Slot, Trip, store};
use crate::{Model, Promise, ViolationKind};

/// A track has the slot of its vehicle.
#[derive(Clone)]
pub(crate) struct Audit {
    tracks: Vec<Track>,
    stays: Vec<Stay>,
    /// For each junction, the stays that are past its lines, with their movements.
    inside: Vec<Vec<(PlaceId, u32)>>,
    /// For each junction, the people whom a stay there has yet to be checked against.
    walks: Vec<Vec<crosswalks::Walk>>,
    /// Whether any vehicle has crossed under a rule, or there are crosswalks.
    has_zones: bool,
    lowest_ratio: f64,
    exits: u64,
    pub findings: Findings,
}

impl Audit {
    pub fn new(map: &Map) -> Self {
        Audit {
            tracks: Vec::new(),
            stays: Vec::new(),
            inside: vec![Vec::new(); map.junctions.len()],
            walks: vec![Vec::new(); map.junctions.len()],
            has_zones: map.has_crosswalks,
            lowest_ratio: f64::INFINITY,
            exits: 0,
            findings: Findings::default(),
        }
    }

    pub fn lowest_ratio(&self) -> Option<f64> {
        (self.lowest_ratio < f64::INFINITY).then_some(self.lowest_ratio)
    }

    /// A vehicle's trajectory begins.
    pub fn enter(&mut self, slot: Slot, trip: &Trip, motion: Motion, model: &Model) {
        // The slots before may be those of vehicles that have yet to enter.
        for index in self.tracks.len().min(slot.index())..=slot.index() {
            store(&mut self.tracks, index, || Track::new(trip, motion, model));
        }
    }

    /// A vehicle comes into a lane.
    pub fn join(&mut self, id: PlaceId, place: &Place, now: f64, map: &Map) {
        let Place { slot, lane, link, line, .. } = *place;
        let [ahead, behind] = [place.ahead, place.behind].map(|it| it.map(|it| it.place));
        behind.inspect(|&follower| self.check_front(follower, now));
        let track = &self.tracks[slot];
        let way = place.movement.map(|movement| map.lanes[lane].way(movement));
        let (before, past) = map.speed_limits(track.class as usize, link, way);
        let stay = || Stay {
            track: slot,
            next: None,
            ahead: None,
            behind: None,
            by_rule: false,
            offset: 0.0,
            checked_until: now,
            line,
            line_time: None,
            path: way.map(|way| (place.junction, way.movement as u32)),
            path_length: way.map_or(f64::NAN, |way| way.length),
            lane_limit: track.limit(before),
            path_limit: way.map_or(0.0, |_| track.limit(past)),
            slowest_inside: f64::INFINITY,
            promise: None,
        };
        store(&mut self.stays, id.index(), stay);
        *self.link_to(slot, None) = Some(id);
        self.link_up(ahead, Some(id), now);
        self.link_up(Some(id), behind, now);
        self.find_limits(slot);
    }

    /// The link in a track's chain of stays that leads to `target`.
    fn link_to(&mut self, slot: Slot, target: Option<PlaceId>) -> &mut Option<PlaceId> {
        let (mut before, mut next) = (None, self.tracks[slot].first);
        while let Some(id) = next.filter(|_| next != target) {
            (before, next) = (next, self.stays[id].next);
        }
        match before {
            Some(before) => &mut self.stays[before].next,
            None => &mut self.tracks[slot].first,
        }
    }

    /// Makes two stays a pair from now on.
    #[inline(always)]
    fn link_up(&mut self, ahead: Option<PlaceId>, behind: Option<PlaceId>, now: f64) {
        let leader = ahead.map(|id| {
            let stay = &mut self.stays[id];
            stay.behind = behind;
            ((id, stay.track), stay.line)
        });
        if let Some(stay) = behind.map(|id| &mut self.stays[id]) {
            (stay.ahead, stay.checked_until) = (leader.map(|(ahead, _)| ahead), now);
            stay.offset = leader.map_or(0.0, |(_, line)| stay.line - line);
        }
    }

    /// No path is faster than the link that it leads to, so a later link's limit cannot bind before
    /// the junction to it has been left.
    fn find_limits(&mut self, slot: Slot) {
        let track = &mut self.tracks[slot];
        let Some(first) = track.first.map(|id| &self.stays[id]) else { return };
        track.speed_limit = first.lane_limit;
        let mut next = Some(first);
        while let Some(stay) = next.filter(|stay| stay.line_time.is_some()) {
            track.speed_limit = track.speed_limit.lesser(stay.path_limit);
            next = stay.next.map(|id| &self.stays[id]);
        }
        track.next_line = next.map_or(f64::INFINITY, |stay| stay.line);
    }

    pub fn promise(&mut self, id: PlaceId, promise: Promise) {
        **self.stays[id].promise.get_or_insert_with(|| Box::new(promise)) = promise;
    }

    /// A vehicle crosses under a rule, so it may share the intersection but no conflict zone.
    pub fn hold_to_zones(&mut self, id: PlaceId) {
        (self.stays[id].by_rule, self.has_zones) = (true, true);
    }

    /// A vehicle starts a new segment.
    #[inline(always)]
    pub fn segment(&mut self, slot: Slot, motion: Motion, map: &Map) {
        let mut next = self.tracks[slot].first;
        while let Some(id) = next {
            next = self.stays[id].next;
            self.check_pairs(id, motion.time);
        }
        let end = self.check_alone(slot, motion.time, map);
        let track = &mut self.tracks[slot];
        track.check_joint(&end, motion.position, motion.speed, &mut self.findings);
        track.motion = motion;
    }

    /// A vehicle's front crosses a line.
    pub fn cross(&mut self, id: PlaceId, now: f64, map: &Map) {
        let Stay { track: slot, line, path, .. } = self.stays[id];
        let end = self.check_alone(slot, now, map);
        self.tracks[slot].check_joint(&end, line, end.speed, &mut self.findings);
        if let Some((junction, movement)) = path {
            self.stays[id].line_time = Some(now);
            self.inside[junction as usize].push((id, movement));
            self.find_limits(slot);
        }
    }

    /// A trip ends in its last stay, which must be at `position`, or else at the junction's exit.
    pub fn end(&mut self, id: PlaceId, now: f64, position: Option<f64>) {
        let stay = &self.stays[id];
        let track = &mut self.tracks[stay.track];
        let position = position.unwrap_or(stay.line + stay.path_length + track.size.length);
        let end = track.motion.at(now);
        track.check_joint(&end, position, end.speed, &mut self.findings);
        self.exits += 1;
    }

    /// A vehicle leaves a lane, and that lane's junction if it was in it.
    pub fn leave(&mut self, id: PlaceId, now: f64, map: &Map) {
        let Stay { track: slot, next, ahead, behind, path, line_time, .. } = self.stays[id];
        self.check_pairs(id, now);
        self.check_alone(slot, now, map);
        self.tracks[slot].check_promise(&self.stays[id], now, &mut self.findings);
        if let (Some((junction, _)), Some(_)) = (path, line_time) {
            self.inside[junction as usize].retain(|&(other, _)| other != id);
            self.check_table(id, now, map);
        }
        self.link_up(ahead.map(|(id, _)| id), behind, now);
        *self.link_to(slot, Some(id)) = next;
        self.find_limits(slot);
    }

    /// The run ends, with `waiting` of its `arrived` vehicles never having entered.
    pub fn finish(&mut self, now: f64, arrived: u64, waiting: u64, map: &Map) {
        let on_road = self.tracks.iter().filter(|track| track.first.is_some()).count() as u64;
        for slot in 0..self.tracks.len() {
            while let Some(id) = self.tracks[slot].first {
                self.leave(id, now, map);
            }
        }
        if arrived != self.exits + on_road + waiting {
            let detail = format!(
                "{arrived} arrived, but {} exited, {on_road} are on the road and {waiting} wait",
                self.exits
            );
            self.findings.add(ViolationKind::Accounting, now, None, None, detail);
        }
    }

    /// Checks a track's limits and zones up to `now`, and returns its state then.
    #[inline(always)]
    fn check_alone(&mut self, slot: Slot, now: f64, map: &Map) -> Motion {
        let track = &mut self.tracks[slot];
        let (end, slowest) = track.check_until(now, &mut self.findings);
        let mut next = track.first;
        while let Some(id) = next.filter(|&id| self.stays[id].line_time.is_some()) {
            let stay = &mut self.stays[id];
            (stay.slowest_inside, next) = (stay.slowest_inside.lesser(slowest), stay.next);
            if self.has_zones {
                self.check_zones(id, now, map);
            }
        }
        self.tracks[slot].motion = end;
        end
    }

    /// Checks a stay against those before and behind it.
    #[inline(always)]
    fn check_pairs(&mut self, id: PlaceId, now: f64) {
        self.check_front(id, now);
        if let Some(follower) = self.stays[id].behind {
            self.check_front(follower, now);
        }
    }

    /// Each pair is checked over the time since either of them last changed.
    #[inline(always)]
    fn check_front(&mut self, id: PlaceId, now: f64) {
        let stay = &mut self.stays[id];
        let Some((_, ahead)) = stay.ahead.filter(|_| stay.checked_until != now) else { return };
        let (slot, from) = (stay.track, std::mem::replace(&mut stay.checked_until, now));
        let (own, other) = (&self.tracks[slot], &self.tracks[ahead]);
        let (leader, follower) = (other.motion.at(from).shifted(stay.offset), own.motion.at(from));
        let known = (self.lowest_ratio - slack::LOWEST_RATIO).greater(1.0 - slack::RATIO);
        let separation = Separation::between(&other.size, &own.size);
        if !separation.surely_above(known, &leader, &follower, now - from) {
            self.note_ratio([slot, ahead], separation.least_ratio(leader, follower, now - from));
        }
    }

    #[cold]
    fn note_ratio(&mut self, [slot, ahead]: [Slot; 2], (ratio, time): (f64, f64)) {
        self.lowest_ratio = self.lowest_ratio.min(ratio);
        if ratio < 1.0 - slack::RATIO {
            let detail = format!("the safety ratio fell to {ratio:.6}");
            self.report_pair(ViolationKind::SafetyRatio, [slot, ahead], time, detail);
        }
    }

    fn report_pair(&mut self, kind: ViolationKind, pair: [Slot; 2], time: f64, detail: String) {
        let other = Some(self.tracks[pair[1]].faults.vehicle);
        self.tracks[pair[0]].faults.report(kind, time, other, detail, &mut self.findings);
    }
}
