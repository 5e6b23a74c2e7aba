//! Finds the edges that each trip drives along, as the source's own router would.

use std::collections::{BTreeMap, HashMap};

use ordered_float::OrderedFloat;
use pathfinding::directed::dijkstra::dijkstra_reach;

use super::{Edge, Graph, Link};
use crate::traffic::Access;

/// The stops of a trip in order. Each is a choice of edges, most often of one.
pub(crate) type Itinerary = Vec<Vec<usize>>;

/// The edges of a trip in order, each linked to the next.
pub(crate) type Route = Vec<usize>;

/// What a network's trips keep as small as they can.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Metric {
    /// The time on empty roads and inside junctions, with each link's penalty.
    #[default]
    Time,
    /// The length of road between junctions.
    Length,
}

/// All that the choice of a route depends on in a vehicle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Driver {
    pub access: Access,
    pub top_speed: OrderedFloat<f64>,
    pub speed_factor: OrderedFloat<f64>,
}

impl Driver {
    pub fn time_on(self, edge: &Edge) -> f64 {
        edge.length / (edge.limit_for(self.access) * *self.speed_factor).min(*self.top_speed)
    }

    /// The links from `edge` that are open to this driver.
    pub fn links(self, edge: &Edge) -> impl Iterator<Item = &Link> {
        edge.links.iter().filter(move |link| link.access & self.access != 0)
    }
}

/// A trip whose route is being found.
struct Progress<'a> {
    driver: Driver,
    /// The edges from which it goes on: any of its first stop's, and later the last one reached.
    origin: Vec<usize>,
    stops_left: &'a [Vec<usize>],
    /// `None` once a stop has proved out of reach.
    route: Option<Route>,
}

/// The route of each trip, or `None` for one that has none.
pub(crate) fn routes(graph: &Graph, trips: &[(&Itinerary, Driver)]) -> Vec<Option<Route>> {
    let mut trips: Vec<Progress<'_>> =
        trips.iter().map(|&(itinerary, driver)| Progress::new(itinerary, driver)).collect();
    loop {
        // One search serves all the trips that go on from the same place.
        let mut waiting: BTreeMap<_, Vec<&mut Progress<'_>>> = BTreeMap::new();
        for trip in &mut trips {
            trip.follow_links(graph);
            if !trip.stops_left.is_empty() {
                waiting.entry((trip.origin.clone(), trip.driver)).or_default().push(trip);
            }
        }
        if waiting.is_empty() {
            return trips.into_iter().map(|trip| trip.route).collect();
        }
        for ((origin, driver), group) in waiting {
            let stops: Vec<&[usize]> = group.iter().map(|trip| &trip.stops_left[0][..]).collect();
            let paths = best_paths(graph, &origin, driver, &stops);
            group.into_iter().zip(paths).for_each(|(trip, path)| trip.reach_next_stop(path));
        }
    }
}

impl<'a> Progress<'a> {
    fn new(itinerary: &'a Itinerary, driver: Driver) -> Self {
        let origin = itinerary.first().cloned().unwrap_or_default();
        let stops_left = itinerary.get(1..).unwrap_or_default();
        let route = if stops_left.is_empty() { origin.first().copied() } else { None };
        Progress { driver, origin, stops_left, route: Some(Vec::from_iter(route)) }
    }

    /// Passes the stops that need no search, which in a listed route is all of them.
    fn follow_links(&mut self, graph: &Graph) {
        while let (&[from], Some(&[to])) =
            (&self.origin[..], self.stops_left.first().map(Vec::as_slice))
        {
            if self.driver.links(&graph.edges[from]).all(|link| link.to != to) {
                break;
            }
            self.reach_next_stop(Some(vec![from, to]));
        }
    }

    fn reach_next_stop(&mut self, path: Option<Route>) {
        let (Some(route), Some(path)) = (&mut self.route, path) else {
            (self.route, self.stops_left) = (None, &[]);
            return;
        };
        // The path starts on the edge at which the route ends.
        route.pop();
        self.origin = Vec::from_iter(path.last().copied());
        route.extend(path);
        self.stops_left = &self.stops_left[1..];
    }
}

/// The best path from any edge of `origin` to any edge of each of `stops`.
fn best_paths(
    graph: &Graph,
    origin: &[usize],
    driver: Driver,
    stops: &[&[usize]],
) -> Vec<Option<Route>> {
    let mut stops_on: HashMap<usize, Vec<usize>> = HashMap::new();
    for (stop, edges) in stops.iter().enumerate() {
        edges.iter().for_each(|&edge| stops_on.entry(edge).or_default().push(stop));
    }
    // The search starts at `None`, which stands for the whole of the origin.
    let next_edges = |at: &Option<usize>| -> Vec<(Option<usize>, OrderedFloat<f64>)> {
        let step = |to, link| (Some(to), OrderedFloat(cost(graph, driver, link, to)));
        match *at {
            None => origin.iter().map(|&edge| step(edge, None)).collect(),
            Some(edge) => {
                driver.links(&graph.edges[edge]).map(|link| step(link.to, Some(link))).collect()
            }
        }
    };
    let mut edge_before = vec![None; graph.edges.len()];
    let (mut paths, mut unreached) = (vec![None; stops.len()], stops.len());
    for reached in dijkstra_reach(&None, next_edges) {
        let Some(edge) = reached.node else { continue };
        edge_before[edge] = reached.parent.flatten();
        for &stop in stops_on.get(&edge).into_iter().flatten() {
            if paths[stop].is_none() {
                paths[stop] = Some(path_to(edge, &edge_before));
                unreached -= 1;
            }
        }
        if unreached == 0 {
            break;
        }
    }
    paths
}

/// What it costs to take `link`, if any, onto the edge `to`, and to drive to that edge's end.
fn cost(graph: &Graph, driver: Driver, link: Option<&Link>, to: usize) -> f64 {
    let edge = &graph.edges[to];
    match graph.metric {
        Metric::Time => link.map_or(0.0, |link| link.time + link.penalty) + driver.time_on(edge),
        Metric::Length => (edge.length - edge.overlap).max(0.0),
    }
}

fn path_to(last: usize, edge_before: &[Option<usize>]) -> Route {
    let mut path: Route = std::iter::successors(Some(last), |&edge| edge_before[edge]).collect();
    path.reverse();
    path
}
