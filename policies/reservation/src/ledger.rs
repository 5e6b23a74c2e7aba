//! Booking the intersection for exactly the time that a planned trajectory is in it.

use junctura_engine::{Appointment, Decisions, Directive, Layout, Plan, Promise, Vehicle, View};

/// The time, in s, left between one vehicle's exit and a conflicting one's approach, so that
/// rounding cannot make them overlap.
const GUARD: f64 = 1e-3;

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

/// When each movement may next enter the intersection. Bookings are final and only ever go last.
#[derive(Clone, Debug)]
pub struct Ledger {
    free_from: Vec<f64>,
}

impl Ledger {
    /// An empty ledger.
    pub fn new(layout: &Layout) -> Self {
        Ledger { free_from: vec![0.0; layout.movements().len()] }
    }

    /// When every booked vehicle that conflicts with `movement` will have exited.
    #[inline]
    pub fn free_from(&self, movement: usize) -> f64 {
        self.free_from[movement]
    }

    /// Plans the vehicle's crossing, as early and as fast as its leader and the bookings allow.
    /// `None` if a vehicle ahead of it has no booking.
    pub fn quote(&self, vehicle: &Vehicle, view: &View<'_>) -> Option<Booking> {
        let free_from = self.free_from[vehicle.movement];
        let directive = if free_from <= vehicle.earliest_approach() {
            Directive::Go
        } else {
            Directive::Arrive(Appointment::new(free_from, vehicle.limits.crossing_speed))
        };
        let plan = view.rehearse(vehicle.handle, &directive)?;
        Some(Booking {
            approach_time: plan.time_at(0.0)?,
            exit_time: plan.time_at(vehicle.exit_position)?,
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
        let free_from = booking.exit_time + GUARD + 2.0 * view.slack();
        for rival in view.layout().conflicts(vehicle.movement).iter() {
            self.free_from[rival] = self.free_from[rival].max(free_from);
        }
        decisions.promise(
            vehicle.handle,
            Promise::window(booking.approach_time, booking.exit_time).on_time(),
        );
        decisions.direct(vehicle.handle, Directive::Follow(booking.plan));
    }
}
