//! Flat Parquet files, a row group at a time.
//!
//! polars-parquet writes and reads the framing: page headers, compression and the footer. No
//! library serves for the two parts that are done here:
//!
//! - The pages' contents. polars is built unoptimised, to keep the build to minutes, and its own
//!   writer then takes longer over a vehicle's row than simulating and storing the vehicle does
//!   now. The `parquet` crate would be a second such library to build, and to optimise.
//! - The checksums. Parquet's own are optional and cover only the pages' contents, not their
//!   headers or the footer, and polars-parquet neither writes nor checks them.

mod checksum;
mod page;
mod read;
mod rows;
mod write;

pub(crate) use checksum::fnv1a;
pub(crate) use read::FileReader;
pub(crate) use rows::{Cell, Column, Kind, Row, Rows, Schema};
pub(crate) use write::{FileWriter, Note};

/// Rows in a full row group. Buffers of this many rows bound the memory that a writer needs.
pub(crate) const GROUP_ROWS: usize = 1 << 15;
