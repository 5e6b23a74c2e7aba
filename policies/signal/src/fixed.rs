//! The paper's fixed-time signal.

use junctura_engine::{Decisions, Event, OptionError, Policy, View};

use crate::{Clearance, Phases, Program, Sequencer, Timing};

/// [`Program::fixed_time`] with lights that wait for the intersection to empty. With the paper's
/// layout, 10 s greens and the default clearance, this is the paper's signal.
#[derive(Clone)]
pub struct FixedTime(Program);

impl FixedTime {
    /// `greens` has one time for all phases, or one for each.
    ///
    /// # Errors
    /// If their number or a value is out of range.
    pub fn new(phases: Phases, clearance: Clearance, greens: &[f64]) -> Result<Self, OptionError> {
        let timing = Timing { greens: Some(greens.to_vec()), ..Timing::default() };
        Program::fixed_time(Sequencer::waiting(phases, clearance), &[timing]).map(FixedTime)
    }
}

impl Policy for FixedTime {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        self.0.on_event(event, view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        self.0.constants()
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        self.0.fork()
    }
}
