//! The safety audit. It sees only trajectory segments and which lanes they are in, checks each in
//! closed form, shares no decision code with the controllers, and never repairs anything.

mod conflicts;
mod separation;
mod track;

use separation::Separation;
use track::{Berth, Front, Track};

use crate::kinematics::Motion;
use crate::map::Map;
use crate::pick::Pick;
use crate::trip::Trip;
use crate::{Model, Promise, VehicleId, Violation, ViolationKind};

/// How far past a rule a trajectory may go before it counts: far above rounding on a clock that
/// has run for years, and far below anything physical.
mod slack {
    /// m.
    pub const POSITION: f64 = 1e-4;
    /// m/s.
    pub const SPEED: f64 = 1e-4;
    /// m/s².
    pub const ACCELERATION: f64 = 1e-8;
    /// s.
    pub const TIME: f64 = 1e-4;
    /// Of the safety ratio.
    pub const RATIO: f64 = 1e-6;
    /// The lowest ratio is reported to this precision, which spares recomputing it for each of a
    /// queue of followers that all hold the same one.
    pub const LOWEST_RATIO: f64 = 1e-9;
}

/// Violations found, and those not yet handed on.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub fresh: Vec<Violation>,
    pub count: u64,
}

impl Findings {
    #[cold]
    pub fn add(
        &mut self,
        kind: ViolationKind,
        time: f64,
        vehicle: Option<VehicleId>,
        other: Option<VehicleId>,
        detail: String,
    ) {
        self.count += 1;
        self.fresh.push(Violation { time, kind, vehicle, other, detail });
    }
}

/// A track has the slot of its vehicle.
#[derive(Clone)]
pub(crate) struct Audit {
    tracks: Vec<Track>,
    /// Each lane's tracks, front to back.
    lanes: Vec<Vec<usize>>,
    /// Whether any vehicle has crossed each junction under a rule.
    has_rules: Vec<bool>,
    any_rules: bool,
    lowest_ratio: f64,
    exits: u64,
    pub findings: Findings,
}

impl Audit {
    pub fn new(map: &Map) -> Self {
        Audit {
            tracks: Vec::new(),
            lanes: vec![Vec::new(); map.lanes.len()],
            has_rules: vec![false; map.junctions.len()],
            any_rules: false,
            lowest_ratio: f64::INFINITY,
            exits: 0,
            findings: Findings::default(),
        }
    }

    pub fn lowest_ratio(&self) -> Option<f64> {
        (self.lowest_ratio < f64::INFINITY).then_some(self.lowest_ratio)
    }

    /// A vehicle's trajectory begins.
    #[inline]
    pub fn enter(&mut self, track: usize, trip: &Trip, motion: Motion, model: &Model) {
        match self.tracks.get_mut(track) {
            Some(old) => *old = Track::new(trip, motion, model, std::mem::take(&mut old.berths)),
            None => self.tracks.push(Track::new(trip, motion, model, Vec::new())),
        }
    }

    /// A vehicle comes in at an index in a lane, which ends at `line`, to cross by `movement`.
    #[inline]
    pub fn join(
        &mut self,
        track: usize,
        (lane, index): (usize, usize),
        line: f64,
        movement: Option<usize>,
        map: &Map,
        now: f64,
    ) {
        if let Some(&follower) = self.lanes[lane].get(index) {
            self.check_front(follower, lane, now);
        }
        let path = map.lanes[lane].stop_line.map(|(junction, _)| junction).zip(movement);
        self.add_berth(track, (lane, map.lanes[lane].link), line, path, map);
        self.lanes[lane].insert(index, track);
        self.link_up(lane, index, now);
        if index + 1 < self.lanes[lane].len() {
            self.link_up(lane, index + 1, now);
        }
    }

    /// A vehicle goes on beside `link`, where it is in nobody's way.
    pub fn take_verge(&mut self, track: usize, link: usize, line: f64, map: &Map) {
        self.add_berth(track, (map.verge(), link), line, None, map);
        self.lanes[map.verge()].push(track);
    }

    #[inline]
    fn add_berth(
        &mut self,
        track: usize,
        (lane, link): (usize, usize),
        line: f64,
        path: Option<(usize, usize)>,
        map: &Map,
    ) {
        let (track, link) = (&mut self.tracks[track], &map.links[link]);
        let limit = |road: f64| track.top_speed.min(road * track.speed_factor);
        let path_limit =
            path.map(|(at, movement)| map.layout(at).movements()[movement].speed_limit);
        let berth = Berth {
            lane,
            start: line - link.length,
            line,
            path,
            lane_limit: limit(link.speed_limit),
            path_limit: limit(path_limit.unwrap_or(link.speed_limit)),
            by_rule: false,
            front: None,
            behind: None,
            promise: None,
            line_time: None,
            slowest_inside: f64::INFINITY,
        };
        track.berths.push(berth);
    }

