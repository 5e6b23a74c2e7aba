//! The records made of a trip: its stays, its crossings and the trip as a whole.

use super::Simulation;
use crate::math::Pick;
use crate::measure::free_flow::{Goal, Passage, delay, turning_loss};
use crate::world::{Map, Permit, PlaceId, Service, Slot, Trip};
use crate::{CrossingRecord, LaneId, Roundabout, Sink, StayRecord, StopRecord, VehicleRecord};

const LITRES_A_MILLILITRE: f64 = 1e-3;

impl Simulation {
    /// Notes that a vehicle leaves the junction of a place, if it was in it.
    pub(super) fn record_passage(&mut self, id: PlaceId) {
        if self.road.map.has_streets {
            self.settle_group(id);
        }
        let road = &mut self.road;
        let place = &road.places[id];
        let (Some(movement), Some((approach_time, approach_speed))) =
            (place.movement, place.approach)
        else {
            return;
        };
        let has_stop_sign = matches!(place.permit, Permit::Rule { at_stop_sign: true, .. })
            || road.junctions[place.junction as usize].has_stop_signs;
        let slowing_for_turn = if has_stop_sign {
            let beyond = place.next.map_or(place.limits, |next| road.places[next].limits);
            turning_loss(place.limits, beyond.top_speed, place.exit_position)
        } else {
            0.0
        };
        let spillback =
            road.map.is_network().then(|| road.settle_spillback(id, approach_time)).flatten();
        let place = &road.places[id];
        let car = &mut road.cars[place.slot];
        let halts = car.meter.take_part(&car.motion, road.now);
        road.journeys[place.slot].passages.push(Passage {
            line: place.line,
            exit: place.line + place.exit_position,
            link_speed: place.limits.top_speed,
            crossing_speed: place.limits.crossing_speed,
            exit_speed: car.motion.at(road.now).speed,
            slowing_for_turn,
            record: CrossingRecord {
                vehicle: car.vehicle,
                junction: place.junction as usize,
                movement,
                group: place.group,
                approach_time,
                approach_speed,
                exit_time: road.now,
                delay: 0.0,
                control_delay: 0.0,
                stops: halts.stops,
                waiting_time: halts.waiting_time,
                halt_time: halts.first,
                by_rule: place.permit.is_by_rule(),
                queue_head: spillback.map(|(junction, _)| junction),
                spillback_share: spillback.map_or(0.0, |(_, share)| share),
            },
        });
    }

    /// Emits a vehicle's stay at a place up to now, unless the trip's own record says as much.
    pub(super) fn emit_stay(&self, id: PlaceId, sink: &mut dyn Sink) {
        let (map, (car, place)) = (&*self.road.map, self.road.at(id));
        if map.is_network() || map.lanes[place.lane].can_be_left {
            sink.stay(&StayRecord {
                vehicle: car.vehicle,
                link: place.link,
                rank: (place.lane != map.verge()).then(|| map.lanes[place.lane].rank),
                line: place.line,
                start_time: place.since,
                end_time: self.road.now,
                movement: place.approach.and(place.movement),
                managed: map.links[place.link].is_managed,
                by_rule: place.permit.is_by_rule(),
            });
        }
    }

    /// Emits a vehicle's last segment, its crossings if it may have had several, and its trip.
    pub(super) fn emit_trip(&mut self, slot: Slot, has_ended: bool, sink: &mut dyn Sink) {
        let (last, now, road) = (self.road.last_id(slot), self.road.now, &mut self.road);
        road.cars[slot].close_segment(now).inspect(|segment| sink.segment(segment));
        let (car, journey) = (&road.cars[slot], &mut road.journeys[slot]);
        let (trip, end, rear) =
            (&journey.trip, car.motion.at(now), &road.places[car.first.unwrap_or(last)]);
        let start = (trip.time, trip.position, trip.speed);
        let goal = Goal { end: end.position, limits: rear.limits, runs_on: rear.ends_at.is_none() };
        let (fastest, regaining) =
            self.scratch.free_flow.measure(start, &mut journey.passages, goal);
        let [dwell, last_dwell] = match &trip.service {
            Some(service) => emit_calls(service, &mut journey.passages, now, sink),
            None => [0.0; 2],
        };
        let fastest = fastest + dwell;
        let crossings = || journey.passages.iter().map(|passage| &passage.record);
        if road.map.is_network() {
            crossings().for_each(|crossing| sink.crossing(crossing));
        }

        let (mut record, halts) =
            (arrival_record(trip, crossings().next(), &road.map), car.meter.part());
        (record.entry_time, record.entry_speed) = journey.entry.unzip();
        record.dwell = dwell;
        let approach;
        (record.group, record.by_rule, approach) = match crossings().next() {
            Some(it) => (it.group, it.by_rule, Some((it.approach_time, it.approach_speed))),
            None => (rear.group, rear.permit.is_by_rule(), rear.approach),
        };
        (record.approach_time, record.approach_speed) = approach.unzip();
        record.halt_time = crossings().find_map(|crossing| crossing.halt_time).or(halts.first);
        if has_ended {
            let (duration, litres) = (now - trip.time, car.meter.millilitres * LITRES_A_MILLILITRE);
            (record.exit_time, record.exit_speed) = (Some(now), Some(end.speed));
            record.delay = Some(delay(duration, fastest));
            let slowing: f64 = journey.passages.iter().map(|it| it.slowing_for_turn).sum();
            record.control_delay = Some(delay(duration + regaining + slowing, fastest));
            record.fuel = Some(car.meter.fuel);
            record.cost = Some(road.map.model().time_weight * duration + car.meter.fuel);
            record.stops = Some(crossings().map(|it| it.stops).sum::<u32>() + halts.stops);
            let waited = crossings().fold(0.0, |sum, crossing| sum + crossing.waiting_time);
            record.waiting_time = Some(waited + (halts.waiting_time - last_dwell).greater(0.0));
            (record.litres, record.co2) = (Some(litres), Some(litres * car.meter.carbon()));
            record.distance = Some(end.position - trip.position);
        } else {
            record.delay_so_far = Some(delay(now - trip.time, fastest));
        }
        sink.vehicle(&record);
    }

