//! The road at the sweep point that is shown in detail, and what was measured on each part of it.

use std::borrow::Borrow;
use std::collections::{HashMap, HashSet};

use junctura_analysis::{
    Grouping, Resimulator, ServiceRow, ServiceTable, Store, StoreError, Table, TextTable,
};
use junctura_engine::{Junction, Model, Network, Point};

use crate::lock::Lock;
use crate::selection::Selection;

/// A link's delay, and the automated share, are pooled over at most this many replications.
const MOST_RUNS: usize = 20;
/// This many of the worst junctions are ranked, and keep their traffic in a large replay.
pub(crate) const RANKED_JUNCTIONS: usize = 10;

/// The vehicles that left a link, and the delay that they had in all.
#[derive(Clone, Copy, Default)]
pub(crate) struct LinkTraffic {
    pub vehicles: u64,
    total_delay: f64,
}

impl LinkTraffic {
    pub fn mean_delay(self) -> Option<f64> {
        (self.vehicles > 0).then(|| (self.total_delay / self.vehicles as f64).max(0.0))
    }
}

/// The links of a network under one policy.
pub(crate) struct Loading {
    pub policy: usize,
    pub runs: usize,
    pub links: Vec<LinkTraffic>,
    /// The gridlock of the first of those runs that ended in one.
    pub lock: Option<Lock>,
}

/// A junction that had traffic.
pub(crate) struct Loss {
    /// Its place among [`Network::shown_junctions`].
    pub index: usize,
    pub name: String,
    pub position: Point,
    /// The vehicle-hours lost there in an hour: the mean over the policies drawn that were run.
    pub hours: f64,
}

pub(crate) struct Site {
    pub model: Model,
    /// Of the vehicles that arrived, if both kinds drive and the results say which is which.
    pub automated_share: Option<f64>,
    pub by_movement: ServiceTable,
    pub by_branch: ServiceTable,
    pub by_junction: ServiceTable,
    /// For each policy that is drawn; none at a single intersection.
    pub loadings: Vec<Loading>,
    /// A network's junctions, the worst first.
    pub losses: Vec<Loss>,
    /// For each policy that is drawn, its signals' timings, each with its junction.
    pub timings: Vec<Vec<(usize, TextTable)>>,
    /// When the first vehicle of the run shown arrived, and the last.
    pub arrivals: Option<[f64; 2]>,
}

/// Of the models of one point's runs, the scenario's own, unless all are of roundabouts in its place.
pub(crate) fn main_model<M: Borrow<Model>>(models: impl Iterator<Item = M>) -> Option<M> {
    let mut first = None;
    for model in models {
        if model.borrow().network.is_none() || !model.borrow().is_one_junction() {
            return Some(model);
        }
        first.get_or_insert(model);
    }
    first
}

impl Site {
    /// Its network, unless results show the road as one junction.
    pub fn network(&self) -> Option<&Network> {
        self.model.shown_network()
    }

    pub fn gather(
        store: &Store,
        selection: &Selection,
        model: Model,
        resimulator: &dyn Resimulator,
    ) -> Result<Self, StoreError> {
        let groupings = [Grouping::Movement, Grouping::Branch, Grouping::Junction];
        let [by_movement, by_branch, by_junction] =
            store.service_tables(groupings, Some(selection.point), resimulator)?;
        let mut loadings = Vec::new();
        if let Some(network) = model.shown_network() {
            for &policy in &selection.policies {
                let links = vec![LinkTraffic::default(); network.links.len()];
                let mut loading = Loading { policy, runs: 0, links, lock: None };
                for run in selection.replications(store.manifest(), policy).take(MOST_RUNS) {
                    loading.add(store, run, &model)?;
                }
                loadings.extend((loading.runs > 0).then_some(loading));
            }
        }
        let automated_share = automated_share(store, selection, &model)?;
        let losses =
            model.shown_network().map_or(Vec::new(), |it| losses(it, &by_junction, &loadings));
        let timings_of = |&policy: &usize| {
            let run = selection.replications(store.manifest(), policy).next();
            run.map_or(Vec::new(), |run| resimulator.timings(run))
        };
        Ok(Site {
            timings: selection.policies.iter().map(timings_of).collect(),
            arrivals: selection.runs.first().map_or(Ok(None), |&(_, run)| arrivals(store, run))?,
            model,
            automated_share,
            by_movement,
            by_branch,
            by_junction,
            loadings,
            losses,
        })
    }

