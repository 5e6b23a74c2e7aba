//! Between an experiment and its results folder.

use std::path::Path;

use junctura_analysis::{Manifest, Options, Resimulator, Store, StoreError};
use junctura_engine::{Model, Sink};
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{Point, Scenario, ScenarioError};
use sha2::{Digest, Sha256};

const SCENARIO_FILE: &str = "scenario.toml";
const MODEL_FILE: &str = "model.json";

/// Why an experiment could not be run or stored.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RunError {
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("{0}: {1}")]
    System(String, std::io::Error),
}

/// Checks every run of the experiment, and only then creates or resumes its folder.
/// `inspect` sees each point.
pub(crate) fn create(
    experiment: &Experiment<'_>,
    dir: &Path,
    options: Options,
    mut inspect: impl FnMut(&Point),
) -> Result<Store, RunError> {
    let (scenario, mut manifest) = (experiment.scenario(), Manifest::default());
    let (mut first_model, mut warmups) = (None, Vec::new());
    experiment.check(|point| {
        manifest.shared_arrivals &= point.expected_vehicles().is_some();
        inspect(point);
        warmups.push(point.warmup);
        first_model
            .get_or_insert_with(|| serde_json::to_vec_pretty(&point.model).unwrap_or_default());
    })?;

    let resolved = experiment.resolve()?;
    let mut files = vec![(SCENARIO_FILE.to_owned(), resolved.text.into_bytes())];
    for (name, path) in resolved.files {
        files.push((
            name,
            std::fs::read(&path)
                .map_err(|error| RunError::System(path.display().to_string(), error))?,
        ));
    }
    let digest = files.iter().fold(Sha256::new(), |digest, (_, bytes)| {
        digest.chain_update((bytes.len() as u64).to_le_bytes()).chain_update(bytes)
    });
    manifest.fingerprint = digest.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
    files.extend(first_model.map(|model| (MODEL_FILE.to_owned(), model)));

    manifest.title = scenario.title().map(str::to_owned);
    (manifest.seed, manifest.replications) = (scenario.seed(), scenario.replications());
    manifest.policies = scenario.policies().to_vec();
    manifest.baseline = Some(manifest.policies[scenario.baseline()].clone());
    manifest.keys = scenario.swept_values(0).map(|(key, _)| key.to_owned()).collect();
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
    manifest.points = (0..).zip(&warmups).map(values).collect();
    Ok(Store::create(dir, &manifest, &files, options)?)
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
    manifest: &'a Manifest,
}

impl<'a> StoredRuns<'a> {
    pub fn new(store: &'a Store, registry: &'a Registry) -> Result<Self, ScenarioError> {
        let scenario = Scenario::load(&store.scenario_dir().join(SCENARIO_FILE), &[])?;
        Ok(StoredRuns {
            experiment: Experiment::new(scenario, registry),
            manifest: store.manifest(),
        })
    }

    fn find(&self, number: u64) -> Result<Run, String> {
        run_numbered(self.manifest, number).ok_or_else(|| format!("there is no run {number}"))
    }
}

impl Resimulator for StoredRuns<'_> {
    fn model(&self, run: u64) -> Result<Model, String> {
        Ok(self
            .experiment
            .scenario()
            .point(self.find(run)?.point)
            .map_err(|error| error.to_string())?
            .model)
    }

    fn simulate(&self, run: u64, until: Option<f64>, sink: &mut dyn Sink) -> Result<(), String> {
        let mut simulation =
            self.experiment.simulation(self.find(run)?).map_err(|error| error.to_string())?;
        while simulation.step(sink).is_some_and(|step| until.is_none_or(|until| step.time <= until))
        {
        }
        simulation.finish(sink);
        Ok(())
    }
}
