//! The route that a network's time-space diagrams follow.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use junctura_analysis::{StoreError, Track};
use junctura_engine::{Junction, Movement, MovementSet, Network, Point, Turn};

use crate::way::visits_in_view;

/// A route that is chosen for the reader stops growing at this length, in m, or where its traffic
/// falls under this share of that where it began.
const LONG_ENOUGH: f64 = 2500.0;
const LEAST_SHARE: f64 = 0.25;
/// Routes are grown from this many of the busiest links.
const SEEDS: usize = 200;
/// What a turn counts for, in m, so that a route between names keeps straight on where it can.
const TURN_PENALTY: f64 = 30.0;

/// A link of the route, and the way across the junction at its end.
pub(crate) struct Leg {
    pub link: usize,
    /// How far along the route its end is, m.
    pub line: f64,
    /// The distance from there to the next link, m.
    pub across: f64,
    pub junction: Option<usize>,
    /// Those that lead to the next link; from the last, those that go straight on, or else all.
    pub movements: MovementSet,
}

pub(crate) struct Route {
    /// There is at least one.
    pub legs: Vec<Leg>,
}

/// The junction at the end of each link.
pub(crate) fn link_ends(network: &Network) -> Vec<Option<usize>> {
    let mut ends = vec![None; network.links.len()];
    for (index, junction) in network.junctions.iter().enumerate() {
        junction.inbound.iter().for_each(|lane| ends[lane.link] = Some(index));
    }
    ends
}

fn movements_from(junction: &Junction, link: usize) -> impl Iterator<Item = (usize, &Movement)> {
    let all = junction.layout.movements().iter().enumerate();
    all.filter(move |(_, movement)| junction.inbound[movement.lane].link == link)
}

impl Route {
    /// The shortest way that passes these stages in order. A stage is a name, and the links of which
    /// any one will do.
    pub fn through(network: &Network, stages: &[(&str, Vec<usize>)]) -> Result<Self, StoreError> {
        let (ends, mut links) = (link_ends(network), Vec::new());
        let mut starts = stages[0].1.clone();
        for pair in stages.windows(2) {
            let way = shortest(network, &ends, &starts, &pair[1].1).ok_or_else(|| {
                StoreError::Request(format!(
                    "no route leads from {:?} to {:?}",
                    pair[0].0, pair[1].0
                ))
            })?;
            links.pop();
            links.extend(way);
            starts = links[links.len() - 1..].to_vec();
        }
        match (&links[..], &starts[..]) {
            ([], [_]) => Ok(Route::along(network, &starts)),
            ([], _) => {
                Err(StoreError::Request("a route needs a link, a street or two junctions".into()))
            }
            _ => Ok(Route::along(network, &links)),
        }
    }

    /// The longest way that keeps to some links, such as those of a street, and does not turn back.
    pub fn within(network: &Network, links: &[usize]) -> Option<Self> {
        let ends = link_ends(network);
        let follow = |&start: &usize| {
            let mut chain = vec![start];
            while let Some(junction) = ends[chain[chain.len() - 1]] {
                let all = movements_from(&network.junctions[junction], chain[chain.len() - 1]);
                let onward = all.filter(|(_, it)| it.turn != Turn::UTurn);
                let onward =
                    onward.filter_map(|(_, it)| Some((it.turn != Turn::Through, it.exit?.link)));
                let is_new = |link: usize| chain.iter().all(|&passed| ends[passed] != ends[link]);
                match onward.filter(|&(_, link)| links.contains(&link) && is_new(link)).min() {
                    Some((_, link)) => chain.push(link),
                    None => break,
                }
            }
            Route::along(network, &chain)
        };
        links.iter().map(follow).max_by(|a, b| a.length().total_cmp(&b.length()))
    }

    /// Of the chains that follow the main stream of `tracks`, the one that is driven furthest.
    pub fn busiest(network: &Network, tracks: &[Track]) -> Option<Self> {
        let streams = Streams::count(network, tracks);
        let mut seeds: Vec<usize> = (0..network.links.len()).collect();
        seeds.retain(|&link| streams.volumes[link] > 0);
        seeds.sort_by_key(|&link| Reverse(streams.volumes[link]));
        let ends = link_ends(network);
        let chains = seeds.iter().take(SEEDS).map(|&seed| streams.chain(network, &ends, seed));
        let driven = |chain: &Vec<usize>| {
            let on = |&link: &usize| streams.volumes[link] as f64 * network.links[link].length;
            chain.iter().map(on).sum::<f64>()
        };
        let best = chains.max_by(|a, b| driven(a).total_cmp(&driven(b)))?;
        Some(Route::along(network, &best))
    }

