//! Changes a site as little as it takes for every policy to run on it, and notes each change.

use junctura_engine::{Branch, Turn};

use super::{DEFAULT_LENGTH, DEFAULT_SPEED_LIMIT, Movement, Road, Site, lanes};
use crate::limits::{RATE, VEHICLES};
use crate::traffic::{Amount, Body, LONGEST_RUN, origin_for};
use crate::{Drivers, ImportError};

/// More road than this only adds free-flow time, m.
const LONGEST_BRANCH: f64 = 400.0;
/// How far before the line a vehicle must be able to stop, m.
const STOPPING_MARGIN: f64 = 1.0;
/// Enough for most human drivers, s.
const REACTION_TIME: f64 = 2.0;
const SPEED_LIMITS: (f64, f64) = (3.0, 40.0);
/// HD's default scheduling period, s, and nominal speed, m/s.
const HD_PERIOD: f64 = 3.77;
const HD_NOMINAL_SPEED: f64 = 13.34;

impl Site {
    pub fn fit(&mut self) -> Result<(), ImportError> {
        self.fit_times()?;
        self.fit_fleet();
        self.check_rates()?;
        self.fit_lanes();
        self.fit_legs();
        self.fit_people()?;
        self.fit_roads();
        self.fit_speeds();
        self.check_positions()?;
        self.fit_control();
        self.warn_of_volumes();
        Ok(())
    }

    fn fit_times(&mut self) -> Result<(), ImportError> {
        let (first, last) = self.demand.period();
        self.demand.flows.retain(|flow| flow.vehicles() > 0.0);
        if self.demand.streams().next().is_none() {
            let losses = self.notes.losses();
            return Err(self.error(format!("no vehicle crosses the intersection{losses}")));
        }
        if !(0.0..=LONGEST_RUN).contains(&(last - first)) {
            return Err(self.error(format!(
                "the traffic runs from {first:e} s to {last:e} s, which is over two years"
            )));
        }
        self.demand.start_at(origin_for(first));
        Ok(())
    }

    fn fit_fleet(&mut self) {
        let is_mixed = self.demand.streams().any(|flow| flow.class.is_some());
        let unnamed = is_mixed.then(|| self.fleet.class("car", Body::DEFAULT));
        self.demand.revise(|_, class, _| *class = class.or(unnamed));
        let mut vehicles = vec![0.0; self.fleet.classes.len()];
        for flow in self.demand.streams() {
            flow.class.into_iter().for_each(|class| vehicles[class] += flow.vehicles());
        }
        let places = self.fleet.fit(&vehicles, &mut self.notes);
        let is_mixed = self.fleet.classes.len() > 1;
        self.demand
            .revise(|_, class, _| *class = class.filter(|_| is_mixed).map(|class| places[class]));
        self.demand.join_like_flows();
    }

    fn check_rates(&self) -> Result<(), ImportError> {
        let vehicles: f64 = self.demand.totals().iter().flatten().sum();
        if vehicles > VEHICLES {
            return Err(self.error(format!(
                "it has {vehicles:.1e} vehicles, and the limit is {VEHICLES:.0e}"
            )));
        }
        for flow in &self.demand.flows {
            let rate = match flow.amount {
                Amount::Rate(rate) => rate,
                _ => flow.vehicles() * 3600.0 / (flow.end - flow.begin),
            };
            if rate > RATE {
                let (movement, time) = (flow.movement, flow.begin + self.demand.origin);
                return Err(self.error(format!(
                    "{movement} has {rate:.0} veh/h from {time} s, and the limit is {RATE} \
                     veh/h"
                )));
            }
        }
        Ok(())
    }

    fn fit_lanes(&mut self) {
        let side = self.side;
        for (branch, totals) in Branch::ALL.into_iter().zip(self.demand.totals()) {
            let demanded = Turn::ALL.into_iter().filter(|turn| totals[turn.index()] > 0.0);
            if self.roads[branch.index()].is_none() && demanded.clone().next().is_none() {
                continue;
            }
            let road = self.roads[branch.index()].get_or_insert_default();
            // An unused U-turn would still slow its lane's schedule and add conflicts.
            for lane in road.lanes.iter_mut().filter(|_| totals[Turn::UTurn.index()] == 0.0) {
                if lane.remove(&Turn::UTurn) {
                    self.notes.ignore("U-turns that the road allows and no vehicle makes.");
                }
            }
            lanes::sort(&mut road.lanes, side);
            for turn in demanded {
                if lanes::admit(&mut road.lanes, turn, side) {
                    let movement = Movement { branch, turn };
                    self.notes.approximate(format!(
                        "{movement} has traffic and no lane, so it shares the nearest."
                    ));
                }
            }
            if let Some(untangled) = lanes::untangled(&road.lanes, side) {
                let old: Vec<_> =
                    road.lanes.iter().take(12).map(|lane| lanes::letters(lane, side)).collect();
                self.notes.approximate(format!(
                    "The {} lanes ({}) cross each other or are more than eight, so their turns are \
                     shared out anew.",
                    branch.name(),
                    old.join(" ")
                ));
                road.lanes = untangled;
            }
        }
    }

    fn fit_legs(&mut self) {
        let turns = self.legs().flat_map(|(branch, road)| {
            road.lanes.iter().flatten().map(move |&turn| (branch, turn))
        });
        let exits: Vec<Branch> = turns.map(|(branch, turn)| branch.exit_for(turn)).collect();
        for exit in exits {
            self.roads[exit.index()].get_or_insert_default();
        }
        if self.legs().count() < 3 {
            self.roads
                .iter_mut()
                .filter(|road| road.is_none())
                .for_each(|road| *road = Some(Road::default()));
        }
    }

