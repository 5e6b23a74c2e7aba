//! From a source's departures to the trips and streams of a map.

use std::collections::{BTreeSet, HashMap};

use junctura_input::excerpt;

use super::dealer::{DEALT_OUT, Dealer, total_weight};
use super::routing::{Driver, Route, routes};
use super::traffic::{MOST_VEHICLES, NOT_MOTOR_VEHICLES};
use super::{DepartLane, Departure, Graph, Halt, Numbering, Routing, Schedule, Traffic};
use crate::ImportError;
use crate::network::{Call, Journey, LaneId, Map, Stop, Stream, Trip, Way};
use crate::traffic::{Access, Amount};

/// The room that SUMO leaves behind a vehicle that starts at the base of an edge, m.
const BASE_MARGIN: f64 = 0.1;
/// More random flows than this would not fit in a scenario.
const MOST_STREAMS: usize = 50_000;

struct Planner<'a> {
    traffic: &'a Traffic,
    graph: &'a Graph,
    /// The map's link for each edge; an edge that is closed to motor traffic has none.
    links: Vec<Option<usize>>,
    /// The map's stop for each halt that is on a link.
    stops: Vec<Option<usize>>,
    /// The map's class for each type.
    classes: Vec<usize>,
    /// The route of each itinerary, for each kind of driver that takes it.
    routes: HashMap<(usize, Driver), Option<Route>>,
    route_dealers: HashMap<usize, Dealer>,
    /// One for each route, or types would be dealt in step with routes.
    type_dealers: HashMap<(usize, usize), Dealer>,
}

impl Traffic {
    /// Gives the map this traffic. Its links have the names of the graph's edges.
    pub fn put_on(&self, graph: &Graph, map: &mut Map) -> Result<(), ImportError> {
        let is_listed = |own: &&Departure| matches!(own.schedule.amount, Amount::Even(_));
        let (listed, random): (Vec<_>, Vec<_>) = self.departures.iter().partition(is_listed);
        let choices =
            |own: &Departure| self.route_mixes[own.routes].len() * self.type_mixes[own.types].len();
        if listed.iter().map(|own| own.schedule.vehicles()).sum::<f64>() > MOST_VEHICLES
            || random.into_iter().map(choices).sum::<usize>() > MOST_STREAMS
        {
            return Err(map.error("the flows are too many to list; shorten or thin them"));
        }
        let kinds = self.trip_kinds(graph);
        let mut planner = Planner::new(self, graph, &kinds, map);
        for (departure, &(_, driver)) in self.departures.iter().zip(&kinds) {
            planner.add(departure, driver, map)?;
        }
        Ok(())
    }

    /// Gives the map a class for each set of types that are alike, and returns each type's class.
    fn add_classes(&self, map: &mut Map) -> Vec<usize> {
        let mixes: BTreeSet<usize> = self.departures.iter().map(|own| own.types).collect();
        let used = mixes.iter().flat_map(|&mix| &self.type_mixes[mix]).map(|&(place, _)| place);
        let (mut classes, mut known) = (vec![0; self.types.len()], HashMap::new());
        for place in BTreeSet::from_iter(used) {
            let own = &self.types[place];
            let values = own.body.values().map(|(_, value)| value.to_bits());
            let noise = own.body.noise.filter(|_| map.fleet.is_noisy).unwrap_or_default();
            let driver = [own.body.speed_factor(), noise.sigma, noise.speed_deviation];
            let headway = own.body.headway.map(f64::to_bits);
            let key = (values, headway, driver.map(f64::to_bits), own.access);
            if known.contains_key(&key) {
                map.notes.approximate("Types that drive alike are one class, named for the first.");
            }
            classes[place] = *known.entry(key).or_insert_with(|| {
                let class = map.fleet.class(&own.name, own.body);
                map.access.resize(map.fleet.classes.len(), 0);
                map.access[class] |= own.access;
                class
            });
        }
        classes
    }
}

