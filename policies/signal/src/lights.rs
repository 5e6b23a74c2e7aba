//! Either way of changing from phase to phase, for the controllers that work with both.

use junctura_engine::{Decisions, Event, View};

use crate::waiting::WaitingLights;
use crate::{Phases, Sequencer};

#[derive(Clone)]
pub(crate) enum Lights {
    Waiting(WaitingLights),
    Timed(Box<Sequencer>),
}

impl Lights {
    pub fn phases(&self) -> &Phases {
        match self {
            Lights::Waiting(lights) => &lights.phases,
            Lights::Timed(lights) => lights.phases(),
        }
    }

    pub fn phase(&self) -> usize {
        match self {
            Lights::Waiting(lights) => lights.phase,
            Lights::Timed(lights) => lights.phase(),
        }
    }

    pub fn since(&self) -> f64 {
        match self {
            Lights::Waiting(lights) => lights.since,
            Lights::Timed(lights) => lights.since(),
        }
    }

    pub fn is_green(&self) -> bool {
        match self {
            Lights::Waiting(lights) => lights.is_green(),
            Lights::Timed(lights) => lights.is_green(),
        }
    }

    #[inline]
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        match self {
            Lights::Waiting(lights) => lights.on_event(event, view, decisions),
            Lights::Timed(lights) => lights.on_event(event, view, decisions),
        }
    }

    pub fn change_to(&mut self, next: usize, view: &View<'_>, decisions: &mut Decisions) -> bool {
        match self {
            Lights::Waiting(lights) => lights.change_to(next, view, decisions),
            Lights::Timed(lights) => lights.change_to(next, view, decisions),
        }
    }

    /// A line for each phase, with what `timing` says of it.
    pub fn describe(&self, timing: impl Fn(usize) -> String) -> Vec<String> {
        match self {
            Lights::Waiting(lights) => lights.phases.describe(timing),
            Lights::Timed(lights) => lights.describe(timing),
        }
    }
}
