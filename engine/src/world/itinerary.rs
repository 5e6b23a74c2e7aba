//! A route, with what each lane along it will cost in lane changes.

use std::sync::Arc;

use super::{Map, Way};
use crate::{Arrival, Branch, RouteEnd, Turn};

/// A lane change costs 1 on a link of this length, in m, and more on a shorter one.
const EASY_LENGTH: f64 = 50.0;
/// What it costs on a roundabout, where drivers who go far round expect to change.
const RING_CHANGE: f32 = 0.4;
/// What it costs to enter one in a lane that is meant for other exits.
const AGAINST_MARKINGS: f32 = 2.5;
/// A cost counts half when it lies this many metres further on.
const FORESIGHT: f64 = 200.0;
/// A vehicle waits to change lanes now if staying would cost this much more.
const WORTH_WAITING: f32 = 3.0;

/// One lane of one leg.
#[derive(Clone, Copy, Debug)]
struct Costs {
    link: u32,
    /// Of leaving the link by this lane.
    staying: f32,
    /// Of coming onto the link in this lane.
    arriving: f32,
    /// Which of the lane's ways it leaves by, if any leads on.
    way: Option<u8>,
}

#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    /// By leg and then by rank.
    costs: Arc<[Costs]>,
    stride: u32,
    legs: u32,
    end: RouteEnd,
}

impl Itinerary {
    /// Works the costs out from the end backwards, or says why the route cannot be driven.
    pub fn new(
        links: &[usize],
        end: RouteEnd,
        class: usize,
        map: &Map,
    ) -> Result<Self, &'static str> {
        let widths = links.iter().map(|&link| Some(map.links.get(link)?.lanes.len()));
        let stride = widths.reduce(|one, other| Some(one?.max(other?))).flatten();
        let stride = stride.ok_or("its route is empty, or has a link that the network lacks")?;
        let (staying, arriving) = (f32::INFINITY, f32::INFINITY);
        let barred =
            |index| Costs { link: links[index / stride] as u32, staying, arriving, way: None };
        let mut costs: Arc<[Costs]> = (0..links.len() * stride).map(barred).collect();
        let mut beyond: &[Costs] = &[];
        for (index, leg) in Arc::make_mut(&mut costs).chunks_mut(stride).enumerate().rev() {
            cost_leg(leg, beyond, end, class, map);
            let is_ring = |link: &&usize| map.links[**link].is_ring;
            if is_ring(&&links[index]) && !links[..index].last().is_some_and(|it| is_ring(&it)) {
                keep_to_markings(leg, links[index..].iter().take_while(is_ring).count(), map);
            }
            beyond = leg;
        }
        Ok(Itinerary { costs, stride: stride as u32, legs: links.len() as u32, end })
    }

    fn costs(&self, leg: usize, rank: usize) -> Costs {
        self.costs[leg * self.stride as usize + rank]
    }

    pub fn link(&self, leg: usize) -> usize {
        self.costs(leg, 0).link as usize
    }

    pub fn last_link(&self) -> usize {
        self.link(self.legs as usize - 1)
    }

    /// Where the trip ends, if that is on the link of this leg.
    pub fn ends_on(&self, leg: usize) -> Option<f64> {
        match self.end {
            RouteEnd::At(position) if leg + 1 == self.legs as usize => Some(position.min(0.0)),
            _ => None,
        }
    }

    pub fn staying(&self, leg: usize, rank: usize) -> f32 {
        self.costs(leg, rank).staying
    }

    pub fn arriving(&self, leg: usize, rank: usize) -> f32 {
        self.costs(leg, rank).arriving
    }

    /// The way on from a lane. `None` if the trip ends there, or the vehicle must change lanes.
    #[inline]
    pub fn way<'a>(&self, lane: usize, leg: usize, map: &'a Map) -> Option<&'a Way> {
        let lane = &map.lanes[lane];
        let Costs { staying, arriving, way, .. } = self.costs(leg, lane.rank);
        let is_worth_leaving = lane.can_be_left && staying - arriving >= WORTH_WAITING;
        way.filter(|_| !is_worth_leaving).map(|way| &lane.ways[usize::from(way)])
    }

    /// The lane that a vehicle takes as it leaves a junction by `way`, at the end of `leg`. On a
    /// tight link that is the best of those that it can reach, if the way's own does not lead on.
    #[inline]
    pub fn exit_of(&self, way: &Way, leg: usize, map: &Map) -> Option<usize> {
        let exit = way.exit?;
        let must_change = map.link_of(exit).is_tight
            && self.ends_on(leg + 1).is_none()
            && self.way(exit, leg + 1, map).is_none();
        Some(if must_change { self.lane_towards_best(exit, leg + 1, map) } else { exit })
    }

    /// Goes sideways from `lane` for as long as that brings the best lane nearer, but not into a bay.
    fn lane_towards_best(&self, mut lane: usize, leg: usize, map: &Map) -> usize {
        let lanes = &map.link_of(lane).lanes;
        while self.way(lane, leg, map).is_none() {
            let (rank, cost) = (map.lanes[lane].rank, |rank| self.arriving(leg, rank));
            let beside =
                [rank.wrapping_sub(1), rank + 1].into_iter().filter(|&it| it < lanes.len());
            match beside.min_by(|&a, &b| cost(a).total_cmp(&cost(b))) {
                Some(best) if cost(best) < cost(rank) && !map.lanes[lanes[best]].is_bay => {
                    lane = lanes[best]
                }
                _ => break,
            }
        }
        lane
    }
}

