//! An arrival, and the records made of it.

use crate::car::Car;
use crate::control::Body;
use crate::itinerary::Itinerary;
use crate::lone::{self, Gauntlet};
use crate::map::Map;
use crate::pick::Pick;
use crate::place::Place;
use crate::{
    CrossingRecord, Limits, Model, Sink, StayRecord, Temperament, VehicleId, VehicleRecord,
    tolerance,
};

/// An arrival, with its lane chosen and its defaults filled in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trip {
    pub vehicle: VehicleId,
    /// Its first junction, and its movement there as far as that is known.
    pub junction: usize,
    pub movement: usize,
    pub class: usize,
    pub temperament: Temperament,
    pub time: f64,
    pub position: f64,
    pub speed: f64,
    /// The safety ratio it needs in order to enter.
    pub entry_ratio: f64,
}

/// A trip that has yet to enter. One that keeps its lane has no itinerary.
#[derive(Clone, Debug)]
pub(crate) struct Waiting {
    pub trip: Trip,
    pub itinerary: Option<Box<Itinerary>>,
}

/// A junction that a vehicle has left. Its delay is known only once the whole way is.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Passed {
    pub record: CrossingRecord,
    pub gauntlet: Gauntlet,
}

impl Trip {
    #[inline]
    pub fn body(&self, model: &Model) -> Body {
        let body = Body::of(&model.classes[self.class]);
        Body { reaction_time: body.reaction_time * self.temperament.reaction, ..body }
    }

    /// What it may do where the road allows these speeds, before a line and past it.
    #[inline]
    pub fn limits(&self, model: &Model, before: f64, past: f64) -> Limits {
        let class = &model.classes[self.class];
        Limits {
            top_speed: class.top_speed.lesser(before * self.temperament.speed),
            crossing_speed: class.top_speed.lesser(past * self.temperament.speed),
            acceleration: class.acceleration,
            braking: class.braking,
        }
    }

    /// The record of a vehicle that has not entered.
    #[inline]
    pub fn record(&self, map: &Map) -> VehicleRecord {
        let layout = map.layout(self.junction);
        let movement = &layout.movements()[self.movement];
        VehicleRecord {
            vehicle: self.vehicle,
            branch: layout.branch_of(self.movement),
            turn: movement.turn,
            lane: movement.lane,
            movement: self.movement,
            class: self.class,
            group: None,
            arrival_time: self.time,
            arrival_position: self.position,
            arrival_speed: self.speed,
            entry_time: None,
            entry_speed: None,
            approach_time: None,
            approach_speed: None,
            exit_time: None,
            exit_speed: None,
            delay: None,
            fuel: None,
            cost: None,
            stops: None,
            waiting_time: None,
            halt_time: None,
            litres: None,
            co2: None,
            distance: None,
            by_rule: false,
            speed_factor: self.temperament.speed,
            reaction_time: map.model().classes[self.class].reaction_time
                * self.temperament.reaction,
            gap_factor: self.temperament.gap,
            automated: map.model().classes[self.class].automated,
        }
    }
}

impl Place {
    fn gauntlet(&self) -> Gauntlet {
        Gauntlet { line: self.line, exit: self.line + self.exit_position, limits: self.limits }
    }
}

impl Car {
    /// Notes that the vehicle has left the junction of its first place, in a network.
    pub fn pass(&mut self, map: &Map, now: f64) {
        let place = &self.places[0];
        let (Some((junction, _)), Some(movement), Some((approach_time, approach_speed))) =
            (map.lanes[place.lane].stop_line, place.movement, place.approach)
        else {
            return;
        };
        let halts = self.meter.take_part(&self.motion, now);
        let record = CrossingRecord {
            vehicle: self.trip.vehicle,
            junction,
            movement,
            group: place.group,
            approach_time,
            approach_speed,
            exit_time: now,
            delay: 0.0,
            stops: halts.stops,
            waiting_time: halts.waiting_time,
            halt_time: halts.first,
            by_rule: place.by_rule,
        };
        self.passed.push(Passed { record, gauntlet: place.gauntlet() });
    }

    /// The record of its stay at `place` up to now, if it is a vehicle that may change lanes.
    #[inline]
    pub fn stay(&self, place: &Place, map: &Map, now: f64) -> Option<StayRecord> {
        self.itinerary.as_ref().map(|_| StayRecord {
            vehicle: self.trip.vehicle,
            link: place.link,
            rank: (place.lane != map.verge()).then(|| map.lanes[place.lane].rank),
            line: place.line,
            start_time: place.since,
            end_time: now,
            movement: place.approach.and(place.movement),
            managed: map.links[place.link].is_managed,
            by_rule: place.by_rule,
        })
    }

    /// The record of a vehicle that has entered but not exited.
    #[inline]
    pub fn record(&self, map: &Map) -> VehicleRecord {
        let (group, approach, by_rule) = match (self.passed.first(), self.places.first()) {
            (Some(Passed { record, .. }), _) => {
                (record.group, Some((record.approach_time, record.approach_speed)), record.by_rule)
            }
            (None, Some(place)) => (place.group, place.approach, place.by_rule),
            (None, None) => (None, None, false),
        };
        VehicleRecord {
            group,
            by_rule,
            entry_time: Some(self.entry.0),
            entry_speed: Some(self.entry.1),
            approach_time: approach.map(|(time, _)| time),
            approach_speed: approach.map(|(_, speed)| speed),
            halt_time: self.meter.whole().first,
            ..self.trip.record(map)
        }
    }

    /// The record of a vehicle whose last segment was closed at the end of its trip, `now`. Alone,
    /// it could have taken `fastest`.
    #[inline]
    pub fn exit_record(&self, map: &Map, now: f64, fastest: f64) -> VehicleRecord {
        const LITRES: f64 = 1e-3;
        let (duration, end) = (now - self.trip.time, self.motion.at(now));
        let (halts, litres) = (self.meter.whole(), self.meter.millilitres * LITRES);
        VehicleRecord {
            exit_time: Some(now),
            exit_speed: Some(end.speed),
            delay: Some(delay(duration, fastest)),
            fuel: Some(self.meter.fuel),
            cost: Some(map.model().time_weight * duration + self.meter.fuel),
            stops: Some(halts.stops),
            waiting_time: Some(halts.waiting_time),
            litres: Some(litres),
            co2: Some(litres * self.consumption.carbon),
            distance: Some(end.position - self.trip.position),
            ..self.record(map)
        }
    }

    /// Emits the crossings so far, and returns the least time that the way to `end` takes. `beyond`
    /// is what holds after the last of them.
    pub fn emit_crossings(&self, end: f64, beyond: Limits, sink: &mut dyn Sink) -> f64 {
        let gauntlets: Vec<Gauntlet> = self.passed.iter().map(|passed| passed.gauntlet).collect();
        let (at_exits, whole) =
            lone::times((self.trip.position, self.trip.speed), &gauntlets, end, beyond);
        let (mut last_exit, mut last_lone) = (self.trip.time, 0.0);
        for (Passed { record, .. }, lone) in self.passed.iter().zip(at_exits) {
            let delay = delay(record.exit_time - last_exit, lone - last_lone);
            sink.crossing(&CrossingRecord { delay, ..*record });
            (last_exit, last_lone) = (record.exit_time, lone);
        }
        whole
    }
}

#[inline]
fn delay(duration: f64, fastest: f64) -> f64 {
    let delay = duration - fastest;
    if delay.abs() <= tolerance::TIME { 0.0 } else { delay }
}
