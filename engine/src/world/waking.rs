//! Who must think again, and when. A change wakes only those that have asked to hear of it.

use super::{Landmark, Place, PlaceId, Road, Slot, Stage, Steering};

/// What may end a wait before its time is up.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Watch {
    Nothing,
    /// The vehicle at this place changes its motion, claims, is held or leaves.
    Vehicle(PlaceId),
    /// Any vehicle in this lane comes, claims, is held, halts or leaves, or its room or rules change.
    Lane(usize),
    /// Either of those, for the vehicle at this place and its lane.
    VehicleOrLane(PlaceId),
    /// Either of those, for this lane and every vehicle in it.
    Traffic(usize),
}

impl Road {
    /// Has a vehicle attended to before the clock moves on.
    #[inline(always)]
    pub fn list(&mut self, slot: Slot) {
        if !std::mem::replace(&mut self.cars[slot].is_listed, true) {
            self.listed.push(slot);
        }
    }

    /// Has a vehicle look again at its leaders, one of which has changed its motion.
    #[inline(always)]
    pub fn stir(&mut self, slot: Slot) {
        self.cars[slot].is_stirred = true;
        self.list(slot);
    }

    /// Has a vehicle choose its motion again at this instant.
    pub fn rouse(&mut self, slot: Slot) {
        self.cars[slot].drive_due = self.now;
        self.list(slot);
    }

    /// Has a vehicle attend to its task at this instant.
    pub fn rouse_task(&mut self, slot: Slot) {
        self.cars[slot].task_due = self.now;
        self.list(slot);
    }

    /// Has a driver take up the orders, limits and gates of its places, and finds its next landmark.
    pub fn steer(&mut self, slot: Slot) {
        let Some(first) = self.cars[slot].first else { return };
        let mut place = &self.places[first];
        let (mut steering, mut landmark) = (Steering::at(place), self.landmark_at(place));
        while let Some(next) = place.next {
            place = &self.places[next];
            steering = steering.and_then(place);
            let further = self.landmark_at(place);
            landmark = if further.0 < landmark.0 { further } else { landmark };
        }
        let (car, (mut aim, stop_at)) = (&mut self.cars[slot], steering.finish());
        if car.is_braking {
            (aim.limits.top_speed, aim.limits.crossing_speed) = (0.0, 0.0);
            aim.limits.braking = car.body.braking;
        }
        let may_ask = place.can_claim();
        let has_changed = aim != car.driver.aim || stop_at != car.driver.stop_at;
        if (has_changed || (may_ask && !car.may_ask)) && car.planned.is_none() {
            car.drive_due = self.now;
        }
        (car.driver.aim, car.driver.stop_at, car.may_ask) = (aim, stop_at, may_ask);
        (car.landmark_at, car.landmark, car.lane) = landmark;
        self.list(slot);
    }

    /// The position of a place's next landmark, what that is, and its lane.
    #[inline(always)]
    fn landmark_at(&self, place: &Place) -> (f64, Landmark, u32) {
        let is_shown = place.stage >= Stage::Approaching;
        let detector = || self.lanes[place.lane].detector.filter(|_| is_shown);
        let (position, landmark) = if !place.is_detected
            && let Some(position) = detector()
        {
            (position, Landmark::Detector)
        } else if place.approach.is_some() {
            (place.exit_position, Landmark::Exit)
        } else {
            (place.movement.map_or(f64::INFINITY, |_| 0.0), Landmark::Line)
        };
        (place.line + position, landmark, place.lane as u32)
    }

    /// Has the task of `watcher` go on when `watch` next comes about.
    pub fn watch(&mut self, watcher: Slot, watch: Watch) {
        match watch {
            Watch::Nothing => {}
            Watch::Vehicle(place) => self.watch_vehicle(watcher, place),
            Watch::Lane(lane) => enrol(&mut self.lanes[lane].watchers, watcher),
            Watch::VehicleOrLane(place) => {
                self.watch_vehicle(watcher, place);
                enrol(&mut self.lanes[self.places[place].lane].watchers, watcher);
            }
            Watch::Traffic(lane) => {
                for index in 0..self.lanes[lane].order.len() {
                    self.watch_vehicle(watcher, self.lanes[lane].order[index]);
                }
                enrol(&mut self.lanes[lane].watchers, watcher);
            }
        }
    }

    fn watch_vehicle(&mut self, watcher: Slot, place: PlaceId) {
        let slot = self.places[place].slot;
        self.cars[slot].is_watched = true;
        enrol(&mut self.journeys[slot].watchers, watcher);
    }

    /// The lane that a watch is on.
    pub fn lane_watched(&self, watch: Watch) -> Option<usize> {
        match watch {
            Watch::Nothing => None,
            Watch::Vehicle(place) | Watch::VehicleOrLane(place) => Some(self.places[place].lane),
            Watch::Lane(lane) | Watch::Traffic(lane) => Some(lane),
        }
    }

    /// Something other than the motion of the vehicle at a place has changed.
    #[inline(always)]
    pub fn note_change(&mut self, place: PlaceId) {
        let Place { slot, lane, .. } = self.places[place];
        self.wake_vehicle_watchers(slot);
        self.wake_lane(lane);
    }

    #[inline(always)]
    pub fn wake_vehicle_watchers(&mut self, slot: Slot) {
        if std::mem::take(&mut self.cars[slot].is_watched) {
            while let Some(watcher) = self.journeys[slot].watchers.pop() {
                self.wake(watcher);
            }
        }
    }

    #[inline(always)]
    pub fn wake_lane(&mut self, lane: usize) {
        while let Some(watcher) = self.lanes[lane].watchers.pop() {
            self.wake(watcher);
        }
    }

    /// A watcher may have stopped waiting since it enrolled.
    #[inline(never)]
    fn wake(&mut self, watcher: Slot) {
        if self.cars[watcher].has_task {
            self.rouse_task(watcher);
        }
    }
}

fn enrol(watchers: &mut Vec<Slot>, watcher: Slot) {
    if !watchers.contains(&watcher) {
        watchers.push(watcher);
    }
}
