//! The vehicles on the road and their places, with every change to a lane's order or its counts.

use std::sync::Arc;

use super::itinerary::TurnRoutes;
use super::lane::JunctionState;
use super::place::Neighbour;
use super::{
    Ahead, Call, Car, CrosswalkState, Handle, Human, Journey, JunctionMap, LaneState, Map, Place,
    PlaceId, Slot, Stage, Trip, Turn, store,
};
use crate::Pedestrian;
use crate::driver::Tuning;
use crate::math::{Motion, tolerance};

#[derive(Clone)]
pub(crate) struct Road {
    pub map: Arc<Map>,
    pub turn_routes: Arc<TurnRoutes>,
    pub now: f64,
    pub tuning: Tuning,
    pub human_tuning: Tuning,
    pub lanes: Vec<LaneState>,
    pub junctions: Vec<JunctionState>,
    /// Both by slot.
    pub cars: Vec<Car>,
    pub journeys: Vec<Journey>,
    /// By slot too, but empty unless some class has habits.
    pub humans: Vec<Human>,
    pub places: Vec<Place>,
    /// By place too, as far as any has been given a turn.
    pub turns: Vec<Turn>,
    /// The vehicles to attend to at this instant, in the order that they were roused.
    pub listed: Vec<Slot>,
    /// The next person to come, and how many are waiting or walking.
    pub next_pedestrian: Option<Pedestrian>,
    pub people: usize,
    free_slots: Vec<Slot>,
    free_places: Vec<PlaceId>,
    last_ticket: u64,
}

impl Road {
    pub fn new(map: Map) -> Self {
        let empty = LaneState { last_gap_taken: f64::NEG_INFINITY, ..LaneState::default() };
        let at_start = |junction: &JunctionMap| JunctionState {
            crosswalks: vec![CrosswalkState::default(); junction.model.layout.crosswalks().len()],
            ..JunctionState::default()
        };
        Road {
            turn_routes: TurnRoutes::new(&map).into(),
            now: 0.0,
            tuning: Tuning::of(map.model()),
            human_tuning: Tuning::for_humans(map.model()),
            lanes: vec![empty; map.lanes.len()],
            junctions: map.junctions.iter().map(at_start).collect(),
            cars: Vec::new(),
            journeys: Vec::new(),
            humans: Vec::new(),
            places: Vec::new(),
            turns: Vec::new(),
            listed: Vec::new(),
            next_pedestrian: None,
            people: 0,
            free_slots: Vec::new(),
            free_places: Vec::new(),
            last_ticket: 0,
            map: map.into(),
        }
    }

    /// The place of a vehicle that a junction's policy can still see.
    #[inline(always)]
    pub fn locate(&self, junction: usize, handle: Handle) -> Option<PlaceId> {
        let place = self.places.get(handle.place.index())?;
        (place.ticket == handle.ticket && place.junction as usize == junction)
            .then_some(handle.place)
    }

    #[inline(always)]
    pub fn handle(&self, place: PlaceId) -> Handle {
        let Place { lane_at_junction, ticket, .. } = self.places[place];
        Handle { lane: usize::from(lane_at_junction), ticket, place }
    }

    pub fn trip(&self, slot: Slot) -> &Trip {
        &self.journeys[slot].trip
    }

    /// The only place of a vehicle on the road at which anything is still to be decided.
    #[inline(always)]
    pub fn last_id(&self, slot: Slot) -> PlaceId {
        self.cars[slot].last.expect("a vehicle on the road has a place")
    }

    #[inline(always)]
    pub fn last(&self, slot: Slot) -> &Place {
        &self.places[self.last_id(slot)]
    }

    /// A vehicle's places, from its rear forwards.
    #[inline(always)]
    pub fn places_of(&self, slot: Slot) -> impl Iterator<Item = (PlaceId, &Place)> {
        let mut next = self.cars[slot].first;
        std::iter::from_fn(move || {
            let (id, place) = (next?, &self.places[next?]);
            next = place.next;
            Some((id, place))
        })
    }

    /// Visits each vehicle that one follows. It is often the same in two lanes, and comes once.
    #[inline(always)]
    pub fn each_ahead(&self, slot: Slot, mut visit: impl FnMut(Ahead)) {
        let mut last: Option<Ahead> = None;
        for (_, place) in self.places_of(slot) {
            let Some(Neighbour { slot, .. }) = place.ahead else { continue };
            let is_same = |it: Ahead| {
                it.slot == slot && (it.offset - place.offset).abs() <= tolerance::POSITION
            };
            if !last.is_some_and(is_same) {
                visit(*last.insert(Ahead { slot, offset: place.offset }));
            }
        }
        self.cars[slot].lets_in.into_iter().for_each(visit);
    }

    /// A place, with its vehicle.
    #[inline(always)]
    pub fn at(&self, id: PlaceId) -> (&Car, &Place) {
        (&self.cars[self.places[id].slot], &self.places[id])
    }

    /// A lane's places with their vehicles, front to back.
    pub fn queue(&self, lane: usize) -> impl DoubleEndedIterator<Item = (PlaceId, &Car, &Place)> {
        let places = self.lanes[lane].order.iter().map(|&id| (id, &self.places[id]));
        places.map(|(id, place)| (id, &self.cars[place.slot], place))
    }

    /// A vehicle's state now, from the line of one of its places.
    pub fn state_at(&self, id: PlaceId) -> Motion {
        let (car, place) = self.at(id);
        car.motion.at(self.now).shifted(-place.line)
    }

    /// A vehicle's dealings by radio with the manager of a place, until it commits to crossing.
    pub fn call_at(&self, id: PlaceId) -> Option<&Call> {
        let place = &self.places[id];
        let call = self.journeys[place.slot].call.as_deref();
        call.filter(|call| call.ticket == place.ticket && place.stage < Stage::Inside)
    }

