//! Between an experiment and its results folder.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use junctura_analysis::{Manifest, Options, Resimulator, Store, StoreError, Streets, Writer};
use junctura_engine::{Model, Sink};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{Point, Scenario, ScenarioError};
use sha2::{Digest, Sha256};

const SCENARIO_FILE: &str = "scenario.toml";
const MODEL_FILE: &str = "model.json";

/// Why an experiment could not be run or stored.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The scenario cannot be run.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// The folder cannot be used.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// An input file, by its path, could not be copied.
    #[error("{0}: {1}")]
    System(String, std::io::Error),
}

impl RunError {
    /// Whether the system is at fault, as with a full disk, rather than the input.
    pub fn is_system(&self) -> bool {
        match self {
            RunError::Scenario(error) => error.is_system(),
            RunError::Store(error) => error.is_system(),
            RunError::System(..) => true,
        }
    }
}

/// An experiment whose every run has been checked, with all that its folder is to hold.
pub(crate) struct Prepared {
    manifest: Manifest,
    files: Vec<(String, Vec<u8>)>,
}

impl Prepared {
    /// `inspect` sees each point.
    pub fn new(
        experiment: &Experiment<'_>,
        mut inspect: impl FnMut(&Point),
    ) -> Result<Self, RunError> {
        let (mut manifest, mut models) = (Manifest::default(), Models::default());
        let mut warmups = Vec::new();
        experiment.check(|point| {
            inspect(point);
            manifest.shared_arrivals &= point.expected_vehicles().is_some();
            manifest.network |= point.model.network.is_some();
            manifest.people |= has_people(&point.model);
            add_assumptions(&mut manifest.assumptions, warmups.len(), point);
            models.add(experiment, point);
            warmups.push(point.warmup);
        })?;
        describe(experiment.scenario(), &warmups, &mut manifest);

        let mut files = scenario_files(experiment)?;
        manifest.fingerprint = fingerprint(manifest.model_version, &files);
        files.extend(models.files());
        Ok(Prepared { manifest, files })
    }

    /// Adds to what the first point's runs assume.
    pub fn assume(&mut self, sentence: &str) {
        self.manifest.assumptions.entry(sentence.into()).or_default().push(0);
    }

    /// Whether a folder holds results of this model, this scenario and these inputs.
    pub fn is_in(&self, dir: &Path) -> bool {
        Store::manifest_in(dir).is_ok_and(|stored| stored.fingerprint == self.manifest.fingerprint)
    }

    /// Creates or resumes its folder.
    pub fn create(self, dir: &Path, options: Options) -> Result<Store, StoreError> {
        Store::create(dir, &self.manifest, &self.files, options)
    }
}

/// Whether anyone is on foot, or counted as a passenger.
fn has_people(model: &Model) -> bool {
    let has_buses = model.network.as_ref().is_some_and(|network| {
        !network.lines.is_empty() || network.links.iter().any(|link| !link.stops.is_empty())
    });
    has_buses || model.has_crosswalks() || model.classes.iter().any(|it| it.occupancy != 1.0)
}

/// The sweep points' models, each kept once, since most sweeps change only the demand or a policy.
#[derive(Default)]
struct Models {
    /// The first point's, laid out for people, unless it is a network.
    first: Option<Vec<u8>>,
    /// Each distinct model as JSON, with its index.
    distinct: BTreeMap<String, usize>,
    points: Vec<usize>,
    /// The point, the policy and the model of each policy that has a road of its own.
    own_roads: Vec<[usize; 3]>,
}

impl Models {
    fn add(&mut self, experiment: &Experiment<'_>, point: &Point) {
        let (model, index) = (&point.model, self.points.len());
        if self.points.is_empty() && model.network.is_none() {
            self.first = serde_json::to_vec_pretty(model).ok();
        }
        let usual = self.place(model);
        self.points.push(usual);
        for policy in 0..point.policies.len() {
            if let Ok(Cow::Owned(own)) =
                experiment.model(point, Run { point: index as u64, replication: 0, policy })
            {
                let own = self.place(&own);
                self.own_roads.push([index, policy, own]);
            }
        }
    }

    fn place(&mut self, model: &Model) -> usize {
        let json = serde_json::to_string(&without_shapes(model)).unwrap_or_default();
        let next = self.distinct.len();
        *self.distinct.entry(json).or_insert(next)
    }

