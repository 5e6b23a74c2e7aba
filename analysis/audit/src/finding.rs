//! What the audit reports.

use std::collections::HashSet;
use std::fmt;

/// The rule that a [`Finding`] broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// Every arrival has one row, every segment a vehicle, and the run's counts are theirs.
    Accounting,
    /// A trajectory runs from entry to exit with no jump in time, position or speed.
    Continuity,
    /// Speeds and accelerations are within the limits of the vehicle and the road.
    Limits,
    /// A follower keeps the safe distance.
    Distance,
    /// Vehicles on conflicting movements are never in the intersection, or a zone, together, and no
    /// vehicle is on the stretch of a crosswalk where someone is.
    Conflict,
    /// A vehicle's stored times, speeds, delay, fuel and cost follow from its segments.
    Figures,
    /// The run's stored statistics follow from its vehicles.
    Means,
    /// A vehicle keeps to lanes that are there, and to the movements between them.
    Route,
    /// A vehicle's stored crossings follow from its stays and segments.
    Crossings,
    /// A bubble's vehicles are in the junction only within the window that it was last given.
    Window,
}

impl Rule {
    /// The name that is printed.
    pub fn name(self) -> &'static str {
        match self {
            Rule::Accounting => "accounting",
            Rule::Continuity => "continuity",
            Rule::Limits => "limits",
            Rule::Distance => "distance",
            Rule::Conflict => "conflict",
            Rule::Figures => "figures",
            Rule::Means => "means",
            Rule::Route => "route",
            Rule::Crossings => "crossings",
            Rule::Window => "window",
        }
    }
}

/// A broken rule.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Which rule.
    pub rule: Rule,
    /// The vehicle at fault, unless it is the run as a whole.
    pub vehicle: Option<u64>,
    /// What was measured, in words.
    pub detail: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.rule.name())?;
        if let Some(vehicle) = self.vehicle {
            write!(f, ", vehicle {vehicle}")?;
        }
        write!(f, ": {}", self.detail)
    }
}

#[derive(Default)]
pub(crate) struct Findings {
    list: Vec<Finding>,
    reported: HashSet<(Rule, u64)>,
}

impl Findings {
    pub fn of_vehicle(&mut self, rule: Rule, vehicle: u64, detail: String) {
        if self.reported.insert((rule, vehicle)) {
            self.list.push(Finding { rule, vehicle: Some(vehicle), detail });
        }
    }

    pub fn of_run(&mut self, rule: Rule, detail: String) {
        self.list.push(Finding { rule, vehicle: None, detail });
    }

    /// Those since the last time.
    pub fn take(&mut self) -> Vec<Finding> {
        std::mem::take(&mut self.list)
    }
}

/// Says how a stored value differs from the one worked out, if it does. A NaN always differs.
pub(crate) fn difference(
    name: &str,
    stored: Option<f64>,
    expected: Option<f64>,
    slack: f64,
) -> Option<String> {
    let agree = match (stored, expected) {
        (Some(stored), Some(expected)) => (stored - expected).abs() <= slack,
        (stored, expected) => stored.is_none() && expected.is_none(),
    };
    let text = |value: Option<f64>| value.map_or("null".into(), |value| value.to_string());
    (!agree).then(|| format!("`{name}` is {}, but should be {}", text(stored), text(expected)))
}
