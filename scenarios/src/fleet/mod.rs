//! The classes of vehicle, and who drives them.

pub(crate) mod classes;
pub(crate) mod habits;
mod roster;
mod spread;

pub(crate) use classes::Fleet;
pub(crate) use roster::Roster;
pub(crate) use spread::Spread;
