//! What a signal's actions and readings stand for.

use std::collections::BTreeSet;

use junctura_engine::{LaneId, Layout, Model, Network};

use crate::agent::Steered;

/// A signal that an agent steers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signal {
    /// Its junction's index.
    pub junction: usize,
    /// Its junction's name.
    pub name: String,
    /// The names of the movements of each phase.
    pub phases: Vec<Vec<String>>,
    /// The branch and rank of each inbound lane, as in `north:0`.
    pub lanes: Vec<String>,
    /// The network's own name for each of those, which an import takes from its source.
    pub lane_ids: Vec<String>,
    /// The same for each outbound lane.
    pub outbound_ids: Vec<String>,
    /// Each movement's name, and its place among the inbound and the outbound lanes.
    pub movements: Vec<(String, usize, Option<usize>)>,
    /// For each phase, whether each movement has green.
    pub greens: Vec<Vec<bool>>,
    /// The names of its crosswalks.
    pub crosswalks: Vec<String>,
    /// The signals that its traffic can come to next, by their places in the environment.
    pub downstream: Vec<usize>,
}

impl Signal {
    pub(super) fn new(junction: usize, name: &str, model: &Model, steered: &Steered) -> Self {
        let (layout, detectors) = (model.layout_at(junction), &steered.detectors);
        let sets = steered.lights.phases().sets();
        let phases = sets.iter().map(|set| {
            Vec::from_iter(BTreeSet::from_iter(set.iter().map(|it| layout.movement_name(it))))
        });
        let greens =
            sets.iter().map(|set| detectors.movements.iter().map(|&it| set.contains(it)).collect());
        let movements = (detectors.movements.iter().zip(&detectors.ends))
            .map(|(&movement, &(lane, exit))| (layout.movement_name(movement), lane, exit));
        let lane_id = |&lane: &usize| match &model.network {
            Some(network) => id_of(network, network.junctions[junction].inbound[lane]),
            None => lane_name(layout, lane),
        };
        let outbound_id = |&movement: &usize| {
            Some(id_of(model.network.as_ref()?, layout.movements()[movement].exit?))
        };
        Signal {
            junction,
            name: name.into(),
            phases: phases.collect(),
            lanes: detectors.lanes.iter().map(|&lane| lane_name(layout, lane)).collect(),
            lane_ids: detectors.lanes.iter().map(lane_id).collect(),
            outbound_ids: detectors.outbound.iter().filter_map(outbound_id).collect(),
            movements: movements.collect(),
            greens: greens.collect(),
            crosswalks: layout.crosswalks().iter().map(|it| it.name.clone()).collect(),
            downstream: Vec::new(),
        }
    }
}

fn lane_name(layout: &Layout, lane: usize) -> String {
    format!("{}:{}", layout.lanes()[lane].branch.name(), layout.lanes()[lane].rank)
}

fn id_of(network: &Network, lane: LaneId) -> String {
    network.links[lane.link].lanes[lane.rank].name.clone()
}

/// Gives each signal those that follow it, across any junctions that have none.
pub(super) fn link_up(signals: &mut [Signal], network: &Network) {
    let mut beyond = vec![BTreeSet::new(); network.links.len()];
    for junction in &network.junctions {
        for movement in junction.layout.movements() {
            beyond[junction.inbound[movement.lane].link].extend(movement.exit.map(|it| it.link));
        }
    }
    let inbound = |signal: &Signal| network.junctions[signal.junction].inbound.iter();
    let mut signal_at = vec![None; network.links.len()];
    for (place, signal) in signals.iter().enumerate() {
        inbound(signal).for_each(|lane| signal_at[lane.link] = Some(place));
    }
    for (place, signal) in signals.iter_mut().enumerate() {
        let mut open: Vec<&usize> = inbound(signal).flat_map(|lane| &beyond[lane.link]).collect();
        let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
        while let Some(&link) = open.pop() {
            match signal_at[link] {
                Some(other) => found.extend((other != place).then_some(other)),
                None if seen.insert(link) => open.extend(&beyond[link]),
                None => {}
            }
        }
        signal.downstream = found.into_iter().collect();
    }
}