    pub fn call_at_mut(&mut self, id: PlaceId) -> Option<&mut Call> {
        self.call_at(id)?;
        self.journeys[self.places[id].slot].call.as_deref_mut()
    }

    /// Makes an arrival the first of those that wait outside its lane.
    pub fn add_car(&mut self, trip: Trip) -> Slot {
        let lane = trip.lane;
        let slot = self.free_slots.pop().unwrap_or(Slot::new(self.cars.len()));
        store(&mut self.cars, slot.index(), || Car::new(&trip, self.map.model()));
        match self.journeys.get_mut(slot.index()) {
            Some(journey) => journey.begin(trip),
            None => self.journeys.push(Journey::new(trip)),
        }
        self.lanes[lane].entering = Some(slot);
        if self.map.has_habits {
            self.add_human(slot);
        }
        slot
    }

    /// Frees the slot of a vehicle that has left its last place.
    pub fn remove_car(&mut self, slot: Slot) {
        let (car, never) = (&mut self.cars[slot], f64::INFINITY);
        (car.drive_due, car.task_due, car.landmark_at) = (never, never, never);
        (car.is_stirred, car.has_task, car.may_overhang) = (false, false, false);
        car.task.hold = None;
        self.free_slots.push(slot);
        self.list(slot);
    }

    /// Gives a vehicle its next place, at `index` in that lane's order.
    #[inline(always)]
    pub fn insert(&mut self, mut place: Place, index: usize) -> PlaceId {
        let id = self.free_places.pop().unwrap_or(PlaceId::new(self.places.len()));
        let (slot, lane) = (place.slot, place.lane);
        self.last_ticket += 1;
        place.ticket = self.last_ticket;
        let state = &mut self.lanes[lane];
        let (ahead, behind) =
            (state.order[..index].last().copied(), state.order.get(index).copied());
        state.order.insert(index, id);
        state.uncleared += usize::from(place.is_short_of(Stage::Cleared));
        state.room_taken += place.room;
        store(&mut self.places, id.index(), || place);
        match self.cars[slot].last.replace(id) {
            Some(before) => self.places[before].next = Some(id),
            None => self.cars[slot].first = Some(id),
        }
        if lane != self.map.verge() {
            self.link_up(ahead, Some(id));
            self.link_up(Some(id), behind);
            behind.inspect(|&follower| self.rouse(self.places[follower].slot));
        }
        if self.cars[slot].has_habits && self.cars[slot].first == Some(id) {
            self.move_human(id);
        }
        self.wake_lane(lane);
        id
    }

    /// Takes a vehicle out of its first place or its last. The place can be read until the next is
    /// inserted, and its follower is the caller's to rouse.
    pub fn remove(&mut self, id: PlaceId) {
        let place = &mut self.places[id];
        let state = &mut self.lanes[place.lane];
        let index = state.index_of(id);
        state.order.remove(index);
        state.announced -= usize::from(index < state.announced);
        if !state.shown.is_empty() {
            state.shown.retain(|&other| other != id);
        }
        state.crossed -= usize::from(place.approach.is_some());
        state.uncleared -= usize::from(place.is_short_of(Stage::Cleared));
        state.room_taken -= place.room;
        place.ticket = 0;
        let Place { slot, next, ahead, behind, stage, .. } = *place;
        if stage >= Stage::Inside {
            self.drop_holder(id);
        }
        self.link_up(ahead.map(|it| it.place), behind.map(|it| it.place));
        let before = self.places_of(slot).find(|(_, it)| it.next == Some(id)).map(|(id, _)| id);
        match before {
            Some(before) => self.places[before].next = None,
            None => self.cars[slot].first = next,
        }
        if next.is_none() {
            self.cars[slot].last = before;
        }
        if let (true, Some(rear)) = (self.cars[slot].has_habits, next) {
            self.move_human(rear);
        }
        self.free_places.push(id);
        self.note_change(id);
    }

    /// Makes two places that are next to each other in a lane know of each other.
    #[inline(always)]
    fn link_up(&mut self, ahead: Option<PlaceId>, behind: Option<PlaceId>) {
        let neighbour = |place: PlaceId| Neighbour { slot: self.places[place].slot, place };
        let (leader, follower) = (ahead.map(neighbour), behind.map(neighbour));
        let mut leader_line = 0.0;
        if let Some(ahead) = ahead {
            (self.places[ahead].behind, leader_line) = (follower, self.places[ahead].line);
        }
        if let Some(behind) = behind {
            let place = &mut self.places[behind];
            (place.ahead, place.offset) = (leader, place.line - leader_line);
        }
    }

    /// Moves a place to `stage`, with its next gate at `gate`.
    pub fn set_stage(&mut self, id: PlaceId, stage: Stage, gate: f64) {
        let place = &mut self.places[id];
        let (before, lane, movement) =
            (place.stage, place.lane, place.movement.unwrap_or(0) as u32);
        (place.stage, place.gate) = (stage, gate);
        self.lanes[lane].uncleared += usize::from(before == Stage::Cleared);
        self.lanes[lane].uncleared -= usize::from(stage == Stage::Cleared);
        match (before >= Stage::Inside, stage >= Stage::Inside) {
            (false, true) => {
                self.junctions[self.places[id].junction as usize].holders.push((id, movement))
            }
            (true, false) => self.drop_holder(id),
            _ => {}
        }
        self.note_change(id);
    }

    fn drop_holder(&mut self, id: PlaceId) {
        let junction = self.places[id].junction as usize;
        self.junctions[junction].holders.retain(|&(holder, _)| holder != id);
    }
}
