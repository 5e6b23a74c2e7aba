//! The product of a sweep's lists.

use toml::{Table, Value};

use crate::document::is_within;
use crate::error::Fault;
use crate::{keys, limits};

/// Keys that describe the whole experiment, and so cannot vary within it.
const FIXED: [&str; 4] = ["title", "replications", "baseline", "sweep"];

#[derive(Default)]
pub(crate) struct Sweep {
    /// The last key varies fastest.
    pub axes: Vec<(String, Vec<Value>)>,
    pub points: u64,
}

impl Sweep {
    pub fn new(table: Option<&Value>) -> Result<Self, Fault> {
        let mut sweep = Sweep { axes: Vec::new(), points: 1 };
        let Some(table) = table else { return Ok(sweep) };
        let table =
            table.as_table().ok_or_else(|| Fault::new("sweep", "expected a table of lists"))?;
        for (key, values) in table {
            let fault = |cause: &str| Err(Fault::new(format!("sweep.{key}"), cause));
            let Some(values) = values.as_array().filter(|values| !values.is_empty()) else {
                return fault("expected a list of one or more values");
            };
            if key == "policy" || FIXED.iter().any(|fixed| is_within(key, fixed)) {
                return fault("this key describes the whole experiment, so it cannot be swept");
            }
            sweep.points = sweep.points.saturating_mul(values.len() as u64);
            if sweep.points > limits::POINTS {
                return fault(&format!(
                    "the sweep has more than the limit of {} combinations",
                    limits::POINTS
                ));
            }
            if sweep.axes.len() == limits::SWEPT_KEYS {
                return fault(&format!(
                    "the sweep has more than the limit of {} keys",
                    limits::SWEPT_KEYS
                ));
            }
            sweep.axes.push((key.clone(), values.clone()));
        }
        Ok(sweep)
    }

    /// Refuses a key whose values a later one would replace, and returns the keys as
    /// [`keys::set`] does.
    pub fn check_overlap(&self, base: &Table) -> Result<Vec<String>, Fault> {
        let swept = self.apply(0, &mut base.clone())?;
        for (place, key) in swept.iter().enumerate() {
            if let Some(later) =
                (place + 1..swept.len()).find(|&later| is_within(key, &swept[later]))
            {
                let cause = format!(
                    "`{}` is swept after it, and would replace its values",
                    self.axes[later].0
                );
                return Err(Fault::new(format!("sweep.{}", self.axes[place].0), cause));
            }
        }
        Ok(swept)
    }

    /// Each swept key with its value at a point.
    pub fn values(&self, point: u64) -> impl Iterator<Item = (&str, &Value)> {
        let mut stride = self.points;
        self.axes.iter().map(move |(key, values)| {
            stride /= values.len() as u64;
            (key.as_str(), &values[(point / stride % values.len() as u64) as usize])
        })
    }

    /// Sets a point's values, and returns each swept key as [`keys::set`] does.
    pub fn apply(&self, point: u64, table: &mut Table) -> Result<Vec<String>, Fault> {
        let set = |(key, value): (&str, &Value)| {
            keys::set(table, key, value.clone())
                .map_err(|cause| Fault::new(format!("sweep.{key}"), cause))
        };
        self.values(point).map(set).collect()
    }
}
