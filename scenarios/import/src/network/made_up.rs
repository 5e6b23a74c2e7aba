//! Plausible trips for a network that has none.
//!
//! Most begin or end where a road leaves the map, and the bigger the road, the more. The rest begin
//! or end along the streets, by their length.

use std::collections::{BTreeSet, HashMap};

use ordered_float::OrderedFloat;
use pathfinding::directed::dijkstra::{build_path, dijkstra_all};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Journey, LaneId, Link, Map, Trip, Way};
use crate::traffic::{Body, CARS, HOUR};
use crate::{ImportError, limits};

/// The share of trips' ends that are on the map's edge.
const EDGE_SHARE: f64 = 0.8;
/// No trip begins or ends inside the map on a shorter link, m.
const SHORTEST_STREET: f64 = 30.0;
/// What a router adds for each junction, s.
const JUNCTION_TIME: f64 = 2.0;
/// So that the same map always gets the same trips.
const SEED: u64 = 1;

/// The links that cars may take next from each link.
struct Streets<'a> {
    links: &'a [Link],
    onward: Vec<BTreeSet<usize>>,
}

impl Map {
    /// Gives it `count` trips within an hour, and says so wherever its title is shown.
    pub fn make_up_trips(&mut self, count: u64) -> Result<(), ImportError> {
        let own = self.demand.vehicles();
        if own > 0.0 {
            return Err(self.error(format!("it has {own:.0} trips of its own; leave out --trips")));
        }
        if !(1..=limits::TRIPS as u64).contains(&count) {
            return Err(ImportError::Files(format!("--trips must be from 1 to {}", limits::TRIPS)));
        }
        self.check_roads()?;
        let mut draws = Xoshiro256PlusPlus::seed_from_u64(SEED);
        let routes = Streets::of(self).draw(count, &mut draws);
        let routes = routes.ok_or_else(|| self.error("no road for cars leads on to another"))?;
        if self.fleet.classes.is_empty() {
            self.fleet.class("car", Body::DEFAULT);
            self.access = vec![CARS];
        }
        let mut timed = Vec::from_iter(routes.into_iter().map(|it| (draws.random::<f64>(), it)));
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (number, (share, route)) in timed.into_iter().enumerate() {
            let way = Way::Ends(vec![route[0], route[route.len() - 1]], route);
            let journey = Journey { class: Some(0), ..Journey::new(way) };
            let time = (share * HOUR * 100.0).floor() / 100.0;
            self.demand.trips.push(Trip { id: number.to_string(), time, journey });
        }
        let what = if self.has_own_timings { "demand" } else { "demand and signal timings" };
        self.title = format!("{}, with made-up {what}", self.title);
        self.notes.warn(format!(
            "The demand is made up: {count} trips in an hour, most of them between the big roads \
             at the map's edge. The results say nothing of the real traffic."
        ));
        Ok(())
    }
}

impl<'a> Streets<'a> {
    fn of(map: &'a Map) -> Self {
        let is_open =
            |id: LaneId| map.links[id.link].lanes[id.rank].access.unwrap_or(CARS) & CARS != 0;
        let mut onward = vec![BTreeSet::new(); map.links.len()];
        for path in map.nodes.iter().flat_map(|node| &node.paths) {
            if is_open(path.from) && is_open(path.to) {
                onward[path.from.link].insert(path.to.link);
            }
        }
        Streets { links: &map.links, onward }
    }

    /// `None` if there is no trip to make.
    fn draw(&self, count: u64, draws: &mut Xoshiro256PlusPlus) -> Option<Vec<Vec<usize>>> {
        let [starts, ends] = self.weights();
        let starts = Lottery::new(starts.into_iter().enumerate())?;
        let mut trips_from = vec![0; self.links.len()];
        (0..count).for_each(|_| trips_from[starts.draw(draws)] += 1);
        let mut routes = Vec::new();
        for (start, &trips) in trips_from.iter().enumerate().filter(|(_, trips)| **trips > 0) {
            let tree = self.fastest_from(start);
            let reached = || (0..self.links.len()).filter(|link| tree.contains_key(link));
            let worthwhile = reached().filter(|&end| !self.turns_back(start, end));
            let ends = Lottery::new(worthwhile.map(|end| (end, ends[end])))
                .or_else(|| Lottery::new(reached().map(|end| (end, 1.0))))?;
            routes.extend((0..trips).map(|_| build_path(&ends.draw(draws), &tree)));
        }
        Some(routes)
    }

    fn turns_back(&self, from: usize, to: usize) -> bool {
        self.links[from].ends[0] == self.links[to].ends[1]
    }

    /// How likely each link is to begin a trip, and to end one.
    fn weights(&self) -> [Vec<f64>; 2] {
        let (mut is_entered, mut leads_on) =
            (vec![false; self.links.len()], vec![false; self.links.len()]);
        for (from, onward) in self.onward.iter().enumerate() {
            for &to in onward.iter().filter(|&&to| !self.turns_back(from, to)) {
                (leads_on[from], is_entered[to]) = (true, true);
            }
        }
        [self.weigh(&leads_on, &is_entered), self.weigh(&is_entered, &leads_on)]
    }

    fn weigh(&self, is_usable: &[bool], is_inside: &[bool]) -> Vec<f64> {
        let part = |share: f64, weight: &dyn Fn(&Link, bool) -> f64| {
            let usable = |(place, link): (usize, &Link)| match is_usable[place] && !link.is_ring {
                true => weight(link, is_inside[place]),
                false => 0.0,
            };
            let weights = Vec::from_iter(self.links.iter().enumerate().map(usable));
            let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
            weights.into_iter().map(move |weight| share * weight / total)
        };
        let on_edge = part(EDGE_SHARE, &|link, is_inside| match is_inside {
            true => 0.0,
            false => link.lanes.len() as f64 * link.speed_limit,
        });
        let within = part(1.0 - EDGE_SHARE, &|link, is_inside| {
            if is_inside && link.length >= SHORTEST_STREET { link.length } else { 0.0 }
        });
        on_edge.zip(within).map(|(edge, within)| edge + within).collect()
    }

    /// For each link that can be reached, the one before it.
    fn fastest_from(&self, start: usize) -> HashMap<usize, (usize, OrderedFloat<f64>)> {
        let time = |link: &Link| link.length / link.speed_limit.max(limits::SPEED_LIMITS.0);
        let step = |&to: &usize| (to, OrderedFloat(JUNCTION_TIME + time(&self.links[to])));
        dijkstra_all(&start, |&link| self.onward[link].iter().map(step))
    }
}

/// Links, each with the sum of the weights up to its own.
struct Lottery(Vec<(usize, f64)>);

impl Lottery {
    fn new(weights: impl Iterator<Item = (usize, f64)>) -> Option<Self> {
        let (mut sums, mut total) = (Vec::new(), 0.0);
        for (link, weight) in weights.filter(|(_, weight)| *weight > 0.0) {
            total += weight;
            sums.push((link, total));
        }
        (!sums.is_empty()).then_some(Lottery(sums))
    }

    fn draw(&self, draws: &mut Xoshiro256PlusPlus) -> usize {
        let last = self.0.len() - 1;
        let ticket = draws.random::<f64>() * self.0[last].1;
        self.0[self.0.partition_point(|&(_, sum)| sum <= ticket).min(last)].0
    }
}
