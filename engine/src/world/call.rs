//! The radio between automated vehicles and managers, and the bookings that it carries.
//!
//! A manager sees where vehicles are by sensors at the roadside. All else goes by radio. A vehicle
//! keeps able to stop at the line until it commits, which it does only on a booking that it holds
//! and that its own plan fits. `docs/model/mixed.md` has the argument.

use super::Offer;
use crate::Directive;

/// An offer that has been sent, with the number of its message.
#[derive(Clone, Debug)]
pub(crate) struct Booking {
    pub number: u64,
    pub offer: Offer,
}

/// What a manager sends.
#[derive(Clone, Debug)]
pub(crate) enum Word {
    Advice(Directive),
    Booking(Box<Offer>),
    Withdrawal,
}

/// Both ends of one vehicle's dealings with the manager at its last place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Call {
    /// That of the place.
    pub ticket: u64,
    /// The manager's end: the number of its last message, and the booking that may be in force.
    pub last_sent: u64,
    pub sent: Option<Booking>,
    /// The vehicle's end: the number of the newest message that it has had, and its booking.
    pub last_received: u64,
    pub held: Option<Booking>,
    /// Bookings up to this number were made behind a vehicle that has missed its own.
    pub void_until: u64,
}
