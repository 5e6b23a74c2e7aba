//! What a vehicle does apart from driving: claiming its way on, and ending its trip.

use super::Simulation;
use crate::car::Hold;
use crate::pick::Pick;
use crate::place::{Place, Slot, Stage};
use crate::road::{Hop, Wait, Watcher, time_reaching};
use crate::{Sink, tolerance};

impl Simulation {
    /// Does what a vehicle can of its errand now, and sets when it tries again.
    pub(super) fn run_errand(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        (car.errand_due, car.has_errand) = (f64::INFINITY, false);
        if car.last().ends_at.is_some() {
            return self.head_for_end(slot, sink);
        }
        if car.last().stage == Stage::Admitted {
            return self.head_for_zones(slot, sink);
        }
        if car.errand.wants_lane && self.try_lane_change(slot, sink) {
            return;
        }
        let car = &self.road.cars[slot];
        if car.errand.is_asking && car.last().can_claim() {
            self.try_claim(slot, sink);
        }
    }

    /// Says whether a vehicle has reached `position`. If not, its errand goes on when it has.
    pub(super) fn has_reached(&mut self, slot: Slot, position: f64) -> bool {
        let car = &mut self.road.cars[slot];
        if car.motion.at(self.now).position >= position - tolerance::POSITION {
            return true;
        }
        car.errand_due = time_reaching(car, position, self.now).lesser(car.errand_due);
        car.has_errand = true;
        false
    }

    pub(super) fn wait(&mut self, slot: Slot, wait: Wait) {
        let car = &mut self.road.cars[slot];
        (car.errand_due, car.has_errand) = (wait.until.lesser(car.errand_due), true);
        car.errand.waits_on = wait.lane.or(car.errand.waits_on);
        if let Some(lane) = wait.lane {
            self.road.watch(lane, Watcher::Car(slot));
        }
    }

    fn head_for_end(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let place = self.road.cars[slot].last();
        let link = &self.road.map.links[place.link];
        let end = place.line + place.ends_at.unwrap_or(0.0);
        let is_on_lane = link.is_managed && place.lane != self.road.map.verge();
        let pull_off =
            is_on_lane.then(|| place.line + link.zones_start.unwrap_or(f64::NEG_INFINITY));
        match pull_off.filter(|&position| position < end) {
            Some(position) if self.has_reached(slot, position) => self.pull_off(slot, sink),
            None if self.has_reached(slot, end) => self.end_trip(slot, sink),
            _ => {}
        }
    }

    /// A manager cannot plan round a vehicle that will not cross, so that one takes to the verge.
    fn pull_off(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let (place, verge) = (self.road.cars[slot].last().clone(), self.road.map.verge());
        self.drop_errand(slot);
        self.leave_lane(slot, place.lane, sink);
        self.audit.take_verge(slot, place.link, place.line, &self.road.map);
        let place = Place { lane: verge, since: self.now, ahead: None, behind: None, ..place };
        self.road.insert(slot, place, self.road.lanes[verge].cars.len(), self.now);
        self.road.rouse(slot, self.now);
        self.road.rouse_errand(slot, self.now);
    }

    fn head_for_zones(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let place = self.road.cars[slot].last();
        let start = self.road.map.links[place.link].zones_start.unwrap_or(0.0);
        let lane = place.lane;
        if self.has_reached(slot, place.line + start) {
            let place = self.road.cars[slot].last_mut();
            (place.stage, place.arrival) = (Stage::Approaching, (self.now, place.limits.top_speed));
            self.road.touch(lane);
            self.announce(slot, self.road.lanes[lane].announced, sink);
        }
    }

