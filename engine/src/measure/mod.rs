//! What a run records, and the measures that go into the records.

pub(crate) mod free_flow;
pub(crate) mod fuel;
pub(crate) mod meter;
pub(crate) mod record;