    /// Makes the tracks before and at `index` a pair from now on.
    #[inline]
    fn link_up(&mut self, lane: usize, index: usize, now: f64) {
        let order = &self.lanes[lane];
        let (ahead, behind) = (index.checked_sub(1).map(|it| order[it]), order.get(index).copied());
        let leader = ahead.map(|track| {
            let berth = self.tracks[track].berth_mut(lane);
            berth.behind = behind;
            (track, berth.line, self.tracks[track].size)
        });
        if let Some(follower) = behind {
            let size = self.tracks[follower].size;
            let berth = self.tracks[follower].berth_mut(lane);
            berth.front = leader.map(|(track, line, leader)| Front {
                track,
                offset: berth.line - line,
                separation: Separation::between(&leader, &size),
                checked_until: now,
            });
        }
    }

    #[inline]
    pub fn promise(&mut self, track: usize, lane: usize, promise: Promise) {
        self.tracks[track].berth_mut(lane).promise = Some(promise);
    }

    /// A vehicle crosses under a rule, so it may share the intersection but no conflict zone.
    pub fn hold_to_zones(&mut self, track: usize, lane: usize, junction: usize) {
        self.tracks[track].berth_mut(lane).by_rule = true;
        (self.has_rules[junction], self.any_rules) = (true, true);
    }

    /// A vehicle starts a new segment.
    #[inline]
    pub fn segment(&mut self, track: usize, motion: Motion, map: &Map) {
        for berth in 0..self.tracks[track].berths.len() {
            self.check_pairs(track, berth, motion.time);
        }
        let end = self.check_alone(track, motion.time, map);
        let track = &mut self.tracks[track];
        track.check_joint(&end, motion.position, motion.speed, &mut self.findings);
        track.motion = motion;
    }

    /// A trip ends, which must be at `position`, or else where it exits its last junction. The
    /// vehicle has yet to leave its lanes.
    #[inline]
    pub fn end(&mut self, track: usize, now: f64, position: Option<f64>, map: &Map) {
        let track = &mut self.tracks[track];
        let exit = |berth: &Berth| {
            let (junction, movement) = berth.path?;
            Some(berth.line + map.layout(junction).movements()[movement].length + track.size.length)
        };
        let position = position.or_else(|| exit(track.berths.last()?)).unwrap_or(f64::NAN);
        let end = track.motion.at(now);
        track.check_joint(&end, position, end.speed, &mut self.findings);
        self.exits += 1;
    }

    /// A vehicle leaves a lane, and that lane's junction if it was in it.
    #[inline]
    pub fn leave(&mut self, track: usize, lane: usize, now: f64, map: &Map) {
        let berth = self.tracks[track].index_in(lane);
        self.check_pairs(track, berth, now);
        self.check_alone(track, now, map);
        let berth = self.tracks[track].berths.remove(berth);
        let index = self.lanes[lane].iter().position(|&other| other == track).unwrap_or(0);
        self.lanes[lane].remove(index);
        if lane != map.verge() {
            self.link_up(lane, index, now);
        }
        self.tracks[track].check_promise(&berth, now, &mut self.findings);
        self.check_table(track, &berth, now, map);
    }