    pub fn worst(&self) -> &[Loss] {
        &self.losses[..self.losses.len().min(RANKED_JUNCTIONS)]
    }
}

/// When a run's first vehicle arrived, and its last.
pub(crate) fn arrivals(store: &Store, run: u64) -> Result<Option<[f64; 2]>, StoreError> {
    let mut span: Option<[f64; 2]> = None;
    store.numbers(Table::Vehicles, run, ["arrival_time"], |[time]| {
        if let Some(time) = time {
            span = Some(span.map_or([time; 2], |[first, last]| [first.min(time), last.max(time)]));
        }
    })?;
    Ok(span)
}

fn losses(network: &Network, by_junction: &ServiceTable, loadings: &[Loading]) -> Vec<Loss> {
    const HOUR: f64 = 3600.0;
    let mut lost: HashMap<&str, f64> = HashMap::new();
    for row in loadings.iter().flat_map(|loading| rows_of(by_junction, loading.policy)) {
        let delay = row.graded_delay().map_or(0.0, |delay| delay.mean.max(0.0));
        *lost.entry(row.junction.as_deref().unwrap_or_default()).or_default() +=
            row.volume * delay / HOUR / loadings.len() as f64;
    }
    let loss = |(index, Junction { name, position, .. }): (usize, &Junction)| {
        Some(Loss { index, name: name.clone(), position: *position, hours: *lost.get(&name[..])? })
    };
    let mut all: Vec<Loss> = network.shown_junctions().enumerate().filter_map(loss).collect();
    all.sort_by(|a, b| b.hours.total_cmp(&a.hours));
    all
}

fn automated_share(
    store: &Store,
    selection: &Selection,
    model: &Model,
) -> Result<Option<f64>, StoreError> {
    let has = |automated: bool| model.classes.iter().any(|class| class.automated == automated);
    let is_known = has(true) && has(false) && !store.is_first_format();
    let Some(&(policy, _)) = selection.runs.first().filter(|_| is_known) else { return Ok(None) };
    let (mut automated, mut all) = (0.0, 0.0);
    for run in selection.replications(store.manifest(), policy).take(MOST_RUNS) {
        store.numbers(Table::Vehicles, run, ["automated"], |[flag]| {
            (automated, all) = (automated + flag.unwrap_or_default(), all + 1.0);
        })?;
    }
    Ok((all > 0.0).then(|| automated / all))
}

impl Loading {
    fn add(&mut self, store: &Store, run: u64, model: &Model) -> Result<(), StoreError> {
        for (sum, link) in self.links.iter_mut().zip(store.link_delays(run, model)?) {
            sum.vehicles += link.vehicles;
            sum.total_delay += link.vehicles as f64 * link.mean_delay.unwrap_or_default();
        }
        if self.lock.is_none() {
            self.lock = Lock::of_run(store, run)?;
        }
        self.runs += 1;
        Ok(())
    }
}

/// One policy's rows of a table at one sweep point.
pub(crate) fn rows_of(table: &ServiceTable, policy: usize) -> &[ServiceRow] {
    let mut cases = table.rows.chunk_by(|a, b| a.policy == b.policy);
    cases.find(|rows| rows[0].policy == policy).unwrap_or_default()
}

/// The junctions as a reader counts them: a roundabout is one.
/// Each has its place among [`Network::shown_junctions`].
pub(crate) fn named_junctions(network: &Network) -> Vec<(usize, &Junction)> {
    let on_rings: HashSet<&usize> =
        network.roundabouts.iter().flat_map(|it| &it.junctions).collect();
    let all = network.shown_junctions().enumerate();
    all.filter(|(index, _)| !on_rings.contains(index)).collect()
}
