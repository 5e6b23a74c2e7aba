//! Why a run has stopped making progress.

use super::Wait;

use crate::world::{Hold, Place, Road, Slot, Stage, Watch};

/// A ring in which each vehicle lacks room is gridlock once it has stood for this long, in s. Any
/// lane change that could have opened it has been made by then.
pub(crate) const FULL_FOR: f64 = 180.0;
/// A ring that runs through a closed movement, for which a policy may only be slow, needs this long.
pub(crate) const CLOSED_FOR: f64 = 600.0;
/// The most lanes that a diagnosis describes.
const MOST_LANES: usize = 40;

/// Says what the front vehicle of each occupied lane is doing.
pub(crate) fn describe_lanes(road: &Road) -> String {
    let fronts = (0..road.lanes.len()).filter_map(|lane| {
        let (id, car, place) = road.queue(lane).next()?;
        let state = road.state_at(id);
        let name = match (road.map.lanes[lane].stop_line, place.movement) {
            (Some((junction, _)), Some(movement)) => road.map.movement_name(junction, movement),
            _ if place.ends_at.is_some() => link_name(road, place.link),
            _ => format!("{}, in the wrong lane", link_name(road, place.link)),
        };
        Some(format!(
            "; {name}: vehicle {} at {:.1} m, {:.1} m/s, {}, with {} behind",
            car.vehicle,
            state.position,
            state.speed,
            car.mode.name(),
            road.lanes[lane].load() - 1,
        ))
    });
    let people = (road.people > 0).then(|| format!("; {} people wait at crosswalks", road.people));
    fronts.take(MOST_LANES).chain(people).collect()
}

/// Vehicles that each stand waiting for the next.
pub(crate) struct Gridlock {
    /// When any of them last moved.
    pub time: f64,
    pub description: String,
}

/// A ring that has stood for so long at `time` that it will never move.
pub(crate) fn lasting(road: &Road, time: f64) -> Option<Gridlock> {
    find(road, time - FULL_FOR, false).or_else(|| find(road, time - CLOSED_FOR, true))
}

/// Any ring, in a run that has stalled.
pub(crate) fn any(road: &Road) -> Option<Gridlock> {
    find(road, road.now, false).or_else(|| find(road, road.now, true))
}

fn find(road: &Road, since: f64, blames_policies: bool) -> Option<Gridlock> {
    let mut search = Search { road, since, blames_policies, is_seen: Vec::new() };
    let lanes = road.lanes.iter().filter(|_| road.map.is_network());
    let mut fronts = lanes.filter_map(|lane| Some(road.places[*lane.order.first()?].slot));
    let ring = fronts.find_map(|front| search.ring_from(front))?;
    let mut names = Vec::new();
    for (&slot, &next) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        // One that has turned off may still be behind a vehicle that has not.
        let is_its_queue = |&link: &usize| {
            road.places_of(slot).count() == 1
                || road.cars[slot].task.hold.is_some()
                || road.places_of(next).any(|(_, it)| it.link == link)
        };
        names.extend(link_under(road, slot).filter(is_its_queue).map(|link| link_name(road, link)));
        names.extend(policy_between(road, slot, next));
    }
    names.dedup();
    if names.len() > 1 && names.first() == names.last() {
        names.pop();
    }
    Some(Gridlock {
        time: ring.iter().map(|&slot| road.cars[slot].motion.time).fold(0.0, f64::max),
        description: format!("gridlock: each of these waits on the next: {}", names.join(", ")),
    })
}

/// The link that a vehicle's front is on, unless it is inside a junction.
fn link_under(road: &Road, slot: Slot) -> Option<usize> {
    let position = road.cars[slot].motion.position;
    let (_, place) = road.places_of(slot).find(|(_, place)| position <= place.line)?;
    (position >= place.line - road.map.lanes[place.lane].length).then_some(place.link)
}

/// The junction whose policy holds one vehicle back until the next, at another of its lines, has gone.
fn policy_between(road: &Road, slot: Slot, next: Slot) -> Option<String> {
    let (own, other) = (road.last(slot), road.last(next));
    let junction = own.junction().filter(|_| own.junction() == other.junction())?;
    let is_beside = own.link != other.link
        && own.movement.is_some()
        && link_under(road, next) == Some(other.link);
    is_beside.then(|| format!("the control of junction `{}`", road.map.junction_names[junction]))
}

struct Search<'a> {
    road: &'a Road,
    /// Only those that have stood since then are part of a ring.
    since: f64,
    /// Whether a vehicle at a closed movement waits for those that its policy has let go.
    blames_policies: bool,
    /// By slot; empty until some vehicle is found to stand.
    is_seen: Vec<bool>,
}

