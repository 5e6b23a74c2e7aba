//! The paper's lights, which direct each vehicle and wait for the intersection to empty.

use junctura_engine::{
    Decisions, Directive, Event, Handle, MovementSet, Note, OptionError, Timer, View,
};

use crate::{CLEARANCES, Phases};

/// What comes between two greens.
///
/// When green ends, vehicles that cannot stop go on, and the next green always waits until they
/// have exited. By default that wait is the whole of yellow, as in the paper.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Clearance {
    yellow: Option<f64>,
    all_red: f64,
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

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Green,
    Yellow,
    AllRed,
}

#[derive(Clone)]
pub(crate) struct WaitingLights {
    pub phases: Phases,
    clearance: Clearance,
    /// The phase that is green, or has just ended.
    pub phase: usize,
    next_phase: usize,
    /// When the current stage began.
    pub since: f64,
    stage: Stage,
    /// The earliest end of a yellow or all-red.
    until: f64,
    green: MovementSet,
    /// The vehicles that went on when green ended and have not yet exited.
    runners: Vec<Handle>,
}

impl WaitingLights {
    pub fn new(phases: Phases, clearance: Clearance) -> Self {
        let (stage, green) = (Stage::AllRed, MovementSet::EMPTY);
        WaitingLights {
            phases,
            clearance,
            phase: 0,
            next_phase: 0,
            since: 0.0,
            stage,
            until: 0.0,
            green,
            runners: Vec::new(),
        }
    }

    pub fn is_green(&self) -> bool {
        self.stage == Stage::Green
    }

    /// Does what every signal does with an event, and says whether a green has just begun.
    /// [`Timer::Signal`] is the controller's during green, and the lights' own otherwise.
    #[inline]
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        match event {
            Event::Entered(vehicle) if self.green.contains(vehicle.movement) => {
                decisions.direct(vehicle.handle, Directive::Go);
                false
            }
            Event::Exited(vehicle) | Event::Withdrawn(vehicle) if !self.runners.is_empty() => {
                self.runners.retain(|&runner| runner != vehicle.handle);
                self.runners.is_empty() && self.advance(view, decisions)
            }
            Event::Start | Event::Timer(Timer::Signal) if !self.is_green() => {
                self.advance(view, decisions)
            }
            _ => false,
        }
    }

    /// Ends the green, and says whether that of `next` has begun at once.
    pub fn change_to(&mut self, next: usize, view: &View<'_>, decisions: &mut Decisions) -> bool {
        let ending = self.green.without(self.phases.sets()[next]);
        self.green = self.green.without(ending);
        for_each_vehicle(ending, view, |vehicle| {
            if vehicle.can_stop() {
                decisions.direct(vehicle.handle, Directive::StopAt(0.0));
            } else {
                self.runners.push(vehicle.handle);
            }
        });
        let timed = if ending.is_empty() { 0.0 } else { self.clearance.yellow.unwrap_or(0.0) };
        self.next_phase = next;
        self.stage = if ending.is_empty() { Stage::AllRed } else { Stage::Yellow };
        (self.since, self.until) = (view.now(), view.now() + timed);
        if timed > 0.0 || (self.clearance.yellow.is_none() && !self.runners.is_empty()) {
            decisions.note(Note::Lights { phase: self.phase, green: self.green, yellow: ending });
        }
        self.advance(view, decisions)
    }

    /// Moves through yellow and all-red as far as the clock and the runners allow.
    fn advance(&mut self, view: &View<'_>, decisions: &mut Decisions) -> bool {
        let now = view.now();
        if self.stage == Stage::Yellow
            && now >= self.until
            && (self.clearance.yellow.is_some() || self.runners.is_empty())
        {
            (self.stage, self.since, self.until) =
                (Stage::AllRed, now, now + self.clearance.all_red);
            if self.until > now || !self.runners.is_empty() {
                decisions.note(Note::Lights {
                    phase: self.phase,
                    green: self.green,
                    yellow: MovementSet::EMPTY,
                });
            }
        }
        if now < self.until {
            decisions.wake(Timer::Signal, self.until);
        }
        if self.stage != Stage::AllRed || now < self.until || !self.runners.is_empty() {
            return false;
        }
        let green = self.phases.sets()[self.next_phase];
        for_each_vehicle(green.without(self.green), view, |vehicle| {
            decisions.direct(vehicle.handle, Directive::Go)
        });
        (self.stage, self.since, self.phase, self.green) =
            (Stage::Green, now, self.next_phase, green);
        decisions.note(Note::Lights { phase: self.phase, green, yellow: MovementSet::EMPTY });
        true
    }
}

#[inline]
fn for_each_vehicle(
    movements: MovementSet,
    view: &View<'_>,
    mut visit: impl FnMut(junctura_engine::Vehicle),
) {
    for movement in movements.iter() {
        view.lane(view.layout().movements()[movement].lane)
            .filter(|vehicle| vehicle.movement == movement)
            .for_each(&mut visit);
    }
}
