//! A trip's calls at bus stops, and how far it has come with them.

use std::sync::Arc;

use super::{Map, Road, Service, Slot, Trip};
use crate::{BusStop, Route, StopCall, StopRecord};

impl Service {
    /// `None` for a route that is no line and makes no call.
    pub fn of(route: &Arc<Route>, map: &Map) -> Result<Option<Box<Service>>, &'static str> {
        if route.calls.is_empty() && route.line.is_none() {
            return Ok(None);
        }
        let is_time = |time: f64| time.is_finite() && time >= 0.0;
        let is_valid = |call: &StopCall| {
            let link = route.links.get(call.leg).map(|&link| &map.links[link]);
            link.is_some_and(|link| call.stop < link.stops.len())
                && is_time(call.dwell)
                && call.departure.is_none_or(is_time)
        };
        if !(route.calls.iter().all(is_valid) && route.calls.is_sorted_by_key(|call| call.leg)) {
            return Err("its calls are not at stops along its route, or have a time out of range");
        }
        let (route, made) = (route.clone(), Vec::new());
        Ok(Some(Box::new(Service { route, made, is_dwelling: false, bay_of: None })))
    }

    /// How long it stood at stops between two times.
    pub fn dwell_between(&self, from: f64, until: f64) -> f64 {
        let within = |it: &StopRecord| it.departure_time.min(until) - it.arrival_time.max(from);
        self.made.iter().map(within).fold(0.0, |sum, time| sum + time.max(0.0))
    }
}

impl Trip {
    /// The first call on a leg of its route that it has yet to end.
    #[inline(always)]
    pub fn call_on(&self, leg: usize) -> Option<&StopCall> {
        let service = self.service.as_deref()?;
        let ended = service.made.len() - usize::from(service.is_dwelling);
        service.route.calls[ended..].iter().find(|call| call.leg == leg)
    }
}

impl Road {
    /// The stop that a vehicle must serve before it leaves its last link.
    pub fn stop_ahead(&self, slot: Slot) -> Option<&BusStop> {
        let place = self.last(slot);
        Some(&self.map.links[place.link].stops[self.trip(slot).call_on(place.leg)?.stop])
    }

    pub fn is_dwelling(&self, slot: Slot) -> bool {
        self.trip(slot).service.as_ref().is_some_and(|service| service.is_dwelling)
    }
}
