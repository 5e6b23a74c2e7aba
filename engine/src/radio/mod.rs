//! The radio between automated vehicles and managers, and the bookings that it carries.
//!
//! A manager sees where vehicles are by sensors at the roadside. All else goes by radio. A vehicle
//! keeps able to stop at the line until it commits, which it does only on a booking that it holds
//! and that its own plan fits. `docs/mixed.md` has the argument.

mod channel;
mod offer;

pub use channel::Channel;
pub use offer::Offer;

use crate::Directive;

/// How a policy reaches automated vehicles.
///
/// A policy that uses the radio is a manager. It knows of a human only what a detector could, so
/// until one is past the line, its [`Vehicle`](crate::Vehicle) has the first movement of its lane
/// and the limits of its class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radio {
    /// Its decisions are lights and signs, which no [`Channel`] affects.
    #[default]
    Unused,
    /// It gives directives as if they arrived at once, and every vehicle is automated. On a channel
    /// that is not perfect, a relay makes them into bookings, and books again for any vehicle that
    /// misses its own. The policy is shown a vehicle once that has been heard from.
    Relayed,
    /// It [books](crate::Decisions::book) for itself, and is told of
    /// [`Event::Heard`](crate::Event::Heard) and [`Event::Released`](crate::Event::Released). Its
    /// directives to automated vehicles go by radio too, and give no leave to cross.
    Direct,
}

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
    pub lane: usize,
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
