//! Exhaustive platoon service with exact bookings.
//!
//! [`Platoon`] is a polling system that runs one approach time ahead of the traffic. It keeps
//! serving a lane while that lane's next vehicle can cross sooner than any other, plans each
//! vehicle against its leader's plan, and books the intersection for just the planned occupancy.
//! `docs/model/platoon.md` has the argument for its safety.

mod turns;

use std::collections::VecDeque;

use junctura_engine::{
    Decisions, Directive, Event, Handle, Limits, Model, Note, OptionError, Policy, Radio, Timer,
    Vehicle, View,
};
use junctura_reservation::{Booking, Ledger, WalkWindows};
use turns::{Head, WaitBound};

/// A booking this near its time, in s, is made now rather than by a timer of its own.
const SAME_TIME: f64 = 1e-6;

/// A vehicle with no booking yet.
#[derive(Clone)]
struct Waiting {
    handle: Handle,
    movement: usize,
    class: usize,
    /// The earliest it could have reached the line, as of its entry.
    ready: f64,
}

/// The vehicle last booked in a lane.
#[derive(Clone, Copy)]
struct Tail {
    approach_time: f64,
    exit_time: f64,
    class: usize,
    platoon: u64,
    platoon_start: f64,
}

#[derive(Clone, Default)]
struct Lane {
    waiting: VecDeque<Waiting>,
    tail: Option<Tail>,
    /// The first of `waiting`.
    head: Option<Head>,
}

/// The platoon policy.
#[derive(Clone)]
pub struct Platoon {
    ledger: Ledger,
    lanes: Vec<Lane>,
    bound: WaitBound,
    /// How long before its crossing a vehicle is booked: the quickest trip to the line. By then
    /// every vehicle that could cross earlier has arrived.
    lead_time: f64,
    platoons: u64,
    timer_is_set: bool,
    on_street: bool,
}

impl Platoon {
    /// `max_wait` bounds, in s, how long the first vehicle of a lane waits for its turn. By default
    /// it is a minute, or more if the layout needs that.
    ///
    /// # Errors
    /// If a class is not automated, or the bound is too short for every lane to get a turn.
    pub fn new(model: &Model, max_wait: Option<f64>) -> Result<Self, OptionError> {
        model.require_automated()?;
        let lanes = model.layout.lanes();
        let trips = model.layout.movements().iter().enumerate().flat_map(|(index, movement)| {
            (0..model.classes.len()).map(move |class| {
                let limits = model.limits(class, index);
                let (lane, speed) = (lanes[movement.lane].length(), limits.top_speed);
                // On a street it is booked just before it would have to brake for its holding point.
                let holding =
                    run_up(limits) + model.coupling_ratio * limits.stopping_distance(speed);
                limits.fastest_approach(if model.on_street { holding } else { lane }, speed)
            })
        });
        Ok(Platoon {
            ledger: Ledger::with_people(&model.layout, WalkWindows::USUAL_WAIT)?,
            lanes: lanes.iter().map(|_| Lane::default()).collect(),
            bound: WaitBound::new(model, max_wait)?,
            lead_time: trips
                .reduce(if model.on_street { f64::max } else { f64::min })
                .unwrap_or(0.0),
            on_street: model.on_street,
            platoons: 0,
            timer_is_set: false,
        })
    }

    /// The same with at most this long, in s, of bookings before people's next window; 60 s by default.
    ///
    /// # Errors
    /// If that is out of range.
    pub fn with_pedestrian_wait(self, model: &Model, max_wait: f64) -> Result<Self, OptionError> {
        Ok(Platoon { ledger: Ledger::with_people(&model.layout, max_wait)?, ..self })
    }

    fn admit(&mut self, vehicle: &Vehicle, view: &View<'_>) {
        let ahead =
            self.on_street.then(|| view.vehicle_past_slower_roads(vehicle.handle)).flatten();
        let ready = ahead.as_ref().unwrap_or(vehicle).earliest_approach();
        let lane = &mut self.lanes[vehicle.lane];
        let (handle, movement, class) = (vehicle.handle, vehicle.movement, vehicle.class);
        lane.waiting.push_back(Waiting { handle, movement, class, ready });
        if lane.head.is_none() {
            lane.update_head(vehicle.lane, view.model());
        }
    }

    /// Has a vehicle booked now, or wait for its turn.
    fn take_on(&mut self, vehicle: &Vehicle, view: &View<'_>, decisions: &mut Decisions) {
        // A booking that it could not use would hold up others. It is released when its lane moves.
        let lane = &self.lanes[vehicle.lane];
        if self.on_street && lane.waiting.is_empty() && view.is_held_up(vehicle.lane) {
            return decisions.direct(vehicle.handle, Directive::Go);
        }
        self.admit(vehicle, view);
        if self.serve(view, decisions) != Some(vehicle.handle) {
            decisions.direct(vehicle.handle, Directive::StopAt(holding_point(vehicle)));
        }
    }

    /// On a street, forgets a vehicle that is not to be booked as it was. Says whether it was waiting.
    fn forget(&mut self, vehicle: &Vehicle, view: &View<'_>) -> bool {
        let lane = &mut self.lanes[vehicle.lane];
        let place = lane.waiting.iter().position(|it| it.handle == vehicle.handle);
        place.and_then(|place| lane.waiting.remove(place));
        lane.update_head(vehicle.lane, view.model());
        place.is_some()
    }

