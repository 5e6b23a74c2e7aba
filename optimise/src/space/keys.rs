//! Named numeric keys, each within its bounds.

use std::str::FromStr;

use super::{Candidate, Gene, Space};
use crate::error::Result;

/// The tables of a scenario. Any other key is taken for one of the policy's.
const TABLES: [&str; 10] = [
    "policy",
    "vehicle",
    "class",
    "demand",
    "model",
    "branch",
    "intersection",
    "network",
    "channel",
    "engine",
];
/// The first step, as a share of the range.
const STEP: f64 = 0.15;
const STARTS: usize = 24;
/// Values are rounded to about this share of their range, so that they are short to write.
const FINEST: f64 = 0.005;

/// A key and its bounds, written as in `period=2..6` or `vehicle.top_speed=40..60 km/h`.
#[derive(Clone, Debug, PartialEq)]
pub struct Tuned {
    key: String,
    low: f64,
    high: f64,
    unit: String,
}

impl FromStr for Tuned {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parts = || {
            let (key, range) = text.rsplit_once('=')?;
            let (low, rest) = range.split_once("..")?;
            let (high, unit) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
            let (low, high) = (low.trim().parse().ok()?, high.parse().ok()?);
            Some(Tuned { key: key.trim().into(), low, high, unit: unit.trim().into() })
        };
        match parts() {
            Some(own) if own.low < own.high && (own.high - own.low).is_finite() => Ok(own),
            Some(_) => Err("the first bound must be below the second, and both finite"),
            None => Err("expected KEY=LOW..HIGH, as in period=2..6 or \"top_speed=40..60 km/h\""),
        }
    }
}

impl Tuned {
    /// The override at a share of the range.
    fn at(&self, share: f64, is_whole: bool) -> String {
        let decimals = (-libm::log10(FINEST * (self.high - self.low))).ceil().clamp(0.0, 12.0);
        let scale = if is_whole { 1.0 } else { libm::pow(10.0, decimals) };
        let value = self.low + share * (self.high - self.low);
        self.set_to(((value * scale).round() / scale).clamp(self.low, self.high))
    }

    fn set_to(&self, value: f64) -> String {
        format!("{}={value} {}", self.key, self.unit).trim_end().to_owned()
    }
}

/// The start of the keys of a policy's own options.
pub(crate) fn policy_key(name: &str) -> String {
    format!("policy.\"{name}\".")
}

pub(crate) struct Keys {
    /// Each with whether it takes only whole numbers.
    keys: Vec<(Tuned, bool)>,
    genes: Vec<Gene>,
    starts: Vec<Vec<f64>>,
}

impl Keys {
    /// `check` says whether the scenario takes an override.
    pub fn new(tuned: &[Tuned], policy: &str, check: impl Fn(&str) -> Result<()>) -> Result<Self> {
        let mut keys = Vec::new();
        for own in tuned {
            let key = own.key.strip_prefix(&format!("policy.{policy}.")).unwrap_or(&own.key);
            let is_whole_key =
                key.split_once('.').is_some_and(|(first, _)| TABLES.contains(&first));
            let key = if is_whole_key { key.to_owned() } else { policy_key(policy) + key };
            let own = Tuned { key, ..own.clone() };
            keys.push((own.clone(), is_whole(&own, &check)?));
        }
        let genes = vec![Gene { low: 0.0, high: 1.0, step: STEP, signal: None }; keys.len()];
        Ok(Keys { starts: spread(keys.len()), keys, genes })
    }
}

/// Fails unless the key takes some value in its range.
fn is_whole(key: &Tuned, check: impl Fn(&str) -> Result<()>) -> Result<bool> {
    let shares = [0.5, 0.0, 1.0];
    let fractions = shares.map(|share| key.low + (0.0137 + 0.97 * share) * (key.high - key.low));
    if fractions.iter().any(|&value| value.fract() != 0.0 && check(&key.set_to(value)).is_ok()) {
        return Ok(false);
    }
    let [middle, low, high] = shares.map(|share| key.at(share, true));
    check(&low).or_else(|_| check(&high)).or_else(|_| check(&middle)).map(|()| true)
}

/// Points that fill a cube evenly from its middle on, by Roberts's additive sequence.
fn spread(dimensions: usize) -> Vec<Vec<f64>> {
    let power = 1.0 / (dimensions + 1) as f64;
    let ratio = (0..40).fold(2.0, |ratio: f64, _| libm::pow(1.0 + ratio, power));
    let point = |nth: usize| {
        let along = |axis: usize| (0.5 + nth as f64 / libm::pow(ratio, axis as f64)).fract();
        (1..=dimensions).map(along).collect()
    };
    (0..STARTS).map(point).collect()
}

impl Space for Keys {
    fn genes(&self) -> &[Gene] {
        &self.genes
    }

    fn starts(&self) -> &[Vec<f64>] {
        &self.starts
    }

    fn candidate(&self, values: &[f64]) -> Candidate {
        let setting = |((key, is_whole), &share): (&(Tuned, bool), &f64)| key.at(share, *is_whole);
        Candidate::Settings(self.keys.iter().zip(values).map(setting).collect())
    }
}
