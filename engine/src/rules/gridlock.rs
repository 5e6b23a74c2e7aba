//! Why a run has stopped making progress.

use crate::world::{Road, Stage};

/// A ring of links that has stood for this long, in s, is gridlock, even if the run ends first.
const GRIDLOCK_AFTER: f64 = 600.0;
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
    fronts.take(MOST_LANES).collect()
}

/// Names a ring of links whose front vehicles each stand waiting on the next, if there is one.
pub(crate) fn ring(road: &Road) -> Option<String> {
    ring_since(road, road.now)
}

/// The same, if it has stood for so long that it will never move.
pub(crate) fn gridlock(road: &Road) -> Option<String> {
    ring_since(road, road.now - GRIDLOCK_AFTER)
}

fn ring_since(road: &Road, since: f64) -> Option<String> {
    let mut is_seen = vec![false; road.lanes.len()];
    let links =
        (0..road.lanes.len()).find_map(|start| ring_from(road, start, since, &mut is_seen))?;
    let names: Vec<String> = links.into_iter().map(|link| link_name(road, link)).collect();
    road.map
        .is_network()
        .then(|| format!("gridlock: each of these waits on the next: {}", names.join(", ")))
}

/// Searches depth first for a way back to a lane on the path.
fn ring_from(road: &Road, start: usize, since: f64, is_seen: &mut [bool]) -> Option<Vec<usize>> {
    let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
    let mut next = Some(start);
    loop {
        match next {
            Some(lane) if !std::mem::replace(&mut is_seen[lane], true) => {
                path.push((lane, awaited_on_other_links(road, lane, since)));
            }
            Some(lane) => {
                if let Some(first) = path.iter().position(|(earlier, _)| *earlier == lane) {
                    let ring = path[first..].iter();
                    return Some(ring.map(|(lane, _)| road.map.lanes[*lane].link).collect());
                }
            }
            None => drop(path.pop()),
        }
        next = path.last_mut()?.1.pop();
    }
}

/// The lanes of other links that hold up this one, directly or through its neighbours.
fn awaited_on_other_links(road: &Road, lane: usize, since: f64) -> Vec<usize> {
    let (mut lanes, mut index) = (vec![lane], 0);
    let is_neighbour = |other: usize| road.map.lanes[other].link == road.map.lanes[lane].link;
    while let Some(&next) = lanes.get(index) {
        if is_neighbour(next) {
            let mut found = awaited(road, next, since);
            found.retain(|other| !lanes.contains(other));
            lanes.extend(found);
        }
        index += 1;
    }
    lanes.retain(|&other| !is_neighbour(other));
    lanes
}

/// The lanes that hold up a lane's front vehicle, if that has stood since `since`.
fn awaited(road: &Road, lane: usize, since: f64) -> Vec<usize> {
    let front = road.queue(lane).next();
    let Some((_, car, place)) =
        front.filter(|(_, car, _)| car.motion.is_still() && car.motion.time <= since)
    else {
        return Vec::new();
    };
    if let Some(onward) = place.next {
        return vec![road.places[onward].lane];
    }
    let queued_in = road.places_of(place.slot).filter_map(|(_, at)| at.ahead.map(|_| at.lane));
    // A signal may give it no green, and so no cause to ask, because the lane beyond is full.
    let full = road.full_beyond(place.slot);
    let wanted = place.must_change_lanes().then(|| road.next_lane(place.slot)).flatten();
    let helped = car.lets_in.map(|it| road.last(it.slot).lane);
    let own = [helped, wanted, full, car.task.waits_on.map(|it| it as usize)].into_iter().flatten();
    let_go_beside(road, lane).chain(queued_in).chain(own).collect()
}

/// The lanes of the same junction whose front vehicles have been let go, unless this one's has too.
/// A policy may be waiting for them to cross.
fn let_go_beside(road: &Road, lane: usize) -> impl Iterator<Item = usize> {
    let is_let_go = |lane: usize| {
        road.queue(lane).next().is_some_and(|(.., it)| it.stage == Stage::Cleared || it.is_let_go())
    };
    let junction = road.map.lanes[lane].stop_line.filter(|_| !is_let_go(lane)).into_iter();
    let lanes = junction.flat_map(|(junction, _)| road.map.junctions[junction].lanes.clone());
    lanes.filter(move |&other| is_let_go(other))
}

fn link_name(road: &Road, link: usize) -> String {
    road.map.link_names.get(link).map_or("a branch".into(), |name| format!("link `{name}`"))
}