impl<'a> Planner<'a> {
    fn new(
        traffic: &'a Traffic,
        graph: &'a Graph,
        kinds: &[(usize, Driver)],
        map: &mut Map,
    ) -> Self {
        let mut links = vec![None; graph.edges.len()];
        for (place, link) in map.links.iter().enumerate() {
            graph.find(&link.name).into_iter().for_each(|edge| links[edge] = Some(place));
        }
        let members = |(mix, driver): (usize, Driver)| {
            traffic.route_mixes[mix].iter().map(move |&(itinerary, _)| (itinerary, driver))
        };
        let kinds: BTreeSet<_> = kinds.iter().copied().collect();
        let wanted: BTreeSet<(usize, Driver)> = kinds.into_iter().flat_map(members).collect();
        let trips: Vec<_> =
            wanted.iter().map(|&(place, driver)| (&traffic.itineraries[place], driver)).collect();
        Planner {
            traffic,
            graph,
            stops: traffic.halts.iter().map(|halt| add_stop(halt, graph, &links, map)).collect(),
            links,
            classes: traffic.add_classes(map),
            routes: wanted.into_iter().zip(routes(graph, &trips)).collect(),
            route_dealers: HashMap::new(),
            type_dealers: HashMap::new(),
        }
    }

    fn add(
        &mut self,
        departure: &Departure,
        driver: Driver,
        map: &mut Map,
    ) -> Result<(), ImportError> {
        let Schedule { begin, end, amount } = departure.schedule;
        let Amount::Even(count) = amount else { return self.add_streams(departure, driver, map) };
        let routes = &self.traffic.route_mixes[departure.routes];
        let types = &self.traffic.type_mixes[departure.types];
        if routes.len() * types.len() > 1 {
            map.notes.approximate(DEALT_OUT);
        }
        for number in 0..count {
            let route = self.route_dealers.entry(departure.routes).or_default().next(routes);
            let kind = self.type_dealers.entry((departure.types, route)).or_default().next(types);
            let id = match self.traffic.numbering {
                Numbering::InFlows if count == 1 && begin == end => departure.id.clone(),
                Numbering::InFlows => format!("{}.{number}", departure.id),
                Numbering::Always => format!("{}_{number}", departure.id),
            };
            let time = begin + (end - begin) * number as f64 / count as f64;
            let journey = self.kept_journey(departure, (route, driver), (kind, 1), map)?;
            map.demand.trips.extend(journey.map(|journey| Trip { id, time, journey }));
        }
        Ok(())
    }

    /// A stream for each route and type of a random flow.
    fn add_streams(
        &self,
        departure: &Departure,
        driver: Driver,
        map: &mut Map,
    ) -> Result<(), ImportError> {
        let Schedule { begin, end, amount } = departure.schedule;
        let routes = &self.traffic.route_mixes[departure.routes];
        let types = &self.traffic.type_mixes[departure.types];
        let (whole, mut so_far) = (total_weight(routes) * total_weight(types), 0.0);
        for &(route, route_weight) in routes {
            for &(kind, type_weight) in types {
                let share = route_weight * type_weight / whole;
                let amount = match amount {
                    Amount::Rate(rate) => Amount::Rate(rate * share),
                    Amount::Even(count) | Amount::Counted(count) => {
                        let up_to = |part: f64| (count as f64 * part).round() as u64;
                        Amount::Counted(up_to(so_far + share) - up_to(so_far))
                    }
                };
                so_far += share;
                let vehicles = amount.vehicles(end - begin);
                if vehicles == 0.0 {
                    continue;
                }
                let vehicles = (kind, vehicles.round() as u64);
                let journey = self.kept_journey(departure, (route, driver), vehicles, map)?;
                map.demand.streams.extend(journey.map(|journey| Stream {
                    begin,
                    end,
                    amount,
                    journey,
                }));
            }
        }
        map.notes.approximate("The vehicles of random flows are numbered, and lose the flow's id.");
        Ok(())
    }

    /// The journey of some vehicles of one type, or `None` if they are left out, with a note.
    fn kept_journey(
        &self,
        departure: &Departure,
        route: (usize, Driver),
        (kind, vehicles): (usize, u64),
        map: &mut Map,
    ) -> Result<Option<Journey>, ImportError> {
        if self.traffic.types[kind].access == 0 {
            map.notes.skip(NOT_MOTOR_VEHICLES, vehicles);
            return Ok(None);
        }
        self.journey(departure, route, kind).map(Some).or_else(|cause| {
            let cause = format!("vehicle or flow {} {cause}", excerpt(&departure.id));
            map.route_error(&cause, vehicles).map(|()| None)
        })
    }

