//! First-come reservations and the all-way stop.

mod all_way_stop;
mod courtesy;
mod fcfs;
mod ledger;
mod turns;

pub use all_way_stop::AllWayStop;
pub use fcfs::Fcfs;
pub use ledger::{Booking, Ledger};
