//! The all-way stop.

use std::collections::VecDeque;

use junctura_engine::{
    Decisions, Directive, Event, Handle, Model, MovementSet, OptionError, Policy, Rule, Timer,
    Vehicle, View,
};

use crate::courtesy;

/// A vehicle this near, in m, to where it must stop is there.
const ROUNDING: f64 = 1e-3;

/// Every vehicle stops at the line. They go in the order they stopped, each as soon as no
/// conflicting vehicle is crossing or has waited longer. A human with
/// [`Habits`](junctura_engine::Habits) takes longer the more are there, and then needs only its
/// path to be clear.
#[derive(Clone)]
pub struct AllWayStop {
    pause: f64,
    /// For each lane, the vehicles not yet released, front first.
    unreleased: Vec<VecDeque<Handle>>,
    /// For each lane, when a vehicle was last released.
    departures: Vec<f64>,
    /// In the order they stopped.
    stopped: Vec<Stopped>,
    /// The vehicles whose turn it is, with their movements. A turn ends at the exit, or at the line
    /// for one that is left to go.
    crossing: Vec<(Handle, usize)>,
    /// Those who go by themselves once there is room and a clear path.
    left_to_go: Vec<(Handle, usize)>,
}

#[derive(Clone)]
struct Stopped {
    handle: Handle,
    lane: usize,
    movement: usize,
    ready_at: f64,
    has_habits: bool,
    /// One that has had a directive can no longer be left to go by a rule.
    was_released: bool,
}

impl AllWayStop {
    /// Vehicles stand at the line for at least `pause` seconds.
    ///
    /// # Errors
    /// If the pause is negative or longer than a minute.
    pub fn new(model: &Model, pause: f64) -> Result<Self, OptionError> {
        Ok(AllWayStop {
            pause: OptionError::check_range("pause", pause, 0.0..=60.0)?,
            unreleased: vec![VecDeque::new(); model.layout.lanes().len()],
            departures: vec![f64::NEG_INFINITY; model.layout.lanes().len()],
            stopped: Vec::new(),
            crossing: Vec::new(),
            left_to_go: Vec::new(),
        })
    }

    /// Gives a vehicle its place in its lane's order, which is not last if it changed lanes.
    fn admit(&mut self, vehicle: &Vehicle, view: &View<'_>, decisions: &mut Decisions) {
        let behind = view.lane(vehicle.lane).rev().take_while(|other| other.id != vehicle.id);
        let mut place = self.unreleased[vehicle.lane].len();
        for other in behind {
            if self.unreleased[vehicle.lane].contains(&other.handle) {
                place -= 1;
            } else if self.end_turn(other.handle) {
                // It cannot get past, so others must not wait for it.
                self.left_to_go.retain(|&(handle, _)| handle != other.handle);
                self.unreleased[vehicle.lane].insert(place, other.handle);
                self.stopped.push(Stopped { was_released: true, ..self.stop_of(&other, view) });
                decisions.direct(other.handle, Directive::StopAt(0.0));
            }
        }
        self.unreleased[vehicle.lane].insert(place, vehicle.handle);
    }

    /// Says whether it was the vehicle's turn.
    fn end_turn(&mut self, vehicle: Handle) -> bool {
        let index = self.crossing.iter().position(|known| known.0 == vehicle);
        index.map(|index| self.crossing.swap_remove(index)).is_some()
    }

    fn stop_of(&self, vehicle: &Vehicle, view: &View<'_>) -> Stopped {
        let &Vehicle { handle, lane, movement, time, class, .. } = vehicle;
        let (mut ready_at, habits) = (time + self.pause, view.model().classes[class].habits);
        if habits.is_some_and(|habits| !habits.is_prompt) {
            ready_at = ready_at.max(courtesy::ready_at(vehicle, self.departures[lane], view));
        }
        Stopped {
            handle,
            lane,
            movement,
            ready_at,
            has_habits: habits.is_some(),
            was_released: false,
        }
    }

