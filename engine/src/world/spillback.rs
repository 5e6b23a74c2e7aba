//! How much of a lane's delay is the doing of a queue from another junction, and of which.

use super::{Hold, Place, PlaceId, Road, Slot};

/// One that crosses a line under this share of the speed that it could have is in a queue.
const QUEUED: f64 = 0.5;

impl Road {
    /// Ends a vehicle's hold, and counts it to its lane.
    pub fn end_hold(&mut self, slot: Slot) {
        let task = &mut self.cars[slot].task;
        let Some(hold) = task.hold.take() else { return };
        let (time, awaited) = (self.now - task.held_since, task.waits_on);
        let lane = self.last(slot).lane;
        let junction_of = |lane: usize| self.map.lanes[lane].junction();
        let elsewhere = awaited.filter(|&it| junction_of(it as usize) != junction_of(lane));
        let lane = &mut self.lanes[lane];
        match (hold, elsewhere) {
            (Hold::Full | Hold::Ring, _) | (Hold::Blocked, Some(_)) if time > 0.0 => {
                lane.holdups.from_beyond += time;
                lane.blocked_by = elsewhere.or(lane.blocked_by);
            }
            (Hold::Closed, _) => lane.holdups.closed += time,
            (Hold::Gap(_) | Hold::People | Hold::Blocked, _) => lane.holdups.giving_way += time,
            _ => {}
        }
    }

    /// The [spillback](Road::spillback) of a vehicle that is leaving a junction. Its lane keeps the head
    /// of the queue, for those further back.
    pub fn settle_spillback(&mut self, id: PlaceId, approach_time: f64) -> Option<(usize, f64)> {
        self.count_standing_inside(id, approach_time);
        let spillback = self.spillback(&self.places[id]);
        let is_mostly = |&(_, share): &(usize, f64)| share > 0.5;
        self.lanes[self.places[id].lane].queue_head =
            spillback.filter(is_mostly).map(|it| it.0 as u32);
        spillback
    }

    /// Counts the time that a vehicle, now leaving a junction, stood in it for lack of room beyond.
    /// Where drivers need not keep clear, nobody is held at the line for that.
    fn count_standing_inside(&mut self, id: PlaceId, approach_time: f64) {
        /// Anyone who is free to go crosses at this speed at the least, m/s.
        const FROM_REST: f64 = 2.0;
        let Place { lane, movement, exit_position, .. } = self.places[id];
        let stood = self.now - approach_time - exit_position / FROM_REST;
        let mut ways = self.map.lanes[lane].ways.iter();
        if stood > 0.0 && ways.any(|way| Some(way.movement) == movement && !way.keeps_clear) {
            self.lanes[lane].holdups.from_beyond += stood;
        }
    }

    /// The junction whose queue held up a vehicle that is leaving this place, with the share of its
    /// delay that is put down to that.
    ///
    /// Where lights or a stop sign meter the lane, it is the share of the open time that was lost.
    /// Elsewhere, it is the share of all the time for which the lane was held. A queue passes through
    /// a joint in the road with nobody held, and all the delay there is its doing.
    fn spillback(&self, place: &Place) -> Option<(usize, f64)> {
        let lane = &self.lanes[place.lane];
        // A queue that creeps reaches back without ever filling the lane beyond.
        let is_queued =
            place.approach.is_some_and(|(_, speed)| speed < QUEUED * place.limits.crossing_speed);
        let beyond = place.next.filter(|_| is_queued).map(|id| self.places[id].lane);
        let blocker = lane.blocked_by.map(|it| it as usize).or(beyond)?;
        let (now, then) = (lane.holdups, place.holdups);
        let (lost, closed) = (now.from_beyond - then.from_beyond, now.closed - then.closed);
        let whole = match closed > 0.0 {
            true => self.now - place.since - closed,
            false => lost + now.giving_way - then.giving_way,
        };
        let further = self.lanes[blocker].queue_head.map(|it| it as usize);
        let head = further.or(self.map.lanes[blocker].junction())?;
        let is_free = now.closed == 0.0 && now.giving_way == 0.0;
        let share = match is_free && self.runs_on_into(place, blocker) {
            true => 1.0,
            false => lost / whole.max(lost),
        };
        (share > 0.0 && Some(head) != place.junction()).then_some((head, share))
    }

    /// Whether a place's junction is only a joint in the road, which is no narrower in `beyond`.
    fn runs_on_into(&self, place: &Place, beyond: usize) -> bool {
        let own = place.junction().zip(place.movement);
        own.is_some_and(|(junction, movement)| {
            self.map.junctions[junction].meets[movement].is_empty()
        }) && self.map.link_of(beyond).lanes.len() >= self.map.links[place.link].lanes.len()
    }
}
