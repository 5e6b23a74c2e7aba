//! The size of a flow.

pub(crate) const HOUR: f64 = 3600.0;
/// About the most that a lane of human drivers carries with no signal at all, veh/h.
pub(crate) const LANE_CAPACITY: f64 = 2400.0;

/// How many vehicles a flow has, and how they are spaced.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    /// Exactly this many, evenly spaced from the beginning.
    Even(u64),
    /// Exactly this many, at random times.
    Counted(u64),
    /// A Poisson stream, veh/h.
    Rate(f64),
}

impl Amount {
    /// The number of vehicles in a flow of this duration, or its expectation.
    pub fn vehicles(self, duration: f64) -> f64 {
        match self {
            Amount::Even(count) | Amount::Counted(count) => count as f64,
            Amount::Rate(rate) => rate * duration / HOUR,
        }
    }
}
