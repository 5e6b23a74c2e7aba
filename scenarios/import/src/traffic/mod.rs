//! Vehicles and their flows, whether at one intersection or in a network.

mod access;
mod amount;
mod fleet;
mod people;
mod period;

pub(crate) use access::{Access, CARS, SpeedLimits};
pub(crate) use amount::{Amount, HOUR, LANE_CAPACITY};
pub(crate) use fleet::{Body, COUPLING_RATIO, Fleet, Noise, is_heavy};
pub(crate) use people::{People, Walkers};
pub(crate) use period::{LONGEST_RUN, origin_for};
