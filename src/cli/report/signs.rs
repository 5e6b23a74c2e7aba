//! Tells the report what only the scenario and its policies know, such as where the signs stand.

use std::borrow::Cow;

use junctura_analysis::{Resimulator, Signs, Store, StoreError, Streets, TextTable, Writer};
use junctura_engine::{Junction, Layout, Model, MovementSet, Network, Rule, Sink};
use junctura_experiment::Experiment;
use junctura_scenarios::{Control, Scenario, ScenarioError};

use super::timings;
use crate::Registry;
use crate::cli::clock;
use crate::stored::{StoredRuns, run_numbered};

/// Stored runs, with their signs, timings, clock and notes.
pub(crate) struct Signposted<'a> {
    runs: StoredRuns<'a>,
    store: &'a Store,
    experiment: Experiment<'a>,
}

impl<'a> Signposted<'a> {
    pub fn new(store: &'a Store, registry: &'a Registry) -> Result<Self, ScenarioError> {
        let runs = StoredRuns::new(store, registry)?;
        let scenario = Scenario::load(&store.scenario_dir().join("scenario.toml"), &[])?;
        Ok(Signposted { runs, store, experiment: Experiment::new(scenario, registry) })
    }

    fn find_signs(&self, run: u64) -> Option<Vec<Signs>> {
        let run = run_numbered(self.store.manifest(), run)?;
        let point = self.experiment.scenario().point(run.point).ok()?;
        let (model, entry) = (&point.model, &point.policies[run.policy]);
        if let Cow::Owned(own) = self.experiment.model(&point, run).ok()? {
            return Some(give_way_to_ring(&own.network?));
        }
        let policies = self.experiment.policies(&point, run).ok()?;
        let at = |junction: usize| {
            let layout =
                model.network.as_ref().map_or(&model.layout, |it| &it.junctions[junction].layout);
            let site = model.network.as_ref().and(point.sites().get(junction));
            let own_table = site.and_then(|site| entry.options.get("junction")?.get(&site.name));
            let own_kind = own_table.and_then(|table| table.get("kind")?.as_str());
            match (own_table, site.map(|site| &site.control)) {
                (None, Some(Control::RightOfWay(rules))) => by_rules(rules),
                (None, Some(Control::AllWayStop)) => all_stop(layout),
                _ => match own_kind.unwrap_or(&entry.kind) {
                    "all-way-stop" => all_stop(layout),
                    "priority" => as_described(layout, &policies[junction].constants()),
                    _ => Signs::default(),
                },
            }
        };
        Some((0..policies.len()).map(at).collect())
    }
}

fn signs(count: usize, stops: impl Fn(usize) -> bool, yields: impl Fn(usize) -> bool) -> Signs {
    let mut signs = Signs::default();
    signs.stop = (0..count).filter(|&it| stops(it)).collect();
    signs.give_way = (0..count).filter(|&it| yields(it) && !stops(it)).collect();
    signs
}

fn all_stop(layout: &Layout) -> Signs {
    signs(layout.movements().len(), |_| true, |_| false)
}

/// Each entry of a lone roundabout gives way.
fn give_way_to_ring(network: &Network) -> Vec<Signs> {
    let at = |Junction { layout, inbound, .. }: &Junction| {
        let enters = |it: usize| !network.links[inbound[layout.movements()[it].lane].link].is_ring;
        signs(layout.movements().len(), |_| false, enters)
    };
    network.junctions.iter().map(at).collect()
}

fn by_rules(rules: &[Rule]) -> Signs {
    signs(rules.len(), |it| rules[it].stops_first, |it| rules[it].foes != MovementSet::EMPTY)
}

/// From the lines in which `priority` gives each movement's terms.
fn as_described(layout: &Layout, lines: &[String]) -> Signs {
    let says = |movement: usize, words: &str| {
        let start = format!("{}: {words}", layout.movement_name(movement));
        lines.iter().any(|line| line.starts_with(&start))
    };
    signs(layout.movements().len(), |it| says(it, "stops"), |it| says(it, "gives way"))
}

impl Resimulator for Signposted<'_> {
    fn model(&self, run: u64) -> Result<Model, String> {
        self.runs.model(run)
    }

    fn simulate(&self, run: u64, until: Option<f64>, sink: &mut dyn Sink) -> Result<(), String> {
        self.runs.simulate(run, until, sink)
    }

    fn record(&self, run: u64, writer: &mut Writer) -> Result<(), StoreError> {
        self.runs.record(run, writer)
    }

    fn signs(&self, run: u64) -> Vec<Signs> {
        self.find_signs(run).unwrap_or_default()
    }

    fn streets(&self, run: u64) -> Streets {
        self.runs.streets(run)
    }

    fn timings(&self, run: u64) -> Vec<(usize, TextTable)> {
        let Ok((run, point)) = self.runs.find(run) else { return Vec::new() };
        let signals = junctura_optimise::signals(self.runs.experiment(), &point, run.policy);
        signals.iter().flatten().flat_map(|signal| timings::tables(signal, &point)).collect()
    }

    fn clock(&self) -> Option<f64> {
        let scenario = self.experiment.scenario();
        (scenario.has_clock() && !clock::is_swept(self.store)).then(|| scenario.clock_start())
    }

    fn notes(&self) -> Vec<String> {
        self.experiment.scenario().notes().to_vec()
    }
}
