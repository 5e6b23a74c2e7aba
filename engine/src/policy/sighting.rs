//! Vehicles as a camera sees them: where they are, and not whose they are to direct.

use crate::math::Pick;
use crate::world::{Place, PlaceId, Road, Slot};
use crate::{LaneId, VehicleId};

/// A vehicle, by where its front is. Units are SI.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// Its number in the results.
    pub vehicle: VehicleId,
    /// Its class, as an index into [`Model::classes`](crate::Model::classes).
    pub class: usize,
    /// The lane that its front is in, or has left for a junction. At a lone intersection, this is
    /// a lane of [`Network::single`](crate::Network::single).
    pub lane: LaneId,
    /// Its front bumper; the end of that lane is 0.
    pub position: f64,
    /// Its movement, if it is past that lane's line.
    pub movement: Option<usize>,
    /// Its speed.
    pub speed: f64,
    /// Its acceleration.
    pub acceleration: f64,
    /// Its time at or below 0.1 m/s since the last signal that it crossed.
    pub waiting_time: f64,
}

/// A vehicle that is on its way to a junction's line.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Approaching {
    /// The lane that it is in or heading for, as an index into
    /// [`Layout::lanes`](crate::Layout::lanes).
    pub lane: usize,
    /// From its front to that lane's line.
    pub distance: f64,
    /// The vehicle.
    pub sighting: Sighting,
}

fn has_lights(road: &Road, junction: usize) -> bool {
    road.junctions[junction].not_red.is_some()
}

/// The vehicles whose fronts are in a lane, or in the junction at its end.
pub(super) fn sightings(road: &Road, lane: usize) -> impl Iterator<Item = (&Place, Sighting)> {
    road.queue(lane).filter_map(move |(id, car, place)| {
        let state = car.motion.at(road.now);
        let has_reached = |id: PlaceId| {
            let place = &road.places[id];
            car.first == Some(id)
                || state.position - place.line >= -road.map.links[place.link].length
        };
        let sighting = || Sighting {
            vehicle: car.vehicle,
            class: car.class as usize,
            lane: LaneId { link: place.link, rank: road.map.lanes[lane].rank },
            position: state.position - place.line,
            movement: place.approach.and(place.movement),
            speed: state.speed.greater(0.0),
            acceleration: state.acceleration,
            waiting_time: waiting_since_signal(road, place.slot, id),
        };
        (has_reached(id) && !place.next.is_some_and(has_reached)).then(|| (place, sighting()))
    })
}

fn waiting_since_signal(road: &Road, slot: Slot, front: PlaceId) -> f64 {
    // Until its rear has left a junction, its meter holds the wait for that one.
    let mut behind = road.places_of(slot).take_while(|&(id, _)| id != front);
    if behind.any(|(_, place)| place.junction().is_some_and(|it| has_lights(road, it))) {
        return 0.0;
    }
    let (car, mut meter) = (&road.cars[slot], road.cars[slot].meter);
    let crossings = road.journeys[slot].passages.iter().rev().map(|passage| &passage.record);
    let earlier = crossings.take_while(|crossing| !has_lights(road, crossing.junction));
    let latest = meter.take_part(&car.motion, road.now).waiting_time;
    earlier.fold(latest, |sum, crossing| sum + crossing.waiting_time)
}

/// Those within `reach` of a junction's lines that have no signal to cross before it.
pub(super) fn approaching(road: &Road, junction: usize, reach: f64) -> Vec<Approaching> {
    let mut found = Vec::new();
    for link in links_within(road, junction, reach) {
        for &lane in &road.map.links[link].lanes {
            found.extend(sightings(road, lane).filter_map(|(place, sighting)| {
                let (lane, distance) = way_to(road, junction, place, &sighting)?;
                (distance <= reach).then_some(Approaching { lane, distance, sighting })
            }));
        }
    }
    found.sort_by(|a, b| a.lane.cmp(&b.lane).then(a.distance.total_cmp(&b.distance)));
    found
}

/// The links that end within `reach` of a junction's lines, with no signal between.
fn links_within(road: &Road, junction: usize, reach: f64) -> Vec<usize> {
    let map = &*road.map;
    let own = map.junctions[junction].lanes.clone();
    let mut open: Vec<(usize, f64)> = own.map(|lane| (map.lanes[lane].link, 0.0)).collect();
    let mut nearest = std::collections::BTreeMap::new();
    while let Some((link, distance)) = open.pop() {
        if distance > reach || nearest.get(&link).is_some_and(|&known| known <= distance) {
            continue;
        }
        nearest.insert(link, distance);
        let link = &map.links[link];
        for &(feeder, _, across) in link.lanes.iter().flat_map(|&lane| &map.lanes[lane].feeders) {
            if map.lanes[feeder].junction().is_some_and(|it| !has_lights(road, it)) {
                open.push((map.lanes[feeder].link, distance + link.length + across));
            }
        }
    }
    nearest.into_keys().collect()
}

/// The lane of `junction` that a vehicle's route leads it to, and the distance to its line.
fn way_to(road: &Road, junction: usize, place: &Place, seen: &Sighting) -> Option<(usize, f64)> {
    let (map, itinerary) = (&*road.map, &road.trip(place.slot).itinerary);
    let (mut lane, mut leg, mut distance) = (place.lane, place.leg, -seen.position);
    loop {
        let (next_junction, index) = map.lanes[lane].stop_line?;
        if next_junction == junction {
            let is_across = leg == place.leg && seen.movement.is_some();
            return (!is_across).then_some((index, distance.greater(0.0)));
        }
        if has_lights(road, next_junction) {
            return None;
        }
        // One that has yet to change lanes will leave by another of its link's.
        let mut lanes = std::iter::once(&lane).chain(&map.link_of(lane).lanes);
        let way = lanes.find_map(|&lane| itinerary.way(lane, leg, map))?;
        (lane, leg) = (itinerary.exit_of(way, leg, map)?, leg + 1);
        distance += way.length + map.lanes[lane].length;
    }
}
