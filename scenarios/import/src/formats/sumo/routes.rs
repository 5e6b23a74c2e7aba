//! Route and additional files: types, routes, and the vehicles, trips and flows that use them.

use std::collections::HashMap;

use junctura_input::{InputError, excerpt};

use super::footways::Footways;
use super::net::find_edge;
use super::persons::{Arrivals, Persons};
use super::scaling::{self, Scaling};
use super::schedule::{Window, flow_schedule};
use super::speed_factor;
use super::stops::Stops;
use super::types::{BUILT_IN, default_type, vehicle_type};
use super::xml::{Element, non_negative};
use crate::graph::{DepartLane, Departure, Graph, Itinerary, Routing, Schedule, Traffic};
use crate::network::Call;
use crate::notes::Notes;

/// The types or the routes that have an id: the place of each one's mix, and its own probability.
type Catalogue = HashMap<String, (usize, f64)>;

/// The edges on which trips may start, and those on which they may end.
type Ends = [Vec<usize>; 2];

pub(super) struct Routes<'a> {
    graph: &'a Graph,
    notes: &'a mut Notes,
    traffic: Traffic,
    scaling: Scaling,
    /// The time that the configuration simulates.
    simulated: Window,
    types: Catalogue,
    routes: Catalogue,
    districts: HashMap<String, Ends>,
    junctions: HashMap<&'a str, Ends>,
    halts: Stops<'a>,
    /// The calls of each route that has an id and any.
    route_calls: HashMap<String, Vec<Call>>,
    persons: Persons<'a>,
}

impl<'a> Routes<'a> {
    pub fn new(
        graph: &'a Graph,
        footways: &'a Footways,
        scale: f64,
        simulated: Window,
        notes: &'a mut Notes,
    ) -> Self {
        let (mut traffic, mut types) = (Traffic::default(), Catalogue::new());
        for built_in in BUILT_IN.into_iter().filter_map(|(id, class)| default_type(id, class)) {
            types.insert(built_in.name.clone(), (traffic.add_type(built_in), 1.0));
        }
        let mut junctions: HashMap<&str, Ends> = HashMap::new();
        for (place, edge) in graph.edges.iter().enumerate() {
            junctions.entry(&edge.from).or_default()[0].push(place);
            junctions.entry(&edge.to).or_default()[1].push(place);
        }
        let scaling = Scaling::new(scale);
        Routes {
            graph,
            notes,
            traffic,
            scaling,
            simulated,
            types,
            routes: Catalogue::new(),
            districts: HashMap::new(),
            junctions,
            halts: Stops::new(graph),
            route_calls: HashMap::new(),
            persons: Persons::new(graph, footways),
        }
    }

    /// Takes in single types, routes and districts, wherever they have an id.
    pub fn define(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        match (element.name.as_str(), element.get("id")) {
            ("vType", Some(_)) if element.get("refId").is_none() => self.add_type(element, None)?,
            ("route", Some(id)) if element.get("refId").is_none() => {
                let mix = self.listed_route(element)?;
                self.persons.define_route(id, element);
                // Unlike a type, a route takes its probability only from the distribution.
                self.routes.insert(id.to_owned(), (mix, 1.0));
            }
            ("taz", Some(id)) => {
                let end = |name| {
                    let listed = element.get("edges").unwrap_or("").split_whitespace();
                    let ids = listed.chain(element.named(name).filter_map(|child| child.get("id")));
                    ids.map(|id| find_edge(self.graph, id, element)).collect::<Result<_, _>>()
                };
                self.districts.insert(id.to_owned(), [end("tazSource")?, end("tazSink")?]);
            }
            ("vTypeDistribution" | "routeDistribution" | "interval", _) => {
                element.children.iter().try_for_each(|child| self.define(child))?;
            }
            (_, Some(id)) => self.halts.define(element, id),
            _ => {}
        }
        Ok(())
    }