    /// Emits the vehicles that have not exited, and says how many of them never entered.
    pub(super) fn emit_unfinished(&mut self, sink: &mut dyn Sink) -> u64 {
        for lane in 0..self.road.lanes.len() {
            for id in self.road.lanes[lane].order.clone() {
                self.emit_stay(id, sink);
                let slot = self.road.places[id].slot;
                if self.road.last_id(slot) == id {
                    self.emit_trip(slot, false, sink);
                }
            }
            let state = &self.road.lanes[lane];
            let first = state.entering.map(|slot| self.road.trip(slot));
            for trip in first.into_iter().chain(&state.backlog) {
                let delay_so_far = Some(self.road.now - trip.time);
                let record = arrival_record(trip, None, &self.road.map);
                sink.vehicle(&VehicleRecord { delay_so_far, ..record });
            }
        }
        self.road.lanes.iter().map(|lane| lane.waiting() as u64).sum()
    }
}

/// Emits a bus's calls, and takes its time at them out of its crossings' delays. Returns that time
/// in all, and since its last junction.
#[cold]
fn emit_calls(
    service: &Service,
    passages: &mut [Passage],
    now: f64,
    sink: &mut dyn Sink,
) -> [f64; 2] {
    for call in &service.made {
        sink.bus_stop(&StopRecord { departure_time: call.departure_time.min(now), ..*call });
    }
    let mut since = 0.0;
    for Passage { record, .. } in passages {
        let dwell = service.dwell_between(since, record.exit_time);
        record.delay = delay(record.delay, dwell);
        record.control_delay = delay(record.control_delay, dwell);
        (record.waiting_time, since) = ((record.waiting_time - dwell).max(0.0), record.exit_time);
    }
    [0.0, since].map(|from| service.dwell_between(from, now))
}

/// The first junction of a trip that has yet to cross it, and the movement that it is bound for.
fn first_movement(trip: &Trip, map: &Map) -> (usize, usize) {
    let mut lanes = std::iter::once(&trip.lane).chain(&map.link_of(trip.lane).lanes);
    let way = |&lane: &usize| {
        Some((map.lanes[lane].stop_line?.0, trip.itinerary.way(lane, 0, map)?.movement))
    };
    lanes.find_map(way).unwrap_or_default()
}

/// A trip's movement in the outline of a lone roundabout.
#[cold]
fn way_round(roundabout: &Roundabout, trip: &Trip, map: &Map) -> Option<usize> {
    let (entry, last) = (&map.lanes[trip.lane], &map.links[trip.itinerary.last_link()]);
    let lane = LaneId { link: entry.link, rank: entry.rank };
    roundabout.movements(lane, map.lanes[last.lanes[0]].junction()?).next()
}

/// The record of a trip, as far as its arrival and its first crossing settle it.
#[inline(always)]
fn arrival_record(trip: &Trip, first: Option<&CrossingRecord>, map: &Map) -> VehicleRecord {
    let (layout, index) = match &map.lone_roundabout {
        Some(roundabout) => {
            (&roundabout.outline.layout, way_round(roundabout, trip, map).unwrap_or(0))
        }
        None => {
            let (junction, index) =
                first.map_or_else(|| first_movement(trip, map), |it| (it.junction, it.movement));
            (map.layout(junction), index)
        }
    };
    let class = &map.model().classes[trip.class];
    let movement = &layout.movements()[index];
    VehicleRecord {
        vehicle: trip.vehicle,
        branch: layout.branch_of(index),
        turn: movement.turn,
        lane: movement.lane,
        movement: index,
        class: trip.class,
        group: None,
        arrival_time: trip.time,
        arrival_position: trip.position,
        arrival_speed: trip.speed,
        entry_time: None,
        entry_speed: None,
        approach_time: None,
        approach_speed: None,
        exit_time: None,
        exit_speed: None,
        delay: None,
        control_delay: None,
        delay_so_far: None,
        fuel: None,
        cost: None,
        stops: None,
        waiting_time: None,
        halt_time: None,
        litres: None,
        co2: None,
        distance: None,
        by_rule: false,
        speed_factor: trip.temperament.speed,
        reaction_time: class.reaction_time * trip.temperament.reaction,
        gap_factor: trip.temperament.gap,
        automated: class.automated,
        line: trip.service.as_ref().and_then(|service| service.route.line),
        dwell: 0.0,
    }
}
