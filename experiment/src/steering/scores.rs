//! A run on a network, in the measures that signal-control papers report.

use std::collections::BTreeMap;

use junctura_engine::{Model, Network, SegmentRecord, Simulation, Sink, StayRecord};
use junctura_engine::{VehicleId, VehicleRecord, Violation};

use super::Tally;

/// Means over the vehicles that arrive before a horizon, up to that horizon, s.
#[derive(Clone, Debug, Default)]
pub struct Scores {
    /// RESCO's delay: the wait to enter, and the time lost against driving at the limit.
    pub resco_delay: f64,
    /// RESCO's trip time: the time on the road, of those that have entered.
    pub resco_trip_time: f64,
    /// CityFlow's travel time: the time since arrival, whether on the road or waiting to enter.
    pub cityflow_travel_time: f64,
    /// The totals of the whole run, past the horizon.
    pub tally: Tally,
}

/// Runs to the end. `None` if the model has no network, or the run cannot be forked.
pub fn score(mut run: Simulation, model: &Model, warmup: f64, horizon: f64) -> Option<Scores> {
    let network = model.network.as_ref()?;
    let mut trips = Trips { tally: Tally { warmup, ..Tally::default() }, all: BTreeMap::new() };
    run.run_until(horizon, &mut trips);
    let mut tally = trips.tally.clone();
    run.fork()?.finish(&mut trips);
    run.run_until(f64::INFINITY, &mut tally);

    let (mut delays, mut on_road, mut travel) = (Vec::new(), Vec::new(), Vec::new());
    for trip in trips.all.values() {
        let Some(record) = trip.record.as_ref().filter(|it| it.arrival_time >= warmup) else {
            continue;
        };
        // In a run that has stalled, those who are left would wait until the horizon.
        let end = record.exit_time.unwrap_or(horizon);
        let top_speed = model.classes[record.class].top_speed;
        let driving = trip.time_at_limits(network, record.arrival_position, top_speed);
        travel.push(end - record.arrival_time);
        delays.push(end - record.arrival_time - driving - record.dwell);
        on_road.extend(record.entry_time.map(|entry| end - entry));
    }
    let mean = |values: Vec<f64>| values.iter().sum::<f64>() / values.len().max(1) as f64;
    Some(Scores {
        resco_delay: mean(delays),
        resco_trip_time: mean(on_road),
        cityflow_travel_time: mean(travel),
        tally: tally.ending(run),
    })
}

#[derive(Default)]
struct Trip {
    record: Option<VehicleRecord>,
    stays: Vec<StayRecord>,
    /// How far it has come, in the positions of its segments.
    reached: f64,
}

impl Trip {
    /// The time to come as far from `start`, at the limit of every link and path.
    fn time_at_limits(&self, network: &Network, start: f64, top_speed: f64) -> f64 {
        let mut stretches = Vec::new();
        for stay in &self.stays {
            let link = &network.links[stay.link];
            stretches.push((stay.line - link.length, stay.line, link.speed_limit));
            if let Some(movement) = stay.movement {
                let mut junctions = network.junctions.iter();
                let own = junctions.find(|it| it.inbound.iter().any(|lane| lane.link == stay.link));
                let path = own.map(|junction| &junction.layout.movements()[movement]);
                stretches.extend(path.map(|it| (stay.line, stay.line + it.length, it.speed_limit)));
            }
        }
        // A change of lanes makes two stays on one link.
        stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A trip that leaves by a junction ends only when its rear is out.
        stretches.extend(stretches.last().map(|&(_, end, limit)| (end, f64::INFINITY, limit)));
        let (mut covered, mut time) = (start, 0.0);
        for (_, end, limit) in stretches {
            let length = (end.min(self.reached) - covered).max(0.0);
            (covered, time) = (covered + length, time + length / limit.min(top_speed));
        }
        time
    }
}

struct Trips {
    tally: Tally,
    all: BTreeMap<VehicleId, Trip>,
}

impl Trips {
    fn of(&mut self, vehicle: VehicleId) -> &mut Trip {
        let unmoved = || Trip { reached: f64::NEG_INFINITY, ..Trip::default() };
        self.all.entry(vehicle).or_insert_with(unmoved)
    }
}

impl Sink for Trips {
    fn vehicle(&mut self, record: &VehicleRecord) {
        self.tally.vehicle(record);
        self.of(record.vehicle).record = Some(record.clone());
    }

    fn violation(&mut self, violation: &Violation) {
        self.tally.violation(violation);
    }

    fn segment(&mut self, segment: &SegmentRecord) {
        let span = segment.end_time - segment.start_time;
        let mean_speed = segment.speed + segment.acceleration * span / 2.0;
        self.of(segment.vehicle).reached = segment.position + mean_speed * span;
    }

    fn stay(&mut self, stay: &StayRecord) {
        self.of(stay.vehicle).stays.push(*stay);
    }
}
