//! Traffic: single vehicles, and streams of them.

use std::collections::BTreeMap;

use super::Movement;
use crate::traffic::{Amount, HOUR, People};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Vehicle {
    pub time: f64,
    pub movement: Movement,
    /// A place in the fleet; `None` draws from the mix.
    pub class: Option<usize>,
    pub speed: Option<f64>,
    pub position: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub begin: f64,
    pub end: f64,
    pub amount: Amount,
    pub movement: Movement,
    pub class: Option<usize>,
    pub speed: Option<f64>,
}

impl Flow {
    pub fn vehicles(&self) -> f64 {
        self.amount.vehicles(self.end - self.begin)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Demand {
    pub vehicles: Vec<Vehicle>,
    pub flows: Vec<Flow>,
    pub people: People,
    /// Whether the flows are the rows of a table of counts, and are to be written as one.
    pub is_table: bool,
    /// The time in the source that is time 0 here.
    pub origin: f64,
    /// If the flows are a peak hour: its vehicles over four times those of its busiest quarter.
    pub peak_hour_factor: Option<f64>,
}

impl Demand {
    /// Everything as flows; a single vehicle is a flow of one that takes no time.
    pub fn streams(&self) -> impl Iterator<Item = Flow> {
        let singles =
            self.vehicles.iter().map(|&Vehicle { time, movement, class, speed, .. }| Flow {
                begin: time,
                end: time,
                amount: Amount::Even(1),
                movement,
                class,
                speed,
            });
        singles.chain(self.flows.iter().copied())
    }

    /// The first and last moments of traffic.
    pub fn period(&self) -> (f64, f64) {
        self.streams().fold((f64::INFINITY, f64::NEG_INFINITY), |(first, last), flow| {
            (first.min(flow.begin), last.max(flow.end))
        })
    }

    /// The vehicles of each branch and turn.
    pub fn totals(&self) -> [[f64; 4]; 4] {
        let mut totals = [[0.0; 4]; 4];
        for flow in self.streams() {
            totals[flow.movement.branch.index()][flow.movement.turn.index()] += flow.vehicles();
        }
        totals
    }

    /// Roughly the rate of each branch and turn in its busiest hour, veh/h.
    pub fn peak_rates(&self) -> [[f64; 4]; 4] {
        let (first, last) = self.period();
        let window = (last - first).clamp(HOUR / 4.0, HOUR);
        let mut hours: BTreeMap<(Movement, u64), f64> = BTreeMap::new();
        for flow in self.streams() {
            let rate = flow.vehicles() * HOUR / (flow.end - flow.begin).max(window);
            *hours.entry((flow.movement, ((flow.begin - first) / HOUR) as u64)).or_default() +=
                rate;
        }
        let mut peaks = [[0.0_f64; 4]; 4];
        for ((movement, _), rate) in hours {
            let peak = &mut peaks[movement.branch.index()][movement.turn.index()];
            *peak = peak.max(rate);
        }
        peaks
    }

    pub(super) fn start_at(&mut self, origin: f64) {
        self.origin = origin;
        for vehicle in &mut self.vehicles {
            vehicle.time -= origin;
        }
        for flow in &mut self.flows {
            (flow.begin, flow.end) = (flow.begin - origin, flow.end - origin);
        }
    }

    /// Visits the movement, class and speed of every vehicle and flow.
    pub(super) fn revise(
        &mut self,
        mut change: impl FnMut(Movement, &mut Option<usize>, &mut Option<f64>),
    ) {
        for vehicle in &mut self.vehicles {
            change(vehicle.movement, &mut vehicle.class, &mut vehicle.speed);
        }
        for flow in &mut self.flows {
            change(flow.movement, &mut flow.class, &mut flow.speed);
        }
    }

    /// Adds up Poisson flows that differ only in their rate.
    pub(super) fn join_like_flows(&mut self) {
        let mut places = BTreeMap::new();
        for flow in std::mem::take(&mut self.flows) {
            if let Amount::Rate(rate) = flow.amount {
                let times = [flow.begin, flow.end].map(f64::to_bits);
                let key = (times, flow.movement, flow.class, flow.speed.map(f64::to_bits));
                let place = *places.entry(key).or_insert(self.flows.len());
                if let Some(Flow { amount: Amount::Rate(total), .. }) = self.flows.get_mut(place) {
                    *total += rate;
                    continue;
                }
            }
            self.flows.push(flow);
        }
    }
}