    fn files(self) -> impl Iterator<Item = (String, Vec<u8>)> {
        let mut models = vec![""; self.distinct.len()];
        for (json, &index) in &self.distinct {
            models[index] = json;
        }
        let (models, points) = (models.join(",\n"), serde_json::json!(self.points));
        let own_roads = (!self.own_roads.is_empty()).then(|| serde_json::json!(self.own_roads));
        let own_roads = own_roads.map_or(String::new(), |list| format!("\"own_roads\":{list},"));
        let all = format!("{{\"points\":{points},{own_roads}\"models\":[\n{models}\n]}}\n");
        let first = self.first.map(|json| (MODEL_FILE.into(), json));
        first.into_iter().chain([(Store::MODELS_FILE.into(), all.into_bytes())])
    }
}

/// Shapes on the ground are most of a network's size. No audit needs them, and the stored scenario
/// has them.
fn without_shapes(model: &Model) -> Model {
    let mut model = model.clone();
    if let Some(network) = &mut model.network {
        network.junctions.iter_mut().for_each(|junction| junction.paths.clear());
        let lanes = network.links.iter_mut().flat_map(|link| &mut link.lanes);
        lanes.for_each(|lane| lane.shape.clear());
    }
    model
}

/// The resolved scenario, and then its inputs.
pub(crate) fn scenario_files(
    experiment: &Experiment<'_>,
) -> Result<Vec<(String, Vec<u8>)>, RunError> {
    let resolved = experiment.resolve()?;
    let mut files = vec![(SCENARIO_FILE.to_owned(), resolved.text.into_bytes())];
    for (name, path) in resolved.files {
        files.push((
            name,
            std::fs::read(&path)
                .map_err(|error| RunError::System(path.display().to_string(), error))?,
        ));
    }
    Ok(files)
}

/// The model is part of it so that a release that knows nothing of models refuses to resume too.
pub(crate) fn fingerprint(model_version: u64, files: &[(String, Vec<u8>)]) -> String {
    let start = Sha256::new_with_prefix(model_version.to_le_bytes());
    let digest = files.iter().fold(start, |digest, (_, bytes)| {
        digest.chain_update((bytes.len() as u64).to_le_bytes()).chain_update(bytes)
    });
    digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Fills in what the manifest says of the scenario, given each point's warm-up.
fn describe(scenario: &Scenario, warmups: &[f64], manifest: &mut Manifest) {
    manifest.title = scenario.title().map(str::to_owned);
    (manifest.seed, manifest.replications) = (scenario.seed(), scenario.replications());
    manifest.policies = scenario.policies().to_vec();
    manifest.baseline = Some(manifest.policies[scenario.baseline()].clone());
    manifest.keys = scenario.swept_values(0).map(|(key, _)| key.to_owned()).collect();
    manifest.together = scenario.keys_together();
    manifest.warmup = warmups.iter().copied().fold(0.0, f64::max);
    let values = |(point, &warmup): (u64, &f64)| {
        // The statistics need a swept warm-up in seconds, whatever unit it was written in.
        let stored = |(key, value)| {
            if key == "warmup" {
                warmup.into()
            } else {
                serde_json::to_value(value).unwrap_or_default()
            }
        };
        scenario.swept_values(point).map(stored).collect()
    };
    manifest.points = (0..).zip(warmups).map(values).collect();
}

fn add_assumptions(all: &mut BTreeMap<String, Vec<usize>>, index: usize, point: &Point) {
    for sentence in &point.assumptions {
        all.entry(sentence.clone()).or_default().push(index);
    }
}

/// Works out from the stored scenario what the runs assume, if the folder's format does not say.
pub(crate) fn recall_assumptions(store: &Store) {
    const UNKNOWN: &str =
        "the stored scenario cannot be read, so any pair that it leaves unaudited is not named";
    let points = 0..store.manifest().points.len();
    let work_out = || {
        let (scenario, mut all) = (stored_scenario(store).ok()?, BTreeMap::new());
        for index in points.clone() {
            add_assumptions(&mut all, index, &scenario.point(index as u64).ok()?);
        }
        Some(all)
    };
    let unknown = || BTreeMap::from([(UNKNOWN.into(), points.clone().collect())]);
    store.recall_assumptions(|| work_out().unwrap_or_else(unknown));
}

fn stored_scenario(store: &Store) -> Result<Scenario, ScenarioError> {
    let mut scenario = Scenario::load(&store.scenario_dir().join(SCENARIO_FILE), &[])?;
    scenario.order_sweep_as(&store.manifest().keys);
    if store.manifest().model_version == 1 {
        scenario.keep_first_drivers();
    }
    Ok(scenario)
}

/// A sweep point as the runs in a folder have it.
fn point_in(store: &Store, scenario: &Scenario, index: u64) -> Result<Point, ScenarioError> {
    if store.is_first_format() {
        scenario.point_with_every_class(index)
    } else {
        scenario.point(index)
    }
}

/// The run that has this number in stored results.
pub(crate) fn run_numbered(manifest: &Manifest, number: u64) -> Option<Run> {
    manifest.key(number).map(|key| Run {
        point: key.point as u64,
        replication: key.replication,
        policy: key.policy,
    })
}

/// Simulates a folder's runs again, from the scenario stored with them.
pub(crate) struct StoredRuns<'a> {
    experiment: Experiment<'a>,
    store: &'a Store,
    /// The sweep point that was asked for last, since a network is slow to build.
    last_point: RefCell<Option<(u64, Rc<Point>)>>,
}

