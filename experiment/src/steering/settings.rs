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
    /// A vehicle or a person who has been held this long is served next, whatever is chosen.
    pub max_red: Option<f64>,
    /// What each signal is rewarded for.
    pub reward: Reward,
    /// The policy whose phases are taken; by default the first that is a signal.
    pub policy: Option<String>,
    /// The all-red; by default the policy's.
    pub all_red: Option<f64>,
    /// How far before the line, in m, an agent sees each vehicle. By default readings have no
    /// [`surroundings`](super::Reading::surroundings).
    pub reach: Option<f64>,
    /// Junctions by name, each with the movements that its agent is told of. Signals come in this
    /// order, and their lanes in that of their movements. By default, all as the scenario has them.
    pub observed: Vec<(String, Vec<usize>)>,
    /// Junctions by name, each with the stages of its `program` that are the agent's phases. By
    /// default they are those with some green and no yellow.
    pub stages: Vec<(String, Vec<usize>)>,
    /// Whether episodes keep track of the [whole network](super::Episode::system).
    pub watches_system: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            interval: 5.0,
            min_green: None,
            yellow: None,
            max_red: None,
            reward: Reward::default(),
            policy: None,
            all_red: None,
            reach: None,
            observed: Vec::new(),
            stages: Vec::new(),
            watches_system: false,
        }
    }
}
