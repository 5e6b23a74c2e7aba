//! From departures anywhere in a network to arrivals at one junction.

use std::collections::{BTreeSet, HashMap};

use super::dealer::{DEALT_OUT, Dealer, Mix, total_weight};
use super::outcome::Outcome;
use super::routing::{Driver, routes};
use super::{Graph, Itinerary, Junction};
use crate::ImportError;
use crate::intersection::{Flow, Movement, Site, Vehicle};
use crate::network::Call;
use crate::traffic::{Access, Amount, Body};

/// More evenly spaced flows than this go into the table of vehicles, to keep the scenario short.
const MOST_EVEN_FLOWS: usize = 48;
/// Bounds the time and memory that listing flows vehicle by vehicle may take.
const MOST_WORK: u64 = 20_000_000;
pub(super) const MOST_VEHICLES: f64 = 2e6;
pub(super) const NOT_MOTOR_VEHICLES: &str =
    "Bicycles, trams and others that are not motor vehicles on the road";
const LARGEST_BURST: f64 = 1e4;

#[derive(Clone, Debug)]
pub(crate) struct VehicleType {
    pub name: String,
    pub body: Body,
    /// One bit, or none for what is not a motor vehicle on the road.
    pub access: Access,
}

/// When vehicles set off.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub begin: f64,
    pub end: f64,
    pub amount: Amount,
}

impl Schedule {
    pub fn every(period: f64, begin: f64, count: u64) -> Self {
        // A period may be infinite.
        let duration = if count == 0 { 0.0 } else { period * count as f64 };
        Schedule { begin, end: begin + duration, amount: Amount::Even(count) }
    }

    /// The part from `begin` up to `end`.
    pub fn between(self, begin: f64, end: f64) -> Schedule {
        let duration = self.end - self.begin;
        if begin <= self.begin && self.begin < end && self.end <= end {
            return self;
        }
        if duration <= 0.0 {
            return Schedule::every(0.0, self.begin, 0);
        }
        let [from, to] = [begin, end.max(begin)].map(|time| time.max(self.begin).min(self.end));
        let before = |time: f64, count: u64| {
            ((time - self.begin) / duration * count as f64 - 1e-9).ceil() as u64
        };
        match self.amount {
            Amount::Even(count) => {
                let (period, first) = (duration / count.max(1) as f64, before(from, count));
                Schedule::every(
                    period,
                    self.begin + period * first as f64,
                    before(to, count) - first,
                )
            }
            Amount::Counted(count) => Schedule {
                begin: from,
                end: to,
                amount: Amount::Counted(before(to, count) - before(from, count)),
            },
            amount => Schedule { begin: from, end: to, amount },
        }
    }

    pub fn vehicles(&self) -> f64 {
        self.amount.vehicles(self.end - self.begin)
    }
}

/// A vehicle or a flow of them.
#[derive(Clone, Debug)]
pub(crate) struct Departure {
    pub id: String,
    pub schedule: Schedule,
    /// A place in [`Traffic::route_mixes`].
    pub routes: usize,
    /// A place in [`Traffic::type_mixes`].
    pub types: usize,
    /// The speed that the source states.
    pub speed: Option<f64>,
    /// Whether, with no speed stated, the source starts it at rest.
    pub starts_at_rest: bool,
    pub routing: Routing,
    pub lane: DepartLane,
    /// Where its front starts on its first edge; by default, a vehicle's length along.
    pub position: Option<f64>,
    pub end_position: Option<f64>,
    pub line: Option<String>,
    /// At places in [`Traffic::halts`].
    pub calls: Vec<Call>,
}

/// A place where vehicles stop, on a lane that is counted from the kerb.
#[derive(Clone, Debug)]
pub(crate) struct Halt {
    pub name: String,
    pub edge: usize,
    pub lane: Option<usize>,
    pub position: f64,
    pub length: f64,
    pub is_bay: bool,
}

/// The lane that a departure starts in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DepartLane {
    /// The one that suits its route and has most room.
    Best,
    /// The nearest to the kerb that it may use.
    First,
    /// The edge's lane with this index, from the kerb.
    Index(usize),
}