impl<'a> StoredRuns<'a> {
    /// Also tells the store what its runs assume, so that whatever is made of them says so.
    pub fn new(store: &'a Store, registry: &'a Registry) -> Result<Self, ScenarioError> {
        let scenario = stored_scenario(store)?;
        recall_assumptions(store);
        Ok(StoredRuns {
            experiment: Experiment::new(scenario, registry),
            store,
            last_point: RefCell::default(),
        })
    }

    pub fn experiment(&self) -> &Experiment<'a> {
        &self.experiment
    }

    pub fn find(&self, number: u64) -> Result<(Run, Rc<Point>), String> {
        let run = run_numbered(self.store.manifest(), number);
        let run = run.ok_or_else(|| format!("there is no run {number}"))?;
        let point = match self.last_point.take() {
            Some((index, point)) if index == run.point => point,
            _ => point_in(self.store, self.experiment.scenario(), run.point)
                .map_err(|error| error.to_string())?
                .into(),
        };
        self.last_point.replace(Some((run.point, Rc::clone(&point))));
        Ok((run, point))
    }
}

impl Resimulator for StoredRuns<'_> {
    fn model(&self, run: u64) -> Result<Model, String> {
        let (run, point) = self.find(run)?;
        self.experiment.model(&point, run).map(Cow::into_owned).map_err(|error| error.to_string())
    }

    fn simulate(&self, run: u64, until: Option<f64>, sink: &mut dyn Sink) -> Result<(), String> {
        let (run, point) = self.find(run)?;
        let mut simulation =
            self.experiment.simulation_at(&point, run).map_err(|error| error.to_string())?;
        while simulation.step(sink).is_some_and(|step| until.is_none_or(|until| step.time <= until))
        {
        }
        simulation.finish(sink);
        Ok(())
    }

    fn streets(&self, run: u64) -> Streets {
        self.find(run).map(|(_, point)| Streets::new(point.streets().to_vec())).unwrap_or_default()
    }

    fn record(&self, number: u64, writer: &mut Writer) -> Result<(), StoreError> {
        let failed = |cause| StoreError::Resimulation { run: number, cause };
        let (run, point) = self.find(number).map_err(failed)?;
        let (simulation, reach) =
            self.experiment.start(&point, run).map_err(|error| failed(error.to_string()))?;
        let model = self.model(number).map_err(failed)?;
        let mut sink = writer
            .begin(number, &model)
            .naming(point.trip_names())
            .managing(reach.managed, reach.fallbacks);
        let outcome = simulation.run(&mut sink);
        sink.finish(&outcome)
    }
}

#[cfg(test)]
mod tests {
    use serde_json::Value;

    use super::*;

    /// A stored scenario names its presets, so one that changes must keep its numbers for old folders.
    #[test]
    fn released_folders_are_simulated_again_with_the_drivers_that_they_stored() {
        let (registry, mut checked) = (Registry::builtin(), 0);
        for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").read_dir().unwrap()
        {
            let Ok(store) = Store::open(&entry.unwrap().path().join("results")) else { continue };
            let read = |name| std::fs::read(store.scenario_dir().join(name));
            let json = read(MODEL_FILE).or_else(|_| read(Store::MODELS_FILE)).unwrap();
            let json: Value = serde_json::from_slice(&json).unwrap();
            let stored = json.pointer("/models/0").unwrap_or(&json)["classes"].as_array().unwrap();
            let rebuilt = StoredRuns::new(&store, &registry).unwrap().model(0).unwrap().classes;
            assert_eq!(stored.len(), rebuilt.len());
            for (stored, rebuilt) in stored.iter().zip(rebuilt) {
                for (key, value) in stored.as_object().unwrap() {
                    let now = &serde_json::json!(rebuilt)[key];
                    assert_eq!(now, value, "{key} in {}", store.dir().display());
                }
            }
            checked += 1;
        }
        assert!(checked >= 10);
    }
}
