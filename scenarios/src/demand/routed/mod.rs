//! Demand in a network, where every arrival has a route.

mod assignment;
mod calls;
mod humans;
mod journey;
mod streams;
mod trips;
mod turning;

use std::sync::Arc;
use std::sync::mpsc::Sender;

pub use assignment::Assignment;
pub(crate) use assignment::assign;
use journey::Journey;
use junctura_engine::{Arrival, Demand, Route, VehicleId, View};
pub(super) use streams::resolve;
use turning::Turning;

use super::stream::{Merged, Open};
use crate::error::Fault;
use crate::fleet::Fleet;
use crate::intersection::traffic::{Traffic, movement_flows};
use crate::network::{Road, Site};
use crate::random::Seed;

/// Where a network's vehicles go; the same for every replication.
pub(crate) struct Journeys {
    road: Arc<Road>,
    list: Vec<Journey>,
    turning: Turning,
    /// The source's names of listed trips, by vehicle number, if it has any.
    pub trip_names: Vec<String>,
    /// The names of the bus lines.
    pub lines: Vec<String>,
}

impl Journeys {
    /// Whether some trip names only its ends.
    pub fn has_choice(&self) -> bool {
        self.list.iter().any(|journey| matches!(journey, Journey::Between(_)))
    }

    /// Each junction, with the mean flows that it meets until `horizon`.
    pub fn sites(&self, open: &Open, fleet: &Fleet, horizon: f64) -> Result<Vec<Site>, Fault> {
        let road = &self.road;
        let mut turns = vec![Vec::new(); road.controls.len()];
        for (step, volume) in road.graph.steps.iter().zip(self.volumes(open, fleet, horizon)?) {
            turns[step.junction].push((step.movements, open.scale * volume / horizon));
        }
        let site = |(index, turns): (usize, &Vec<_>)| {
            let junction = &road.network.junctions[index];
            let traffic = Traffic {
                flows: Some(movement_flows(&junction.layout, turns)),
                shares: fleet.shares.clone(),
                nearest_arrivals: junction.layout.lanes().iter().map(|it| -it.length()).collect(),
                period: None,
            };
            Site {
                name: junction.name.clone(),
                control: road.controls[index].clone(),
                traffic,
                on_street: !road.is_grid,
            }
        };
        Ok(turns.iter().enumerate().map(site).collect())
    }

    /// Each journey that is made until `horizon`, with a class, a time and the vehicles expected.
    fn travellers(
        &self,
        open: &Open,
        fleet: &Fleet,
        horizon: f64,
    ) -> impl Iterator<Item = (&Journey, usize, f64, f64)> {
        let streamed = open.streams.iter().flat_map(move |stream| {
            let periods = stream.periods.iter();
            periods.map(move |it| (stream.itinerary, stream.class, it.begin, it.expected(horizon)))
        });
        let listed = open.listed.iter().filter(move |it| it.arrival.time <= horizon).map(|it| {
            (it.itinerary, it.has_class.then_some(it.arrival.class), it.arrival.time, 1.0)
        });
        streamed.chain(listed).flat_map(move |(itinerary, class, time, count)| {
            fleet.chances(class).filter_map(move |(class, chance)| {
                Some((&self.list[itinerary?.journey], class, time, chance * count))
            })
        })
    }

    /// The vehicles expected on each step.
    fn volumes(&self, open: &Open, fleet: &Fleet, horizon: f64) -> Result<Vec<f64>, Fault> {
        let graph = &self.road.graph;
        let (mut volumes, mut wanderers) = (vec![0.0; graph.steps.len()], Vec::new());
        for (journey, class, time, count) in self.travellers(open, fleet, horizon) {
            let class = graph.alike(class);
            match journey.usual_route(class) {
                Ok(route) => graph.steps_of(route).for_each(|step| volumes[step] += count),
                Err(start) => wanderers.push((start, class, time, count)),
            }
        }
        self.turning.add_volumes(graph, &wanderers, &mut volumes)?;
        Ok(volumes)
    }
}

/// The route that one vehicle was given.
struct Taken {
    vehicle: VehicleId,
    time: f64,
    journey: usize,
    class: usize,
    route: Arc<Route>,
}

/// One replication of a network's demand.
#[derive(Clone)]
pub(crate) struct Routed {
    arrivals: Merged,
    journeys: Arc<Journeys>,
    assignment: Option<Assignment>,
    route: Option<Arc<Route>>,
    log: Option<Sender<Taken>>,
}

impl Routed {
    pub fn new(
        open: &Arc<Open>,
        journeys: &Arc<Journeys>,
        assignment: Option<&Assignment>,
        seed: Seed,
    ) -> Self {
        Routed {
            arrivals: Merged::new(open.clone(), seed),
            journeys: journeys.clone(),
            assignment: assignment.cloned(),
            route: None,
            log: None,
        }
    }
}

impl Demand for Routed {
    fn next_time(&mut self) -> Option<f64> {
        self.arrivals.next_time()
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        let arrival = self.arrivals.spawn(view)?;
        let (journeys, (journey, draws)) = (&*self.journeys, self.arrivals.last_journey()?);
        let (graph, Arrival { vehicle, time, .. }) = (&journeys.road.graph, arrival);
        let class = graph.alike(arrival.class);
        let assigned = self.assignment.as_ref().and_then(|it| it.costs_for(vehicle));
        let assigned = assigned.and_then(|costs| costs.route(journeys, journey, class, time));
        let route = match journeys.list[journey].usual_route(class) {
            Ok(usual) => assigned.unwrap_or_else(|| usual.clone()),
            Err(start) => Arc::new(journeys.turning.draw(graph, start, class, time, draws?)),
        };
        if let Some(log) = &self.log {
            drop(log.send(Taken { vehicle, time, journey, class, route: route.clone() }));
        }
        self.route = Some(route);
        Some(arrival)
    }

    fn route(&mut self) -> Option<Arc<Route>> {
        self.route.clone()
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(Routed { log: None, ..self.clone() }))
    }

    fn end_time(&self) -> Option<f64> {
        self.arrivals.end_time()
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        Some(self)
    }
}
