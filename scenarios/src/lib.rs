//! Scenario files: schema, units, layouts, networks, demand and sweeps.
//!
//! A [`Scenario`] is the file; a [`Point`] is one combination of its swept values, as the engine's
//! own types. This crate knows no concrete policy: it passes each one's options on unread.
//!
//! Each module uses only those before it:
//!
//! 1. `limits`, `error`, `random` and `cache`;
//! 2. `reading`: TOML as text and as a tree, with overrides and sweeps;
//! 3. `schema`: the tables and values as they are written;
//! 4. `saturation`, `intersection`, `fleet`, `network`, `demand` and `channel`: from those to the
//!    engine's types;
//! 5. `point`, and then `scenario`.

mod cache;
mod channel;
mod demand;
mod error;
mod fleet;
mod intersection;
// For the importer, which refuses what a scenario would. It is no part of the released interface.
#[doc(hidden)]
pub mod limits;
mod network;
mod point;
mod random;
mod reading;
mod saturation;
mod scenario;
mod schema;

pub use demand::Assignment;
pub use error::{ScenarioError, unknown_name};
pub use intersection::traffic::Traffic;
pub use network::{Control, Site};
// For the built-in policy. They are no part of the released interface.
#[doc(hidden)]
pub use network::{LoneRoundabout, RingDesign};
pub use point::{Point, PolicyEntry};
pub use reading::keys::{read_table, read_table_ref};
pub use reading::loose::find_name;
pub use scenario::{Resolved, Scenario};
pub use schema::json_schema;
pub use schema::names::{is_absent_turn, movements_named};
pub use schema::quantity::{Acceleration, Metres, OneOrMany, Rate, Seconds, Speed};
