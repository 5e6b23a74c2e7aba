//! The vehicles on the road, each lane's order, and who must think again when.
//!
//! The submodules ask questions of this state and change nothing: may a vehicle enter, cross or
//! change lanes now, and if not, what is it waiting for?

mod claims;
mod commitment;
mod entry;
mod gaps;
mod lane_choice;
mod next_event;
mod storage;

use std::collections::VecDeque;

pub(crate) use claims::Hop;
pub(crate) use commitment::Commitment;
pub(crate) use lane_choice::Exchange;

use crate::car::{Car, Hold};
use crate::control::{Body, Leader, Tuning};
use crate::map::Map;
use crate::pick::Pick;
use crate::place::{Ahead, Place, Slot, Stage};
use crate::trip::Waiting;
use crate::{Handle, MovementSet, Plan, Rule, VehicleId, tolerance};

/// One that waits for anything to change in a lane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Watcher {
    Car(Slot),
    /// The first arrival that waits outside this lane.
    Entry(usize),
}

/// Why something cannot be done yet. It is tried again at `until`, or when `lane` changes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wait {
    pub hold: Hold,
    pub until: f64,
    pub lane: Option<usize>,
}

impl Wait {
    #[inline]
    pub fn on(lane: usize, hold: Hold, until: f64) -> Self {
        Wait { hold, until, lane: Some(lane) }
    }
}

/// The last plan made that leads into a lane, in that lane's positions.
#[derive(Clone)]
pub(crate) struct Forecast {
    pub vehicle: VehicleId,
    pub body: Body,
    pub plan: Plan,
}

/// The earlier of a car's two due times, and the lane that keeps track of it: that of its rear.
#[derive(Clone, Copy)]
pub(crate) struct Due {
    pub time: f64,
    pub lane: usize,
}

/// One lane's traffic.
#[derive(Clone, Default)]
pub(crate) struct LaneState {
    /// Front to back.
    pub cars: Vec<Slot>,
    /// No later than the first time that any of them is due.
    pub next_switch: f64,
    pub is_touched: bool,
    /// How many of the front cars are past the line, past the detector, and known to the policy.
    pub crossed: usize,
    pub detected: usize,
    pub announced: usize,
    pub detector: Option<f64>,
    pub next_ticket: u64,
    /// Arrivals waiting outside.
    pub backlog: VecDeque<Waiting>,
    /// When the first of them tries again, where more than the lane's last car is in its way.
    pub entry_due: f64,
    pub watchers: Vec<Watcher>,
    /// Vehicles that have room kept here, and no place yet.
    pub expected: Vec<Slot>,
    /// When a vehicle last went from here under a rule with a follow-up time.
    pub last_gap_taken: f64,
    pub forecast: Option<Forecast>,
    /// The same of the last booking sent, on which its vehicle may or may not go.
    pub booked: Option<Box<Forecast>>,
}

/// What a junction's policy has left standing, and who is crossing.
#[derive(Clone)]
pub(crate) struct JunctionState {
    /// By movement; empty until the policy opens or closes one.
    pub rules: Vec<Option<Rule>>,
    /// The movements whose rules the decisions being applied have changed.
    pub changed_rules: MovementSet,
    /// How many vehicles of each movement are inside or cleared.
    pub holders: Vec<u32>,
    /// The movements that the policy's last note of its lights left red.
    pub red: MovementSet,
    /// How many vehicles have gone on a booked plan. Each is a bubble of one in the results.
    pub bookings_kept: u64,
}

impl JunctionState {
    #[inline]
    pub fn rule(&self, movement: usize) -> Option<Rule> {
        self.rules.get(movement).copied().flatten()
    }
}

#[derive(Clone)]
pub(crate) struct Road {
    pub map: std::sync::Arc<Map>,
    pub tuning: Tuning,
    pub human_tuning: Tuning,
    pub lanes: Vec<LaneState>,
    pub junctions: Vec<JunctionState>,
    pub cars: Vec<Car>,
    /// For each car. Kept apart from the cars to be quick to scan.
    pub due: Vec<Due>,
    pub free_slots: Vec<Slot>,
    /// The lanes whose next event must be worked out again.
    pub touched: Vec<usize>,
}

