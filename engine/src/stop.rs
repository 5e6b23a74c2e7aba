//! When a run ends: by its own rule, or because it has stopped making progress.

use crate::road::Road;
use crate::{SetupError, tolerance};

/// When a run ends. It also ends once demand has ended and the road is empty.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stop {
    /// End at this time, after any events due then.
    pub time: Option<f64>,
    /// End when this many vehicles have exited.
    pub vehicles: Option<u64>,
    /// End with a stall if vehicles are present and none exits for this long.
    pub stall_after: f64,
}

impl Default for Stop {
    /// Run until drained, and call an hour without an exit a stall.
    fn default() -> Self {
        Stop { time: None, vehicles: None, stall_after: 3600.0 }
    }
}

impl Stop {
    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        let in_range = |time: f64| (0.0..=tolerance::MAX_TIME).contains(&time);
        SetupError::unless(self.time.is_none_or(in_range), "the stop time is out of range")?;
        SetupError::unless(in_range(self.stall_after), "the stall time is out of range")
    }
}

/// Notices a run that spins: events without end while the clock hardly moves.
#[derive(Default)]
pub(crate) struct Watchdog {
    steps: u32,
    since: f64,
}

impl Watchdog {
    /// This many steps without an arrival or an exit must take at least [`Self::LEAST_TIME`].
    const STEPS: u32 = 1_000_000;
    const LEAST_TIME: f64 = 100.0;

    #[inline]
    pub fn reset(&mut self, now: f64) {
        *self = Watchdog { steps: 0, since: now };
    }

    /// Counts a step, and gives the diagnosis if the run is spinning.
    #[inline]
    pub fn check(&mut self, now: f64) -> Option<String> {
        self.steps += 1;
        if self.steps < Self::STEPS {
            return None;
        }
        let elapsed = now - self.since;
        self.reset(now);
        (elapsed < Self::LEAST_TIME).then(|| {
            format!("{} events took only {elapsed:.3} s, with no arrival or exit", Self::STEPS)
        })
    }
}

/// Says what the front vehicle of each occupied lane is doing.
pub(crate) fn describe_lanes(road: &Road, now: f64) -> String {
    let fronts = road.lanes.iter().filter_map(|lane| {
        let car = lane.cars.first()?;
        let state = car.motion.at(now);
        Some(format!(
            "; {}: vehicle {} at {:.1} m, {:.1} m/s, {}, with {} behind",
            road.model.layout.movement_name(car.trip.movement),
            car.trip.vehicle,
            state.position,
            state.speed,
            car.mode.name(),
            lane.cars.len() - 1 + lane.backlog.len(),
        ))
    });
    fronts.collect()
}
