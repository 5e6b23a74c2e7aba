//! The options of a signal whose greens an agent chooses.

use junctura_engine::{Layout, OptionError};
use junctura_scenarios::{OneOrMany, Seconds, read_table};
use junctura_signal::Sequencer;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use toml::Table;

use super::movements::{MovementOptions, Names, TurnOnRed};
use super::phasing::{ClearanceOption, Lights, Shared, seconds, signal_options};
use crate::Registry;
use crate::agent::{Detectors, Driven, Reading, Steered};

/// The kind of the signals in an episode, which wait to be told.
pub(crate) const STEERED: &str = "steered";
/// The minimum green, s, where nothing gives one.
pub(super) const USUAL_MIN_GREEN: f64 = 5.0;

signal_options! {
    /// A signal whose next green is chosen by an agent.
    SteeredOptions {
        /// Its place among the signals of the environment that the agent was trained in.
        signal: usize = 0,
        /// The time between the agent's choices.
        interval: Seconds = Seconds(5.0),
        /// Choices are ignored until green has lasted this long; for all phases, or one each.
        min_green: OneOrMany<Seconds> = OneOrMany::One(Seconds(USUAL_MIN_GREEN)),
        /// A vehicle at the line, or a person, who has been held this long is served next, whatever
        /// the agent chooses; by default there is no limit.
        max_red: Option<Seconds> = None,
        /// How far before the line the agent sees each vehicle, in metres; by default it sees only
        /// the lanes' totals.
        reach: Option<f64> = None,
        /// The numbers of the movements that the agent is told of, whose order is then that of its
        /// lanes; by default all.
        observed: Option<Vec<usize>> = None,
    }
}

impl SteeredOptions {
    fn sequencer(&self, layout: &Layout) -> Result<Sequencer, OptionError> {
        let shared = Shared { clearance: Some(ClearanceOption::Timed), ..self.shared() };
        match shared.lights(layout, &[])? {
            Lights::Timed(lights) => Ok(*lights),
            Lights::Waiting(..) => Err(OptionError::new("clearance", "it must be \"timed\"")),
        }
    }

    fn build(&self, layout: &Layout) -> Result<Steered, OptionError> {
        OptionError::check_range("interval", self.interval.0, 0.1..=3600.0)?;
        let max_red = self.max_red.map(|time| time.0);
        if self.reach.is_some_and(|reach| reach.is_nan() || reach <= 0.0) {
            return Err(OptionError::new("reach", "it must be more than 0 m"));
        }
        let detectors = Detectors::new(layout, self.observed.as_deref())?;
        Steered::new(layout, self.sequencer(layout)?, detectors, &seconds(&self.min_green), max_red)
    }
}

fn read(options: Table) -> Result<SteeredOptions, OptionError> {
    read_table(options).map_err(|(key, cause)| OptionError::new(&key, cause))
}

/// Lights from the options that the signals with phases share, such as `phases` and `yellow`.
///
/// # Errors
/// If an option is wrong, or does not suit the layout.
pub fn sequencer(layout: &Layout, options: Table) -> Result<Sequencer, OptionError> {
    read(options)?.sequencer(layout)
}

pub(crate) fn steered(layout: &Layout, options: Table) -> Result<Steered, OptionError> {
    read(options)?.build(layout)
}

pub(crate) fn register(registry: Registry) -> Registry {
    registry.with_policy(STEERED, |options: SteeredOptions, context| {
        options.build(&context.model.layout)
    })
}

impl Registry {
    /// Adds a signal whose greens `agent` chooses, for `kind = "NAME"`. It is given the signal's
    /// place and what it reads, and returns a phase. Each junction of each run has its own clone.
    ///
    /// With the options of [`Environment::policy`](crate::steering::Environment::policy), it acts
    /// just as it does in that environment.
    #[must_use]
    pub fn with_agent(
        self,
        name: &str,
        agent: impl FnMut(usize, &Reading) -> usize + Clone + Send + Sync + 'static,
    ) -> Self {
        self.with_policy(name, move |options: SteeredOptions, context| {
            let signal = options.build(&context.model.layout)?;
            Ok(Driven::new(
                signal,
                options.signal,
                options.interval.0,
                options.reach,
                agent.clone(),
            ))
        })
    }
}
