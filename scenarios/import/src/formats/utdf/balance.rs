//! From turning volumes to traffic. Where the counts at a link's ends differ, a source or a sink
//! along it makes up the difference.

use std::collections::{BTreeMap, BTreeSet};

use junctura_engine::Turn;

use crate::network::{Journey, Map, Split, Stream, Way};
use crate::traffic::Amount;

const HOUR: f64 = 3600.0;

/// The hourly volume from one link to the next.
pub(super) type Volumes = BTreeMap<[usize; 2], f64>;

pub(super) fn balance(volumes: &Volumes, map: &mut Map) {
    let counted: BTreeSet<usize> = volumes.keys().map(|ends| map.links[ends[0]].ends[1]).collect();
    let is_counted = |link: usize| counted.contains(&map.links[link].ends[1]);
    let mut onward: Vec<Option<usize>> = (0..map.links.len())
        .map(|link| if is_counted(link) { None } else { straight_on(map, link) })
        .collect();
    cut_loops(&mut onward);
    let arriving = arriving(volumes, &onward);

    let (mut streams, mut splits, mut ended) = (Vec::new(), Vec::new(), 0.0);
    let mut fed = BTreeSet::new();
    for (link, &arriving) in arriving.iter().enumerate() {
        let turns = volumes.range([link, 0]..[link + 1, 0]);
        let mut to: Vec<(usize, f64)> = turns.map(|(ends, &volume)| (ends[1], volume)).collect();
        to.extend(onward[link].filter(|_| arriving > 0.0).map(|next| (next, arriving)));
        let surplus = (arriving - to.iter().map(|(_, volume)| volume).sum::<f64>()).round();
        let leads_on =
            map.nodes[map.links[link].ends[1]].paths.iter().any(|it| it.from.link == link);
        if surplus < 0.0 {
            let lead_in = lead_in(map, link, &onward).filter(|_| arriving == 0.0);
            let start = lead_in.as_ref().and_then(|links| links.last()).copied().unwrap_or(link);
            let position = lead_in.is_none().then(|| mid_block(map, link));
            fed.extend(lead_in.into_iter().flatten());
            streams.push(source(start, position, -surplus));
        }
        if leads_on && (arriving > 0.0 || !to.is_empty()) {
            let has_sink = surplus > 0.0 || to.is_empty();
            ended += surplus.max(0.0);
            let end = has_sink.then(|| (surplus.max(1.0), mid_block(map, link)));
            splits.push(Split { link, to, end });
        }
    }
    let to_next = |&link: &usize| Some(Split { link, to: vec![(onward[link]?, 1.0)], end: None });
    splits.extend(fed.iter().filter(|&&link| arriving[link] == 0.0).filter_map(to_next));

    let begun = streams.iter().filter(|own| own.journey.position.is_some()).map(Stream::vehicles);
    map.notes.approximate(format!(
        "Vehicles draw each turn by its volume, and go straight on at nodes with no counts. To \
         balance the counts, {:.0} start and about {ended:.0} end part-way along links. The \
         network starts empty.",
        begun.fold(0.0, |sum, vehicles| sum + vehicles)
    ));
    (map.demand.streams, map.demand.splits) = (streams, splits);
}

/// The link that traffic takes at a node with no counts: through, or else the only way.
fn straight_on(map: &Map, link: usize) -> Option<usize> {
    let paths = &map.nodes[map.links[link].ends[1]].paths;
    let own = || paths.iter().filter(|path| path.from.link == link);
    let through = own().find(|path| path.turn == Some(Turn::Through));
    let only = own().next().filter(|first| own().all(|path| path.to.link == first.to.link));
    through.or(only.filter(|path| path.turn != Some(Turn::UTurn))).map(|path| path.to.link)
}

/// Traffic on a ring of nodes with no counts would never leave it, so it ends there.
fn cut_loops(onward: &mut [Option<usize>]) {
    let mut reached_from = vec![None; onward.len()];
    for first in 0..onward.len() {
        let mut next = Some(first);
        while let Some(link) = next {
            if let Some(earlier) = reached_from[link] {
                onward[link] = onward[link].filter(|_| earlier != first);
                break;
            }
            (reached_from[link], next) = (Some(first), onward[link]);
        }
    }
}

/// The volume that comes onto each link from counted nodes, however far back.
fn arriving(volumes: &Volumes, onward: &[Option<usize>]) -> Vec<f64> {
    let mut arriving = vec![0.0; onward.len()];
    for (&[_, first], volume) in volumes {
        let links = std::iter::successors(Some(first), |&link| onward[link]);
        links.for_each(|link| arriving[link] += volume);
    }
    arriving
}

/// The links before `link`, nearest first, if they only lead to it from the network's edge.
fn lead_in(map: &Map, link: usize, onward: &[Option<usize>]) -> Option<Vec<usize>> {
    let (mut links, mut last) = (Vec::new(), link);
    while links.len() < map.links.len() {
        let paths = &map.nodes[map.links[last].ends[0]].paths;
        if paths.is_empty() {
            return Some(links);
        }
        let is_bend = paths.iter().all(|path| path.meets.is_empty());
        let mut before = paths.iter().map(|path| path.from.link);
        last = before.find(|&before| is_bend && onward[before] == Some(last))?;
        links.push(last);
    }
    None
}

/// Half way from a link's start to where its bays open.
fn mid_block(map: &Map, link: usize) -> f64 {
    let link = &map.links[link];
    let bays = link.lanes.iter().filter_map(|lane| lane.bay).fold(0.0, f64::max);
    ((link.length - bays) * 5.0).ceil() / 10.0
}

fn source(link: usize, position: Option<f64>, volume: f64) -> Stream {
    let way = Way::From(link);
    let journey = Journey { position, ..Journey::new(way) };
    Stream { begin: 0.0, end: HOUR, amount: Amount::Counted(volume as u64), journey }
}
