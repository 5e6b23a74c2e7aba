//! One point of a sweep, checked and ready to run.

use junctura_engine::{Demand, Model, Stop};
use toml::{Table, Value};

use crate::demand::{Inputs, Seed, Source};
use crate::error::{Fault, within};
use crate::schema::{DemandKind, File};
use crate::{Traffic, classes, keys, layout, limits};

/// A `[[policy]]` table. Its options are for the policy itself to read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolicyEntry {
    /// Its name in the results.
    pub name: String,
    /// The name it is registered under.
    pub kind: String,
    /// Its other keys.
    pub options: Table,
}

/// A scenario at one combination of its swept values.
#[non_exhaustive]
pub struct Point {
    /// The road, the vehicles and the constants.
    pub model: Model,
    /// When a run ends.
    pub stop: Stop,
    /// Vehicles that arrive before this time are left out of the statistics.
    pub warmup: f64,
    /// The demand in outline.
    pub traffic: Traffic,
    /// The policies, in the order listed.
    pub policies: Vec<PolicyEntry>,
    /// What the scenario allows, but its author probably did not mean.
    pub warnings: Vec<String>,
    /// What a reader of the results must know to trust them, such as a pair that is not audited.
    pub assumptions: Vec<String>,
    seed: u64,
    source: Source,
}

impl Point {
    pub(crate) fn new(file: File, inputs: &Inputs) -> Result<Self, Fault> {
        let stop = stop_rule(&file)?;
        let (classes, shares) = classes::resolve(&file)?;
        let source = Source::new(
            &file.demand,
            &stop,
            &layout::possible_turns(&file)?,
            &classes,
            shares,
            inputs,
        )?;

        let mut model = Model::paper();
        (model.layout, model.classes) = (layout::resolve(&file, &source.demanded())?, classes);
        model.coupling_ratio =
            within("model.coupling_ratio", file.model.coupling_ratio, 1.001, 5.0, "")?;
        model.time_weight = within("model.time_weight", file.model.time_weight, 0.0, 1e6, "")?;
        model.accuracy = file.engine.accuracy;
        let traffic = source.traffic(&model).map_err(|fault| match fault {
            // Poisson demand has one speed for all its streams.
            Fault::Key { key, cause }
                if file.demand.kind == DemandKind::Poisson && key.starts_with("demand.") =>
            {
                Fault::new("demand.speed", cause)
            }
            fault => fault,
        })?;

        let warmup = within("warmup", file.warmup.0, 0.0, limits::TIME, "s")?;
        let end = source.end().min(stop.time.unwrap_or(f64::INFINITY));
        if warmup > 0.0 && warmup >= end && source.expected_vehicles() != Some(0.0) {
            return Err(Fault::new(
                "warmup",
                format!("no vehicle would count, because arrivals end at {end} s"),
            ));
        }
        let warnings = [classes::warnings(&file), source.warnings(warmup)].concat();
        Ok(Point {
            assumptions: layout::unaudited_pairs(&model.layout),
            model,
            stop,
            warmup,
            traffic,
            policies: policies(file.policy)?,
            warnings,
            seed: file.seed,
            source,
        })
    }

    /// The arrivals of one replication, from 0.
    pub fn demand(&self, replication: u64) -> Box<dyn Demand> {
        self.source.start(&self.model, self.seed, replication)
    }

    /// A seed for a policy that needs random draws, independent of the demand's.
    pub fn policy_seed(&self, replication: u64) -> u64 {
        Seed::new(self.seed, replication).child(u64::MAX).0
    }

    /// About how many vehicles a run has. `None` for the paper's generator, under which it depends
    /// on the policy, as the arrivals themselves do.
    pub fn expected_vehicles(&self) -> Option<f64> {
        self.source.expected_vehicles()
    }
}

fn stop_rule(file: &File) -> Result<Stop, Fault> {
    let mut stop = Stop::default();
    stop.time = file
        .stop
        .time
        .map(|time| within("stop.time", time.0, 0.001, limits::TIME, "s"))
        .transpose()?;
    file.stop
        .vehicles
        .map(|count| within("stop.vehicles", count as f64, 1.0, limits::VEHICLES, ""))
        .transpose()?;
    stop.vehicles = file.stop.vehicles;
    stop.stall_after =
        within("engine.stall_after", file.engine.stall_after.0, 1.0, limits::TIME, "s")?;
    Ok(stop)
}

fn policies(tables: Vec<Table>) -> Result<Vec<PolicyEntry>, Fault> {
    if !(1..=limits::POLICIES).contains(&tables.len()) {
        return Err(Fault::new("policy", format!("list from 1 to {} policies", limits::POLICIES)));
    }
    let mut entries: Vec<PolicyEntry> = Vec::new();
    for (index, mut options) in tables.into_iter().enumerate() {
        let mut text = |key: &str| match options.remove(key) {
            None => Ok(None),
            Some(Value::String(text)) if !text.trim().is_empty() && text.len() <= 200 => {
                Ok(Some(text))
            }
            Some(_) => Err(Fault::new(
                format!("policy.{index}.{key}"),
                "expected a name in quotes, of 1 to 200 characters",
            )),
        };
        let kind = text("kind")?.unwrap_or_else(|| keys::DEFAULT_POLICY.into());
        let name = text("name")?.unwrap_or_else(|| kind.clone());
        if entries.iter().any(|entry| entry.name == name) {
            return Err(Fault::new(
                format!("policy.{index}.name"),
                format!("two policies are called `{name}`; give each its own `name`"),
            ));
        }
        entries.push(PolicyEntry { name, kind, options });
    }
    Ok(entries)
}
