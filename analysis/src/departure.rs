//! How a run that was simulated again differs from the stored one.

use std::collections::HashMap;
use std::fmt;

use crate::version;

/// How far apart, in seconds, two accounts of one instant may be.
pub(crate) const SAME_TIME: f64 = 1e-6;
/// The columns of `vehicles` that are compared, after its key.
pub(crate) const COMPARED: [&str; 5] =
    ["vehicle", "entry_time", "approach_time", "exit_time", "delay"];

/// A vehicle's number, and the rest of those columns.
pub(crate) type Times = (u64, [Option<f64>; COMPARED.len() - 1]);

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
    /// Compares the rows of the stored run with those of the new one, as `next` gives one of each.
    /// `None` if every vehicle keeps its times.
    pub(crate) fn between<E>(
        run: u64,
        mut next: impl FnMut() -> Result<[Option<Times>; 2], E>,
        stored_model: u64,
        stored_end: f64,
    ) -> Result<Option<Self>, E> {
        let mut it = Departure {
            run,
            stored_end,
            stored_model,
            vehicles: 0,
            differing: 0,
            largest_gap: 0.0,
        };
        // Both are in the order of exit, so few wait for their other halves.
        let mut waiting = [HashMap::new(), HashMap::new()];
        while let rows @ ([Some(_), _] | [_, Some(_)]) = next()? {
            for (side, row) in rows.into_iter().enumerate() {
                let Some((vehicle, times)) = row else { continue };
                match waiting[1 - side].remove(&vehicle) {
                    Some(other) => it.compare(times, other),
                    None => _ = waiting[side].insert(vehicle, times),
                }
            }
        }
        let unmatched = waiting[0].len() + waiting[1].len();
        (it.vehicles, it.differing) = (it.vehicles + unmatched, it.differing + unmatched);
        Ok((it.differing > 0).then_some(it))
    }

    fn compare<const N: usize>(&mut self, one: [Option<f64>; N], other: [Option<f64>; N]) {
        let pairs = || one.into_iter().zip(other);
        let gap = pairs().filter_map(|(a, b)| Some((a? - b?).abs())).fold(0.0, f64::max);
        self.vehicles += 1;
        self.differing += usize::from(gap > SAME_TIME || pairs().any(|(a, b)| a.xor(b).is_some()));
        self.largest_gap = self.largest_gap.max(gap);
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
        let times = |(vehicle, &exit)| (vehicle, [Some(0.0), None, exit, None]);
        let mut rows = [stored, new].map(|exits| (0..).zip(exits).map(times));
        let next = || Ok::<_, ()>(rows.each_mut().map(Iterator::next));
        Departure::between(0, next, 1, 0.0).unwrap().map(|it| it.to_string())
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
