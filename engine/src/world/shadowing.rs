//! What a human sees of the shadows ahead, and how its lag changes.
//!
//! A lag shortens at once. It lengthens when the driver has fallen that far back anyway, so a platoon
//! that left its queue briskly stays close. Only a lane that carries less makes a driver drop back.

use super::human::Departed;
use super::{Ahead, Human, Place, PlaceId, Road, Slot, Stage};
use crate::driver::{Attention, Launch, Shadow, Sight, Spacing, Starter};
use crate::math::{Motion, Pick, tolerance};
use crate::model::habits::Spacings;
use crate::{Habits, Limits, Mode, MovementSet};

/// From this many places back in a queue, a driver can see whether there is a gap.
const SEEING_PLACES: f64 = 3.0;

impl Road {
    pub fn habits(&self, slot: Slot) -> Option<&Habits> {
        self.map.model().classes[self.cars[slot].class as usize].habits.as_ref()
    }

    /// Makes ready for a new trip in `slot`.
    pub(super) fn add_human(&mut self, slot: Slot) {
        self.humans.resize_with(self.cars.len(), Human::default);
        let trip = self.trip(slot);
        let way = trip.itinerary.way(trip.lane, 0, &self.map);
        let usual = self.spacings(slot, trip.lane, way.map(|way| way.movement));
        let human = &mut self.humans[slot];
        (human.lag, human.usual, human.attention) = (usual.lag, usual, Attention::default());
        (human.launch, human.follows_departed) = (None, false);
    }

    fn spacings(&self, slot: Slot, lane: usize, movement: Option<usize>) -> Spacings {
        let (own, trip) = (&self.map.lanes[lane], self.trip(slot));
        let model = &self.map.junctions[own.stop_line.map_or(0, |(junction, _)| junction)].model;
        let (_, limit) =
            self.map.speed_limits(trip.class, own.link, movement.map(|it| own.way(it)));
        let usual = model.spacings(trip.class, movement, limit);
        Spacings { lag: usual.lag * trip.temperament.reaction, ..usual }
    }

    /// A human's rear is now in the lane of `id`.
    pub(super) fn move_human(&mut self, id: PlaceId) {
        let Place { slot, lane, movement, .. } = self.places[id];
        if lane == self.map.verge() {
            return;
        }
        let (usual, human) = (self.spacings(slot, lane, movement), &mut self.humans[slot]);
        let lag = usual.lag.lesser(human.lag + (usual.headway - human.usual.headway).greater(0.0));
        let has_changed = lag != human.lag || human.follows_departed;
        (human.lag, human.usual, human.follows_departed) = (lag, usual, false);
        if has_changed {
            self.rouse(slot);
        }
    }

    /// What a human with this lag sees of one vehicle ahead.
    #[inline(always)]
    pub fn sight(&self, slot: Slot, ahead: Ahead, lag: f64) -> Sight {
        let (car, other) = (&self.cars[slot], &self.cars[ahead.slot]);
        let leader = other.leading(&car.body, ahead.offset, self.now);
        let Spacing { standstill, follower_stop, leader_stop, .. } = leader.spacing;
        let ratio = self.tuning.coupling_ratio;
        // With weaker brakes than its leader's, it needs the longer way to stop as well.
        let lag =
            lag.greater(ratio * car.driver.aim.limits.top_speed * (follower_stop - leader_stop));
        let offset = ahead.offset - ratio * standstill;
        // Only a change within the lag needs the trail, which is seldom in the cache.
        let shadow = match other.motion.time + lag <= self.now {
            true => Shadow::of(&other.motion, self.now, lag, offset),
            false => self.humans[ahead.slot].trail.shadow(self.now, lag, offset),
        };
        Sight::new(leader, ratio * standstill, shadow)
    }

    /// Settles the lag of a human in `state`, and gives what it then sees of all that it follows.
    #[inline(always)]
    pub fn settle_lag(&mut self, slot: Slot, state: &Motion, sights: &mut Vec<Sight>) {
        let Human { lag, usual, attention, .. } = self.humans[slot];
        if state.is_still() {
            self.join_queue(slot, state.position);
        } else if lag < usual.lag && attention.copies.is_none() {
            self.look_ahead(slot, usual.lag, sights);
            let brakes = self.cars[slot].brakes();
            if sights.iter().all(|sight| sight.leaves_room(state, brakes)) {
                self.humans[slot].lag = usual.lag;
                return;
            }
        }
        self.look_ahead(slot, self.humans[slot].lag, sights);
    }

    #[inline(always)]
    fn look_ahead(&self, slot: Slot, lag: f64, sights: &mut Vec<Sight>) {
        sights.clear();
        self.each_ahead(slot, |ahead| sights.push(self.sight(slot, ahead, lag)));
        if let Human { follows_departed: true, departed, .. } = &self.humans[slot] {
            sights.push(Sight::of_departed(departed.trail.shadow(self.now, lag, departed.offset)));
        }
    }

    /// Has a human hear that `leader` has changed its motion. One that stands, or copies a leader
    /// who can surprise it with nothing, need not choose again before the change reaches the shadow.
    /// One that is far behind need not before it has come near.
    #[inline(always)]
    pub fn stir_human(&mut self, slot: Slot, leader: Slot) {
        let (car, human, leader) = (&self.cars[slot], &self.humans[slot], &self.cars[leader]);
        let is_routine = human.attention.copies == Some(leader.vehicle)
            && leader.motion.acceleration >= -car.brakes().comfortable - tolerance::PACE
            && leader.body.braking <= car.body.braking;
        let delay = if is_routine || car.motion.is_still() { human.lag } else { 0.0 };
        let due = human.attention.clear_until.greater(self.now + delay);
        if due <= self.now {
            self.stir(slot);
        } else if due < car.drive_due {
            self.cars[slot].drive_due = due;
            self.list(slot);
        }
    }