    /// The head that could cross first, and when. Of equals, the one that has waited longest.
    fn next_up(&self) -> Option<(Head, f64)> {
        let heads = self.lanes.iter().filter_map(|lane| lane.head);
        let starts =
            heads.map(|head| (head, head.earliest.max(self.ledger.free_from(head.movement))));
        starts.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.since.total_cmp(&b.0.since)))
    }

    /// Books at most one vehicle, since the next may have to be planned against it, and returns
    /// which. Then sets the timer for the next booking.
    fn serve(&mut self, view: &View<'_>, decisions: &mut Decisions) -> Option<Handle> {
        let mut booked = None;
        let mut next = self.next_up();
        if let Some((head, _)) =
            next.filter(|&(_, start)| start - self.lead_time <= view.now() + SAME_TIME)
        {
            booked = self.book(head, view, decisions);
            next = self.next_up().filter(|_| booked.is_some());
        }
        if next.is_some() || self.timer_is_set {
            decisions.wake(
                Timer::Schedule,
                next.map_or(f64::INFINITY, |(_, start)| start - self.lead_time),
            );
        }
        self.timer_is_set = next.is_some();
        booked
    }

    /// Books `head`, unless that would keep another lane waiting too long.
    fn book(&mut self, head: Head, view: &View<'_>, decisions: &mut Decisions) -> Option<Handle> {
        let (mut vehicle, mut booking) = self.quote(head.lane, view)?;
        let heads = self.lanes.iter().filter_map(|lane| lane.head);
        if let Some(overdue) =
            self.bound.objection(head, booking.exit_time, heads, &self.ledger, view.layout())
        {
            (vehicle, booking) = self.quote(overdue, view)?;
        }
        let lane = &mut self.lanes[vehicle.lane];
        let rivals_done = self.ledger.free_from(vehicle.movement);
        let joined = lane.tail.filter(|tail| {
            rivals_done <= tail.exit_time && booking.approach_time <= tail.exit_time
        });
        let (platoon, window_start) = joined
            .map_or((self.platoons, booking.approach_time), |tail| {
                (tail.platoon, tail.platoon_start)
            });
        self.platoons += u64::from(joined.is_none());
        let exit_time =
            joined.map_or(booking.exit_time, |tail| tail.exit_time.max(booking.exit_time));
        let approach_time = booking.approach_time;
        lane.tail = Some(Tail {
            approach_time,
            exit_time,
            class: vehicle.class,
            platoon,
            platoon_start: window_start,
        });
        lane.waiting.pop_front();
        lane.update_head(vehicle.lane, view.model());

        decisions.group(vehicle.handle, platoon);
        decisions.note(Note::Schedule {
            bubble: platoon,
            lane: vehicle.lane,
            window_start,
            window_end: exit_time,
        });
        self.ledger.confirm(&vehicle, booking, view, decisions);
        Some(vehicle.handle)
    }

    fn quote(&self, lane: usize, view: &View<'_>) -> Option<(Vehicle, Booking)> {
        let vehicle = view.vehicle(self.lanes[lane].waiting.front()?.handle)?;
        Some((vehicle, self.ledger.quote(&vehicle, view)?))
    }
}

impl Lane {
    fn update_head(&mut self, lane: usize, model: &Model) {
        self.head = self.waiting.front().map(|&Waiting { movement, class, ready, .. }| {
            let Some(tail) = self.tail else {
                return Head { lane, movement, earliest: ready, since: ready };
            };
            let speed = model.limits(class, movement).crossing_speed;
            let spacing = model.coupling_ratio
                * model.classes[class].safe_distance(speed, &model.classes[tail.class], speed);
            Head {
                lane,
                movement,
                earliest: ready.max(tail.approach_time + spacing / speed),
                since: ready.max(tail.approach_time),
            }
        });
    }
}

fn run_up(limits: Limits) -> f64 {
    limits.crossing_speed.powi(2) / (2.0 * limits.acceleration)
}

/// Where a vehicle waits for its booking: far enough back to cross at full speed from rest, or as
/// far back as it can still stop.
fn holding_point(vehicle: &Vehicle) -> f64 {
    (-run_up(vehicle.limits))
        .max(vehicle.position + vehicle.limits.stopping_distance(vehicle.speed))
        .min(0.0)
}

impl Policy for Platoon {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => self.take_on(vehicle, view, decisions),
            Event::Released(vehicle) | Event::Withdrawn(vehicle) => {
                if !self.forget(vehicle, view) {
                    self.ledger.cancel(vehicle.handle);
                    self.lanes[vehicle.lane].tail = None;
                }
                match event {
                    Event::Released(_) => self.take_on(vehicle, view, decisions),
                    _ => _ = self.serve(view, decisions),
                }
            }
            // It may have gone on an earlier turn, before it heard that it was to wait.
            Event::Approached(vehicle) if self.on_street && self.forget(vehicle, view) => {
                self.serve(view, decisions);
            }
            Event::Timer(Timer::Schedule) => {
                self.timer_is_set = false;
                self.serve(view, decisions);
            }
            _ => {}
        }
        self.ledger.serve_people(event, view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        let own = format!(
            "books {:.2} s ahead; no lane waits more than {:.1} s for its turn",
            self.lead_time, self.bound.max_wait
        );
        std::iter::once(own).chain(self.ledger.describe_people()).collect()
    }

    fn is_street_ready(&self) -> bool {
        self.on_street
    }

    fn radio(&self) -> Radio {
        Radio::Relayed
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
