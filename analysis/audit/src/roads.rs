//! The model's roads as links and junctions, which a single intersection is too.

use std::borrow::Cow;

use crate::Model;
use crate::model::{Junction, LaneId, Layout, Link, LinkLane, Movement, Network, Roundabout};

pub(crate) struct Roads<'a> {
    pub network: Cow<'a, Network>,
    pub is_single: bool,
    /// For each link, the junction at its end.
    ends_at: Vec<Option<usize>>,
}

impl<'a> Roads<'a> {
    pub fn new(model: &'a Model) -> Self {
        let network = match &model.network {
            Some(network) => Cow::Borrowed(network),
            None => Cow::Owned(single(&model.layout)),
        };
        let mut ends_at = vec![None; network.links.len()];
        for (index, junction) in network.junctions.iter().enumerate() {
            for lane in junction.inbound.iter().filter(|lane| lane.link < network.links.len()) {
                ends_at[lane.link] = Some(index);
            }
        }
        Roads { network, is_single: model.network.is_none(), ends_at }
    }

    /// Whether trips have rows of crossings. At a lone roundabout, which has no name, they do not.
    pub fn has_crossings(&self) -> bool {
        !self.is_single && self.network.roundabouts.iter().all(|it| !it.outline.name.is_empty())
    }

    /// The roundabout that a row of crossings names, if it does.
    pub fn roundabout(&self, junction: usize) -> Option<&Roundabout> {
        self.network.roundabouts.get(junction.checked_sub(self.network.junctions.len())?)
    }

    /// The junction that a lane ends at, and its movement of this index, if that starts there.
    pub fn movement_from(&self, lane: LaneId, index: usize) -> Option<(usize, &Movement)> {
        let at = (*self.ends_at.get(lane.link)?)?;
        let junction = &self.network.junctions[at];
        let movement = junction.layout.movements.get(index)?;
        (junction.inbound.get(movement.lane) == Some(&lane)).then_some((at, movement))
    }
}

/// The lanes of a branch that has a bay make one link. Any other lane is a link of its own.
fn single(layout: &Layout) -> Network {
    let (mut links, mut inbound) = (Vec::<Link>::new(), Vec::new());
    for lane in &layout.lanes {
        let has_bay = layout.lanes.iter().any(|it| it.branch == lane.branch && it.bay.is_some());
        let shared = links.iter().position(|link| has_bay && link.name == lane.branch);
        let link = shared.unwrap_or_else(|| {
            let (name, speed_limit) = (lane.branch.clone(), lane.speed_limit);
            let length = lane.zones.map_or(f64::INFINITY, |it| it.staging + it.mid + it.exit);
            let (class_limits, lanes) = Default::default();
            links.push(Link { name, length, speed_limit, class_limits, lanes, is_ring: false });
            links.len() - 1
        });
        inbound.push(LaneId { link, rank: links[link].lanes.len() });
        links[link].lanes.push(LinkLane {
            bay: lane.bay,
            classes: None,
            automated: lane.automated,
        });
    }
    let junction = Junction { name: String::new(), layout: layout.clone(), inbound };
    Network { links, junctions: vec![junction], roundabouts: Vec::new() }
}
