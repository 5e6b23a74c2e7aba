//! Flat Parquet files, a row group at a time.
//!
//! polars-parquet writes and reads the framing: page headers, compression and the footer. The
//! pages' contents are laid out here, because that is most of the cost of a run's output and the
//! rest of polars is built unoptimised.

mod footer;
mod page;
mod read;
mod rows;
mod write;

pub(crate) use read::FileReader;
pub(crate) use rows::{Cell, Column, Kind, Row, Rows, Schema};
pub(crate) use write::FileWriter;

/// Rows in a full row group. Buffers of this many rows bound the memory that a writer needs.
pub(crate) const GROUP_ROWS: usize = 1 << 15;
