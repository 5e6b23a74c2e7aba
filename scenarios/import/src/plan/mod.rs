//! A source's signal plan. Movements are numbers, which a junction gives their names.

mod phasing;
mod program;
mod rings;

use std::collections::BTreeSet;

pub(crate) use phasing::{Phase, Phasing};
pub(crate) use program::{Light, Program, Stage, Timetable};
pub(crate) use rings::{Controller, Recall, RingPhase, Walk};

pub(crate) type Movements = BTreeSet<usize>;

/// The shortest and longest green that a policy takes, s.
pub(crate) const GREENS: (f64, f64) = (0.5, 600.0);
/// The longest yellow or all-red that a policy takes, s.
pub(crate) const LONGEST_CLEARANCE: f64 = 60.0;
/// The longest detector that a policy takes, m.
pub(crate) const LONGEST_DETECTOR: f64 = 1000.0;

#[derive(Clone, Debug)]
pub(crate) enum Plan {
    Program(Program),
    Rings(Controller),
}

impl Plan {
    /// The kind of policy that runs it.
    pub fn kind(&self) -> &'static str {
        match self {
            Plan::Program(_) => "program",
            Plan::Rings(_) => "nema",
        }
    }

    /// Moves time 0 to `origin`, and forgets the movements that are not among `all`.
    pub fn fit(&mut self, origin: f64, all: &Movements) {
        match self {
            Plan::Program(program) => program.fit(origin, all),
            Plan::Rings(controller) => controller.fit(origin, all),
        }
    }

    /// The movements that are never let go.
    pub fn unserved(&self, all: &Movements) -> Movements {
        match self {
            Plan::Program(program) => all - &program.served(),
            Plan::Rings(_) => Movements::new(),
        }
    }

    /// The share of the time in which a movement has green.
    pub fn green_share(&self, movement: usize) -> f64 {
        match self {
            Plan::Program(program) => program.green_share(movement),
            Plan::Rings(controller) => controller.green_share(movement),
        }
    }

    pub fn turns_on_red(&self, movement: usize) -> bool {
        match self {
            Plan::Program(program) => program.turns_on_red(movement),
            Plan::Rings(controller) => controller.turn_on_red.contains(&movement),
        }
    }

    /// The same phases, for a policy that times them itself. `clash` says whether the first of two
    /// movements must give way to the second if both have green.
    pub fn phasing(&self, all: &Movements, clash: impl Fn(usize, usize) -> bool) -> Phasing {
        let mut phasing = match self {
            Plan::Program(program) => program.phasing(),
            Plan::Rings(controller) => controller.phasing(),
        };
        phasing.complete(all, clash);
        phasing
    }
}