/// What the stops of a departure's itineraries are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Routing {
    /// Every edge of its route.
    Given,
    /// Its route, with any gaps left to the source's router.
    WithGaps,
    /// Its ends, and edges to pass. The way between is the driver's choice.
    Open,
}

/// A place in [`Traffic::route_mixes`], and who drives those routes.
pub(super) type TripKind = (usize, Driver);

/// How the source names the vehicles of a departure.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Numbering {
    /// A lone vehicle is `id`, and those of a flow are `id.0` and so on.
    #[default]
    InFlows,
    /// They are `id_0` and so on.
    Always,
}

/// All the demand on a network. A single route or type is a mix of one.
#[derive(Debug, Default)]
pub(crate) struct Traffic {
    pub departures: Vec<Departure>,
    pub numbering: Numbering,
    pub halts: Vec<Halt>,
    pub types: Vec<VehicleType>,
    /// Mixes of places in `types`.
    pub type_mixes: Vec<Mix<usize>>,
    /// Mixes of places in `itineraries`.
    pub route_mixes: Vec<Mix<usize>>,
    pub(super) itineraries: Vec<Itinerary>,
    single_routes: HashMap<Itinerary, usize>,
    /// The mix that stands for another, given the bits of a speed factor.
    factored_mixes: HashMap<(usize, u64), usize>,
}

impl Traffic {
    /// The mix of just this route. Trips repeat, so each is kept and routed once.
    pub fn route(&mut self, itinerary: Itinerary) -> usize {
        *self.single_routes.entry(itinerary).or_insert_with_key(|itinerary| {
            self.itineraries.push(itinerary.clone());
            self.route_mixes.push(vec![(self.itineraries.len() - 1, 1.0)]);
            self.route_mixes.len() - 1
        })
    }

    /// The same mix, with each route cut to the stops from `first` to `last`; `None` if one lacks
    /// them.
    pub fn part_of_routes(
        &mut self,
        mix: usize,
        first: usize,
        last: Option<usize>,
    ) -> Option<usize> {
        let mut parts = Vec::new();
        for (route, weight) in self.route_mixes[mix].clone() {
            let stops = &self.itineraries[route];
            let part = stops
                .get(first..=last.unwrap_or(stops.len().checked_sub(1)?))
                .filter(|part| !part.is_empty())?;
            let single = self.route(part.to_vec());
            parts.push((self.route_mixes[single][0].0, weight));
        }
        self.route_mixes.push(parts);
        Some(self.route_mixes.len() - 1)
    }

    /// Adds a type, and returns the mix of just that type.
    pub fn add_type(&mut self, vehicle_type: VehicleType) -> usize {
        self.types.push(vehicle_type);
        self.type_mixes.push(vec![(self.types.len() - 1, 1.0)]);
        self.type_mixes.len() - 1
    }

    /// The same mix of types, with drivers who all keep to this share of a limit.
    pub fn with_speed_factor(&mut self, mix: usize, factor: f64) -> usize {
        *self.factored_mixes.entry((mix, factor.to_bits())).or_insert_with(|| {
            let mut members = self.type_mixes[mix].clone();
            for (place, _) in &mut members {
                let mut own = self.types[*place].clone();
                let noise = own.body.noise.get_or_insert_default();
                (noise.speed_factor, noise.speed_deviation) = (Some(factor), 0.0);
                own.name = format!("{} {:.0}", own.name, 100.0 * factor);
                *place = self.types.len();
                self.types.push(own);
            }
            self.type_mixes.push(members);
            self.type_mixes.len() - 1
        })
    }

