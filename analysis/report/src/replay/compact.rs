//! Ways to keep the data small.

use std::collections::HashMap;

use serde_json::Value;

/// Values that are written once, and referred to by their places.
#[derive(Default)]
pub(super) struct Distinct {
    pub values: Vec<Value>,
    places: HashMap<String, usize>,
}

impl Distinct {
    pub fn place(&mut self, value: Value) -> usize {
        *self.places.entry(value.to_string()).or_insert_with(|| {
            self.values.push(value);
            self.values.len() - 1
        })
    }
}

/// A micrometre or a microsecond is plenty, and halves the size.
pub(super) fn round(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

/// A network has far more motion to hold, and is seen from further off.
pub(super) fn round_coarsely(value: f64) -> f64 {
    (value * 1e4).round() / 1e4
}
