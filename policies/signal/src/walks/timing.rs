//! What the signal of one crosswalk is programmed with.

use junctura_engine::OptionError;

/// The walking speed, m/s, that a clearance allows for unless it is given.
const DESIGN_SPEED: f64 = 1.2;

/// The times of one crosswalk's signal, in seconds.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct WalkTiming {
    /// How long people may set off. By default 7 s, or all that a green of known length allows.
    pub walk: Option<f64>,
    /// The flashing don't-walk that follows, within the green. By default it is the time to cross
    /// at 1.2 m/s, less the yellow and all-red.
    pub clearance: Option<f64>,
    /// For how much of the walk the vehicles' green is held back.
    pub lead: f64,
    /// Whether there is a walk with nobody at the button. By default, only if the signal is pretimed.
    pub recall: Option<bool>,
    /// The phases or stages that it walks in, by their places in the list. With none it has no signal,
    /// and people have right of way. By default, those in which only turning traffic passes over it.
    pub phases: Option<Vec<usize>>,
}

impl WalkTiming {
    /// For a crosswalk of this length, whose green is followed by `buffer` of yellow and all-red.
    pub(crate) fn clearance_for(&self, length: f64, buffer: f64) -> f64 {
        self.clearance.unwrap_or((length / DESIGN_SPEED - buffer).max(0.0))
    }

    pub(super) fn check(&self, phases: usize) -> Result<(), OptionError> {
        let check = |name: &str, time: f64, range| {
            let cause = |error: OptionError| format!("`{name}`: {}", error.cause);
            OptionError::check_range(name, time, range)
                .map_err(|it| OptionError::new("crosswalk", cause(it)))
        };
        check("walk", self.walk.unwrap_or(1.0), 1.0..=600.0)?;
        check("clearance", self.clearance.unwrap_or(0.0), 0.0..=600.0)?;
        check("lead", self.lead, 0.0..=30.0)?;
        match self.phases.iter().flatten().find(|&&phase| phase >= phases) {
            Some(phase) => {
                let cause =
                    format!("there is no phase {phase}; they count from 0 to {}", phases - 1);
                Err(OptionError::new("crosswalk", cause))
            }
            None => Ok(()),
        }
    }
}