    /// Leaves the trail of a vehicle that is driving out of the network to the human behind it.
    pub fn hand_on_trail(&mut self, id: PlaceId) {
        let (car, place) = self.at(id);
        let Some((next, behind)) = place.behind.map(|it| self.at(it.place)) else { return };
        let (state, human) = (car.motion.at(self.now), &self.humans[place.slot]);
        let is_out_of_reach = state.speed >= behind.limits.top_speed
            && car.motion.time + self.humans[behind.slot].lag <= self.now;
        if !next.has_habits || behind.movement != place.movement || is_out_of_reach {
            return;
        }
        // One that was held up by a slower vehicle would go on being so.
        let mut limits = place.limits;
        if human.follows_departed && human.attention.copies.is_some() {
            limits.top_speed = limits.top_speed.lesser(human.departed.trail.last_speed());
            if state.acceleration > 0.0 {
                limits.acceleration = state.acceleration;
            }
        }
        let offset = behind.offset - self.jam_spacing(&car.body, &next.body);
        let (slot, follower) = (place.slot, behind.slot);
        let mut trail = std::mem::take(&mut self.humans[slot].trail);
        trail.run_on(state, limits);
        let old =
            std::mem::replace(&mut self.humans[follower].departed, Departed { trail, offset });
        (self.humans[slot].trail, self.humans[follower].follows_departed) = (old.trail, true);
        self.rouse(follower);
    }

    /// Has a human who has come to rest at `position` take its place in the queue's launch.
    fn join_queue(&mut self, slot: Slot, position: f64) {
        if self.humans[slot]
            .launch
            .is_some_and(|(at, _)| (at - position).abs() <= tolerance::DECISION)
        {
            return;
        }
        let (launch, lag) = match self.launch_ahead(slot, position) {
            Some((leader, starter)) => starter.behind(&leader),
            None => (self.first_launch(slot).0, self.humans[slot].usual.lag),
        };
        (self.humans[slot].launch, self.humans[slot].lag) = (Some((position, launch)), lag);
    }

    /// The launch of the leader that a human stands close behind, if there is one.
    fn launch_ahead(&self, slot: Slot, position: f64) -> Option<(Launch, Starter)> {
        let (car, line) = (&self.cars[slot], self.last(slot).line);
        let mut found = None;
        self.each_ahead(slot, |ahead| {
            let leader = &self.cars[ahead.slot];
            let starter = self.starter(slot, self.jam_spacing(&leader.body, &car.body));
            let (stood_at, launch) = self.humans[ahead.slot].launch.unwrap_or_else(|| {
                let at = leader.motion.position;
                (at, starter.alone(line - at - ahead.offset))
            });
            let is_close =
                stood_at + ahead.offset - position <= starter.spacing + tolerance::DECISION;
            if is_close && stood_at + ahead.offset > position {
                found = Some((launch, starter));
            }
        });
        found
    }

    /// That of a human at the head of its queue, and how long after a green it sets off.
    fn first_launch(&self, slot: Slot) -> (Launch, f64) {
        let (car, place) = self.at(self.last_id(slot));
        let has_lights = place.junction().is_some_and(|at| self.junctions[at].not_red.is_some());
        let distance = place.line - car.motion.at(self.now).position;
        let starter = self.starter(slot, self.jam_spacing(&car.body, &car.body));
        match self.habits(slot).filter(|_| has_lights) {
            Some(habits) => {
                let factor = self.trip(slot).temperament.reaction;
                starter.first(distance, habits.start_up_lost_time * factor)
            }
            None => (starter.alone(distance), 0.0),
        }
    }

    fn starter(&self, slot: Slot, spacing: f64) -> Starter {
        let rear = self.cars[slot].first.unwrap_or(self.last_id(slot));
        let limits: Limits = self.places[rear].limits;
        Starter { limits, usual_lag: self.humans[slot].usual.lag, spacing }
    }

    /// Has a human who is queued close behind one that takes a gap look for its own from now on. It
    /// would reach the place where it must brake too late to keep a short follow-up time.
    pub fn look_for_gap_behind(&mut self, id: PlaceId) {
        let Some((car, place)) = self.queued_behind(id).map(|next| self.at(next)) else { return };
        if car.has_habits && place.can_claim() {
            let slot = place.slot;
            let task = &mut self.cars[slot].task;
            (task.is_asking, task.is_following_up) = (true, true);
            self.rouse_task(slot);
        }
    }

    /// The next place in a lane, if that is near enough to the line to see past it.
    pub fn queued_behind(&self, id: PlaceId) -> Option<PlaceId> {
        let next = self.places[id].behind?;
        let body = &self.cars[next.slot].body;
        let reach = SEEING_PLACES * self.jam_spacing(body, body);
        (self.state_at(next.place).position > -reach).then_some(next.place)
    }

    /// Has the humans who stand first in their lanes take their time over a new green.
    pub fn show_green(&mut self, junction: usize, movements: MovementSet) {
        for lane in self.map.junctions[junction].lanes.clone() {
            let first = self.queue(lane).find(|(.., place)| place.is_short_of(Stage::Inside));
            let Some((_, car, &Place { slot, movement: Some(movement), since, .. })) = first else {
                continue;
            };
            let is_waiting = car.mode == Mode::Stopping && car.motion.is_still();
            // One that was too slow for the last green is ready for this.
            let is_alert = || self.humans[slot].attention.ready_at > since;
            if car.has_habits && is_waiting && movements.contains(movement) && !is_alert() {
                self.humans[slot].attention.ready_at = self.now + self.first_launch(slot).1;
            }
        }
    }
}
