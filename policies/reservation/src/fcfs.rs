//! First-come, first-served reservations.

use junctura_engine::{
    Decisions, Directive, Event, Model, Note, OptionError, Policy, Radio, Vehicle, View,
};

use crate::{Ledger, WalkWindows};

/// Books each vehicle, as it enters, for the earliest crossing after all earlier conflicting ones.
#[derive(Clone)]
pub struct Fcfs {
    ledger: Ledger,
    on_street: bool,
}

impl Fcfs {
    /// Sets the policy up for a model.
    ///
    /// # Errors
    /// If a class is not automated.
    pub fn new(model: &Model) -> Result<Self, OptionError> {
        model.require_automated()?;
        let ledger = Ledger::with_people(&model.layout, WalkWindows::USUAL_WAIT)?;
        Ok(Fcfs { ledger, on_street: model.on_street })
    }

    /// The same with at most this long, in s, of bookings before people's next window; 60 s by default.
    ///
    /// # Errors
    /// If that is out of range.
    pub fn with_pedestrian_wait(self, model: &Model, max_wait: f64) -> Result<Self, OptionError> {
        Ok(Fcfs { ledger: Ledger::with_people(&model.layout, max_wait)?, ..self })
    }

    fn book(&mut self, vehicle: &Vehicle, view: &View<'_>, decisions: &mut Decisions) {
        // A booking that it could not use would hold up others. It is released when its lane moves.
        if self.on_street && view.is_held_up(vehicle.lane) {
            return decisions.direct(vehicle.handle, Directive::Go);
        }
        let Some(booking) = self.ledger.quote(vehicle, view) else { return };
        let (window_start, window_end) = (booking.approach_time, booking.exit_time);
        decisions.group(vehicle.handle, vehicle.id);
        let (bubble, lane) = (vehicle.id, vehicle.lane);
        decisions.note(Note::Schedule { bubble, lane, window_start, window_end });
        self.ledger.confirm(vehicle, booking, view, decisions);
    }
}

impl Policy for Fcfs {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        match event {
            Event::Entered(vehicle) => self.book(vehicle, view, decisions),
            Event::Withdrawn(vehicle) => self.ledger.cancel(vehicle.handle),
            Event::Released(vehicle) => {
                self.ledger.cancel(vehicle.handle);
                self.book(vehicle, view, decisions);
            }
            _ => {}
        }
        self.ledger.serve_people(event, view, decisions);
    }

    fn constants(&self) -> Vec<String> {
        Vec::from_iter(self.ledger.describe_people())
    }

    fn is_street_ready(&self) -> bool {
        self.on_street
    }

    fn radio(&self) -> Radio {
        Radio::Relayed
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
