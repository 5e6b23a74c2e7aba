//! A list of phases, as `signal`, `actuated` and `max-pressure` take it.

use super::{GREENS, LONGEST_CLEARANCE, Movements};

/// Times are in seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Phase {
    pub movements: Movements,
    /// Its shortest and longest green, if the source has them.
    pub range: Option<(f64, f64)>,
    pub yellow: f64,
    pub all_red: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Phasing {
    pub phases: Vec<Phase>,
    pub permitted: Movements,
    pub turn_on_red: Movements,
    pub closed: Movements,
    /// The gap in traffic that ends an actuated green, s.
    pub gap: Option<f64>,
}

impl Phasing {
    /// Makes it one that a policy accepts.
    pub fn complete(&mut self, all: &Movements, clash: impl Fn(usize, usize) -> bool) {
        if self.phases.is_empty() {
            self.phases.push(Phase::default());
        }
        self.closed = all - &self.turn_on_red;
        for phase in &mut self.phases {
            let protected = &phase.movements - &self.permitted;
            let gives_way = |own: &&usize| protected.iter().any(|&other| clash(**own, other));
            self.permitted.extend(protected.iter().filter(gives_way));
            self.closed = &self.closed - &phase.movements;
            phase.yellow = phase.yellow.min(LONGEST_CLEARANCE);
            phase.all_red = phase.all_red.min(LONGEST_CLEARANCE);
            phase.range = phase.range.map(|(least, most)| {
                let least = least.clamp(GREENS.0, GREENS.1);
                (least, most.clamp(least, GREENS.1))
            });
        }
        self.permitted = &self.permitted - &self.closed;
    }
}
