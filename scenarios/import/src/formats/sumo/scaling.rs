//! SUMO's `scale`, of the whole configuration and of single types, which multiplies demand.

use std::collections::HashMap;

use junctura_input::InputError;

use super::xml::{Element, non_negative};
use crate::graph::Schedule;
use crate::traffic::Amount;

pub(super) struct Scaling {
    overall: f64,
    /// By place in the list of types.
    of_type: HashMap<usize, f64>,
    /// For each mix of types, the fraction of a vehicle that rounding has so far left out.
    owed: HashMap<usize, f64>,
}

impl Scaling {
    pub fn new(overall: f64) -> Self {
        Scaling { overall, of_type: HashMap::new(), owed: HashMap::new() }
    }

    pub fn set(&mut self, vehicle_type: usize, scale: Option<f64>) {
        self.of_type.extend(scale.map(|scale| (vehicle_type, scale)));
    }

    /// The schedule with more or fewer vehicles in the same time, or `None` if it has no scale.
    pub fn apply(
        &mut self,
        schedule: Schedule,
        mix: usize,
        members: &[(usize, f64)],
    ) -> Option<Schedule> {
        let extra = |(member, share): &(usize, f64)| {
            self.of_type.get(member).map_or(0.0, |scale| share * (scale - 1.0))
        };
        let factor = self.overall * (1.0 + members.iter().map(extra).sum::<f64>());
        if factor == 1.0 {
            return None;
        }
        let mut scaled = |count: u64| {
            let owed = self.owed.entry(mix).or_default();
            let exact = count as f64 * factor + *owed;
            let whole = (exact + 0.5).floor();
            *owed = exact - whole;
            whole as u64
        };
        let amount = match schedule.amount {
            Amount::Even(count) => Amount::Even(scaled(count)),
            Amount::Counted(count) => Amount::Counted(scaled(count)),
            Amount::Rate(rate) => Amount::Rate(rate * factor),
        };
        Some(Schedule { amount, ..schedule })
    }
}

/// A scale, kept small enough that no product of them overflows.
pub(super) fn read(element: &Element<'_>, attribute: &str) -> Result<Option<f64>, InputError> {
    element.parsed(attribute, "a number from 0 to 1000", |text| {
        non_negative(text).filter(|&scale| scale <= 1000.0)
    })
}
