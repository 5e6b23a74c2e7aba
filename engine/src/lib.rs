//! Exact event-driven simulation of an intersection or a network, with its safety audit.
//!
//! A [`Simulation`] takes a [`Model`], a [`Demand`] and a [`Policy`], and streams records to a
//! [`Sink`]. Every trajectory is piecewise constant in acceleration and every event time is a root
//! of a quadratic, so there is no time step.
//!
//! This crate knows no concrete policy and no file format, and uses no wall clock, thread, global
//! state or hash order.

mod audit;
mod car;
mod control;
mod demand;
mod error;
mod fuel;
mod geometry;
mod itinerary;
mod kinematics;
mod layout;
mod lone;
mod map;
mod meeting;
mod meter;
mod model;
mod network;
mod pick;
mod place;
mod plan;
mod policy;
mod quadratic;
mod queue;
mod radio;
mod record;
mod rehearsal;
mod road;
mod room;
mod rule;
mod simulation;
mod stall;
mod stop;
mod tolerance;
mod trip;
mod view;

pub use demand::{Arrival, Demand, Temperament};
pub use error::{OptionError, SetupError};
pub use fuel::Build;
pub use kinematics::Limits;
pub use layout::{Branch, Footprint, Lane, Layout, Movement, MovementSet, Side, Turn, Zones};
pub use meeting::{Meeting, MeetingKind};
pub use model::{Accuracy, Model, VehicleClass};
pub use network::{Junction, LaneId, Link, LinkLane, Network, Point, Route, RouteEnd};
pub use plan::Plan;
pub use policy::{Appointment, Decisions, Directive, Event, Policy, Promise, Timer};
pub use queue::EventKind;
pub use radio::{Channel, Offer, Radio};
pub use record::{
    CrossingRecord, Mode, Note, Outcome, Records, SegmentRecord, Sink, StayRecord, VehicleId,
    VehicleRecord, Violation, ViolationKind,
};
pub use rule::Rule;
pub use simulation::{Clash, Expected, Parked, Simulation, Step};
pub use stop::Stop;
pub use tolerance::MAX_TIME;
pub use view::{Handle, Occupancy, Vehicle, View};
