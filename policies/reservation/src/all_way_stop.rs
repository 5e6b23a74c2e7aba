//! The all-way stop.

use std::collections::VecDeque;

use junctura_engine::{
    Decisions, Directive, Event, Handle, Model, MovementSet, OptionError, Policy, Rule, Timer,
    Vehicle, View,
};

/// Every vehicle stops at the line. They go in the order they stopped, each as soon as no
/// conflicting vehicle is crossing or has waited longer.
#[derive(Clone)]
pub struct AllWayStop {
    pause: f64,
    /// For each lane, the vehicles not yet released, front first.
    unreleased: Vec<VecDeque<Handle>>,
    /// In the order they stopped.
    stopped: Vec<Stopped>,
    /// The vehicles released and not yet out, with their movements.
    crossing: Vec<(Handle, usize)>,
}

#[derive(Clone)]
struct Stopped {
    handle: Handle,
    lane: usize,
    movement: usize,
    ready_at: f64,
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
            stopped: Vec::new(),
            crossing: Vec::new(),
        })
    }

    /// Gives a vehicle its place in its lane's order, which is not last if it changed lanes.
    fn admit(&mut self, vehicle: &Vehicle, view: &View<'_>) {
        let queue = &mut self.unreleased[vehicle.lane];
        let behind = view.lane(vehicle.lane).rev().take_while(|other| other.id != vehicle.id);
        let place = queue.len() - behind.filter(|other| queue.contains(&other.handle)).count();
        queue.insert(place, vehicle.handle);
    }

    fn forget(&mut self, vehicle: &Vehicle) {
        if let Some(index) = self.crossing.iter().position(|known| known.0 == vehicle.handle) {
            self.crossing.swap_remove(index);
        } else {
            self.unreleased[vehicle.lane].retain(|&handle| handle != vehicle.handle);
            self.stopped.retain(|known| known.handle != vehicle.handle);
        }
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
            if goes && !view.has_room_beyond(vehicle.handle) {
                // It keeps nobody waiting, and goes by itself once there is room and a clear path.
                self.unreleased[vehicle.lane].pop_front();
                decisions.open(vehicle.movement, Rule::PROTECTED.after_stopping());
                return false;
            }
            blocked = blocked.union(view.layout().conflicts(vehicle.movement));
            if goes {
                self.unreleased[vehicle.lane].pop_front();
                self.crossing.push((vehicle.handle, vehicle.movement));
                decisions.direct(vehicle.handle, Directive::Go);
            } else if vehicle.ready_at > view.now() {
                next_ready = next_ready.min(vehicle.ready_at);
            }
            !goes
        });
        if next_ready < f64::INFINITY {
            decisions.wake(Timer::Schedule, next_ready);
        }
    }
}

impl Policy for AllWayStop {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => return self.admit(vehicle, view),
            Event::Halted(vehicle)
                if self.stopped.iter().all(|known| known.handle != vehicle.handle) =>
            {
                let ready_at = view.now() + self.pause;
                self.stopped.push(Stopped {
                    handle: vehicle.handle,
                    lane: vehicle.lane,
                    movement: vehicle.movement,
                    ready_at,
                });
            }
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) => self.forget(vehicle),
            Event::Approached(vehicle) if self.crossing.iter().all(|it| it.0 != vehicle.handle) => {
                return decisions.close(vehicle.movement);
            }
            Event::Timer(_) => {}
            _ => return,
        }
        self.release(view, decisions);
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