    /// The run ends, with `waiting` of its `arrived` vehicles never having entered.
    pub fn finish(&mut self, now: f64, arrived: u64, waiting: u64, map: &Map) {
        let on_road = self.tracks.iter().filter(|track| !track.berths.is_empty()).count() as u64;
        for track in 0..self.tracks.len() {
            // All of a track's berths must be checked before it loses any.
            if self.tracks[track].berths.len() > 1 {
                self.check_alone(track, now, map);
            }
        }
        for lane in 0..self.lanes.len() {
            while let Some(&track) = self.lanes[lane].first() {
                self.leave(track, lane, now, map);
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
    fn check_alone(&mut self, track: usize, now: f64, map: &Map) -> Motion {
        let own = &self.tracks[track];
        if self.any_rules && own.motion.at(now).position > own.berths[0].line {
            self.check_zones(track, now, map);
        }
        self.tracks[track].check_until(now, &mut self.findings)
    }

    /// Checks a track against those before and behind it at one of its berths.
    #[inline(always)]
    fn check_pairs(&mut self, track: usize, berth: usize, now: f64) {
        let Berth { lane, behind, ref front, .. } = self.tracks[track].berths[berth];
        if front.as_ref().is_some_and(|front| front.checked_until != now) {
            self.check_front(track, lane, now);
        }
        if let Some(follower) = behind {
            self.check_front(follower, lane, now);
        }
    }

    /// Each pair is checked over the time since either of them last changed.
    #[inline(always)]
    fn check_front(&mut self, track: usize, lane: usize, now: f64) {
        let own = &mut self.tracks[track];
        let motion = own.motion;
        let Some(front) = &mut own.berth_mut(lane).front else { return };
        let from = std::mem::replace(&mut front.checked_until, now);
        let front = *front;
        let leader = self.tracks[front.track].motion.at(from).shifted(front.offset);
        let known = (self.lowest_ratio - slack::LOWEST_RATIO).greater(1.0 - slack::RATIO);
        let (follower, span) = (motion.at(from), now - from);
        if from != now && !front.separation.surely_above(known, &leader, &follower, span) {
            self.note_ratio(
                track,
                front.track,
                front.separation.least_ratio(&leader, &follower, span),
            );
        }
    }

    #[cold]
    fn note_ratio(&mut self, track: usize, ahead: usize, (ratio, time): (f64, f64)) {
        self.lowest_ratio = self.lowest_ratio.min(ratio);
        if ratio < 1.0 - slack::RATIO {
            let other = Some(self.tracks[ahead].faults.vehicle);
            let detail = format!("the safety ratio fell to {ratio:.6}");
            let faults = &mut self.tracks[track].faults;
            faults.report(ViolationKind::SafetyRatio, time, other, detail, &mut self.findings);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Temperament;
    use crate::{Decisions, Event, Policy, View};

    const CRUISING: Motion = Motion { time: 0.0, position: -100.0, speed: 10.0, acceleration: 0.0 };

    /// Puts a vehicle in one of the paper's lanes, whose number it has.
    fn add(audit: &mut Audit, lane: usize, motion: Motion, map: &Map) {
        let trip = Trip {
            vehicle: lane as u64,
            junction: 0,
            movement: lane,
            class: 0,
            temperament: Temperament::default(),
            time: 0.0,
            position: motion.position,
            speed: motion.speed,
            entry_ratio: 1.0,
        };
        audit.enter(lane, &trip, motion, map.model());
        audit.join(lane, (lane, 0), 0.0, Some(lane), map, 0.0);
    }

    struct Silent;

    impl Policy for Silent {
        fn on_event(&mut self, _: Event<'_>, _: &View<'_>, _: &mut Decisions) {}
    }

    /// The engine itself cannot be made to commit these faults, so the audit is fed them directly.
    fn kinds_found(fault: impl Fn(&mut Audit, &Map)) -> Vec<ViolationKind> {
        let map = Map::new(&Model::paper(), &[Box::new(Silent)]);
        let mut audit = Audit::new(&map);
        add(&mut audit, 0, CRUISING, &map);
        fault(&mut audit, &map);
        audit.findings.fresh.iter().map(|violation| violation.kind).collect()
    }

    #[test]
    fn a_jump_or_an_early_exit_is_a_discontinuity() {
        let jump = Motion { position: -89.0, ..CRUISING.at(1.0) };
        let expected = [ViolationKind::Discontinuity];
        assert_eq!(kinds_found(|audit, map| audit.segment(0, jump, map)), expected);
        assert_eq!(kinds_found(|audit, map| audit.end(0, 11.0, None, map)), expected);
        assert_eq!(kinds_found(|audit, map| audit.end(0, 11.6, None, map)), []);
    }

    #[test]
    fn a_lost_arrival_is_found() {
        let expected = [ViolationKind::Accounting];
        assert_eq!(kinds_found(|audit, map| audit.finish(1.0, 3, 1, map)), expected);
        assert_eq!(kinds_found(|audit, map| audit.finish(1.0, 3, 2, map)), []);
    }

    #[test]
    fn a_vehicle_under_a_rule_may_share_the_intersection_but_no_zone() {
        // The first is in the zone from 10.25 s to 11.05 s, and the second enters it 5.5 m in.
        let found = |position: f64, by_rule: bool| {
            kinds_found(|audit, map| {
                add(audit, 1, Motion { position, ..CRUISING }, map);
                if by_rule {
                    audit.hold_to_zones(1, 1, 0);
                }
                audit.leave(0, 0, 11.6, map);
            })
        };
        assert_eq!(found(-104.5, true), [ViolationKind::Conflict]);
        assert_eq!(found(-105.5, true), []);
        assert_eq!(found(-105.5, false), [ViolationKind::Conflict]);
    }

    #[test]
    fn a_change_into_too_small_a_gap_is_found() {
        let found = |position: f64| {
            kinds_found(|audit, map| {
                add(audit, 1, Motion { position, ..CRUISING }, map);
                audit.leave(1, 1, 1.0, map);
                audit.join(1, (0, 0), 0.0, Some(0), map, 1.0);
                audit.finish(2.0, 2, 0, map);
            })
        };
        assert_eq!(found(-96.5), [ViolationKind::SafetyRatio]);
        assert_eq!(found(-95.5), []);
    }
}
