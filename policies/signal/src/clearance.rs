//! The paper's clearance, in which each green waits for the intersection to empty.

use junctura_engine::{
    Decisions, Directive, Event, Handle, MovementSet, OptionError, Vehicle, View,
};

use crate::CLEARANCES;

/// What comes between two greens.
///
/// When green ends, vehicles that cannot stop go on, and the next green always waits until they
/// have exited. By default that wait is the whole of yellow, as in the paper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clearance {
    pub(crate) yellow: Option<f64>,
    pub(crate) all_red: f64,
}

impl Clearance {
    /// A timed yellow, or the paper's if `None`, and then an all-red of at least `all_red`.
    ///
    /// # Errors
    /// If either is negative or longer than a minute.
    pub fn new(yellow: Option<f64>, all_red: f64) -> Result<Self, OptionError> {
        Ok(Clearance {
            yellow: yellow
                .map(|yellow| OptionError::check_range("yellow", yellow, CLEARANCES))
                .transpose()?,
            all_red: OptionError::check_range("all_red", all_red, CLEARANCES)?,
        })
    }

    /// The timed yellow and all-red together, if yellow is timed.
    pub(crate) fn duration(&self) -> Option<f64> {
        self.yellow.map(|yellow| yellow + self.all_red)
    }
}

/// Lights that wait direct each vehicle, and so know which could not stop when its green ended.
#[derive(Clone, Debug)]
pub(crate) struct Runners {
    /// Whether the wait for them is in yellow, rather than in all-red.
    hold_yellow: bool,
    green: MovementSet,
    /// Those who went on when green ended, and have not yet exited.
    going: Vec<Handle>,
}

impl Runners {
    pub fn new(clearance: Clearance) -> Self {
        Runners {
            hold_yellow: clearance.yellow.is_none(),
            green: MovementSet::EMPTY,
            going: Vec::new(),
        }
    }

    /// Whether a yellow, or else an all-red, must go on for them.
    #[inline]
    pub fn hold(&self, is_yellow: bool) -> bool {
        !self.going.is_empty() && (self.hold_yellow || !is_yellow)
    }

    /// Lets a vehicle that enters on green go, and says whether the last runner has just left.
    #[inline]
    pub fn on_event(&mut self, event: Event<'_>, decisions: &mut Decisions) -> bool {
        match event {
            Event::Entered(vehicle) if self.green.contains(vehicle.movement) => {
                decisions.direct(vehicle.handle, Directive::Go);
                false
            }
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) if !self.going.is_empty() => {
                self.going.retain(|&runner| runner != vehicle.handle);
                self.going.is_empty()
            }
            _ => false,
        }
    }

    /// Stops those who can of the movements that lose their green, and lets go those that gain it.
    pub fn show(&mut self, green: MovementSet, view: &View<'_>, decisions: &mut Decisions) {
        let before = std::mem::replace(&mut self.green, green);
        for_each_vehicle(before.without(green), view, |vehicle| match vehicle.can_stop() {
            true => decisions.direct(vehicle.handle, Directive::StopAt(0.0)),
            false => self.going.push(vehicle.handle),
        });
        for_each_vehicle(green.without(before), view, |vehicle| {
            decisions.direct(vehicle.handle, Directive::Go);
        });
    }

    /// Ends the green of all movements but those that keep it.
    pub fn end_green(&mut self, keeping: MovementSet, view: &View<'_>, decisions: &mut Decisions) {
        self.show(self.green.intersection(keeping), view, decisions);
    }
}

#[inline]
fn for_each_vehicle(movements: MovementSet, view: &View<'_>, mut visit: impl FnMut(Vehicle)) {
    for movement in movements.iter() {
        view.lane(view.layout().movements()[movement].lane)
            .filter(|vehicle| vehicle.movement == movement)
            .for_each(&mut visit);
    }
}
