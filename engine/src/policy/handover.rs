//! Word of a vehicle from one junction's policy to the next, and the answer back.

use crate::Handle;
use crate::world::Road;

/// What a junction hears of a vehicle that the one before has
/// [handed over](crate::Decisions::hand_over). It binds nobody.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expected {
    /// The movement that it is likely to take here; a change of lane may make it another.
    pub movement: usize,
    /// Its class.
    pub class: usize,
    /// When it will be at the start of the zones, if nothing holds it up.
    pub time: f64,
    /// The junction before, and the vehicle's handle there.
    sender: (usize, Handle),
    /// From its exit there until `time`.
    travel_time: f64,
}

impl Expected {
    /// Whether this is newer word of the vehicle that `earlier` told of.
    pub fn replaces(&self, earlier: &Expected) -> bool {
        self.sender == earlier.sender
    }

    /// The next junction on a vehicle's route, and what it should expect of one that exits the
    /// sender's at this time and speed.
    pub(crate) fn of(
        road: &Road,
        sender: (usize, Handle),
        (time, speed): (f64, f64),
    ) -> Option<(usize, Expected)> {
        let place = &road.places[road.locate(sender.0, sender.1)?];
        let slot = place.next.is_none().then_some(place.slot)?;
        let (map, hop, trip) = (&*road.map, road.hop(slot)?, road.trip(slot));
        let entered = hop.way.exit?;
        let link = map.link_of(entered);
        let mut lanes = std::iter::once(&entered).chain(&link.lanes);
        let (lane, way) =
            lanes.find_map(|&lane| Some((lane, trip.itinerary.way(lane, hop.leg + 1, map)?)))?;
        let (junction, _) = map.lanes[lane].stop_line?;

        let limit = link.limit_for(trip.class);
        let limits = trip.limits(map.model(), limit, limit);
        let length = road.cars[slot].body.length;
        let distance = link.zones_start.map_or(0.0, |start| link.length + start - length);
        let travel_time = limits.fastest_approach(distance.max(0.0), speed.min(limits.top_speed));
        let (movement, class, time) = (way.movement, trip.class, time + travel_time);
        Some((junction, Expected { movement, class, time, sender, travel_time }))
    }

    /// The junction to tell, and what, if it would meet a rival by coming between these times.
    pub(crate) fn clash(&self, from: f64, until: f64) -> (usize, Clash) {
        let ((junction, vehicle), travel_time) = (self.sender, self.travel_time);
        (junction, Clash { vehicle, from: from - travel_time, until: until - travel_time })
    }
}

/// The next junction's [answer](crate::Decisions::warn) to a hand-over: a vehicle that exits this
/// one within a span of time will meet a rival there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Clash {
    /// The vehicle that was handed over.
    pub vehicle: Handle,
    /// The start of the span.
    pub from: f64,
    /// Its end.
    pub until: f64,
}