    /// To pause, a vehicle must be at rest.
    fn note_stop(&mut self, vehicle: &Vehicle, view: &View<'_>) {
        let is_new = self.stopped.iter().all(|known| known.handle != vehicle.handle)
            && self.unreleased[vehicle.lane].contains(&vehicle.handle);
        if is_new && (vehicle.speed == 0.0 || self.pause == 0.0) {
            self.stopped.push(self.stop_of(vehicle, view));
        }
    }

    /// One that goes by a rule has kept others out of its way since it decided to.
    fn note_approach(&mut self, vehicle: &Vehicle, view: &View<'_>, decisions: &mut Decisions) {
        let is_in = |list: &[(Handle, usize)]| list.iter().any(|it| it.0 == vehicle.handle);
        if is_in(&self.crossing) && !is_in(&self.left_to_go) {
            return;
        }
        self.end_turn(vehicle.handle);
        self.forget(vehicle);
        self.close_behind(vehicle, view, decisions);
    }

    /// Closes a movement that was opened, unless another vehicle is still to go by it.
    fn close_behind(&mut self, vehicle: &Vehicle, view: &View<'_>, decisions: &mut Decisions) {
        if self.left_to_go.iter().any(|&(_, movement)| movement == vehicle.movement) {
            return;
        }
        decisions.close(vehicle.movement);
        // A long vehicle stops so far back that it may have halted already, while that was open.
        let model = view.model();
        for other in view.lane(vehicle.lane).filter(|it| it.speed == 0.0 && !it.is_committed) {
            let stops_short = (model.coupling_ratio - 1.0) * model.classes[other.class].length;
            if other.position + stops_short >= -ROUNDING {
                self.note_stop(&other, view);
            }
        }
    }

    fn forget(&mut self, vehicle: &Vehicle) {
        if !self.end_turn(vehicle.handle) {
            self.unreleased[vehicle.lane].retain(|&handle| handle != vehicle.handle);
            self.stopped.retain(|known| known.handle != vehicle.handle);
        }
        self.left_to_go.retain(|&(handle, _)| handle != vehicle.handle);
    }

    fn release(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let mut blocked: MovementSet = view
            .layout()
            .conflicts_with_any(self.crossing.iter().map(|&(_, movement)| movement).collect());
        let mut next_ready = f64::INFINITY;
        self.stopped.retain(|vehicle| {
            if self.unreleased[vehicle.lane].front() != Some(&vehicle.handle) {
                return true;
            }
            let goes = vehicle.ready_at <= view.now() && !blocked.contains(vehicle.movement);
            if !goes {
                blocked = blocked.union(view.layout().conflicts(vehicle.movement));
                if vehicle.ready_at > view.now() {
                    next_ready = next_ready.min(vehicle.ready_at);
                }
                return true;
            }
            self.unreleased[vehicle.lane].pop_front();
            self.departures[vehicle.lane] = view.now();
            // One that has nowhere to go must keep nobody waiting.
            let is_stuck = !vehicle.was_released && !view.has_room_beyond(vehicle.handle);
            if !is_stuck {
                blocked = blocked.union(view.layout().conflicts(vehicle.movement));
                self.crossing.push((vehicle.handle, vehicle.movement));
            }
            if is_stuck || (vehicle.has_habits && !vehicle.was_released) {
                self.left_to_go.push((vehicle.handle, vehicle.movement));
                decisions.open(vehicle.movement, Rule::PROTECTED.after_stopping());
            } else {
                decisions.direct(vehicle.handle, Directive::Go);
            }
            false
        });
        if next_ready < f64::INFINITY {
            decisions.wake(Timer::Schedule, next_ready);
        }
    }
}

impl Policy for AllWayStop {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Start => return decisions.post_stop_signs(),
            Event::Entered(vehicle) => return self.admit(vehicle, view, decisions),
            Event::Halted(vehicle) => self.note_stop(vehicle, view),
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) => self.forget(vehicle),
            Event::Approached(vehicle) => self.note_approach(vehicle, view, decisions),
            Event::Timer(_) => {}
            _ => return,
        }
        self.release(view, decisions);
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
