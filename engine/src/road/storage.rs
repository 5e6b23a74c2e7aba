//! Whether a lane has room for one more.

use super::{Forecast, Road, Wait};
use crate::car::Hold;
use crate::control::{Body, later};
use crate::kinematics::Motion;
use crate::place::{Place, Slot, Stage};
use crate::quadratic::Quadratic;
use crate::{Offer, room, tolerance};

impl Road {
    /// Whether `body` could stand wholly in the lane, behind all that may yet stand there.
    #[inline]
    pub fn has_room(&self, lane: usize, body: &Body) -> bool {
        let space = |body: &Body| self.tuning.coupling_ratio * (body.length + body.min_gap);
        let staying = self.queue(lane).filter(|(.., place)| place.takes_room);
        // One that waits inside the next junction is partly out of the lane.
        let inside = |place: &Place| if place.stage == Stage::Inside { place.gate } else { 0.0 };
        let taken = staying.map(|(_, car, place)| (space(&car.body) - inside(place)).max(0.0));
        let kept = self.lanes[lane].expected.iter().map(|&slot| space(&self.cars[slot].body));
        taken.chain(kept).sum::<f64>() + space(body) <= self.map.link_of(lane).length
    }

    /// Whether no vehicle may yet stand in the lane.
    #[inline]
    pub fn is_vacant(&self, lane: usize) -> bool {
        self.lanes[lane].expected.is_empty()
            && !self.queue(lane).any(|(.., place)| place.takes_room)
    }

    /// Whether a vehicle that has yet to leave the junction before is counting on the lane's room.
    pub fn is_awaited(&self, lane: usize) -> bool {
        let is_upstream = |&slot: &Slot| self.cars[slot].places[0].lane != lane;
        !self.lanes[lane].expected.is_empty()
            || self.lanes[lane].cars.last().is_some_and(is_upstream)
    }

    /// Checks that one more vehicle can be planned into a lane, with nothing there to make it or
    /// those before it brake within the run-out.
    ///
    /// No vehicle can stop short of where full braking would stop it now. So it is enough that one
    /// is sure to get far enough on for all behind it, and that those are where their plans expect.
    pub fn check_room_for_plan(&self, lane: usize, body: &Body, now: f64) -> Result<(), Wait> {
        let Some(mut needed) = self.run_out_end(lane) else { return Ok(()) };
        needed += self.moving_space(lane, body);
        let first_gate = self.map.link_of(lane).first_gate;
        for (_, car, place) in self.queue(lane).rev() {
            // However far this one gets, the next may be held at the gate.
            if needed > first_gate {
                break;
            }
            let shortfall = reach(&car.state_in(lane, now), &car.body) - needed;
            if shortfall.value >= 0.0 {
                return Ok(());
            }
            if place.is_disturbed || self.is_fixed(place) {
                return Err(until_made_up(lane, shortfall, now));
            }
            needed += self.moving_space(lane, &car.body);
        }
        if needed <= first_gate {
            return Ok(());
        }
        Err(Wait::on(lane, Hold::Blocked, f64::INFINITY))
    }

    /// Checks that a lane is no more than half full, for a vehicle that a manager would let in from
    /// outside. The rest is kept for those already in the network, lest its links fill in a ring.
    pub fn check_room_for_newcomer(&self, lane: usize, body: &Body) -> Result<(), Wait> {
        let Some(kept_until) = self.run_out_end(lane) else { return Ok(()) };
        let link = self.map.link_of(lane);
        let queued = self.queue(lane).filter(|(.., place)| !self.is_fixed(place));
        let taken: f64 = queued.map(|(_, car, _)| self.moving_space(lane, &car.body)).sum();
        let half_way = 0.5 * (link.run_out.unwrap_or(0.0) + link.first_gate);
        let is_empty = taken == 0.0 && self.lanes[lane].expected.is_empty();
        if is_empty || kept_until + taken + self.moving_space(lane, body) <= half_way {
            return Ok(());
        }
        Err(Wait::on(lane, Hold::Blocked, f64::INFINITY))
    }

    /// Checks that a vehicle in `state` can come in at `index` and then brake as it likes, without
    /// making any vehicle brake within the run-out.
    pub fn check_run_out(
        &self,
        lane: usize,
        index: usize,
        state: &Motion,
        body: &Body,
    ) -> Result<(), Wait> {
        let Some(end) = self.run_out_end(lane).filter(|_| self.is_awaited(lane)) else {
            return Ok(());
        };
        let behind = self.lanes[lane].cars[index..].iter().map(|&slot| &self.cars[slot].body);
        let needed = end + behind.map(|body| self.moving_space(lane, body)).sum::<f64>();
        let shortfall = reach(state, body) - needed;
        if shortfall.value >= 0.0 {
            Ok(())
        } else {
            Err(until_made_up(lane, shortfall, state.time))
        }
    }

    /// Notes a vehicle's plan, if it has one, as the last that leads into the lane beyond.
    pub fn forecast_beyond(&mut self, slot: Slot) {
        let car = &self.cars[slot];
        if let (Some(planned), Some(hop)) = (&car.planned, self.hop(car))
            && let Some(exit) = hop.way.exit
        {
            let plan = planned.plan.clone().shifted(-self.line_after(&hop));
            self.lanes[exit].forecast =
                Some(Forecast { vehicle: car.trip.vehicle, body: car.body, plan });
        }
    }

    /// The same for a booking from a manager that has its zones.
    pub fn expect_beyond(&mut self, slot: Slot, offer: &Offer) {
        let car = &self.cars[slot];
        if let Some(hop) = self.hop(car).filter(|hop| self.map.link_of(hop.lane).is_managed)
            && let Some(exit) = hop.way.exit
        {
            let plan = offer.plan.clone().shifted(hop.line - self.line_after(&hop));
            let forecast = Forecast { vehicle: car.trip.vehicle, body: car.body, plan };
            self.lanes[exit].booked = Some(Box::new(forecast));
        }
    }

    pub fn expect_no_longer(&mut self, slot: Slot) {
        let vehicle = self.cars[slot].trip.vehicle;
        if let Some(exit) = self.hop(&self.cars[slot]).and_then(|hop| hop.way.exit) {
            self.lanes[exit].booked.take_if(|booked| booked.vehicle == vehicle);
        }
    }

    /// The end of a lane's run-out, and of the room kept after it for vehicles yet to come.
    fn run_out_end(&self, lane: usize) -> Option<f64> {
        let expected = self.lanes[lane].expected.iter().map(|&slot| &self.cars[slot].body);
        let run_out = self.map.link_of(lane).run_out?;
        Some(run_out + expected.map(|body| self.moving_space(lane, body)).sum::<f64>())
    }

    fn moving_space(&self, lane: usize, body: &Body) -> f64 {
        room::moving_space(self.map.model(), body, self.map.link_of(lane).speed_limit)
    }
}

/// Where full braking would stop a vehicle, against time.
fn reach(state: &Motion, body: &Body) -> Quadratic {
    state.path() + Quadratic::square(state.speed, state.acceleration) * body.stop
}

fn until_made_up(lane: usize, shortfall: Quadratic, now: f64) -> Wait {
    Wait::on(lane, Hold::Blocked, later(now, (shortfall - tolerance::CLEARANCE).first_rise()))
}
