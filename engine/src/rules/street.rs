//! Crossing in turn, under a manager on a street. `docs/model/streets.md` has the argument.
//!
//! The manager's times are advice. A vehicle keeps able to stop at the line until it claims, and it
//! claims only once each rival that has claimed is sure to be out of its way in time. So safety
//! rests on no schedule, and the schedule need only be good.

use super::claims::Holders;
use super::keep_clear::Need;
use super::rehearsal::{Leaders, Trial};
use super::{Hop, Wait};
use crate::driver::{Spacing, later};
use crate::math::{Motion, Pick, tolerance};
use crate::world::{Hold, PlaceId, Road, Slot, Stage, Watch};
use crate::{Appointment, Directive, Limits, Plan};

/// A vehicle claims no sooner than this, in s, before it must, so that it holds up nobody idly.
const IN_HAND: f64 = 1.0;
/// One that is this late, in s, and not at the line, is no longer waited for.
const GRACE: f64 = 1.0;
/// A wait for a rival to be sure of leaving is closed in on by halves, down to this, in s.
pub(super) const FINEST_LOOK: f64 = 0.05;

impl Road {
    /// Whether a crossing is on a manager's word, on a street.
    #[inline(always)]
    pub fn goes_in_turn(&self, hop: &Hop) -> bool {
        self.map.has_streets
            && hop.rule.is_none()
            && self.map.junctions[hop.junction].zoning.is_street()
    }

    /// How many junctions a vehicle that has leave to cross may claim now.
    pub(super) fn examine_turn(&self, slot: Slot, hop: &Hop) -> Result<usize, Wait> {
        let id = self.last_id(slot);
        // One that is on a plan heeds no leader, so it takes on none.
        if let Some(planned) = &self.cars[slot].planned {
            return Err(Wait::until(
                planned.exit_time.max(self.now) + tolerance::PAUSE,
                Hold::Passing,
            ));
        }
        let early_by = self.turn(id).time - self.earliest_approach(id) - IN_HAND;
        if early_by > 0.0 {
            return Err(Wait::until(self.now + early_by.greater(FINEST_LOOK), Hold::Closed));
        }
        let junctions = self.check_way(slot, hop, Holders::All, Need::NONE)?;
        let lanes = self.map.junctions[hop.junction].lanes.clone();
        lanes.filter(|&lane| lane != hop.lane).try_for_each(|it| self.check_order(id, hop, it))?;
        Ok(junctions)
    }

    /// Checks that no rival in `lane` is due before the vehicle at `own`, and coming. Nobody waits
    /// for one that is due later, or is behind such a one, so no ring of waits can form.
    fn check_order(&self, own: PlaceId, hop: &Hop, lane: usize) -> Result<(), Wait> {
        let (due, rivals) = (self.turn(own).time, self.meets(hop));
        let earlier = self.undecided(lane).take_while(|&id| self.turn(id).time < due);
        for (nth, id) in earlier.enumerate() {
            let (car, place) = self.at(id);
            if car.task.hold.is_some_and(Hold::is_for_room) {
                break;
            }
            let is_next = nth == 0 && car.task.hold == Some(Hold::Passing) && car.lets_in.is_none();
            let is_at_line =
                is_next && car.driver.is_at_barrier(&car.motion.at(self.now), &self.tuning);
            let until = if is_at_line { f64::INFINITY } else { self.turn(id).time + GRACE };
            if until > self.now && place.movement.is_some_and(|it| rivals.contains(it)) {
                return Err(Wait { hold: Hold::Passing, until, watch: Watch::VehicleOrLane(id) });
            }
        }
        Ok(())
    }

