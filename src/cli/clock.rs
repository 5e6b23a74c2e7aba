//! Times on the command line: a span since the run began, or a time on the scenario's clock.

use junctura_analysis::Store;
use junctura_input::{Dimension, QuantityError, is_clock_time, parse_quantity};

use super::failure::Failure;
use super::output::warn;
use crate::Scenario;

const DAY: f64 = 86_400.0;
/// The keys that can set the time of day at which a run starts.
const CLOCK_KEYS: [&str; 3] = ["clock", "demand", "demand.start"];

/// Reads a length of time, such as `900` or `15 min`.
pub(in crate::cli) fn duration(text: &str) -> Result<f64, QuantityError> {
    parse_quantity(text, Dimension::Time)
}

/// A moment of a run, as the user wrote it.
#[derive(Clone, Debug)]
pub(in crate::cli) struct Moment {
    text: String,
    seconds: f64,
}

impl std::str::FromStr for Moment {
    type Err = QuantityError;

    fn from_str(text: &str) -> Result<Self, QuantityError> {
        Ok(Moment { text: text.to_owned(), seconds: duration(text)? })
    }
}

impl Moment {
    /// The seconds since the stored runs began. `run` is the one meant, if the user chose one.
    pub fn since_start(&self, store: &Store, run: Option<u64>) -> Result<f64, Failure> {
        if !is_clock_time(&self.text) {
            return Ok(self.seconds);
        }
        if is_swept(store) {
            return Err(Failure::Input(format!(
                "{} is a clock time, but the sweep may move the clock's start; give the time into \
                 the run, as in \"20 min\"",
                self.text
            )));
        }
        let run = run.or_else(|| store.finished().first().copied());
        let length = run.map_or(Ok(0.0), |run| store.end_time(run))?;
        Ok(elapsed(self.seconds, clock_start(store)?, length).unwrap_or_else(|| {
            warn(&format!(
                "{} is before the scenario's `clock` or `demand.start`, so it is read as {} s into \
                 the run",
                self.text, self.seconds
            ));
            self.seconds
        }))
    }
}

/// Whether runs may start at different times of day.
pub(in crate::cli) fn is_swept(store: &Store) -> bool {
    store.manifest().keys.iter().any(|key| CLOCK_KEYS.contains(&key.as_str()))
}

fn clock_start(store: &Store) -> Result<f64, Failure> {
    Ok(Scenario::load(&store.scenario_dir().join("scenario.toml"), &[])?.clock_start())
}

/// How long after `start` the clock shows `time`, or `None` if that was before a run of this
/// `length` began. In a run that passes midnight, an earlier time is the next day's.
fn elapsed(time: f64, start: f64, length: f64) -> Option<f64> {
    let start_of_day = start.rem_euclid(DAY);
    if time >= start {
        Some(time - start)
    } else if time >= start_of_day {
        Some(time - start_of_day)
    } else {
        (start_of_day + length >= DAY).then_some(time + DAY - start_of_day)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clock_time_counts_from_the_scenarios_start() {
        let hours = |time: f64, start: f64, length: f64| {
            elapsed(time * 3600.0, start * 3600.0, length * 3600.0).map(|seconds| seconds / 3600.0)
        };
        assert_eq!(hours(7.0, 0.0, 9.0), Some(7.0));
        assert_eq!(hours(7.5, 7.0, 1.0), Some(0.5));
        assert_eq!(hours(7.5, 24.0 + 7.0, 1.0), Some(0.5));
        assert_eq!(hours(1.0, 22.0, 4.0), Some(3.0));
        assert_eq!(hours(25.0, 22.0, 4.0), Some(3.0));
        assert_eq!(hours(6.0, 7.0, 1.0), None);
    }

    #[test]
    fn only_a_colon_or_a_half_of_the_day_makes_a_clock_time() {
        assert!(["07:00", "7:00:30", "7 AM", "7:15 pm"].into_iter().all(is_clock_time));
        assert!(!["420", "20 min", "7 h", "500 ms"].into_iter().any(is_clock_time));
    }
}
