//! First-come reservations and the all-way stop.

mod all_way_stop;
mod courtesy;
mod fcfs;
mod ledger;
mod turns;
mod walk_windows;

pub use all_way_stop::AllWayStop;
pub use fcfs::Fcfs;
pub use ledger::{Booking, Ledger};
// For the other shipped managers. It is no part of the released interface.
#[doc(hidden)]
pub use walk_windows::WalkWindows;
