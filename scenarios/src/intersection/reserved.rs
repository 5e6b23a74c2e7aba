//! Lanes that are reserved for automated vehicles: whether humans can do without them.

use junctura_engine::{Branch, Layout, Link, Model, Network, Turn};

use super::layout::TurnTable;
use crate::error::Fault;

/// Some of a link's lanes, a bit for each rank.
pub(crate) type Ranks = u32;

pub(crate) fn has_reserved_lane(model: &Model) -> bool {
    match &model.network {
        Some(network) => network.links.iter().flat_map(|link| &link.lanes).any(|it| it.automated),
        None => model.layout.lanes().iter().any(|lane| lane.automated),
    }
}

/// Says so if lanes are reserved, and no vehicle may use them.
pub(crate) fn idle_lanes(model: &Model) -> Option<String> {
    (model.classes.iter().all(|class| !class.automated) && has_reserved_lane(model)).then(|| {
        "no vehicle is automated, so the reserved lanes stay empty; see `demand.automated`".into()
    })
}

/// The lanes of a link that a human of a listed class may be in.
pub(crate) fn open_lanes(link: &Link, class: usize) -> Ranks {
    let admits = |classes: &Vec<usize>| classes.contains(&class);
    let open = link.lanes.iter().map(|it| !it.automated && it.classes.as_ref().is_none_or(admits));
    open.zip(0..).map(|(is_open, rank)| Ranks::from(is_open) << rank).sum()
}

/// Those of them in which a trip can start.
pub(crate) fn starting_lanes(link: &Link, class: usize) -> Ranks {
    let whole = link.lanes.iter().zip(0..).map(|(it, rank)| Ranks::from(it.bay.is_none()) << rank);
    open_lanes(link, class) & whole.sum::<Ranks>()
}

/// The `open` lanes that lane changes lead to from `lanes`, without crossing one that is not.
pub(crate) fn within_reach(lanes: Ranks, open: Ranks) -> Ranks {
    let wider = (lanes | lanes << 1 | lanes >> 1) & open;
    if wider == lanes { lanes } else { within_reach(wider, open) }
}

/// Refuses a turn that humans make at one intersection, and can reach no lane for.
pub(crate) fn check_turns(layout: &Layout, of_humans: &TurnTable) -> Result<(), Fault> {
    let single = Network::single(layout);
    let can_take = |movement: usize| {
        let lane = single.junctions[0].inbound[layout.movements()[movement].lane];
        let link = &single.links[lane.link];
        within_reach(starting_lanes(link, 0), open_lanes(link, 0)) >> lane.rank & 1 == 1
    };
    for (branch, turn) in Branch::ALL.into_iter().flat_map(|it| Turn::ALL.map(|turn| (it, turn))) {
        let has_lane = layout.movements_for(branch, turn).iter().any(can_take);
        if of_humans[branch.index()][turn.index()] && !has_lane {
            let cause = format!(
                "human drivers go `{}` from this branch, but each lane for that is reserved for \
                 automated vehicles, or is a bay beyond one that is",
                turn.name()
            );
            return Err(Fault::new(format!("branch.{}.lanes", branch.name()), cause));
        }
    }
    Ok(())
}

/// Moves to the other lanes of each turn what its reserved lanes have beyond the automated share.
pub(crate) fn limit_flows(layout: &Layout, flows: &mut [f64], automated_share: f64) {
    let is_reserved = |&it: &usize| layout.lanes()[layout.movements()[it].lane].automated;
    for (branch, turn) in Branch::ALL.into_iter().flat_map(|it| Turn::ALL.map(|turn| (it, turn))) {
        let (reserved, open): (Vec<usize>, Vec<usize>) =
            layout.movements_for(branch, turn).iter().partition(is_reserved);
        let [held, rest] = [&reserved, &open].map(|it| it.iter().map(|&it| flows[it]).sum::<f64>());
        let excess = held - automated_share * (held + rest);
        if excess > 0.0 && !open.is_empty() {
            reserved.iter().for_each(|&movement| flows[movement] *= 1.0 - excess / held);
            open.iter().for_each(|&movement| flows[movement] += excess / open.len() as f64);
        }
    }
}
