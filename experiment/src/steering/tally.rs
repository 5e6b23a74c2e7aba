//! Totals over the vehicles of a run.

use junctura_engine::{Simulation, Sink, VehicleRecord, Violation, ViolationKind};

/// A sink that keeps only totals.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tally {
    /// Vehicles that arrive before this time are not measured.
    pub warmup: f64,
    /// How many vehicles have exited and been measured.
    pub measured: u64,
    /// The sum of their delays.
    pub delay: f64,
    /// The audit's findings.
    pub violations: Vec<Violation>,
    /// How many had not exited when the run was ended.
    pub unfinished: u64,
    /// How many of those arrived after the warm-up, and the sum of their delays so far.
    pub(super) cut_short: (u64, f64),
    /// If the run was ended in gridlock, when the ring of vehicles last moved.
    pub gridlock_time: Option<f64>,
}

impl Tally {
    /// The mean delay of those that exited; 0 if none did.
    pub fn mean_delay(&self) -> f64 {
        self.delay / self.measured.max(1) as f64
    }

    /// The same with the unfinished, so that to hold vehicles back gains nothing.
    pub fn mean_delay_all(&self) -> f64 {
        let (count, delay) = self.cut_short;
        (self.delay + delay) / (self.measured + count).max(1) as f64
    }

    /// Whether the run stopped making progress, in gridlock or otherwise.
    pub fn has_stalled(&self) -> bool {
        self.violations.iter().any(|violation| violation.kind == ViolationKind::Stall)
    }

    /// These totals, once their run has been ended where it stands.
    pub(super) fn ending(mut self, run: Simulation) -> Tally {
        self.gridlock_time = run.finish(&mut self).gridlock_time;
        self
    }
}

impl Sink for Tally {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.unfinished += u64::from(record.exit_time.is_none());
        if record.arrival_time < self.warmup {
            return;
        }
        if let Some(delay) = record.delay {
            self.measured += 1;
            self.delay += delay;
        } else if let Some(delay) = record.delay_so_far {
            self.cut_short = (self.cut_short.0 + 1, self.cut_short.1 + delay);
        }
    }

    fn violation(&mut self, violation: &Violation) {
        self.violations.push(violation.clone());
    }
}