    fn try_claim(&mut self, slot: Slot, sink: &mut dyn Sink) {
        let car = &mut self.road.cars[slot];
        car.errand.has_stopped |= car.motion.at(self.now).speed <= tolerance::SPEED;
        let Some(hop) = self.road.hop(&self.road.cars[slot]) else { return };
        if self.road.cars[slot].last().stage == Stage::Outside {
            return self.try_admission(slot, &hop);
        }
        if self.road.cars[slot].call.is_some() && self.try_booking(slot, &hop, sink) {
            return;
        }
        match self.road.examine_claim(slot, &hop, self.now) {
            Ok(junctions) => (0..junctions).for_each(|_| self.claim(slot, sink)),
            Err(wait) => {
                self.hold(slot, wait);
                if let (Hold::Full, Some(lane)) = (wait.hold, wait.lane) {
                    self.hurry(lane);
                }
                let is_only_foes = matches!(wait.hold, Hold::Gap(_) | Hold::Passing);
                if is_only_foes
                    && let Some(position) = self.road.waiting_place(slot, &hop, self.now)
                {
                    self.move_inside(slot, &hop, position);
                }
            }
        }
    }

    /// Has the first vehicle that takes up room in a lane claim its way out now, rather than when
    /// it would have to brake. A link with room for one would otherwise pass only one at a time.
    fn hurry(&mut self, lane: usize) {
        let mut staying =
            self.road.queue(lane).filter(|(.., at)| at.takes_room && at.ends_at.is_none());
        let Some((slot, car, _)) = staying.next() else { return };
        drop(staying);
        let must_stop =
            self.road.hop(car).and_then(|hop| hop.rule).is_some_and(|it| it.stops_first);
        if !(car.errand.is_hurried || must_stop) && car.last().can_claim() {
            let errand = &mut self.road.cars[slot].errand;
            (errand.is_asking, errand.is_hurried) = (true, true);
            self.road.rouse_errand(slot, self.now);
        }
    }

    fn try_admission(&mut self, slot: Slot, hop: &Hop) {
        let (road, body) = (&self.road, &self.road.cars[slot].body);
        let has_room =
            |()| hop.way.exit.map_or(Ok(()), |it| road.check_room_for_plan(it, body, self.now));
        if let Err(wait) = road.check_turn(slot, Stage::Admitted).and_then(has_room) {
            return self.hold(slot, wait);
        }
        self.drop_errand(slot);
        self.keep_room_beyond(slot);
        self.pass_gate(slot, Stage::Admitted, 0.0);
        self.road.rouse_errand(slot, self.now);
    }

    fn move_inside(&mut self, slot: Slot, hop: &Hop, position: f64) {
        let errand = self.road.cars[slot].errand;
        self.drop_errand(slot);
        self.keep_room_beyond(slot);
        self.count_as_holder(slot, hop);
        self.pass_gate(slot, Stage::Inside, position);
        // It goes on asking, so as to take a gap without first slowing for its waiting place.
        let own = &mut self.road.cars[slot].errand;
        (own.kept_rule, own.is_asking) = (hop.rule, true);
        (own.hold, own.has_stopped) = (errand.hold, errand.has_stopped);
    }

    /// Those who give way to this vehicle care why it is held, so they hear when that changes.
    pub(super) fn hold(&mut self, slot: Slot, wait: Wait) {
        let car = &mut self.road.cars[slot];
        if car.errand.hold.replace(wait.hold) != Some(wait.hold) {
            let lane = car.last().lane;
            self.road.wake_watchers(lane, self.now);
        }
        self.wait(slot, wait);
    }

    /// Moves a vehicle's last place on to `stage`, with its next gate at `gate`.
    pub(super) fn pass_gate(&mut self, slot: Slot, stage: Stage, gate: f64) {
        let (car, now) = (&mut self.road.cars[slot], self.now);
        let place = car.last_mut();
        (place.stage, place.gate) = (stage, gate);
        let lane = place.lane;
        if car.steer() {
            self.road.rouse(slot, now);
        }
        self.road.wake_watchers(lane, now);
    }

    /// Ends all that a vehicle was trying to do at its last place, and any help that it gave or
    /// got.
    pub(super) fn drop_errand(&mut self, slot: Slot) {
        self.dismiss_helper(slot);
        let (road, now) = (&mut self.road, self.now);
        if let Some(helped) = road.cars[slot].lets_in.take() {
            road.cars[helped.slot].errand.helper = None;
            road.rouse_errand(helped.slot, now);
            road.rouse(slot, now);
        }
        if let Some(lane) = std::mem::take(&mut road.cars[slot].errand).expected_in {
            road.lanes[lane].expected.retain(|&other| other != slot);
            road.wake_watchers(lane, now);
        }
    }
}
