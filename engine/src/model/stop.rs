//! When a run ends.

use crate::SetupError;
use crate::math::tolerance;

/// When a run ends. It also ends once demand has ended and the road is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// End at this time, after any events due then.
    pub time: Option<f64>,
    /// End when this many vehicles have exited.
    pub vehicles: Option<u64>,
    /// End with a stall if vehicles are present and none exits for this long.
    pub stall_after: f64,
}

impl Default for Stop {
    /// Run until drained, and call an hour without an exit a stall.
    fn default() -> Self {
        Stop { time: None, vehicles: None, stall_after: 3600.0 }
    }
}

impl Stop {
    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        let in_range = |time: f64| (0.0..=tolerance::MAX_TIME).contains(&time);
        SetupError::unless(self.time.is_none_or(in_range), "the stop time is out of range")?;
        SetupError::unless(in_range(self.stall_after), "the stall time is out of range")
    }
}