    fn add_type(&mut self, element: &Element<'_>, base: Option<usize>) -> Result<(), InputError> {
        let defined = vehicle_type(element, base.map(|place| &self.traffic.types[place]))?;
        self.scaling.set(self.traffic.types.len(), scaling::read(element, "scale")?);
        let id = defined.name.clone();
        self.types.insert(id, (self.traffic.add_type(defined), probability(element)?));
        Ok(())
    }

    /// Takes in distributions and types based on others, once all that they may name is defined.
    pub fn define_derived(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        match (element.name.as_str(), element.get("refId")) {
            ("vType", Some(base)) if element.get("id").is_some() => {
                let mix = look_up(&self.types, base, element)?.0;
                let [(base, _)] = self.traffic.type_mixes[mix][..] else {
                    return Err(element.error("its `refId` must be one type, not a distribution"));
                };
                self.add_type(element, Some(base))?;
            }
            ("route", None) if element.named("stop").next().is_some() => {
                // Its times count from when each vehicle sets off.
                let calls = self.halts.calls(element, 0.0, self.notes)?;
                self.route_calls.extend(element.get("id").map(|id| (id.to_owned(), calls)));
            }
            ("vTypeDistribution", _) => {
                let mix = self.type_distribution(element)?;
                self.types.insert(element.required("id")?.to_owned(), (mix, 1.0));
            }
            ("routeDistribution", _) => {
                let mix = self.route_distribution(element)?;
                self.routes.insert(element.required("id")?.to_owned(), (mix, 1.0));
            }
            ("interval", _) => {
                element.children.iter().try_for_each(|child| self.define_derived(child))?;
            }
            _ => {}
        }
        Ok(())
    }

    fn type_distribution(&mut self, element: &Element<'_>) -> Result<usize, InputError> {
        refuse_nesting(element)?;
        let mut members = listed_members(element, "vTypes", &self.types)?;
        for child in element.named("vType") {
            self.define_derived(child)?;
            let id = child.get("id").or(child.get("refId")).ok_or_else(|| child.missing("id"))?;
            let (mix, own) = look_up(&self.types, id, child)?;
            members.push((mix, child.non_negative("probability")?.unwrap_or(own)));
        }
        blend(&mut self.traffic.type_mixes, &members, element)
    }

