//! Exact event-driven simulation of an intersection or a network, with its safety audit.
//!
//! A [`Simulation`] takes a [`Model`], a [`Demand`] and a [`Policy`], and streams records to a
//! [`Sink`]. Every trajectory is piecewise constant in acceleration and every event time is a root
//! of a quadratic, so there is no time step.
//!
//! This crate knows no concrete policy and no file format, and uses no wall clock, thread, global
//! state or hash order.
//!
//! Its folders are layers, each of which uses only those before it: `math`, `model`, `measure`,
//! `driver`, `world`, `rules`, `policy`, `audit` and `run`.

mod audit;
mod driver;
mod math;
mod measure;
mod model;
mod policy;
mod rules;
mod run;
mod world;

pub use driver::plan::{Appointment, Directive, Plan};
pub use math::Limits;
pub use math::tolerance::MAX_TIME;
pub use measure::record::{
    CrossingRecord, Mode, Note, Outcome, PedestrianRecord, Records, SegmentRecord, Sink,
    StayRecord, StopRecord, VehicleId, VehicleRecord, Violation, ViolationKind,
};
pub use model::arrival::{Arrival, Temperament};
pub use model::channel::{Channel, Radio};
pub use model::crosswalk::{Crosswalk, CrosswalkZone, Pedestrian};
pub use model::error::{OptionError, SetupError};
pub use model::ground::Point;
pub use model::habits::Habits;
pub use model::layout::{
    Branch, Footprint, Lane, LaneId, Layout, Movement, MovementSet, Side, Turn, Zones,
};
pub use model::meeting::{Meeting, MeetingKind};
pub use model::network::{Calls, Junction, Link, LinkLane, Network, Roundabout, Route, RouteEnd};
pub use model::promise::Promise;
pub use model::rule::Rule;
pub use model::stop::Stop;
pub use model::transit::{BusStop, StopCall};
pub use model::{Accuracy, Build, Model, VehicleClass};
pub use policy::demand::Demand;
pub use policy::handover::{Clash, Expected};
pub use policy::sighting::{Approaching, Sighting};
pub use policy::vehicle::{Occupancy, People, Vehicle};
pub use policy::view::View;
pub use policy::windows::Windows;
pub use policy::{Decisions, Event, Policy, Timer};
pub use run::{EventKind, Parked, Simulation, Step};
pub use world::{Handle, Offer};
