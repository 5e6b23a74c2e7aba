//! From the `[demand]` table to a source of arrivals.

mod arrivals;
mod driven;
mod explicit;
mod fit;
mod generator;
mod grid;
mod people;
mod person_row;
mod poisson;
mod request;
mod routed;
mod scale;
mod source;
mod stream;
mod tables;
mod trip_row;
mod volumes;

pub(crate) use arrivals::Arrivals;
pub(crate) use driven::with_drivers;
pub(crate) use grid::turns_in_grid;
pub(crate) use people::People;
pub(crate) use request::Request;
pub use routed::Assignment;
pub(crate) use source::Source;
pub(crate) use tables::Tables;
