//! The radio between automated vehicles and managers.

mod channel;

pub use channel::Channel;
