//! The fixed-time signal.

use junctura_engine::{Decisions, Event, OptionError, Policy, Timer, View};

use crate::waiting::WaitingLights;
use crate::{Clearance, Phases};

/// Gives each phase its green in turn, whatever the traffic. With the paper's layout, 10 s greens
/// and the default clearance, this is the paper's signal.
#[derive(Clone)]
pub struct FixedTime {
    lights: WaitingLights,
    greens: Vec<f64>,
}

impl FixedTime {
    /// `greens` has one time for all phases, or one for each.
    ///
    /// # Errors
    /// If their number or a value is out of range.
    pub fn new(phases: Phases, clearance: Clearance, greens: &[f64]) -> Result<Self, OptionError> {
        Ok(FixedTime {
            greens: phases.spread("green", greens)?,
            lights: WaitingLights::new(phases, clearance),
        })
    }
}

impl Policy for FixedTime {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let began = if self.lights.is_green() && matches!(event, Event::Timer(Timer::Signal)) {
            self.lights.change_to((self.lights.phase + 1) % self.greens.len(), view, decisions)
        } else {
            self.lights.on_event(event, view, decisions)
        };
        if began {
            decisions.wake(Timer::Signal, view.now() + self.greens[self.lights.phase]);
        }
    }

    fn constants(&self) -> Vec<String> {
        self.lights.phases.describe(|phase| format!("; green {:.1} s", self.greens[phase]))
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