impl Road {
    pub fn new(map: Map) -> Self {
        let empty = LaneState {
            next_switch: f64::INFINITY,
            last_gap_taken: f64::NEG_INFINITY,
            ..LaneState::default()
        };
        let junction = |index: usize| JunctionState {
            rules: Vec::new(),
            changed_rules: MovementSet::EMPTY,
            holders: vec![0; map.layout(index).movements().len()],
            red: MovementSet::EMPTY,
            bookings_kept: 0,
        };
        Road {
            tuning: Tuning::of(map.model()),
            human_tuning: Tuning::for_humans(map.model()),
            lanes: vec![empty; map.lanes.len()],
            junctions: (0..map.junctions.len()).map(junction).collect(),
            cars: Vec::new(),
            due: Vec::new(),
            free_slots: Vec::new(),
            touched: Vec::new(),
            map: map.into(),
        }
    }

    /// The lane and slot of a vehicle that a junction's policy can still see.
    #[inline(always)]
    pub fn locate(&self, junction: usize, handle: Handle) -> Option<(usize, Slot)> {
        let lane = *self.map.junctions[junction].lanes.get(handle.lane)?;
        let LaneState { cars, next_ticket, announced, .. } = &self.lanes[lane];
        let is_it = |slot: &&Slot| self.cars[**slot].place_in(lane).ticket == handle.ticket;
        // Tickets are consecutive, except where a car has left or joined the middle of the lane.
        let guess = (cars.len() as u64 + handle.ticket).saturating_sub(*next_ticket) as usize;
        let known = &cars[..*announced];
        known
            .get(guess)
            .filter(is_it)
            .or_else(|| known.iter().find(is_it))
            .map(|&slot| (lane, slot))
    }

    #[inline]
    pub fn index_of(&self, slot: Slot, lane: usize) -> usize {
        self.lanes[lane].cars.iter().position(|&other| other == slot).unwrap_or(0)
    }

    /// Each vehicle in a lane with its place there, front to back.
    #[inline]
    pub fn queue(&self, lane: usize) -> impl DoubleEndedIterator<Item = (Slot, &Car, &Place)> {
        self.lanes[lane].cars.iter().map(move |&slot| {
            let car = &self.cars[slot];
            (slot, car, car.place_in(lane))
        })
    }

    /// Whether no vehicle may come in ahead of one with this place.
    #[inline]
    pub fn is_fixed(&self, place: &Place) -> bool {
        let is_managed = self.map.links[place.link].is_managed;
        place.stage >= if is_managed { Stage::Admitted } else { Stage::Inside }
    }

    /// How many of a lane's front cars no vehicle may come in ahead of.
    pub fn fixed_count(&self, lane: usize) -> usize {
        let places = self.queue(lane).map(|(.., place)| place).enumerate();
        let front = places.take_while(|(_, place)| self.is_fixed(place) || place.ends_at.is_some());
        front.filter(|(_, place)| self.is_fixed(place)).last().map_or(0, |(index, _)| index + 1)
    }

    /// Lists the distinct vehicles that a car follows.
    #[inline]
    pub fn list_leaders(&self, car: &Car, now: f64, leaders: &mut Vec<Leader>) {
        leaders.clear();
        for ahead in car.places.iter().filter_map(|place| place.ahead).chain(car.lets_in) {
            let leader = self.cars[ahead.slot].leading(&car.body, ahead.offset, now);
            let is_same = |known: &Leader| {
                known.vehicle == leader.vehicle
                    && (known.motion.position - leader.motion.position).abs() <= tolerance::POSITION
            };
            if !leaders.iter().any(is_same) {
                leaders.push(leader);
            }
        }
    }

    /// Gives a car its next place, at `index` in that lane's order.
    #[inline]
    pub fn insert(&mut self, slot: Slot, mut place: Place, index: usize, now: f64) {
        let lane = place.lane;
        let state = &mut self.lanes[lane];
        place.ticket = state.next_ticket;
        state.next_ticket += 1;
        state.cars.insert(index, slot);
        self.cars[slot].places.push(place);
        self.link_up(lane, index);
        self.note_change(lane, now);
        if let Some(&follower) = self.lanes[lane].cars.get(index + 1) {
            self.link_up(lane, index + 1);
            self.rouse(follower, now);
        }
    }

    /// Takes the car at `index` out of a lane's order. Its follower is the caller's to rouse.
    #[inline]
    pub fn remove(&mut self, lane: usize, index: usize, now: f64) -> Place {
        let state = &mut self.lanes[lane];
        let car = &mut self.cars[state.cars.remove(index)];
        let place = car.places.remove(car.index_in(lane));
        for count in [&mut state.crossed, &mut state.detected, &mut state.announced] {
            *count -= usize::from(index < *count);
        }
        if let (true, Some((junction, _)), Some(movement)) =
            (place.stage >= Stage::Inside, self.map.lanes[lane].stop_line, place.movement)
        {
            self.junctions[junction].holders[movement] -= 1;
        }
        self.link_up(lane, index);
        self.note_change(lane, now);
        place
    }

