//! Which vehicles may use a lane.

/// The kinds of motor vehicle that may use a lane, a bit for each.
pub(crate) type Access = u32;
/// The bit of ordinary cars.
pub(crate) const CARS: Access = 1;
