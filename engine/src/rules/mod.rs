//! Questions about the road: may a vehicle enter, cross or change lanes now, and if not, what is it
//! waiting for? Nothing here changes anything.

pub(crate) mod booking;
mod bus_stops;
pub(crate) mod claims;
pub(crate) mod crosswalks;
pub(crate) mod entry;
mod gaps;
pub(crate) mod gridlock;
mod keep_clear;
pub(crate) mod lane_choice;
pub(crate) mod rehearsal;
mod rings;
mod room;
pub(crate) mod street;
mod wait;

pub(crate) use wait::{Hop, Wait};