    /// Gives the site the traffic that crosses the junction.
    pub fn deliver(
        &self,
        graph: &Graph,
        junction: &Junction<'_>,
        site: &mut Site,
    ) -> Result<(), ImportError> {
        let kinds = self.trip_kinds(graph);
        let fates = self.fates(&kinds, graph, junction);
        let is_even_flow =
            |departure: &&Departure| matches!(departure.schedule.amount, Amount::Even(2..));
        let even_flows = self.departures.iter().filter(is_even_flow);
        let (flows, vehicles) =
            even_flows.fold((0, 0.0), |(n, sum), flow| (n + 1, sum + flow.schedule.vehicles()));
        let mut delivery = Delivery {
            traffic: self,
            site,
            lists_even_flows: flows > MOST_EVEN_FLOWS && vehicles < MOST_VEHICLES,
            route_dealers: HashMap::new(),
            type_dealers: HashMap::new(),
            work: 0,
        };
        for (departure, kind) in self.departures.iter().zip(&kinds) {
            delivery.add(departure, &fates[kind])?;
        }
        if self.departures.iter().any(|departure| !departure.calls.is_empty()) {
            site.notes.ignore("The time that vehicles spend at stops; --network reads it.");
        }
        site.demand.vehicles.sort_by(|a, b| a.time.total_cmp(&b.time));
        Ok(())
    }

    /// The kind of each departure. A mix of types is routed as one vehicle, which may use the lanes
    /// of any of them and is as fast as the fastest.
    pub(super) fn trip_kinds(&self, graph: &Graph) -> Vec<TripKind> {
        // Top speeds above every limit are all alike, and can share their searches.
        let highest_limit = graph.edges.iter().map(|edge| edge.limit_for(!0)).fold(0.0, f64::max);
        let driver = |mix: &Mix<usize>| {
            let types = || mix.iter().map(|&(place, _)| &self.types[place]);
            let top_speed = types().map(|member| member.body.top_speed).fold(0.0, f64::max);
            let factor = types().map(|member| member.body.speed_factor()).fold(0.0, f64::max);
            Driver {
                access: types().fold(0, |access, member| access | member.access),
                top_speed: top_speed.min(highest_limit * factor).into(),
                speed_factor: factor.into(),
            }
        };
        let drivers: Vec<Driver> = self.type_mixes.iter().map(driver).collect();
        let kind = |departure: &Departure| (departure.routes, drivers[departure.types]);
        self.departures.iter().map(kind).collect()
    }

    /// For each kind of trip, the outcomes that it may have.
    fn fates(
        &self,
        kinds: &[TripKind],
        graph: &Graph,
        junction: &Junction<'_>,
    ) -> HashMap<TripKind, Mix<Outcome>> {
        let kinds: BTreeSet<TripKind> = kinds.iter().copied().collect();
        let members = || {
            kinds.iter().flat_map(|&kind| self.route_mixes[kind.0].iter().map(move |m| (kind, m)))
        };
        let trips: Vec<_> = members()
            .map(|((_, driver), &(itinerary, _))| (&self.itineraries[itinerary], driver))
            .collect();
        let mut fates: HashMap<TripKind, Mix<Outcome>> = HashMap::new();
        for ((kind, &(_, weight)), route) in members().zip(routes(graph, &trips)) {
            let outcome = Outcome::of(route.as_deref(), kind.1, graph, junction);
            fates.entry(kind).or_default().push((outcome, weight));
        }
        fates
    }
}

struct Delivery<'a> {
    traffic: &'a Traffic,
    site: &'a mut Site,
    lists_even_flows: bool,
    route_dealers: HashMap<usize, Dealer>,
    /// One for each movement, or types would be dealt in step with routes.
    type_dealers: HashMap<(usize, Option<Movement>), Dealer>,
    work: u64,
}