/// For arrivals that give a branch and a turn: each lane that makes the turn, with the itinerary of
/// its link. It is by class, branch and turn, and empty if arrivals give routes.
pub(crate) struct TurnRoutes(Vec<Vec<(usize, Itinerary)>>);

impl TurnRoutes {
    pub fn new(map: &Map) -> Self {
        let (mut table, junction) = (Vec::new(), &map.junctions[0]);
        let turns = Branch::ALL.map(|branch| Turn::ALL.map(|turn| (branch, turn)));
        for class in (0..map.model().classes.len()).filter(|_| !map.is_network()) {
            for &(branch, turn) in turns.as_flattened() {
                let route = |movement: usize| {
                    let lane = junction.lane_of(movement);
                    let links = map.lanes[lane].allows(class).then_some([map.lanes[lane].link])?;
                    Some((lane, Itinerary::new(&links, RouteEnd::Out(turn), class, map).ok()?))
                };
                let movements = junction.model.layout.movements_for(branch, turn);
                table.push(movements.iter().filter_map(route).collect());
            }
        }
        TurnRoutes(table)
    }

    pub fn of(&self, arrival: &Arrival) -> Option<&[(usize, Itinerary)]> {
        let branch = arrival.class * Branch::ALL.len() + arrival.branch.index();
        self.0.get(branch * Turn::ALL.len() + arrival.turn.index()).map(Vec::as_slice)
    }
}

/// `beyond` has the costs of the next leg, and is empty for the last.
fn cost_leg(costs: &mut [Costs], beyond: &[Costs], end: RouteEnd, class: usize, map: &Map) {
    let link = &map.links[costs[0].link as usize];
    let is_open = |rank: &usize| map.lanes[link.lanes[*rank]].allows(class);
    for rank in (0..link.lanes.len()).filter(is_open) {
        let lane = &map.lanes[link.lanes[rank]];
        let (way, staying) = match (beyond, end) {
            ([], RouteEnd::At(_)) => (None, if lane.is_bay { f32::INFINITY } else { 0.0 }),
            _ => best_way(&lane.ways, beyond, end, map),
        };
        costs[rank] = Costs { staying, arriving: staying, way, ..costs[rank] };
    }
    if link.lanes.len() == 1 {
        return;
    }
    let change =
        if link.is_ring { RING_CHANGE } else { (EASY_LENGTH / link.length.max(1.0)) as f32 };
    for rank in (0..link.lanes.len()).filter(is_open) {
        let inwards = (0..rank).rev().take_while(is_open);
        let reachable = inwards.chain((rank..link.lanes.len()).take_while(is_open));
        let via = |other: usize| costs[other].staying + change * rank.abs_diff(other) as f32;
        costs[rank].arriving = reachable.map(via).fold(f32::INFINITY, f32::min);
    }
}

/// Onto a roundabout, the outer lane is for the first exits and the inner one for the last.
fn keep_to_markings(costs: &mut [Costs], exit: usize, map: &Map) {
    let outer = map.links[costs[0].link as usize].lanes.len() - 1;
    for (rank, costs) in costs.iter_mut().enumerate() {
        let is_wrong = if rank == outer { exit > 2 && outer > 0 } else { exit == 1 };
        if is_wrong {
            (costs.staying, costs.arriving) =
                (costs.staying + AGAINST_MARKINGS, costs.arriving + AGAINST_MARKINGS);
        }
    }
}

/// Its index among `ways`, and its cost.
fn best_way(ways: &[Way], beyond: &[Costs], end: RouteEnd, map: &Map) -> (Option<u8>, f32) {
    let cost = |way: &Way| match (beyond.first(), way.exit.map(|exit| &map.lanes[exit])) {
        (Some(next), Some(exit)) if exit.link == next.link as usize => {
            beyond[exit.rank].arriving * (FORESIGHT / (FORESIGHT + exit.length)) as f32
        }
        (None, None) if end == RouteEnd::Out(way.turn) => 0.0,
        _ => f32::INFINITY,
    };
    let ways = (0..).zip(ways).map(|(index, way)| (Some(index), cost(way)));
    ways.fold((None, f32::INFINITY), |best, this| if this.1 < best.1 { this } else { best })
}
