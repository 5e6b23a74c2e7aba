//! What a results folder is the result of, and how its runs are numbered.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::StoreError;
use crate::version;

/// The experiment that a results folder holds. Start from [`Manifest::default`] and set the fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Manifest {
    /// The release of junctura that made the results.
    pub version: String,
    /// The version of the simulation's rules that made them. Other rules give other rows.
    #[serde(default = "version::first_model")]
    pub model_version: u64,
    /// Changes whenever the model, the scenario or one of its input files does.
    pub fingerprint: String,
    /// The scenario's title.
    pub title: Option<String>,
    /// The scenario's seed.
    pub seed: u64,
    /// Runs of each policy at each sweep point.
    pub replications: u64,
    /// Vehicles that arrive before this time, in seconds, are left out of the statistics.
    pub warmup: f64,
    /// Whether every policy meets the same arrivals; false for the paper's generator.
    pub shared_arrivals: bool,
    /// The policies' names, in order.
    pub policies: Vec<String>,
    /// The policy that others are compared with; the first if `None`.
    pub baseline: Option<String>,
    /// The swept keys.
    pub keys: Vec<String>,
    /// Each set of them that move together, as one axis of the sweep.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub together: Vec<Vec<String>>,
    /// Each sweep point's values, in the order of the keys. Without a sweep, one empty point.
    pub points: Vec<Vec<Value>>,
    /// What a reader must know to trust the results, each with the points where it holds, in order.
    #[serde(default)]
    pub assumptions: BTreeMap<String, Vec<usize>>,
    /// Whether the road is a network, at any point.
    #[serde(default)]
    pub network: bool,
    /// Whether there are crosswalks, buses or classes with an occupancy, at any point. Only then do the
    /// results have the tables and columns for those.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub people: bool,
}

impl Default for Manifest {
    fn default() -> Self {
        Manifest {
            version: env!("CARGO_PKG_VERSION").into(),
            model_version: version::MODEL,
            fingerprint: String::new(),
            title: None,
            seed: 1,
            replications: 1,
            warmup: 0.0,
            shared_arrivals: true,
            policies: Vec::new(),
            baseline: None,
            keys: Vec::new(),
            together: Vec::new(),
            points: vec![Vec::new()],
            assumptions: BTreeMap::new(),
            network: false,
            people: false,
        }
    }
}

/// A run's place in the experiment. Each part counts from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunKey {
    /// An index into [`Manifest::points`].
    pub point: usize,
    /// Its replication.
    pub replication: u64,
    /// An index into [`Manifest::policies`].
    pub policy: usize,
}

impl Manifest {
    /// How many runs the experiment has.
    pub fn total_runs(&self) -> u64 {
        (self.points.len() as u64)
            .saturating_mul(self.replications)
            .saturating_mul(self.policies.len() as u64)
    }

    /// Whether this release simulates by the rules that made the results.
    pub(crate) fn is_of_this_model(&self) -> bool {
        self.model_version == version::MODEL
    }

    /// The number of the run at `key`.
    pub fn run(&self, key: RunKey) -> u64 {
        (key.point as u64 * self.replications + key.replication) * self.policies.len() as u64
            + key.policy as u64
    }

    /// Where `run` lies; `None` if there is no such run.
    pub fn key(&self, run: u64) -> Option<RunKey> {
        let policies = self.policies.len() as u64;
        (run < self.total_runs()).then(|| RunKey {
            point: (run / policies / self.replications) as usize,
            replication: run / policies % self.replications,
            policy: (run % policies) as usize,
        })
    }

    /// The index of the policy called `name`.
    ///
    /// # Errors
    /// If there is none.
    pub fn policy(&self, name: &str) -> Result<usize, StoreError> {
        self.policies.iter().position(|policy| policy == name).ok_or_else(|| {
            StoreError::Request(format!(
                "no policy is named {name:?}; the results have {:?}",
                self.policies
            ))
        })
    }

    /// The warm-up at a sweep point, which differs from [`Manifest::warmup`] only if it is swept.
    pub fn warmup_at(&self, point: usize) -> f64 {
        self.swept_warmup()
            .and_then(|key| self.points.get(point)?.get(key)?.as_f64())
            .unwrap_or(self.warmup)
    }

    pub(crate) fn swept_warmup(&self) -> Option<usize> {
        self.keys.iter().position(|key| key == "warmup")
    }

    /// A sweep point in words, such as `demand.rate = 300, seed = 2`.
    pub fn describe_point(&self, point: usize) -> String {
        let values = self.points.get(point).into_iter().flatten();
        let pairs: Vec<_> = self
            .keys
            .iter()
            .zip(values)
            .map(|(key, v)| format!("{key} = {}", value_text(v)))
            .collect();
        pairs.join(", ")
    }

    /// What is wrong with it, if anything.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        if !(1..=i64::MAX as u64).contains(&self.total_runs()) {
            Some("the number of runs is out of range")
        } else if self.points.iter().any(|point| point.len() != self.keys.len()) {
            Some("a sweep point does not have one value for each key")
        } else if self.baseline.as_ref().is_some_and(|name| !self.policies.contains(name)) {
            Some("the baseline is not one of the policies")
        } else if !(self.warmup.is_finite() && self.warmup >= 0.0) {
            Some("the warm-up is out of range")
        } else if self
            .swept_warmup()
            .is_some_and(|key| !self.points.iter().all(|point| point[key].is_number()))
        {
            Some("a swept warm-up must be in seconds, without a unit")
        } else {
            None
        }
    }
}

/// A swept value as it is shown: a string as it is, anything else as JSON.
pub fn value_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    }
}