    /// Only a leg that has lanes, or that a lane leads to, has a crosswalk.
    fn fit_people(&mut self) -> Result<(), ImportError> {
        let turns = self.legs().flat_map(|(branch, road)| {
            road.lanes.iter().flatten().flat_map(move |&turn| [branch, branch.exit_for(turn)])
        });
        let used: Vec<&str> = turns.map(Branch::name).collect();
        let people = &mut self.demand.people;
        let all = people.count();
        people.streams.retain(|stream| used.contains(&stream.crosswalk.as_str()));
        self.notes.skip("People who cross a leg with no traffic", (all - people.count()) as u64);
        people.fit(self.demand.origin, &mut self.notes).map_err(|cause| self.error(cause))
    }

    fn fit_roads(&mut self) {
        let (acceleration, braking) =
            (self.fleet.weakest(|body| body.acceleration), self.fleet.weakest(|body| body.braking));
        let longest_body = -self.fleet.weakest(|body| -body.length);
        let mut farthest = [0.0_f64; 4];
        for vehicle in &self.demand.vehicles {
            let farthest = &mut farthest[vehicle.movement.branch.index()];
            *farthest = farthest.max(-vehicle.position.unwrap_or(0.0));
        }
        let (mut lengthened, mut shortened) = (Vec::new(), Vec::new());
        for (branch, road) in Branch::ALL.into_iter().zip(&mut self.roads) {
            let Some(road) = road.as_mut().filter(|road| !road.lanes.is_empty()) else { continue };
            let stated_limit = road.speed_limit.unwrap_or(DEFAULT_SPEED_LIMIT);
            let limit = stated_limit.clamp(SPEED_LIMITS.0, SPEED_LIMITS.1);
            if limit != stated_limit {
                road.speed_limit = Some(limit);
                self.notes.approximate(format!(
                    "The {} speed limit is brought to {limit} m/s.",
                    branch.name()
                ));
            }
            let stated = road.length.unwrap_or(DEFAULT_LENGTH);
            let needed = match self.drivers {
                Drivers::Human => length_to_stop(limit, braking, longest_body),
                Drivers::Automated => length_for_hd(limit, acceleration, braking),
            };
            let longest = LONGEST_BRANCH.max(needed).max(farthest[branch.index()]);
            let length = stated.clamp(needed, longest);
            if length != stated {
                road.length = Some(length);
                let changed = if length > stated { &mut lengthened } else { &mut shortened };
                changed.push(format!(
                    "{} from {:.0} to {length:.0} m",
                    branch.name(),
                    stated.min(1e9)
                ));
            }
        }
        if !lengthened.is_empty() {
            let need = match self.drivers {
                Drivers::Human => "drivers need room to stop",
                Drivers::Automated => "`hd` needs room to plan",
            };
            self.notes.approximate(format!("Lengthened, as {need}: {}.", lengthened.join(", ")));
        }
        if !shortened.is_empty() {
            self.notes.approximate(format!(
                "Cut to the stretch near the intersection: {}.",
                shortened.join(", ")
            ));
        }
    }

    fn fit_speeds(&mut self) {
        let Site { demand, roads, fleet, notes, .. } = self;
        demand.revise(|movement, class, speed| {
            let Some(stated) = *speed else { return };
            let road = roads[movement.branch.index()].as_ref();
            let limit = road.and_then(|road| road.speed_limit).unwrap_or(DEFAULT_SPEED_LIMIT);
            let top_speed =
                fleet.classes.get(class.unwrap_or(0)).map_or(limit, |class| class.body.top_speed);
            let highest = limit.min(top_speed);
            if stated > highest + 0.01 {
                notes.approximate(
                    "Arrival speeds above the branch's limit or the class's top speed \
                                  are lowered to it.",
                );
            }
            // Leaving the highest speed to the default keeps rounding from taking it over the
            // limit.
            *speed = speed.filter(|&speed| speed < highest - 0.001);
        });
    }

    fn check_positions(&self) -> Result<(), ImportError> {
        let braking = self.fleet.weakest(|body| body.braking);
        for vehicle in &self.demand.vehicles {
            let Some(position) = vehicle.position else { continue };
            let road = self.roads[vehicle.movement.branch.index()].as_ref();
            let speed = vehicle
                .speed
                .or(road.and_then(|road| road.speed_limit))
                .unwrap_or(DEFAULT_SPEED_LIMIT);
            if -position < speed * speed / (2.0 * braking) + STOPPING_MARGIN {
                let (branch, time) =
                    (vehicle.movement.branch.name(), vehicle.time + self.demand.origin);
                return Err(self.error(format!(
                    "the vehicle from the {branch} at {time} s appears at {position} m, too close \
                     to stop before the line; move it back or slow it down"
                )));
            }
        }
        Ok(())
    }
}

fn length_to_stop(limit: f64, braking: f64, body: f64) -> f64 {
    let length = limit * REACTION_TIME + limit * limit / (2.0 * braking) + body;
    (length / 10.0).ceil() * 10.0
}

/// HD splits a branch in three. A vehicle must be able to stop and regain the nominal speed in one
/// third, and must not cross a third in one period.
fn length_for_hd(limit: f64, acceleration: f64, braking: f64) -> f64 {
    let nominal = HD_NOMINAL_SPEED.min(0.8 * limit);
    let third = (limit * limit / (2.0 * braking) + nominal * nominal / (2.0 * acceleration))
        .max(HD_PERIOD * limit);
    ((3.0 * third / 10.0).floor() + 1.0) * 10.0
}