    fn along(network: &Network, links: &[usize]) -> Self {
        let (ends, mut legs, mut start) = (link_ends(network), Vec::new(), 0.0);
        for (nth, &link) in links.iter().enumerate() {
            let junction = ends[link];
            let all = junction.iter().flat_map(|&at| movements_from(&network.junctions[at], link));
            let all: Vec<_> = all.collect();
            let goes_on = |(_, movement): &(usize, &Movement)| match links.get(nth + 1) {
                Some(&next) => movement.exit.is_some_and(|exit| exit.link == next),
                None => movement.turn == Turn::Through,
            };
            let onward: Vec<_> = all.iter().copied().filter(goes_on).collect();
            let taken = if onward.is_empty() { all } else { onward };
            let across = taken.first().map_or(0.0, |(_, movement)| movement.length);
            let line = start + network.links[link].length;
            let movements = taken.iter().map(|&(index, _)| index).collect();
            legs.push(Leg { link, line, across, junction, movements });
            start = line + across;
        }
        Route { legs }
    }

    pub fn length(&self) -> f64 {
        self.legs.last().map_or(0.0, |leg| leg.line + leg.across)
    }

    /// The end of each of its links, with how far along it that is.
    pub fn places(&self, network: &Network) -> Vec<(f64, Point)> {
        let end = |leg: &Leg| Some((leg.line, *network.links[leg.link].lanes[0].shape.last()?));
        self.legs.iter().filter_map(end).collect()
    }
}

/// The links that end at a junction.
pub(crate) fn entering(junction: &Junction) -> Vec<usize> {
    let mut links: Vec<usize> = junction.inbound.iter().map(|lane| lane.link).collect();
    links.dedup();
    links
}

fn shortest(
    network: &Network,
    ends: &[Option<usize>],
    starts: &[usize],
    goals: &[usize],
) -> Option<Vec<usize>> {
    // Each link that has been reached, with the one before it. Costs are whole millimetres.
    let mut reached: BTreeMap<usize, Option<usize>> = BTreeMap::new();
    let mut open: BinaryHeap<_> = starts.iter().map(|&link| Reverse((0u64, link, None))).collect();
    while let Some(Reverse((cost, link, before))) = open.pop() {
        if reached.contains_key(&link) {
            continue;
        }
        reached.insert(link, before);
        if goals.contains(&link) {
            let mut way: Vec<_> = std::iter::successors(Some(link), |it| reached[it]).collect();
            way.reverse();
            return Some(way);
        }
        let Some(junction) = ends[link] else { continue };
        for (_, movement) in movements_from(&network.junctions[junction], link) {
            let Some(exit) = movement.exit else { continue };
            let penalty = if movement.turn == Turn::Through { 0.0 } else { TURN_PENALTY };
            let metres = movement.length + penalty + network.links[exit.link].length;
            open.push(Reverse((cost + (1000.0 * metres) as u64, exit.link, Some(link))));
        }
    }
    None
}

/// For each link: its vehicles, and how many went on to, or came from, each other link.
struct Streams {
    volumes: Vec<usize>,
    onward: Vec<BTreeMap<usize, usize>>,
    backward: Vec<BTreeMap<usize, usize>>,
}

impl Streams {
    fn count(network: &Network, tracks: &[Track]) -> Self {
        let count = network.links.len();
        let none = vec![BTreeMap::new(); count];
        let mut streams = Streams { volumes: vec![0; count], onward: none.clone(), backward: none };
        for track in tracks {
            let links = visits_in_view(network, track).into_iter().map(|visit| visit.link);
            let links: Vec<usize> = links.collect();
            links.iter().for_each(|&link| streams.volumes[link] += 1);
            for pair in links.windows(2) {
                *streams.onward[pair[0]].entry(pair[1]).or_default() += 1;
                *streams.backward[pair[1]].entry(pair[0]).or_default() += 1;
            }
        }
        streams
    }

    /// Grows both ways from `seed`, and passes no junction twice.
    fn chain(&self, network: &Network, ends: &[Option<usize>], seed: usize) -> Vec<usize> {
        let least = LEAST_SHARE * self.volumes[seed] as f64;
        let next = |streams: &BTreeMap<usize, usize>, chain: &[usize]| {
            let (&link, &vehicles) = streams.iter().max_by_key(|&(_, vehicles)| vehicles)?;
            let is_new = chain.iter().all(|&passed| ends[passed] != ends[link]);
            (is_new && vehicles as f64 >= least).then_some(link)
        };
        let mut chain = vec![seed];
        while chain.iter().map(|&link| network.links[link].length).sum::<f64>() < LONG_ENOUGH {
            let after = next(&self.onward[chain[chain.len() - 1]], &chain);
            chain.extend(after);
            match next(&self.backward[chain[0]], &chain) {
                Some(before) => chain.insert(0, before),
                None if after.is_none() => break,
                None => {}
            }
        }
        chain
    }
}
