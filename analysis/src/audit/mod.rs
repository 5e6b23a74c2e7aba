//! Hands the stored rows to the second audit, a few vehicles at a time.

mod feed;
mod horizons;
mod rows;
mod tables;

use junctura_audit::{Finding, Model, Run};
use serde::Deserialize;

use crate::error::{Result, StoreError};
use crate::store::Scan;
use crate::{Departure, Resimulator, RunKey, Store, Table};
use feed::{Feed, Motion};
use horizons::Horizons;
use tables::Tables;

/// The contents of [`Store::MODELS_FILE`].
#[derive(Deserialize)]
struct Models {
    models: Vec<Model>,
    points: Vec<usize>,
    /// The point, the policy and the model of each policy that has a road of its own.
    #[serde(default)]
    own_roads: Vec<[usize; 3]>,
}

impl Models {
    fn of(&self, RunKey { point, policy, .. }: RunKey) -> Option<&Model> {
        let own = self.own_roads.iter().find(|own| own[..2] == [point, policy]);
        self.models.get(*own.map(|[.., model]| model).or(self.points.get(point))?)
    }
}

impl Store {
    /// The name, among the files given to [`Store::create`], of a JSON object that has each
    /// distinct model in `models`, and each sweep point's index into those in `points`.
    pub const MODELS_FILE: &str = "models.json";

    /// Checks every finished run with [`junctura_audit`], and visits each finding with its run.
    /// `resimulator` gives the segments, or the models, of a folder that does not store them.
    /// For results that may be of another model, [`Store::audit_and_compare`] tells more.
    ///
    /// # Errors
    /// If the tables cannot be read, or a run cannot be simulated again.
    pub fn audit(
        &self,
        resimulator: &dyn Resimulator,
        visit: impl FnMut(u64, Finding),
    ) -> Result<()> {
        self.audit_and_compare(resimulator, visit).map(drop)
    }

    /// As [`Store::audit`]. If the motion has to come from [new runs](Store::rerun), those are
    /// checked in full, and the stored rows by the rules that need no motion. It returns the runs
    /// that depart, whose stored motion has therefore not been checked.
    ///
    /// # Errors
    /// As for [`Store::audit`].
    pub fn audit_and_compare(
        &self,
        resimulator: &dyn Resimulator,
        mut visit: impl FnMut(u64, Finding),
    ) -> Result<Vec<Departure>> {
        self.check_runs(resimulator, &mut visit)?;
        let Some(new) = self.rerun(&self.finished(), resimulator)? else { return Ok(Vec::new()) };
        new.check_runs(resimulator, &mut |run, mut finding| {
            finding.detail += " (in the run as simulated again)";
            visit(run, finding);
        })?;
        Ok(new.departures().to_vec())
    }

    fn check_runs(
        &self,
        resimulator: &dyn Resimulator,
        visit: &mut dyn FnMut(u64, Finding),
    ) -> Result<()> {
        let stored_models = self.stored_models()?;
        let mut runs = self.scan(Table::Runs, &[], None)?;
        let mut entries = self.scan(Table::Vehicles, &horizons::COLUMNS, None)?;
        let mut tables = Tables::open(self, None)?;
        let motion = match (self.has_trajectories(), self.needs_rerun()) {
            (true, _) => Motion::Stored,
            (false, true) => Motion::Unknown,
            (false, false) => Motion::Simulated(resimulator),
        };
        // Every table has its runs in the same order.
        while let Some((number, mut run)) = next_run(&mut runs)? {
            let key = self.manifest().key(number);
            let key = key.ok_or_else(|| runs.damaged("its run numbers are wrong"))?;
            run.warmup = self.manifest().warmup_at(key.point);
            let model = match stored_models.as_ref().and_then(|all| all.of(key)) {
                Some(model) => model,
                None => &self.rebuilt_model(number, resimulator)?,
            };
            let horizons = Horizons::read(&mut entries, number, &run)?;
            let feed = Feed { store: self, number, run: &run, model, motion, horizons };
            feed.check(&mut tables, &mut |found| visit(number, found))?;
        }
        tables.refuse_the_rest()
    }

    fn stored_models(&self) -> Result<Option<Models>> {
        let Some(bytes) = self.scenario_file(Self::MODELS_FILE)? else { return Ok(None) };
        serde_json::from_slice(&bytes).map_err(|error| {
            StoreError::damaged(&self.scenario_dir().join(Self::MODELS_FILE), error)
        })
    }

    fn rebuilt_model(&self, run: u64, resimulator: &dyn Resimulator) -> Result<Model> {
        serde_json::to_value(self.model(run, resimulator)?)
            .and_then(serde_json::from_value)
            .map_err(|error| StoreError::Resimulation { run, cause: error.to_string() })
    }
}

fn next_run(scan: &mut Scan) -> Result<Option<(u64, Run)>> {
    let names: Vec<String> = scan.names().map(String::from).collect();
    let Some((columns, row)) = scan.next()? else { return Ok(None) };
    let mut run = Run::default();
    run.totals = names.into_iter().zip(columns.iter().map(|column| column.number(row))).collect();
    run.end_time = run.totals["end_time"].unwrap_or(f64::NAN);
    Ok(Some((columns[0].count(row).unwrap_or(u64::MAX), run)))
}
