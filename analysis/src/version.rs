//! The versions that a results folder records.

/// The version of the folder's layout and tables.
pub(crate) const FORMAT: u64 = 2;
/// The format without checksums, assumptions or the later tables and columns.
pub(crate) const FIRST_FORMAT: u64 = 1;
