//! Stored results: Parquet tables, summaries and exports.
//!
//! A [`Store`] is a results folder. Each worker thread takes a [`Writer`] from it, and each run
//! streams its records into a [`RunSink`]. [`Store::summary`] compares the policies, and
//! [`Store::service_table`] gives the figures of each movement, branch or junction.
//!
//! This crate consumes only the records that the engine emits. It knows no policy and no scenario.

mod audit;
mod classes;
mod departure;
mod error;
mod export;
mod geometry;
mod ground;
mod lights;
mod line;
mod manifest;
mod movement_names;
mod parquet;
mod query;
mod rerun;
mod roads;
mod service;
mod statistics;
mod stay;
mod store;
mod streets;
mod summary;
mod table;
mod text;
mod track;
mod untangle;
mod version;
mod walks;

pub use departure::Departure;
pub use error::StoreError;
pub use geometry::{Geometry, Point};
pub use ground::{Ground, Place};
pub use lights::Lights;
pub use manifest::{Manifest, RunKey, value_text};
pub use query::StoredViolation;
pub use service::{Grouping, LinkDelay, ServiceRow, ServiceTable, Units};
pub use stay::Stay;
pub use store::{Options, RunSink, Store, Writer};
pub use streets::Streets;
pub use summary::{Breakdown, Estimate, Format, Measure, Summary, SummaryRow, TextTable};
pub use table::Table;
pub use text::markup_text;
pub use track::{Resimulator, Segment, Signs, Track};
pub use walks::Walk;