    fn journey(
        &self,
        departure: &Departure,
        (itinerary, driver): (usize, Driver),
        kind: usize,
    ) -> Result<Journey, String> {
        let own = &self.traffic.types[kind];
        let on_map = |call: &Call| Some(Call { stop: self.stops[call.stop]?, ..*call });
        let calls: Vec<Call> = departure.calls.iter().filter_map(on_map).collect();
        let way = match self.way(itinerary, driver, departure.routing)? {
            Way::Ends(_, route) if !calls.is_empty() || departure.line.is_some() => {
                Way::Route(route)
            }
            way => way,
        };
        let first_edge = self.routes[&(itinerary, driver)].iter().flatten().next();
        let lanes = first_edge.map_or(&[][..], |&edge| &self.graph.edges[edge].lanes);
        Ok(Journey {
            way,
            lane: rank_of(departure.lane, lanes, own.access)?,
            class: Some(self.classes[kind]),
            position: departure.position.or(Some(own.body.length + BASE_MARGIN)),
            speed: departure.speed.or(departure.starts_at_rest.then_some(0.0)),
            end_position: departure.end_position,
            line: departure.line.clone(),
            calls,
        })
    }

    fn way(&self, itinerary: usize, driver: Driver, routing: Routing) -> Result<Way, String> {
        let (stops, edges) = (&self.traffic.itineraries[itinerary], &self.graph.edges);
        let name = |edge: Option<&usize>| excerpt(edge.map_or("", |&edge| &edges[edge].id));
        if routing == Routing::Given {
            let is_linked = |pair: &&[Vec<usize>]| {
                driver.links(&edges[pair[0][0]]).any(|link| link.to == pair[1][0])
            };
            if let Some(pair) = stops.windows(2).find(|pair| !is_linked(pair)) {
                let (from, to) = (name(pair[0].first()), name(pair[1].first()));
                return Err(format!("has no connection from {from} to {to} that it may use"));
            }
        }
        let route = self.routes[&(itinerary, driver)].as_ref().filter(|route| !route.is_empty());
        let Some(route) = route else {
            let (from, to) = (name(stops.iter().flatten().next()), name(stops.concat().last()));
            return Err(format!("has no way from {from} to {to}"));
        };
        let link = |edge: &usize| {
            let is_open = edges[*edge].lanes.iter().any(|access| access & driver.access != 0);
            let closed = || format!("may not use any lane of {}", name(Some(edge)));
            self.links[*edge].filter(|_| is_open).ok_or_else(closed)
        };
        if routing != Routing::Open || route.len() == 1 {
            return route.iter().map(link).collect::<Result<_, _>>().map(Way::Route);
        }
        // A stop may be any edge of a junction or a district, and the route shows which is best.
        let between = stops[1..stops.len() - 1].iter();
        let via = between.filter_map(|stop| route.iter().find(|edge| stop.contains(edge)));
        let passed = route.first().into_iter().chain(via).chain(route.last());
        let ends = passed.map(link).collect::<Result<_, _>>()?;
        Ok(Way::Ends(ends, route.iter().filter_map(|&edge| self.links[edge]).collect()))
    }
}

/// The rank of a starting lane, if there is a choice. `lanes` are the edge's, from the kerb, and
/// those that are closed to all motor traffic have no rank.
fn rank_of(lane: DepartLane, lanes: &[Access], access: Access) -> Result<Option<usize>, String> {
    let is_open = |&index: &usize| lanes.get(index).is_some_and(|lane| lane & access != 0);
    let index = match lane {
        DepartLane::Best => None,
        DepartLane::First => (0..lanes.len()).find(is_open),
        DepartLane::Index(index) if is_open(&index) => Some(index),
        DepartLane::Index(index) => {
            return Err(format!(
                "has departLane {index}, but its first edge has no such lane for it"
            ));
        }
    };
    let has_choice = (0..lanes.len()).filter(is_open).count() > 1;
    Ok(index.filter(|_| has_choice).map(|index| rank_at(index, lanes)))
}

fn rank_at(index: usize, lanes: &[Access]) -> usize {
    lanes[index + 1..].iter().filter(|&&lane| lane != 0).count()
}

/// Returns its place. One on a sidewalk or a track is in the nearest lane that has a rank.
fn add_stop(halt: &Halt, graph: &Graph, links: &[Option<usize>], map: &mut Map) -> Option<usize> {
    let (link, lanes) = (links[halt.edge]?, &graph.edges[halt.edge].lanes);
    let rank = rank_at(halt.lane.unwrap_or(0), lanes).min(map.links[link].lanes.len() - 1);
    let Halt { ref name, position, length, is_bay, .. } = *halt;
    map.stops.push(Stop {
        name: name.clone(),
        lane: LaneId { link, rank },
        position,
        length,
        is_bay,
    });
    Some(map.stops.len() - 1)
}
