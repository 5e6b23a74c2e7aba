//! Scenario files: schema, units, layouts, networks, demand and sweeps.
//!
//! A [`Scenario`] is the file; a [`Point`] is one combination of its swept values, as the engine's
//! own types. This crate knows no concrete policy: it passes each one's options on unread.

mod channel;
mod classes;
mod demand;
mod document;
mod drivers;
mod error;
mod geometry;
mod keys;
mod layout;
mod limits;
mod loose;
mod names;
mod network;
mod node;
mod point;
mod quantity;
mod reserved;
mod scenario;
mod schema;
mod slips;
mod sweep;

pub use demand::{Assignment, Traffic};
pub use error::{ScenarioError, unknown_name};
pub use keys::{read_table, read_table_ref};
pub use loose::find_name;
pub use names::{is_absent_turn, movements_named};
pub use network::{Control, Site};
pub use point::{Point, PolicyEntry};
pub use quantity::{Acceleration, Metres, OneOrMany, Rate, Seconds, Speed};
pub use scenario::{Resolved, Scenario};
pub use schema::json_schema;
