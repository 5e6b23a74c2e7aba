//! Keeping small rings moving.
//!
//! Nobody goes where those whom it would wait for must go first: into the last room in a ring of
//! lanes, or into a junction that it could not leave. A ring that fills all the same moves as one.

use super::Wait;
use super::lane_choice::FOOTHOLD;
use crate::MovementSet;
use crate::world::{Car, Hold, Place, Road, Slot, Watch, Way};

/// A ring is looked for over this many metres of lanes. Drivers cannot see round a whole block.
const LONGEST_RING: f64 = 150.0;
/// Nor over more lanes than this, however short.
const MOST_LANES: usize = 24;
/// One that is slower than this, in m/s, may be in a queue, and is not sure to get off a ring.
const CRAWL: f64 = 3.0;

/// A vehicle that would have to go on from `lane` before the one that is asking could.
#[derive(Clone, Copy)]
struct Head {
    slot: Slot,
    lane: usize,
    leg: usize,
    /// Of the lanes from the first to this one.
    length: f64,
    /// The lane of the second head on the way here. The ring cannot open unless that one moves.
    watched: Option<usize>,
}

impl Head {
    fn at(place: &Place, length: f64) -> Head {
        Head { slot: place.slot, lane: place.lane, leg: place.leg, length, watched: None }
    }

    /// The vehicle at `place`, for which this one waits.
    fn then(&self, place: &Place, road: &Road) -> Head {
        let length = self.length + road.map.lanes[place.lane].length;
        Head { watched: self.watched.or(Some(place.lane)), ..Head::at(place, length) }
    }
}

impl Road {
    /// Checks that a vehicle would close no ring by coming into a lane for a leg of its route, with
    /// its tail `blocking` a junction's movement.
    pub fn check_ring_stays_open(
        &self,
        slot: Slot,
        (entered, leg): (usize, usize),
        blocking: Option<(usize, usize)>,
    ) -> Result<(), Wait> {
        let (body, length) = (&self.cars[slot].body, self.map.lanes[entered].length);
        if length > LONGEST_RING || self.has_room_for(entered, 2 * self.room_for(body, 0.0)) {
            return Ok(());
        }
        let own = Head { slot, lane: entered, leg, length, watched: None };
        let first = self.head_of(entered).map_or(own, |place| Head::at(place, length));
        let passed =
            if self.has_room(entered, body) { Vec::new() } else { self.lanes_before(slot, leg) };
        let is_shut_out = |head: &Head, junction: usize, way: &Way| {
            let is_blocked = blocking.is_some_and(|(at, movement)| {
                at == junction && self.kept_apart(junction, way.movement).contains(movement)
            });
            let lacks_room = way.exit.is_some_and(|exit| {
                passed.contains(&exit)
                    || (exit == entered && self.lacks_room(way, head.slot, Some(slot)))
            });
            // Two that would each close the other's ring must not both wait.
            let is_deferring = self.cars[head.slot].task.hold == Some(Hold::Ring);
            head.slot != slot && !is_deferring && (is_blocked || lacks_room)
        };
        let Some(head) = self.find_head(first, Some(slot), is_shut_out) else { return Ok(()) };
        if self
            .find_head(first, None, |head, _, _| {
                head.slot == slot
                    && self.cars[slot].last.is_some_and(|id| self.places[id].lane == head.lane)
            })
            .is_some()
        {
            // That ring cannot move until this vehicle has.
            return Ok(());
        }
        Err(Wait::on(Watch::Lane(head.watched.unwrap_or(head.lane)), Hold::Ring))
    }

    /// Checks that a vehicle that enters a roundabout leaves its lane of the ring room to move in.
    /// Room may be stranded wherever one waits at a line, so some is kept for each of those.
    #[inline]
    pub(super) fn check_roundabout_has_room(
        &self,
        slot: Slot,
        from: usize,
        entered: usize,
    ) -> Result<(), Wait> {
        if !self.map.link_of(entered).is_ring || self.map.link_of(from).is_ring {
            return Ok(());
        }
        let stranded = |slot: Slot| {
            let stops_short = self.stops_short(&self.cars[slot].body);
            f64::max(self.space_of(slot) / 2.0, 2.0 * stops_short + FOOTHOLD)
        };
        let (mut free, mut most_stranded, mut first_used) =
            (-self.space_of(slot), stranded(slot), None);
        let (mut lane, mut vehicles) = (entered, 1);
        for lines in 1..=MOST_LANES {
            let Some((next, across)) = self.next_on_ring(lane) else { break };
            free += self.map.lanes[lane].length + across;
            for (.., place) in
                self.queue(lane).filter(|(_, car, place)| self.stays_on_ring(car, place))
            {
                free -= self.space_of(place.slot);
                most_stranded = most_stranded.max(stranded(place.slot));
                first_used.get_or_insert(lane);
                vehicles += 1;
            }
            if next == entered {
                let full = first_used.filter(|_| free < lines.min(vehicles) as f64 * most_stranded);
                return full.map_or(Ok(()), |lane| Err(Wait::on(Watch::Lane(lane), Hold::Ring)));
            }
            lane = next;
        }
        Ok(())
    }

    /// Whether this is a vehicle's last place, and it is not now on its way off the roundabout.
    fn stays_on_ring(&self, car: &Car, place: &Place) -> bool {
        let goes_round = || {
            let exit = self.hop(place.slot).and_then(|hop| hop.way.exit);
            exit.is_some_and(|exit| self.map.link_of(exit).is_ring)
        };
        // Where there are more lanes, traffic that enters may cross its way out.
        let may_be_held = place.ahead.is_some() || self.map.links[place.link].lanes.len() > 1;
        place.next.is_none()
            && (may_be_held || car.motion.at(self.now).speed < CRAWL || goes_round())
    }

