//! What a policy may claim of a vehicle.

/// A policy's claim about one vehicle, for the audit to check. It does not affect motion.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Promise {
    /// It crosses the line no earlier than this.
    pub not_before: f64,
    /// It crosses the line no later than this.
    pub approach_by: f64,
    /// It has exited by this time.
    pub exit_by: f64,
    /// It is never slower than this in the intersection.
    pub least_speed: f64,
}

impl Promise {
    /// The vehicle is in the intersection only between `start` and `end`.
    pub fn window(start: f64, end: f64) -> Self {
        Promise { not_before: start, approach_by: end, exit_by: end, least_speed: 0.0 }
    }

    /// And it crosses the line at the very start of the window.
    pub fn on_time(self) -> Self {
        Promise { approach_by: self.not_before, ..self }
    }

    /// And it crosses at `speed` or more.
    pub fn at_least(self, speed: f64) -> Self {
        Promise { least_speed: speed, ..self }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let values = [self.not_before, self.approach_by, self.exit_by, self.least_speed];
        !values.into_iter().any(f64::is_nan)
    }
}
