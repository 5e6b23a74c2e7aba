//! How a run that was simulated again differs from the stored one.

use std::collections::HashMap;
use std::fmt;

use crate::version;

/// How far apart, in seconds, two accounts of one instant may be.
pub(crate) const SAME_TIME: f64 = 1e-6;
/// The columns of `vehicles` that are compared, after its key.
pub(crate) const COMPARED: [&str; 5] =
    ["vehicle", "entry_time", "approach_time", "exit_time", "delay"];

/// The compared columns of a run, by vehicle.
pub(crate) type Times = HashMap<u64, [Option<f64>; COMPARED.len() - 1]>;

/// A run that this release's model does not simulate as it was stored. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Departure {
    /// Its number.
    pub run: u64,
    pub(crate) stored_end: f64,
    stored_model: u64,
    /// Those of either run.
    vehicles: usize,
    differing: usize,
    /// Among the times that both runs have, s.
    largest_gap: f64,
}

impl Departure {
    /// `None` if every vehicle keeps its times.
    pub(crate) fn between(
        run: u64,
        [stored, new]: &[Times; 2],
        stored_model: u64,
        stored_end: f64,
    ) -> Option<Self> {
        let added = new.keys().filter(|vehicle| !stored.contains_key(vehicle)).count();
        let (mut differing, mut largest_gap) = (added, 0.0_f64);
        for (vehicle, before) in stored {
            let Some(after) = new.get(vehicle) else {
                differing += 1;
                continue;
            };
            let pairs = || before.iter().zip(after);
            let gap = pairs().filter_map(|(a, b)| Some(((*a)? - (*b)?).abs())).fold(0.0, f64::max);
            differing += usize::from(gap > SAME_TIME || pairs().any(|(a, b)| a.xor(*b).is_some()));
            largest_gap = largest_gap.max(gap);
        }
        let vehicles = stored.len() + added;
        let departure =
            Departure { run, stored_end, stored_model, vehicles, differing, largest_gap };
        (differing > 0).then_some(departure)
    }
}

impl fmt::Display for Departure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Departure { run, stored_model, vehicles, differing, largest_gap, .. } = *self;
        write!(
            f,
            "Run {run} was stored by model {stored_model}. Simulated again by model {}, it departs \
             from the stored times of {differing} of {vehicles} vehicles",
            version::MODEL
        )?;
        if largest_gap > SAME_TIME {
            write!(f, ", by up to {:.3} s", (1e3 * largest_gap).ceil() / 1e3)?;
        }
        write!(f, ".")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn said(stored: &[Option<f64>], new: &[Option<f64>]) -> Option<String> {
        let times = |exits: &[Option<f64>]| -> Times {
            (0..).zip(exits.iter().map(|&exit| [Some(0.0), None, exit, None])).collect()
        };
        Departure::between(0, &[stored, new].map(times), 1, 0.0).map(|it| it.to_string())
    }

    #[test]
    fn rounding_is_no_departure_and_a_time_or_a_vehicle_that_is_missing_is() {
        let stored = [Some(5.0), None];
        assert_eq!(said(&stored, &[Some(5.0 + 1e-9), None]), None);
        for (new, end) in [
            (&[Some(5.0001), None][..], "1 of 2 vehicles, by up to 0.001 s."),
            (&[None, Some(9.0)], "2 of 2 vehicles."),
            (&[Some(5.0)], "1 of 2 vehicles."),
            (&[Some(5.0), None, None], "1 of 3 vehicles."),
        ] {
            assert!(said(&stored, new).unwrap().ends_with(end), "{new:?}");
        }
    }
}
