//! Gap acceptance: whether a vehicle that has right of way is too near.
//!
//! This decides only who goes first. A foe that has not claimed can still stop, so a wrong guess
//! here costs it time and nothing more.

use super::{Hop, Wait};
use crate::math::Pick;
use crate::world::{Hold, Place, PlaceId, Road, Slot, Stage, Watch};
use crate::{Limits, Meeting, MeetingKind, Rule};

/// How many junctions upstream a foe is looked for.
const DEEPEST: usize = 4;
/// A ring of vehicles that each give way to the next is at most this long.
const LONGEST_RING: usize = 32;

/// A search of one movement's traffic.
struct Search<'a> {
    seeker: Slot,
    junction: usize,
    /// The lane that the foes' movement leaves.
    lane: usize,
    meeting: &'a Meeting,
    /// A foe is too near if it could be past the zone within this time...
    gap: f64,
    /// ...or at the zone before the seeker could have left it.
    own_clearance: f64,
}

/// What a look along one lane finds.
enum Sighting {
    Foe(PlaceId),
    /// Nothing from here or from further back can matter.
    Clear,
    /// Nothing here, but the lanes that lead into this one are near enough.
    Empty,
}

impl Road {
    pub(super) fn check_gap(&self, slot: Slot, hop: &Hop, rule: &Rule) -> Result<(), Wait> {
        self.check_gap_at(self.greatest_acceleration(slot), slot, hop, rule)
    }

    pub fn greatest_acceleration(&self, slot: Slot) -> f64 {
        self.map.model().classes[self.cars[slot].class as usize].acceleration
    }

    /// Whether a human who sets off past a sign or across its foes needs its greatest acceleration:
    /// for the gap, or for the follow-up time of one that is close behind.
    pub fn must_hurry(&self, id: PlaceId, hop: &Hop) -> bool {
        let Some(rule) = hop.rule.filter(|rule| rule.stops_first || !rule.foes.is_empty()) else {
            return false;
        };
        let Place { slot, limits, .. } = self.places[id];
        self.queued_behind(id).is_some()
            || self.check_gap_at(limits.acceleration, slot, hop, &rule).is_err()
    }

    fn check_gap_at(
        &self,
        acceleration: f64,
        slot: Slot,
        hop: &Hop,
        rule: &Rule,
    ) -> Result<(), Wait> {
        let (car, junction) = (&self.cars[slot], &self.map.junctions[hop.junction]);
        let state = car.motion.at(self.now);
        let limits =
            Limits { acceleration, ..self.limits_on(slot, hop.junction, hop.way.movement) };
        let to_line = hop.line - state.position;
        let from_rest = to_line.lesser((self.tuning.coupling_ratio - 1.0) * car.body.length);
        let meetings = junction.model.layout.meetings(hop.way.movement).iter();
        for meeting in meetings.filter(|meeting| rule.foes.contains(meeting.other)) {
            let beyond = meeting.own[1] + car.body.length;
            let own_clearance = least_time(limits, state.speed, to_line, beyond);
            // A critical gap is that of a standing start. One that rolls up leaves the same margin.
            // A human with habits never takes less than the gap, and from a queue takes just that.
            let head_start = least_time(limits, 0.0, from_rest, beyond) - own_clearance;
            let head_start = match car.has_habits {
                true if car.task.is_following_up => 0.0,
                true => head_start.lesser(0.0),
                false => head_start,
            };
            let search = Search {
                seeker: slot,
                junction: hop.junction,
                lane: junction.lane_of(meeting.other),
                meeting,
                gap: rule.critical_gap * self.trip(slot).temperament.gap - head_start,
                own_clearance: if meeting.kind == MeetingKind::Zip { 0.0 } else { own_clearance },
            };
            if let Some(foe) = self.find_foe(&search, search.lane, 0.0, 0) {
                return Err(Wait::on(Watch::VehicleOrLane(foe), Hold::Gap(self.places[foe].slot)));
            }
        }
        Ok(())
    }

    fn limits_on(&self, slot: Slot, junction: usize, movement: usize) -> Limits {
        let (trip, lane) = (self.trip(slot), self.map.junctions[junction].lane_of(movement));
        let lane = &self.map.lanes[lane];
        let (before, past) = self.map.speed_limits(trip.class, lane.link, Some(lane.way(movement)));
        trip.limits(self.map.model(), before, past)
    }

    /// The first foe that is too near. `lane` ends `distance` before the foes' line,
    /// and `depth` junctions upstream of it.
    fn find_foe(
        &self,
        search: &Search<'_>,
        lane: usize,
        distance: f64,
        depth: usize,
    ) -> Option<PlaceId> {
        match self.look_along(search, lane, distance, depth) {
            Sighting::Foe(foe) => Some(foe),
            Sighting::Empty if depth < DEEPEST => {
                let start = distance + self.map.lanes[lane].length;
                let mut feeders = self.map.lanes[lane].feeders.iter();
                feeders.find_map(|&(feeder, _, length)| {
                    self.find_foe(search, feeder, start + length, depth + 1)
                })
            }
            _ => None,
        }
    }

