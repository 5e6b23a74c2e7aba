//! The versions that a results folder records.

/// The version of the folder's layout and tables.
pub(crate) const FORMAT: u64 = 3;
/// The format without checksums, assumptions or the later tables and columns.
pub(crate) const FIRST_FORMAT: u64 = 1;
/// The first format with control delay, spillback and the time of a gridlock.
pub(crate) const THIRD_FORMAT: u64 = 3;

/// The version of the simulation's rules. A release raises it if a scenario that an earlier one ran
/// gives other rows.
pub(crate) const MODEL: u64 = 2;

/// The model of a folder that does not record one.
pub(crate) fn first_model() -> u64 {
    1
}