    /// The lane that follows round a roundabout, and the length of the path to it.
    fn next_on_ring(&self, lane: usize) -> Option<(usize, f64)> {
        let own = &self.map.lanes[lane];
        let onward = own.ways.iter().filter_map(|way| Some((way.exit?, way.length)));
        let on_ring = onward.filter(|&(exit, _)| self.map.link_of(exit).is_ring);
        on_ring.min_by_key(|&(exit, _)| self.map.lanes[exit].rank.abs_diff(own.rank))
    }

    /// Whether a vehicle stands in a ring in which each waits only for the next, and `full` is next.
    pub(super) fn heads_full_ring(&self, slot: Slot, full: usize) -> bool {
        let length = self.map.lanes[full].length;
        let is_worth_a_look = length <= LONGEST_RING && self.cars[slot].motion.is_still();
        let first = is_worth_a_look.then(|| self.head_of(full)).flatten();
        let is_own = |head: &Head, _: usize, _: &Way| head.slot == slot;
        first.is_some_and(|it| self.find_head(Head::at(it, length), None, is_own).is_some())
    }

    /// The lanes that a vehicle would take between its last place and the link of `leg`.
    fn lanes_before(&self, slot: Slot, leg: usize) -> Vec<usize> {
        let Some(place) = self.cars[slot].last.map(|id| &self.places[id]) else {
            return Vec::new();
        };
        let (mut head, mut lanes) = (Head::at(place, 0.0), Vec::new());
        while head.leg + 1 < leg
            && let Some(lane) = self.way_on(&head).and_then(|(_, way)| way.exit)
        {
            lanes.push(lane);
            head = Head { lane, leg: head.leg + 1, ..head };
        }
        lanes
    }

    /// Follows who waits for whom from `first` on, to one that `is_sought` with its junction and its
    /// way across. Nobody waits for the room of the vehicle that is `leaving`.
    #[inline(never)]
    fn find_head(
        &self,
        first: Head,
        leaving: Option<Slot>,
        is_sought: impl Fn(&Head, usize, &Way) -> bool,
    ) -> Option<Head> {
        let (mut heads, mut count, mut done) = ([first; MOST_LANES], 1, 0);
        while done < count {
            let head = heads[done];
            done += 1;
            let Some((junction, way)) = self.way_on(&head) else { continue };
            if is_sought(&head, junction, &way) {
                return Some(head);
            }
            let in_junction =
                self.heads_blocking(junction, way.movement).map(|it| head.then(it, self));
            for next in in_junction.chain(self.head_beyond(&head, &way, leaving)) {
                let is_new = heads[..count].iter().all(|known| known.lane != next.lane);
                if is_new && count < MOST_LANES && next.length <= LONGEST_RING {
                    heads[count] = next;
                    count += 1;
                }
            }
        }
        None
    }

    /// The movements that cannot be in a junction while `movement` is let across. A policy that
    /// gives no rules may wait until the junction is empty.
    fn kept_apart(&self, junction: usize, movement: usize) -> MovementSet {
        match self.junctions[junction].rules.is_empty() {
            true => (0..self.map.layout(junction).movements().len())
                .filter(|&it| it != movement)
                .collect(),
            false => self.map.junctions[junction].meets[movement],
        }
    }

    /// Who must go on before those that may stand in a movement's way can.
    fn heads_blocking(&self, junction: usize, movement: usize) -> impl Iterator<Item = &Place> {
        let holders = self.junctions[junction].holders.iter();
        let standing = holders.filter(move |&&(id, other)| {
            self.places[id].may_overhang()
                && self.kept_apart(junction, movement).contains(other as usize)
        });
        standing.map(|&(id, _)| self.head_before(self.places[id].slot))
    }

    /// Who must go on from the lane that `way` leads into, before `head` can leave its own.
    fn head_beyond(&self, head: &Head, way: &Way, leaving: Option<Slot>) -> Option<Head> {
        let exit = way.exit.filter(|_| self.lacks_room(way, head.slot, None))?;
        if leaving.is_some_and(|slot| self.places_of(slot).any(|(_, it)| it.lane == exit)) {
            return None;
        }
        // A lane that is empty, and too short to stand on, is passed on the way to the next.
        let length = head.length + self.map.lanes[exit].length;
        let passing = Head { lane: exit, leg: head.leg + 1, length, ..*head };
        Some(self.head_of(exit).map_or(passing, |next| head.then(next, self)))
    }

    /// Whether a vehicle could not stand beyond `way`, were `newcomer` in the lane there too.
    fn lacks_room(&self, way: &Way, slot: Slot, newcomer: Option<Slot>) -> bool {
        let Some(exit) = way.exit else { return false };
        let free =
            self.map.lanes[exit].length + self.room_ends(exit, &self.cars[slot].body).min(0.0);
        let on_path = if way.keeps_clear { 0.0 } else { way.length };
        free + on_path < self.space_of(slot) + newcomer.map_or(0.0, |it| self.space_of(it))
    }

    /// How a vehicle goes on from a link: by its lane, or else by the first that leads on.
    fn way_on(&self, head: &Head) -> Option<(usize, Way)> {
        let itinerary = &self.trip(head.slot).itinerary;
        let mut lanes = std::iter::once(&head.lane).chain(&self.map.link_of(head.lane).lanes);
        lanes.find_map(|&lane| {
            let way = itinerary.way(lane, head.leg, &self.map)?;
            let exit = itinerary.exit_of(way, head.leg, &self.map);
            Some((self.map.lanes[lane].junction()?, way.into_lane(exit)))
        })
    }
}
