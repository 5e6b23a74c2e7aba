//! Changes to the usual rule of one movement.

use junctura_engine::{MovementSet, OptionError, Rule};

/// What a scenario says of how one movement gives way. What is `None` keeps its usual value.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Terms {
    /// The movements that go first, in place of those that outrank it.
    pub yields_to: Option<MovementSet>,
    /// The least gap that it takes, s.
    pub critical_gap: Option<f64>,
    /// The least time between two of its vehicles in one gap, s.
    pub follow_up: Option<f64>,
    /// How near the line it must be to see whether it can go, m.
    pub sight: Option<f64>,
    /// Whether it has a stop sign.
    pub stops_first: Option<bool>,
    /// Whether it may pull past the line to wait.
    pub waits_inside: Option<bool>,
}

impl Terms {
    /// Checks the values.
    ///
    /// # Errors
    /// If a time or distance is out of range.
    pub fn check(&self) -> Result<(), OptionError> {
        let values = [
            ("critical_gap", self.critical_gap, 0.0..=60.0),
            ("follow_up", self.follow_up, 0.0..=60.0),
            ("sight", self.sight, 0.0..=f64::INFINITY),
        ];
        for (option, value, range) in values {
            value.map(|value| OptionError::check_range(option, value, range)).transpose()?;
        }
        Ok(())
    }

    /// `rule` on these terms, but for its foes. With no foe and no stop, nothing holds it back.
    #[must_use]
    pub fn applied_to(&self, mut rule: Rule) -> Rule {
        rule.stops_first = self.stops_first.unwrap_or(rule.stops_first);
        if rule.foes.is_empty() && !rule.stops_first {
            return Rule::PROTECTED;
        }
        rule.critical_gap = self.critical_gap.unwrap_or(rule.critical_gap);
        rule.follow_up = self.follow_up.unwrap_or(rule.follow_up);
        rule.sight = self.sight.unwrap_or(rule.sight);
        rule.waits_inside = self.waits_inside.unwrap_or(rule.waits_inside);
        rule
    }
}