    /// Takes in vehicles, trips and flows, and notes what else would add or steer traffic.
    pub fn depart(&mut self, element: &Element<'_>, window: Window) -> Result<(), InputError> {
        match (element.name.as_str(), element.get("depart").or(element.get("begin"))) {
            ("vehicle" | "trip" | "flow", Some("triggered" | "containerTriggered" | "split")) => {
                self.notes.skip("Vehicles and flows that wait for a trigger", 1);
            }
            ("vehicle" | "trip", Some("begin" | "now")) => {
                self.add(element, Schedule::every(0.0, window.begin, 1))?;
            }
            ("vehicle" | "trip", _) => {
                let time = element.time("depart")?.ok_or_else(|| element.missing("depart"))?;
                self.add(element, Schedule::every(0.0, time, 1))?;
            }
            ("flow", _) => {
                let schedule = flow_schedule(element, window, self.notes)?;
                self.add(element, schedule)?;
            }
            ("interval", _) => {
                let window = window.within(element)?;
                element.children.iter().try_for_each(|child| self.depart(child, window))?;
            }
            ("person" | "personFlow", _) => {
                self.persons.add(element, [window, self.simulated], &self.halts, self.notes)?;
            }
            ("container" | "containerFlow", _) => {
                self.notes.skip("Containers and flows of them", 1)
            }
            (name @ ("calibrator" | "rerouter" | "variableSpeedSign" | "vaporizer"), _) => {
                self.notes.warn(format!("A `{name}` changes SUMO's run, and is not applied."));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn finish(mut self) -> (Traffic, Arrivals) {
        self.traffic.halts = self.halts.halts;
        (self.traffic, self.persons.finish())
    }

    fn add(&mut self, element: &Element<'_>, schedule: Schedule) -> Result<(), InputError> {
        let types = look_up(&self.types, element.get("type").unwrap_or(BUILT_IN[0].0), element)?.0;
        let whole_routes = self.routes_of(element)?;
        let routes = self.driven_part(whole_routes, element)?;
        let keywords = ["max", "desired", "speedLimit", "random", "avg", "last"];
        let read_speed =
            |text: &str| non_negative(text).map(Some).or(keywords.contains(&text).then_some(None));
        let speed =
            element.parsed("departSpeed", "a speed from 0, or a word such as max", read_speed)?;
        let calls = self.calls_of(element, schedule.begin)?;
        let of_flow = element.get("id").filter(|_| element.name == "flow" && !calls.is_empty());
        let all = schedule.vehicles();
        let schedule =
            schedule.between(self.simulated.begin, self.simulated.end.unwrap_or(f64::INFINITY));
        let outside = (all - schedule.vehicles()).round() as u64;
        self.notes.skip("Vehicles that set off outside the configuration's begin and end", outside);
        let scaled = self.scaling.apply(schedule, types, &self.traffic.type_mixes[types]);
        if scaled.is_some() {
            self.notes.approximate(
                "Demand is multiplied by `scale`; a distribution of types takes its members' mean.",
            );
        }
        let schedule = scaled.unwrap_or(schedule);
        let departure = Departure {
            id: element.get("id").unwrap_or_default().to_owned(),
            schedule,
            routes,
            types: self.with_own_factor(types, element)?,
            speed: speed.flatten(),
            starts_at_rest: false,
            routing: if lists_edges(element) { Routing::Given } else { Routing::Open },
            lane: self.depart_lane(element)?,
            position: self.position(element, "departPos", "base"),
            end_position: self.position(element, "arrivalPos", "max"),
            line: element.get("line").filter(|it| !it.is_empty()).or(of_flow).map(str::to_owned),
            calls,
        };
        self.traffic.departures.push(departure);
        Ok(())
    }

    /// Those of its route, and then its own. A flow's times are those of its first vehicle.
    fn calls_of(&mut self, vehicle: &Element<'_>, start: f64) -> Result<Vec<Call>, InputError> {
        let of_route = vehicle.get("route").and_then(|id| self.route_calls.get(id));
        let mut calls = of_route.cloned().unwrap_or_default();
        for parent in vehicle.named("route").chain([vehicle]) {
            calls.extend(self.halts.calls(parent, start, self.notes)?);
        }
        Ok(calls)
    }

    /// The types of a vehicle, whose own `speedFactor` replaces theirs.
    fn with_own_factor(&mut self, mix: usize, vehicle: &Element<'_>) -> Result<usize, InputError> {
        let Some(given) = vehicle.positive("speedFactor")? else { return Ok(mix) };
        let factor = speed_factor::rounded(given);
        if factor != given {
            self.notes.approximate("A vehicle's own speedFactor is rounded to a multiple of 0.05.");
        }
        Ok(self.traffic.with_speed_factor(mix, factor))
    }

    fn depart_lane(&mut self, element: &Element<'_>) -> Result<DepartLane, InputError> {
        let read = |text: &str| match text {
            "first" => Some(DepartLane::First),
            "best" | "best_prob" | "free" | "allowed" | "random" => Some(DepartLane::Best),
            index => index.parse().ok().map(DepartLane::Index),
        };
        if let Some(word @ ("free" | "allowed" | "random")) = element.get("departLane") {
            self.notes.approximate(format!("departLane \"{word}\" is taken as \"best\"."));
        }
        let lane = element.parsed("departLane", "a lane's index, or a word such as best", read)?;
        Ok(lane.unwrap_or(DepartLane::Best))
    }

    /// A position in metres, if that is what the attribute holds.
    fn position(&mut self, element: &Element<'_>, attribute: &str, usual: &str) -> Option<f64> {
        let text = element.get(attribute).filter(|&text| text != usual)?;
        let position = text.parse().ok().filter(|position: &f64| position.is_finite());
        if position.is_none() {
            self.notes.approximate(format!("{attribute} {} is taken as {usual}.", excerpt(text)));
        }
        position
    }

    fn routes_of(&mut self, element: &Element<'_>) -> Result<usize, InputError> {
        if let Some(id) = element.get("route") {
            Ok(look_up(&self.routes, id, element)?.0)
        } else if let Some(route) = element.named("route").next() {
            self.listed_route(route)
        } else if let Some(distribution) = element.named("routeDistribution").next() {
            self.route_distribution(distribution)
        } else {
            self.trip(element)
        }
    }

    /// The routes from `departEdge` to `arrivalEdge`, which are places in a route.
    fn driven_part(&mut self, routes: usize, element: &Element<'_>) -> Result<usize, InputError> {
        let given = ["departEdge", "arrivalEdge"].map(|name| element.get(name));
        let [first, last] = given.map(|text| text.and_then(|text| text.parse::<usize>().ok()));
        if given == [None, None] {
            Ok(routes)
        } else if !lists_edges(element)
            || given.map(|text| text.is_some()) != [first.is_some(), last.is_some()]
        {
            self.notes
                .warn("A departEdge or arrivalEdge that is random, or a trip's, is not applied.");
            Ok(routes)
        } else {
            let part = self.traffic.part_of_routes(routes, first.unwrap_or(0), last);
            part.ok_or_else(|| element.error("its departEdge or arrivalEdge is not on its route"))
        }
    }

    fn listed_route(&mut self, route: &Element<'_>) -> Result<usize, InputError> {
        if let Some(id) = route.get("refId") {
            return Ok(look_up(&self.routes, id, route)?.0);
        }
        let stops = self.stops(route.required("edges")?.split_whitespace(), route)?;
        Ok(self.traffic.route(stops))
    }

    fn route_distribution(&mut self, element: &Element<'_>) -> Result<usize, InputError> {
        refuse_nesting(element)?;
        let mut members = listed_members(element, "routes", &self.routes)?;
        for route in element.named("route") {
            members.push((self.listed_route(route)?, probability(route)?));
        }
        let listed = element.get("routes").unwrap_or("").split_whitespace();
        let mut named = listed.chain(element.named("route").filter_map(|route| route.get("refId")));
        if element.named("route").any(|route| route.named("stop").next().is_some())
            || named.any(|id| self.route_calls.contains_key(id))
        {
            self.notes.warn("The stops of the routes in a distribution are left out.");
        }
        if members.iter().any(|&(mix, _)| self.traffic.route_mixes[mix].len() > 1) {
            self.notes.warn(
                "A route distribution that another names keeps all its routes, in proportion. SUMO \
                 draws one of them as it loads, and uses only that.",
            );
        }
        blend(&mut self.traffic.route_mixes, &members, element)
    }

    fn trip(&mut self, element: &Element<'_>) -> Result<usize, InputError> {
        let via = self.waypoints(element)?;
        let (from, to) = (self.trip_end(element, "from", 0)?, self.trip_end(element, "to", 1)?);
        if (from.is_none() || to.is_none()) && via.is_empty() {
            return Err(element.error(
                "it needs a route, or `from` and `to`; duarouter or jtrrouter can make routes",
            ));
        }
        self.notes.approximate("Trips take the route that is fastest on empty roads.");
        Ok(self.traffic.route(from.into_iter().chain(via).chain(to).collect()))
    }

    /// What a trip must pass on its way.
    fn waypoints(&self, trip: &Element<'_>) -> Result<Itinerary, InputError> {
        let is_by_position = |name: &&str| name.ends_with("XY") || name.ends_with("LonLat");
        if let Some(name) = trip.attributes().map(|(name, _)| name).find(is_by_position) {
            let cause = format!("{} is not read; duarouter can make routes of it", excerpt(name));
            return Err(trip.error(cause));
        }
        if let Some(edges) = trip.get("via") {
            return self.stops(edges.split_whitespace(), trip);
        }
        if let Some(ids) = trip.get("viaJunctions") {
            return ids.split_whitespace().map(|id| Ok(self.area(id, trip)?[1].clone())).collect();
        }
        let is_on_road =
            |stop: &&Element<'_>| !stop.get("lane").is_some_and(|id| id.starts_with(':'));
        let stops = trip.named("stop").filter(is_on_road);
        stops.map(|stop| Ok(vec![self.halts.halt_of(stop)?.edge])).collect()
    }

    fn area(&self, id: &str, user: &Element<'_>) -> Result<&Ends, InputError> {
        let unknown = || user.error(format!("there is no junction or district {}", excerpt(id)));
        self.districts.get(id).or(self.junctions.get(id)).ok_or_else(unknown)
    }

    /// The edges that `from`, `fromJunction` or `fromTaz` allows, or likewise `to`; `end` is its
    /// place in [`Ends`].
    fn trip_end(
        &self,
        element: &Element<'_>,
        name: &str,
        end: usize,
    ) -> Result<Option<Vec<usize>>, InputError> {
        if let Some(id) = element.get(name) {
            return Ok(Some(vec![find_edge(self.graph, id, element)?]));
        }
        let Some(id) =
            element.get(&format!("{name}Junction")).or(element.get(&format!("{name}Taz")))
        else {
            return Ok(None);
        };
        Ok(Some(self.area(id, element)?[end].clone()))
    }

    fn stops<'e>(
        &self,
        ids: impl Iterator<Item = &'e str>,
        user: &Element<'_>,
    ) -> Result<Vec<Vec<usize>>, InputError> {
        // Ids that start with a colon are paths inside junctions.
        ids.filter(|id| !id.starts_with(':'))
            .map(|id| Ok(vec![find_edge(self.graph, id, user)?]))
            .collect()
    }
}

fn lists_edges(vehicle: &Element<'_>) -> bool {
    vehicle.get("route").is_some()
        || vehicle.children.iter().any(|child| child.name.starts_with("route"))
}

fn refuse_nesting(distribution: &Element<'_>) -> Result<(), InputError> {
    let cause = "SUMO has no distribution inside another; list all the members in one";
    distribution.named(&distribution.name).next().map_or(Ok(()), |inner| Err(inner.error(cause)))
}

fn probability(element: &Element<'_>) -> Result<f64, InputError> {
    Ok(element.non_negative("probability")?.unwrap_or(1.0))
}

fn look_up(
    catalogue: &Catalogue,
    id: &str,
    user: &Element<'_>,
) -> Result<(usize, f64), InputError> {
    let unknown =
        || user.error(format!("{} is not defined; give the file that defines it too", excerpt(id)));
    catalogue.get(id).copied().ok_or_else(unknown)
}

/// The members that a distribution names in an attribute, with their weights.
fn listed_members(
    element: &Element<'_>,
    attribute: &str,
    catalogue: &Catalogue,
) -> Result<Vec<(usize, f64)>, InputError> {
    let ids = element.get(attribute).unwrap_or("").split_whitespace();
    let mut members: Vec<_> =
        ids.map(|id| look_up(catalogue, id, element)).collect::<Result<_, _>>()?;
    let weights =
        |text: &str| text.split_whitespace().map(non_negative).collect::<Option<Vec<f64>>>();
    let one_each = |text: &str| weights(text).filter(|weights| weights.len() == members.len());
    if let Some(weights) =
        element.parsed("probabilities", "one number from 0 for each member", one_each)?
    {
        members.iter_mut().zip(weights).for_each(|(member, weight)| member.1 = weight);
    }
    Ok(members)
}

/// Adds the mix of these weighted mixes, and returns its place. The weights in every mix add up to
/// 1.
fn blend(
    mixes: &mut Vec<Vec<(usize, f64)>>,
    members: &[(usize, f64)],
    element: &Element<'_>,
) -> Result<usize, InputError> {
    let total: f64 = members.iter().map(|(_, weight)| weight).sum();
    if !total.is_normal() {
        return Err(element.error("it needs a member with a positive probability"));
    }
    let mut shares = std::collections::BTreeMap::new();
    for &(mix, weight) in members.iter().filter(|(_, weight)| *weight > 0.0) {
        for &(member, share) in &mixes[mix] {
            *shares.entry(member).or_default() += share * weight / total;
        }
    }
    mixes.push(shares.into_iter().collect());
    Ok(mixes.len() - 1)
}