    /// Checks that the vehicle at `holder`, however it may have to brake, will have left the zone
    /// that it shares with this one before this one could be there.
    pub(super) fn check_will_have_left(
        &self,
        slot: Slot,
        hop: &Hop,
        holder: PlaceId,
    ) -> Result<(), Wait> {
        let (other, place) = self.at(holder);
        let mut meetings = self.map.layout(hop.junction).meetings(hop.way.movement).iter();
        let Some(zone) = meetings.find(|it| Some(it.other) == place.movement) else {
            return Ok(());
        };
        let (clear, state) =
            (place.line + zone.others[1] + other.body.length, other.motion.at(self.now));
        if state.position >= clear - tolerance::POSITION {
            return Ok(());
        }
        // Its plan is known only if the radio can be counted on.
        let planned = other.plan_at(holder).filter(|_| !self.map.junctions[hop.junction].has_radio);
        let leaves = match planned {
            Some(it) => it.plan.time_at(clear).unwrap_or(it.exit_time),
            None => Motion { acceleration: -other.body.braking, ..state }.time_passing(clear),
        };
        let overlap = leaves - self.soonest_at(slot, hop, zone.own[0]);
        if overlap <= 0.0 {
            return Ok(());
        }
        let look_again = match overlap.is_finite() {
            true => self.now + (0.5 * overlap).greater(FINEST_LOOK),
            false => {
                let short = state.reach(other.body.stop) - (clear + tolerance::CLEARANCE);
                later(self.now, short.first_rise())
            }
        };
        let until = look_again.lesser(other.time_reaching(clear, self.now));
        let hold = if state.is_still() { Hold::Blocked } else { Hold::Passing };
        Err(Wait { hold, ..Wait::passing(holder, until) })
    }

    /// A time before which nothing could bring a vehicle `beyond` its line.
    pub(super) fn soonest_at(&self, slot: Slot, hop: &Hop, beyond: f64) -> f64 {
        let (car, own) = (&self.cars[slot], self.last(slot).limits);
        let top_speed = self.places_of(slot).map(|it| it.1.limits.top_speed).fold(0.0, f64::max);
        let (acceleration, braking) = (self.greatest_acceleration(slot), car.body.braking);
        let limits = Limits { top_speed, acceleration, braking, ..own };
        let state = car.motion.at(self.now);
        let (to_line, speed) = (hop.line - state.position, state.speed.greater(0.0));
        let beyond = (beyond + to_line.lesser(0.0)).greater(0.0);
        self.now + limits.fastest_trip(to_line.greater(0.0), speed, beyond)
    }

    /// What a vehicle that is about to claim will drive, if nothing could hold it up on the way.
    pub fn assured_plan(&self, slot: Slot, hop: &Hop) -> Option<Plan> {
        let car = Some(&self.cars[slot]).filter(|it| it.is_automated && it.first == it.last)?;
        let trial = Trial { directive: None, start: self.now, leaders: Leaders::Committed };
        self.rehearse(car.last?, trial).filter(|plan| self.is_assured(slot, hop, plan))
    }

    /// Whether the first vehicle in a lane that has yet to claim stands, and no turn would move it.
    pub fn is_held_up(&self, lane: usize) -> bool {
        self.undecided(lane).next().map(|id| self.at(id)).is_some_and(|(car, place)| {
            let lacks_room = car.task.hold.is_some_and(Hold::is_for_room);
            (lacks_room || place.must_change_lanes()) && car.motion.at(self.now).is_still()
        })
    }

    /// An appointment with the highest speed, up to its own, that a vehicle can have at its time.
    pub fn fitted(&self, id: PlaceId, appointment: Appointment) -> Appointment {
        let (own, state) = (self.places[id].limits, self.state_past_slower_roads(id));
        let limits = appointment.limits.map_or(own, |cap| own.capped_by(cap));
        let (distance, speed) = ((-state.position).greater(0.0), state.speed.greater(0.0));
        let highest = limits.speed_after(appointment.time - state.time, distance, speed);
        Appointment { speed: appointment.speed.lesser(highest), is_fitted: true, ..appointment }
    }