impl Delivery<'_> {
    fn add(&mut self, departure: &Departure, fate: &Mix<Outcome>) -> Result<(), ImportError> {
        let types = &self.traffic.type_mixes[departure.types];
        let Schedule { begin, end, amount } = departure.schedule;
        let is_mixed = fate.len() * types.len() > 1;
        let vehicles = departure.schedule.vehicles();
        // A few vehicles at once are a queue at the start, but as a flow they would have an absurd
        // rate.
        let is_burst = vehicles <= LARGEST_BURST && end - begin < vehicles * 0.1;
        match amount {
            Amount::Even(count) | Amount::Counted(count) if is_mixed => {
                self.list(departure, fate, count)
            }
            Amount::Even(count) if count == 1 || is_burst || self.lists_even_flows => {
                self.list(departure, fate, count)
            }
            _ => {
                self.spend((fate.len() * types.len()) as u64, 10)?;
                let whole = total_weight(fate) * total_weight(types);
                for &(outcome, route_weight) in fate {
                    for &(vehicle_type, type_weight) in types {
                        let amount = match amount {
                            Amount::Rate(rate) => {
                                Amount::Rate(rate * route_weight * type_weight / whole)
                            }
                            exact => exact,
                        };
                        let flow = self.arrival(
                            Schedule { begin, end, amount },
                            departure,
                            outcome,
                            vehicle_type,
                        );
                        self.site.demand.flows.extend(flow);
                    }
                }
                Ok(())
            }
        }
    }

    /// Deals out the route and type of each vehicle in turn.
    fn list(
        &mut self,
        departure: &Departure,
        fate: &Mix<Outcome>,
        count: u64,
    ) -> Result<(), ImportError> {
        let types = &self.traffic.type_mixes[departure.types];
        if count > 1 {
            self.spend(count, 4 + (fate.len() + types.len()) as u64 / 16)?;
        }
        if fate.len() * types.len() > 1 {
            self.site.notes.approximate(DEALT_OUT);
        }
        let Schedule { begin, end, amount } = departure.schedule;
        let mut random_counts: Vec<(Outcome, usize, u64)> = Vec::new();
        for number in 0..count {
            let outcome = self.route_dealers.entry(departure.routes).or_default().next(fate);
            let movement =
                if let Outcome::Crosses { movement, .. } = outcome { Some(movement) } else { None };
            let vehicle_type =
                self.type_dealers.entry((departure.types, movement)).or_default().next(types);
            if amount == Amount::Counted(count) {
                match random_counts
                    .iter_mut()
                    .find(|(known, of, _)| (*known, *of) == (outcome, vehicle_type))
                {
                    Some((.., count)) => *count += 1,
                    None => random_counts.push((outcome, vehicle_type, 1)),
                }
                continue;
            }
            let single =
                Schedule::every(0.0, begin + (end - begin) * number as f64 / count as f64, 1);
            if let Some(Flow { begin, movement, class, speed, .. }) =
                self.arrival(single, departure, outcome, vehicle_type)
            {
                self.site.demand.vehicles.push(Vehicle {
                    time: begin,
                    movement,
                    class,
                    speed,
                    position: None,
                });
            }
        }
        for (outcome, vehicle_type, count) in random_counts {
            let schedule = Schedule { begin, end, amount: Amount::Counted(count) };
            let flow = self.arrival(schedule, departure, outcome, vehicle_type);
            self.site.demand.flows.extend(flow);
        }
        Ok(())
    }

    fn spend(&mut self, items: u64, cost: u64) -> Result<(), ImportError> {
        self.work = self.work.saturating_add(items.saturating_mul(cost));
        if self.work > MOST_WORK {
            return Err(self.site.error(
                "the flows have too many vehicles to list one by one; shorten or thin them",
            ));
        }
        Ok(())
    }

    /// The flow at the junction, or `None`, with a note, if these vehicles never get there.
    fn arrival(
        &mut self,
        schedule: Schedule,
        departure: &Departure,
        outcome: Outcome,
        vehicle_type: usize,
    ) -> Option<Flow> {
        let VehicleType { name, body, access } = &self.traffic.types[vehicle_type];
        let (notes, vehicles) = (&mut self.site.notes, schedule.vehicles().round() as u64);
        let reason = match outcome {
            _ if *access == 0 => NOT_MOTOR_VEHICLES,
            Outcome::Elsewhere => "Vehicles that never cross the junction",
            Outcome::Impossible => {
                notes.warn("Some vehicles have no way to their destination, and are left out.");
                "Vehicles with no way to their destination"
            }
            Outcome::Crosses { movement, lead, again } => {
                if again {
                    notes.skip("Vehicles' later crossings of the junction", vehicles);
                }
                if lead > 0.0 {
                    notes.approximate(
                        "Vehicles that start further out arrive after their free-flow time to the \
                         branch.",
                    );
                }
                let class = Some(self.site.fleet.class(name, *body));
                let speed = departure.speed.filter(|_| lead == 0.0);
                let (begin, end) = (schedule.begin + lead, schedule.end + lead);
                return Some(Flow { begin, end, amount: schedule.amount, movement, class, speed });
            }
        };
        notes.skip(reason, vehicles);
        None
    }
}
