//! The policy: whichever manager its bound calls for.

use junctura_engine::{Decisions, Event, Model, OptionError, Policy, Radio, View};

use crate::paper::PaperManager;
use crate::tight::TightManager;
use crate::{Bound, Config};

/// The HD policy.
pub struct Hd {
    manager: Box<dyn Policy>,
}

impl Hd {
    /// Sets the policy up for a model.
    ///
    /// # Errors
    /// If a precondition of the paper's guarantee does not hold, or the settings disagree.
    pub fn new(model: &Model, config: Config) -> Result<Self, OptionError> {
        config.check_choices()?;
        let manager: Box<dyn Policy> = match config.bound {
            Bound::Paper => Box::new(PaperManager::new(model, config)?),
            Bound::Tight => Box::new(TightManager::new(model, config)?),
        };
        Ok(Hd { manager })
    }
}

impl Policy for Hd {
    #[inline]
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        self.manager.on_event(event, view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        self.manager.constants()
    }

    fn is_street_ready(&self) -> bool {
        self.manager.is_street_ready()
    }

    fn radio(&self) -> Radio {
        Radio::Relayed
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(Hd { manager: self.manager.fork()? }))
    }
}