    fn look_along(
        &self,
        search: &Search<'_>,
        lane: usize,
        distance: f64,
        depth: usize,
    ) -> Sighting {
        /// Some drivers go this much faster than the limit.
        const SPEEDING: f64 = 1.3;
        let link = self.map.link_of(lane);
        let horizon = search.gap.greater(search.own_clearance) * link.speed_limit * SPEEDING;
        if distance > horizon {
            return Sighting::Clear;
        }
        for (id, car, place) in self.queue(lane).filter(|(.., place)| place.ends_at.is_none()) {
            let state = car.motion.at(self.now);
            let slot = place.slot;
            let to_line = distance + place.line - state.position;
            if place.stage == Stage::Cleared && !state.is_still() {
                continue;
            }
            if to_line > horizon || !self.is_coming(search.seeker, place, state.is_still()) {
                return Sighting::Clear;
            }
            if self.will_take(place, search, depth) {
                let limits = self.limits_on(slot, search.junction, search.meeting.other);
                let time = |beyond| least_time(limits, state.speed, to_line, beyond);
                let [start, end] = search.meeting.others;
                let is_near =
                    time(end + car.body.length) < search.gap || time(start) < search.own_clearance;
                let is_foe =
                    is_near && slot != search.seeker && !self.gives_way_to(slot, search.seeker);
                return if is_foe { Sighting::Foe(id) } else { Sighting::Clear };
            }
            if state.is_still() && car.task.hold.is_some_and(|hold| hold != Hold::Passing) {
                return Sighting::Clear;
            }
        }
        Sighting::Empty
    }

    /// Whether a vehicle has leave to cross from its place, and nothing that stands holds it back.
    fn is_coming(&self, seeker: Slot, place: &Place, is_still: bool) -> bool {
        let car = &self.cars[place.slot];
        if place.stage == Stage::Cleared || car.lets_in.is_some_and(|it| it.slot == seeker) {
            return false;
        }
        let Some(hop) = self.hop(place.slot) else { return !is_still };
        let has_leave = match hop.rule {
            Some(rule) => !rule.stops_first || car.task.has_stopped,
            None => place.is_let_go(),
        };
        let is_stuck = matches!(car.task.hold, Some(Hold::Blocked | Hold::Full | Hold::Ring))
            || (is_still && car.task.hold == Some(Hold::People));
        has_leave && !is_stuck && !(is_still && (car.lets_in.is_some() || self.is_penned(place)))
    }

    /// Whether a vehicle is still in the lane before, behind one that stands on its way elsewhere.
    fn is_penned(&self, last: &Place) -> bool {
        let earlier = self.places_of(last.slot).filter(|(_, place)| place.next.is_some());
        let mut leaders = earlier.filter_map(|(_, place)| Some(place.ahead?.slot));
        leaders.any(|it| self.cars[it].motion.is_still() && self.last(it).lane != last.lane)
    }

    /// Whether a vehicle `depth` junctions upstream is bound for the movement that is searched.
    fn will_take(&self, place: &Place, search: &Search<'_>, depth: usize) -> bool {
        if depth == 0 {
            return place.movement == Some(search.meeting.other);
        }
        let Some(movement) = place.movement else { return false };
        let itinerary = &self.trip(place.slot).itinerary;
        let first = (place.lane, self.map.lanes[place.lane].way(movement));
        let last = (1..=depth).try_fold(first, |(_, way), step| {
            let lane = itinerary.exit_of(way, place.leg + step - 1, &self.map)?;
            Some((lane, itinerary.way(lane, place.leg + step, &self.map)?))
        });
        last.is_some_and(|(lane, way)| lane == search.lane && way.movement == search.meeting.other)
    }

    /// Whether `first` waits for `last`, directly or through others. If `last` then waited for
    /// `first`, nobody would ever go.
    fn gives_way_to(&self, first: Slot, last: Slot) -> bool {
        let next = |&slot: &Slot| match self.cars[slot].task.hold {
            Some(Hold::Gap(foe)) => Some(foe),
            _ => None,
        };
        std::iter::successors(next(&first), next).take(LONGEST_RING).any(|slot| slot == last)
    }
}

/// The least time to a point `beyond` a line that is `to_line` ahead, or behind if that is
/// negative.
fn least_time(limits: Limits, speed: f64, to_line: f64, beyond: f64) -> f64 {
    let speed = speed.greater(0.0).lesser(limits.top_speed);
    limits.fastest_trip(to_line.greater(0.0), speed, (beyond + to_line.lesser(0.0)).greater(0.0))
}