    /// Makes the cars before and at `index` know of each other.
    #[inline]
    fn link_up(&mut self, lane: usize, index: usize) {
        if lane == self.map.verge() {
            return;
        }
        let order = &self.lanes[lane].cars;
        let (ahead, behind) = (index.checked_sub(1).map(|it| order[it]), order.get(index).copied());
        let leader = ahead.map(|slot| {
            let place = self.cars[slot].place_in_mut(lane);
            place.behind = behind;
            (slot, place.line)
        });
        if let Some(follower) = behind {
            let place = self.cars[follower].place_in_mut(lane);
            place.ahead = leader.map(|(slot, line)| Ahead { slot, offset: place.line - line });
        }
    }

    /// Has a car choose its motion again at this instant.
    #[inline]
    pub fn rouse(&mut self, slot: Slot, now: f64) {
        self.cars[slot].drive_due = now;
        self.call(slot, now);
    }

    /// Has a car attend to its errand at this instant.
    #[inline]
    pub fn rouse_errand(&mut self, slot: Slot, now: f64) {
        self.cars[slot].errand_due = now;
        self.call(slot, now);
    }

    #[inline]
    fn call(&mut self, slot: Slot, now: f64) {
        if let Some(&Place { lane, .. }) = self.cars[slot].places.first() {
            self.due[slot] = Due { time: now, lane };
            self.rescan(lane, now);
        }
    }

    /// Publishes a car's due time, and its motion to the lanes whose next event may be its own.
    /// `scanning` is looking at each of its cars anyway.
    #[inline(always)]
    pub fn publish_due(&mut self, slot: Slot, scanning: Option<usize>, now: f64) {
        let car = &self.cars[slot];
        let (time, lane) = (car.drive_due.lesser(car.errand_due), car.places[0].lane);
        self.due[slot] = Due { time, lane };
        if car.places.len() > 1 {
            self.touch_lanes_ahead(slot);
        }
        if Some(lane) == scanning {
            self.lanes[lane].next_switch = time.lesser(self.lanes[lane].next_switch);
        } else {
            self.rescan(lane, now);
        }
    }

    fn touch_lanes_ahead(&mut self, slot: Slot) {
        for place in &self.cars[slot].places[1..] {
            let lane = &mut self.lanes[place.lane];
            let is_next = |count: usize| lane.cars.get(count) == Some(&slot);
            let matters = place.approach.is_some()
                || is_next(lane.crossed)
                || (lane.detector.is_some() && is_next(lane.detected));
            if matters && !std::mem::replace(&mut lane.is_touched, true) {
                self.touched.push(place.lane);
            }
        }
    }

    /// Has a lane look again at when its cars are due.
    #[inline]
    pub fn rescan(&mut self, lane: usize, now: f64) {
        self.lanes[lane].next_switch = now;
        self.touch(lane);
    }

    #[inline]
    pub fn touch(&mut self, lane: usize) {
        if !std::mem::replace(&mut self.lanes[lane].is_touched, true) {
            self.touched.push(lane);
        }
    }

    /// A lane's order has changed.
    #[inline]
    fn note_change(&mut self, lane: usize, now: f64) {
        self.rescan(lane, now);
        self.wake_watchers(lane, now);
    }

    #[inline]
    pub fn watch(&mut self, lane: usize, watcher: Watcher) {
        if !self.lanes[lane].watchers.contains(&watcher) {
            self.lanes[lane].watchers.push(watcher);
        }
    }

    #[inline(always)]
    pub fn wake_watchers(&mut self, lane: usize, now: f64) {
        if !self.lanes[lane].watchers.is_empty() {
            self.wake_each_watcher(lane, now);
        }
    }

    fn wake_each_watcher(&mut self, lane: usize, now: f64) {
        while let Some(watcher) = self.lanes[lane].watchers.pop() {
            match watcher {
                Watcher::Car(slot) if self.cars[slot].has_errand => self.rouse_errand(slot, now),
                Watcher::Car(_) => {}
                Watcher::Entry(lane) => {
                    self.lanes[lane].entry_due = now;
                    self.touch(lane);
                }
            }
        }
    }
}

/// When a car's front passes `position`, which it has yet to reach; at the earliest, just after
/// now.
#[inline]
pub(crate) fn time_reaching(car: &Car, position: f64, now: f64) -> f64 {
    car.motion.time_passing(position).greater(now.next_up())
}