    /// The crossing that a vehicle can be expected to make under `directive`, behind the one ahead.
    /// Before the line, only its time of arrival is to be relied on.
    pub fn expected_plan(&self, id: PlaceId, directive: &Directive, lag: f64) -> Option<Plan> {
        let limits = self.places[id].limits;
        let wish = match *directive {
            Directive::Arrive(appointment) if appointment.is_valid() => appointment,
            Directive::Go | Directive::Cruise(_) => {
                Appointment::new(self.now, limits.crossing_speed)
            }
            _ => return None,
        };
        let (earliest, later) =
            (self.earliest_approach(id), wish.time.greater(self.follows_at(id)));
        let time = earliest.greater(later).greater(self.now + lag);
        let appointment = Appointment { time, speed: limits.crossing_speed, ..wish };
        let speed = self.fitted(id, appointment).speed;
        let (state, rising) =
            (self.state_at(id), (limits.crossing_speed - speed) / limits.acceleration);
        let pace = -state.position / (time - self.now).greater(tolerance::PAUSE);
        let at_line = Motion { time, position: 0.0, speed, acceleration: limits.acceleration };
        let motions = vec![
            Motion { speed: pace, acceleration: 0.0, ..state },
            at_line,
            Motion { acceleration: 0.0, ..at_line.at(time + rising) },
        ];
        let origin = if later > earliest { Directive::Arrive(appointment) } else { Directive::Go };
        Some(Plan { motions, origin: Some(Box::new(origin)) })
    }

    /// The earliest time at the line behind the vehicle ahead, if that one has a turn.
    fn follows_at(&self, id: PlaceId) -> f64 {
        let (car, place) = self.at(id);
        let Some(ahead) = place.ahead.filter(|it| self.turn(it.place).time.is_finite()) else {
            return self.now;
        };
        let (leader, before) = self.at(ahead.place);
        let speed = before.order.deadline.map_or(f64::INFINITY, |it| it.speed);
        let limits = Limits { top_speed: before.limits.crossing_speed, ..before.limits };
        let (spacing, speed) =
            (Spacing::between(&leader.body, &car.body), speed.lesser(limits.top_speed));
        let gap = self.tuning.coupling_ratio * spacing.distance(speed, speed);
        self.turn(ahead.place).time + limits.fastest_approach(gap, speed)
    }

    /// Where the sight of the next manager on a vehicle's route begins, if that is on a street and
    /// sees back over the line of `hop`.
    pub fn sight_ahead(&self, slot: Slot, hop: &Hop) -> Option<f64> {
        let (itinerary, mut lane) = (&self.trip(slot).itinerary, hop.way.exit?);
        let mut line = self.line_after(hop);
        for leg in hop.leg + 1.. {
            let link = self.map.link_of(lane);
            if let (Some(sight), None) = (link.sight, itinerary.ends_on(leg)) {
                return Some(line + sight).filter(|&position| position < hop.line);
            }
            let way = itinerary.way(lane, leg, &self.map).filter(|_| link.is_in_sight)?;
            lane = way.exit?;
            line += way.length + self.map.lanes[lane].length;
        }
        None
    }

    /// Junctions that are too close to stop between are crossed on one turn. This is the time of
    /// that turn, if the vehicle at a place has had it at the junction before.
    pub fn turn_to_keep(&self, id: PlaceId) -> Option<f64> {
        let place = &self.places[id];
        let is_joined = self.map.lanes[place.lane].length < self.space_of(place.slot);
        let mut places = self.places_of(place.slot).filter(|_| is_joined);
        let (before, _) = places.find(|(_, before)| before.next == Some(id))?;
        Some(self.turn(before).time).filter(|time| time.is_finite())
    }

    /// The places behind `id` whose vehicles a manager knows of, and have yet to claim.
    pub fn shown_behind(&self, id: PlaceId) -> Vec<PlaceId> {
        let behind = self.lanes[self.places[id].lane].shown.iter().skip_while(|&&it| it != id);
        behind.skip(1).copied().filter(|&it| self.places[it].stage < Stage::Inside).collect()
    }
}
