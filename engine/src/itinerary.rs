//! A route, with what each lane along it will cost in lane changes.

use std::sync::Arc;

use crate::map::{Map, Way};
use crate::{Route, RouteEnd};

/// A lane change costs 1 on a link of this length, in m, and more on a shorter one.
const EASY_LENGTH: f64 = 50.0;
/// A cost counts half when it lies this many metres further on.
const FORESIGHT: f64 = 200.0;
/// A vehicle waits to change lanes now if staying would cost this much more.
const WORTH_WAITING: f32 = 3.0;

#[derive(Clone, Copy, Debug)]
struct Costs {
    /// Of leaving the link by this lane.
    staying: f32,
    /// Of coming onto the link in this lane.
    arriving: f32,
    /// Which of the lane's ways it leaves by, if any leads on.
    way: Option<u8>,
}

#[derive(Clone, Debug)]
pub(crate) struct Itinerary {
    pub route: Arc<Route>,
    /// By leg and then by rank.
    costs: Vec<Costs>,
    stride: usize,
}

impl Itinerary {
    /// Works the costs out from the end backwards, or says why the route cannot be driven.
    pub fn new(route: Arc<Route>, class: usize, map: &Map) -> Result<Self, &'static str> {
        if route.links.is_empty() || route.links.iter().any(|&link| link >= map.links.len()) {
            return Err("its route is empty, or has a link that the network lacks");
        }
        let barred = Costs { staying: f32::INFINITY, arriving: f32::INFINITY, way: None };
        let costs = vec![barred; route.links.len() * map.widest];
        let mut itinerary = Itinerary { route, costs, stride: map.widest };
        for leg in (0..itinerary.route.links.len()).rev() {
            itinerary.cost_leg(leg, class, map);
        }
        Ok(itinerary)
    }

    fn cost_leg(&mut self, leg: usize, class: usize, map: &Map) {
        let link = &map.links[self.route.links[leg]];
        let is_open = |rank: &usize| map.lanes[link.lanes[*rank]].allows(class);
        for rank in (0..link.lanes.len()).filter(is_open) {
            let lane = link.lanes[rank];
            let (way, staying) = match self.ends_on(leg) {
                Some(_) if map.lanes[lane].is_bay => (None, f32::INFINITY),
                Some(_) => (None, 0.0),
                None => self.best_way(lane, leg, map),
            };
            self.costs[leg * self.stride + rank] = Costs { staying, arriving: staying, way };
        }
        if link.lanes.len() == 1 {
            return;
        }
        let change = change_cost(link.length);
        for rank in (0..link.lanes.len()).filter(is_open) {
            let inwards = (0..rank).rev().take_while(is_open);
            let reachable = inwards.chain((rank..link.lanes.len()).take_while(is_open));
            let via =
                |other: usize| self.staying(leg, other) + change * rank.abs_diff(other) as f32;
            self.costs[leg * self.stride + rank].arriving =
                reachable.map(via).fold(f32::INFINITY, f32::min);
        }
    }

    /// Where the trip ends, if that is on the link of this leg.
    #[inline]
    pub fn ends_on(&self, leg: usize) -> Option<f64> {
        match self.route.end {
            RouteEnd::At(position) if leg + 1 == self.route.links.len() => Some(position.min(0.0)),
            _ => None,
        }
    }

    #[inline]
    pub fn staying(&self, leg: usize, rank: usize) -> f32 {
        self.costs[leg * self.stride + rank].staying
    }

    #[inline]
    pub fn arriving(&self, leg: usize, rank: usize) -> f32 {
        self.costs[leg * self.stride + rank].arriving
    }

    /// The way on from a lane. `None` if the trip ends there, or the vehicle must change lanes.
    #[inline]
    pub fn way<'a>(&self, lane: usize, leg: usize, map: &'a Map) -> Option<&'a Way> {
        let Costs { staying, arriving, way } = self.costs[leg * self.stride + map.lanes[lane].rank];
        // A manager is shown vehicles as they come onto a link from outside, so they cannot change.
        let link = map.link_of(lane);
        let can_change = !link.is_managed || link.zones_start.is_some();
        let is_worth_leaving = can_change && staying - arriving >= WORTH_WAITING;
        way.filter(|_| !is_worth_leaving).map(|way| &map.lanes[lane].ways[usize::from(way)])
    }

    /// Its index among the lane's ways, and its cost.
    fn best_way(&self, lane: usize, leg: usize, map: &Map) -> (Option<u8>, f32) {
        let cost = |way: &Way| match (self.route.links.get(leg + 1), way.exit) {
            (Some(&next), Some(exit)) if map.lanes[exit].link == next => {
                let weight = FORESIGHT / (FORESIGHT + map.links[next].length);
                self.arriving(leg + 1, map.lanes[exit].rank) * weight as f32
            }
            (None, None) if self.route.end == RouteEnd::Out(way.turn) => 0.0,
            _ => f32::INFINITY,
        };
        let ways = (0..).zip(&map.lanes[lane].ways).map(|(index, way)| (Some(index), cost(way)));
        ways.fold((None, f32::INFINITY), |best, this| if this.1 < best.1 { this } else { best })
    }
}

fn change_cost(length: f64) -> f32 {
    (EASY_LENGTH / length.max(1.0)) as f32
}
