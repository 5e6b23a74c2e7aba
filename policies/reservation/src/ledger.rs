//! Booking the intersection for exactly the time that a planned trajectory is in it.

use junctura_engine::{
    Appointment, Decisions, Directive, Event, Handle, Layout, MovementSet, OptionError, Plan,
    Promise, Vehicle, View, Windows,
};

use crate::WalkWindows;
use crate::turns::Turns;

/// On a street, a vehicle may exit this much later than foreseen, in s, and keep its window.
const LEEWAY: f64 = 0.5;

/// A trajectory that fits after every booking made so far, with its time in the intersection.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Booking {
    /// When the vehicle crosses the line.
    pub approach_time: f64,
    /// When it exits.
    pub exit_time: f64,
    plan: Plan,
}

/// When each movement may next enter the intersection. Bookings only ever go last.
///
/// On a [street](junctura_engine::Policy::is_street_ready), a booking keeps a rival only out of the
/// conflict zone that they share, and may be cancelled.
#[derive(Clone, Debug)]
pub struct Ledger {
    /// For each movement, the time up to its last booked exit.
    windows: Windows<usize>,
    conflicts: Vec<MovementSet>,
    /// On a street, this takes the place of those.
    turns: Turns,
    people: Option<People>,
}

#[derive(Clone, Debug)]
struct People {
    windows: Box<WalkWindows>,
    /// When the last booked vehicle that passes over a crosswalk exits, and when the next may enter.
    booked_until: f64,
    held_until: f64,
}

impl Ledger {
    /// An empty ledger.
    pub fn new(layout: &Layout) -> Self {
        let conflicts = (0..layout.movements().len()).map(|it| layout.conflicts(it)).collect();
        Ledger { windows: Windows::default(), conflicts, turns: Turns::default(), people: None }
    }

    /// One that books windows for people too, if the layout has crosswalks and it is passed every event
    /// by [`Ledger::serve_people`]. At most `max_wait` of bookings come before the next window.
    ///
    /// # Errors
    /// If `max_wait` is out of range.
    pub fn with_people(layout: &Layout, max_wait: f64) -> Result<Self, OptionError> {
        let windows = WalkWindows::new(layout, max_wait)?;
        let people = windows.map(|windows| People { windows, booked_until: 0.0, held_until: 0.0 });
        Ok(Ledger { people, ..Ledger::new(layout) })
    }

    /// Books, opens and closes people's windows. Call it after handling each event. It uses the timer
    /// `Other(u16::MAX - 1)`.
    #[inline]
    pub fn serve_people(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if let Some(People { windows, booked_until, held_until }) = &mut self.people {
            *held_until =
                windows.serve(event, *booked_until, view, decisions).unwrap_or(*held_until);
        }
    }

    /// What it does for people, if anything, as a line of [`constants`](junctura_engine::Policy::constants).
    pub fn describe_people(&self) -> Option<String> {
        self.people.as_ref().map(|people| people.windows.describe())
    }

    /// When every booked vehicle that conflicts with `movement` will have exited, and any people whom it
    /// would meet are across.
    #[inline]
    pub fn free_from(&self, movement: usize) -> f64 {
        let rivals_gone = self.rivals_gone(movement);
        match &self.people {
            Some(it) if it.windows.movements().contains(movement) => rivals_gone.max(it.held_until),
            _ => rivals_gone,
        }
    }

    #[inline]
    fn rivals_gone(&self, movement: usize) -> f64 {
        if let Some(time) = self.turns.free_from(movement) {
            return time;
        }
        let always = [f64::NEG_INFINITY, f64::INFINITY];
        self.windows.end_of_clashes(movement, self.conflicts[movement], always).unwrap_or(0.0)
    }

    /// Plans the vehicle's crossing, as early and as fast as its leader and the bookings allow.
    /// `None` if a vehicle ahead of it has no booking.
    pub fn quote(&self, vehicle: &Vehicle, view: &View<'_>) -> Option<Booking> {
        let free_from = self.free_from(vehicle.movement);
        let directive = if free_from <= vehicle.earliest_approach() {
            Directive::Go
        } else {
            Directive::Arrive(Appointment::new(free_from, vehicle.limits.crossing_speed))
        };
        let plan = view.rehearse(vehicle.handle, &directive)?;
        let leeway = if view.model().on_street { LEEWAY } else { 0.0 };
        Some(Booking {
            approach_time: plan.time_at(0.0)?,
            exit_time: plan.time_at(vehicle.exit_position)? + leeway,
            plan,
        })
    }

    /// Makes the booking, sends the vehicle on its plan, and has the audit hold it to the window.
    pub fn confirm(
        &mut self,
        vehicle: &Vehicle,
        booking: Booking,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) {
        let mut promise = Promise::window(booking.approach_time, booking.exit_time);
        if view.model().on_street {
            self.turns.add(vehicle, &booking.plan, view);
        } else {
            let (movement, end) = (vehicle.movement, booking.exit_time + 2.0 * view.slack());
            self.windows.release(|&holder, earlier| holder == movement && earlier <= end);
            self.windows.reserve(movement, movement, self.conflicts[movement], [0.0, end]);
            promise = promise.on_time();
        }
        if let Some(people) = &mut self.people
            && people.windows.movements().contains(vehicle.movement)
        {
            people.booked_until = people.booked_until.max(booking.exit_time);
        }
        decisions.promise(vehicle.handle, promise);
        decisions.direct(vehicle.handle, Directive::Follow(booking.plan));
    }

    /// On a street, gives up the booking of a vehicle that has been released or withdrawn.
    pub fn cancel(&mut self, vehicle: Handle) {
        self.turns.cancel(vehicle);
    }
}