impl Search<'_> {
    /// Searches depth first for a way back to a vehicle on the path.
    fn ring_from(&mut self, start: Slot) -> Option<Vec<Slot>> {
        let mut path: Vec<(Slot, Vec<Slot>)> = Vec::new();
        let mut next = Some(start);
        loop {
            match next {
                Some(slot) if !self.has_stood(slot) => {}
                Some(slot) if self.sees_anew(slot) => path.push((slot, self.awaited(slot))),
                Some(slot) => {
                    if let Some(first) = path.iter().position(|(earlier, _)| *earlier == slot) {
                        return Some(path[first..].iter().map(|(slot, _)| *slot).collect());
                    }
                }
                None => drop(path.pop()),
            }
            next = path.last_mut()?.1.pop();
        }
    }

    fn has_stood(&self, slot: Slot) -> bool {
        let motion = &self.road.cars[slot].motion;
        motion.is_still() && motion.time <= self.since
    }

    fn sees_anew(&mut self, slot: Slot) -> bool {
        self.is_seen.resize(self.road.cars.len(), false);
        !std::mem::replace(&mut self.is_seen[slot], true)
    }

    /// Those who must move before this vehicle can.
    fn awaited(&self, slot: Slot) -> Vec<Slot> {
        let (road, car) = (self.road, &self.road.cars[slot]);
        let mut nearest: Option<(f64, Slot)> = None;
        road.each_ahead(slot, |ahead| {
            let leader = &road.cars[ahead.slot];
            let limit = leader.motion.at(road.now).position + ahead.offset
                - road.jam_spacing(&leader.body, &car.body);
            if nearest.is_none_or(|(known, _)| limit < known) {
                nearest = Some((limit, ahead.slot));
            }
        });
        let mut awaited = match car.driver.is_at_barrier(&car.motion, &road.tuning) {
            true => self.awaited_at_gate(slot),
            false => Vec::from_iter(nearest.map(|(_, leader)| leader)),
        };
        awaited.retain(|&other| other != slot);
        awaited
    }

    fn awaited_at_gate(&self, slot: Slot) -> Vec<Slot> {
        let (road, place) = (self.road, self.road.last(slot));
        let wait = match road.hop(slot) {
            None => road.next_lane(slot).and_then(|lane| road.check_change(slot, lane, 1.0).err()),
            Some(_) if place.order.stop_at.is_some() => {
                Some(Wait::on(Watch::Nothing, Hold::Closed))
            }
            Some(hop) if place.stage == Stage::Outside && road.map.links[place.link].is_managed => {
                road.check_admission(slot, &hop).err()
            }
            Some(hop) if place.stage < Stage::Cleared => road.examine_claim(slot, &hop).err(),
            Some(_) => None,
        };
        let ahead_in = |lane: usize| match road.places_of(slot).find(|(_, own)| own.lane == lane) {
            Some((_, own)) => own.ahead.map(|it| it.slot),
            None => road.lanes[lane].order.last().map(|&id| road.places[id].slot),
        };
        match wait {
            Some(Wait { hold: Hold::Closed, .. }) => {
                // A signal may give it no green because the lane beyond is full.
                let mut awaited = Vec::from_iter(road.full_beyond(slot).and_then(ahead_in));
                if self.blames_policies {
                    // A manager may be waiting for room to book it into.
                    let booked_into = road.cars[slot].task.waits_on.filter(|_| road.map.has_radio);
                    awaited.extend(booked_into.and_then(|lane| ahead_in(lane as usize)));
                    awaited.extend(let_go_beside(road, place));
                }
                awaited
            }
            Some(Wait { watch: Watch::Vehicle(id) | Watch::VehicleOrLane(id), .. }) => {
                vec![road.places[id].slot]
            }
            Some(Wait { watch: Watch::Lane(lane) | Watch::Traffic(lane), .. }) => {
                Vec::from_iter(ahead_in(lane))
            }
            _ => Vec::new(),
        }
    }
}

/// The front vehicles at the same junction that have been let go, or lack only room. A policy may be
/// waiting for them.
fn let_go_beside(road: &Road, place: &Place) -> impl Iterator<Item = Slot> {
    let lanes = place.junction().into_iter().flat_map(|at| road.map.junctions[at].lanes.clone());
    let fronts = lanes
        .filter_map(|lane| Some(road.queue(lane).next()?.2))
        .filter(|it| it.movement.is_some());
    let lacks_room = |slot: Slot| road.cars[slot].task.hold.is_some_and(Hold::is_for_room);
    fronts
        .filter(move |it| it.stage >= Stage::Cleared || it.is_let_go() || lacks_room(it.slot))
        .map(|it| it.slot)
}

fn link_name(road: &Road, link: usize) -> String {
    road.map.link_names.get(link).map_or("a branch".into(), |name| format!("link `{name}`"))
}
