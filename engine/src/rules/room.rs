//! The room beyond a manager, where vehicles come on plans that nothing may disturb.

use super::{Hop, Wait};
use crate::driver::run_out::moving_space;
use crate::driver::{Body, later};
use crate::math::{Motion, Quadratic, tolerance};
use crate::world::{Car, Hold, Place, Road, Slot, Stage, Watch};

impl Road {
    /// Whether a vehicle that has yet to leave the junction before is counting on the lane's room.
    pub fn is_awaited(&self, lane: usize) -> bool {
        let is_upstream = |(id, car, _): (_, &Car, _)| car.first != Some(id);
        !self.lanes[lane].expected.is_empty()
            || self.queue(lane).next_back().is_some_and(is_upstream)
    }

    /// Whether no vehicle may come in ahead of one with this place.
    pub fn is_fixed(&self, place: &Place) -> bool {
        match place.stage {
            Stage::Outside => false,
            Stage::Admitted | Stage::Approaching => self.map.links[place.link].is_managed,
            Stage::Inside | Stage::Cleared => true,
        }
    }

    /// Checks that a vehicle may enter a manager's zones.
    pub fn check_admission(&self, slot: Slot, hop: &Hop) -> Result<(), Wait> {
        self.check_turn(slot, Stage::Admitted)?;
        hop.way.exit.map_or(Ok(()), |exit| self.check_room_for_plan(exit, &self.cars[slot].body))
    }

    /// Checks that one more vehicle can be planned into a lane, with nothing there to make it or
    /// those before it brake within the run-out.
    ///
    /// No vehicle can stop short of where full braking would stop it now. So it is enough that one
    /// is sure to get far enough on for all behind it, and that those are where their plans expect.
    pub fn check_room_for_plan(&self, lane: usize, body: &Body) -> Result<(), Wait> {
        let Some(mut needed) = self.run_out_end(lane) else { return Ok(()) };
        needed += self.moving_space(lane, body);
        let first_gate = self.map.link_of(lane).first_hold();
        for (id, car, place) in self.queue(lane).rev() {
            // However far this one gets, the next may be held at the gate.
            if needed > first_gate {
                break;
            }
            let shortfall = self.state_at(id).reach(car.body.stop) - needed;
            if shortfall.value >= 0.0 {
                return Ok(());
            }
            let has_turn = self.turn(id).time.is_finite();
            if place.is_disturbed || has_turn || self.is_fixed(place) {
                return Err(self.until_made_up(lane, shortfall));
            }
            needed += self.moving_space(lane, &car.body);
        }
        if needed <= first_gate {
            return Ok(());
        }
        Err(Wait::on(Watch::Traffic(lane), Hold::Blocked))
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
        Err(Wait::on(Watch::Lane(lane), Hold::Blocked))
    }

    /// Checks that a vehicle in `state` can come in at `index` and then brake as it likes, without
    /// making any vehicle brake within the run-out.
    pub fn check_run_out(
        &self,
        (lane, index): (usize, usize),
        state: &Motion,
        body: &Body,
    ) -> Result<(), Wait> {
        let Some(end) = self.run_out_end(lane).filter(|_| self.is_awaited(lane)) else {
            return Ok(());
        };
        let behind =
            self.queue(lane).skip(index).map(|(_, car, _)| self.moving_space(lane, &car.body));
        let shortfall = state.reach(body.stop) - (end + behind.sum::<f64>());
        if shortfall.value >= 0.0 { Ok(()) } else { Err(self.until_made_up(lane, shortfall)) }
    }

    /// The end of a lane's run-out, and of the room kept after it for vehicles yet to come.
    fn run_out_end(&self, lane: usize) -> Option<f64> {
        let run_out = self.map.link_of(lane).run_out?;
        let expected = self.lanes[lane].expected.iter().map(|&slot| &self.cars[slot].body);
        Some(run_out + expected.map(|body| self.moving_space(lane, body)).sum::<f64>())
    }

    fn moving_space(&self, lane: usize, body: &Body) -> f64 {
        moving_space(self.map.model(), body, self.map.link_of(lane).speed_limit)
    }

    fn until_made_up(&self, lane: usize, shortfall: Quadratic) -> Wait {
        let until = later(self.now, (shortfall - tolerance::CLEARANCE).first_rise());
        Wait { hold: Hold::Blocked, until, watch: Watch::Traffic(lane) }
    }
}
