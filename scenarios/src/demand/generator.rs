//! The paper's generator: at each tick it fills every staging zone, as far as its draws allow.

use std::sync::Arc;

use junctura_engine::{Arrival, Demand, View};

use crate::fleet::Roster;
use crate::random::{Purpose, Random, Seed};

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub mu: f64,
    pub period: f64,
    pub duration: f64,
    pub shares: Vec<f64>,
}

#[derive(Clone)]
struct Draws {
    ratios: Random,
    speeds: Random,
    turns: Random,
    classes: Random,
}

#[derive(Clone)]
pub(crate) struct Generator {
    settings: Settings,
    roster: Arc<Roster>,
    seed: Seed,
    lanes: Vec<Draws>,
    tick: f64,
    /// The lane whose turn it is.
    lane: usize,
    next_vehicle: u64,
}

impl Generator {
    pub fn new(settings: Settings, roster: Arc<Roster>, lanes: usize, seed: Seed) -> Self {
        let draws = |lane| {
            let purposes = [Purpose::Times, Purpose::Speeds, Purpose::Turns, Purpose::Classes];
            let [ratios, speeds, turns, classes] =
                purposes.map(|purpose| seed.child(lane).stream(purpose));
            Draws { ratios, speeds, turns, classes }
        };
        Generator {
            settings,
            roster,
            seed,
            lanes: (0..lanes as u64).map(draws).collect(),
            tick: 0.0,
            lane: 0,
            next_vehicle: 0,
        }
    }

    /// Draws a vehicle for the current lane; `None` if it falls outside the staging zone.
    fn candidate(&mut self, view: &View<'_>) -> Option<Arrival> {
        let (model, draws) = (view.model(), &mut self.lanes[self.lane]);
        let lane = &model.layout.lanes()[self.lane];
        let listed = draws.classes.pick(&self.settings.shares);
        // The room that it needs depends on the driver that it is about to be given.
        let class = self.roster.class_of(listed, self.next_vehicle, self.seed);
        let ratio = 1.0 + self.settings.mu * draws.ratios.exponential();
        let speed = draws.speeds.uniform() * lane.speed_limit.min(model.classes[class].top_speed);
        let behind_last = view.lane(self.lane).next_back().map_or(f64::INFINITY, |last| {
            last.position
                - ratio
                    * model.classes[class].safe_distance(
                        speed,
                        &model.classes[last.class],
                        last.speed,
                    )
        });
        let position = behind_last.min(-(lane.zones.mid + lane.zones.exit));
        if position < -lane.length() {
            return None;
        }
        let movements = model.layout.movements_from(self.lane);
        let movement = movements
            .iter()
            .nth((draws.turns.uniform() * movements.iter().count() as f64) as usize)?;
        let mut arrival = Arrival::new(self.next_vehicle, view.now(), lane.branch);
        (arrival.turn, arrival.class) = (model.layout.movements()[movement].turn, listed);
        (arrival.position, arrival.speed, arrival.placed_in) =
            (Some(position), Some(speed), Some(self.lane));
        self.next_vehicle += 1;
        Some(arrival)
    }
}

impl Demand for Generator {
    fn next_time(&mut self) -> Option<f64> {
        Some(self.tick * self.settings.period).filter(|&time| time < self.settings.duration)
    }

    fn spawn(&mut self, view: &View<'_>) -> Option<Arrival> {
        while self.lane < self.lanes.len() {
            if let Some(arrival) = self.candidate(view) {
                return Some(arrival);
            }
            self.lane += 1;
        }
        (self.lane, self.tick) = (0, self.tick + 1.0);
        None
    }

    fn fork(&self) -> Option<Box<dyn Demand>> {
        Some(Box::new(self.clone()))
    }

    fn end_time(&self) -> Option<f64> {
        Some(self.settings.duration)
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Demand + Send>> {
        Some(self)
    }
}
