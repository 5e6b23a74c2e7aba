//! First-come, first-served reservations.

use junctura_engine::{Decisions, Event, Model, Note, OptionError, Policy, Radio, View};

use crate::Ledger;

/// Books each vehicle, as it enters, for the earliest crossing after all earlier conflicting ones.
#[derive(Clone)]
pub struct Fcfs {
    ledger: Ledger,
}

impl Fcfs {
    /// Sets the policy up for a model.
    ///
    /// # Errors
    /// If a class is not automated.
    pub fn new(model: &Model) -> Result<Self, OptionError> {
        model.require_automated()?;
        Ok(Fcfs { ledger: Ledger::new(&model.layout) })
    }
}

impl Policy for Fcfs {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        if let Event::Entered(vehicle) = event
            && let Some(booking) = self.ledger.quote(vehicle, view)
        {
            let (window_start, window_end) = (booking.approach_time, booking.exit_time);
            decisions.group(vehicle.handle, vehicle.id);
            decisions.note(Note::Schedule {
                bubble: vehicle.id,
                lane: vehicle.lane,
                window_start,
                window_end,
            });
            self.ledger.confirm(vehicle, booking, view, decisions);
        }
    }

    fn radio(&self) -> Radio {
        Radio::Relayed
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
