//! Fetching what coming events will read into the processor's cache. It changes no result.
//!
//! A large network does not fit the cache, and an event reads a chain of things, each found through
//! the last. So a vehicle whose turn is near goes through three stages, an event apart, and each
//! fetches what the one before has made known.

use super::Simulation;
use crate::math::fetch;
use crate::world::{Car, Place, Slot};

/// With fewer vehicles than this, all of them stay in the cache.
pub(super) const FEWEST_VEHICLES: usize = 1024;

impl Simulation {
    /// `last` has just had its turn.
    #[inline(never)]
    pub(super) fn prefetch(&mut self, last: Slot) {
        let [second, third] = self.coming;
        let (first, road) = (self.queue.next_near(last), &self.road);
        self.coming = [first, second];
        if let Some(car) = road.cars.get(first.index()) {
            fetch_car(car);
            self.audit.fetch_track(first);
        }
        if let Some(car) = road.cars.get(second.index()) {
            for id in [car.first, car.last].into_iter().flatten() {
                let place = &road.places[id];
                fetch(place);
                fetch(&place.movement);
                fetch(&place.order);
                fetch(&place.arrival);
                self.audit.fetch_stay(id);
            }
            fetch(&road.lanes[car.lane as usize]);
            fetch(&road.map.lanes[car.lane as usize]);
            fetch(&road.journeys[second]);
            fetch(&road.journeys[second].passages);
        }
        if let Some(car) = road.cars.get(third.index()) {
            car.first
                .into_iter()
                .chain(car.last)
                .for_each(|id| self.fetch_around(&road.places[id]));
        }
    }

    #[inline(always)]
    fn fetch_around(&self, place: &Place) {
        let road = &self.road;
        if let Some(leader) = place.ahead {
            fetch(&road.cars[leader.slot]);
            self.audit.fetch_track(leader.slot);
        }
        if let Some(follower) = place.behind {
            fetch_car(&road.cars[follower.slot]);
            fetch(&road.places[follower.place]);
            self.audit.fetch_track(follower.slot);
            self.audit.fetch_stay(follower.place);
        }
        road.lanes[place.lane].order.first().inspect(|first| fetch(*first));
        road.map.lanes[place.lane].ways.first().inspect(|way| fetch(*way));
        if let Some(junction) = road.junctions.get(place.junction as usize) {
            fetch(junction);
            fetch(&self.policies[place.junction as usize]);
        }
    }
}

#[inline(always)]
fn fetch_car(car: &Car) {
    fetch(car);
    fetch(&car.drive_due);
    fetch(&car.lets_in);
    fetch(&car.driver.alone_until);
    fetch(&car.meter);
}
