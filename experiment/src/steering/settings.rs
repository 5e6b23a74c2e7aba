//! What the user of an environment may set.

use crate::agent::Reward;

/// How an [`Environment`](super::Environment) works. Times are in seconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The time between choices; 5 s by default.
    pub interval: f64,
    /// The minimum green; by default the policy's, or 5 s.
    pub min_green: Option<f64>,
    /// The yellow; by default the policy's, or 3 s.
    pub yellow: Option<f64>,
    /// A vehicle at the line whose red has lasted this long is served next, whatever is chosen.
    pub max_red: Option<f64>,
    /// What each signal is rewarded for.
    pub reward: Reward,
    /// The policy whose phases are taken; by default the first that is a signal.
    pub policy: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        let (min_green, yellow, max_red, policy) = (None, None, None, None);
        Settings { interval: 5.0, min_green, yellow, max_red, reward: Reward::default(), policy }
    }
}
