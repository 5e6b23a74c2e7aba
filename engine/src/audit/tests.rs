//! The engine cannot be made to commit these faults, so the audit is fed them directly.

use super::*;
use crate::world::Itinerary;
use crate::{Radio, RouteEnd, Temperament, Turn};

const CRUISING: Motion = Motion { time: 0.0, position: -100.0, speed: 10.0, acceleration: 0.0 };

/// Puts a vehicle in one of the paper's lanes. It and its stay have the lane's number.
fn add(audit: &mut Audit, lane: usize, motion: Motion, map: &Map) -> PlaceId {
    let trip = Trip {
        vehicle: lane as u64,
        itinerary: Itinerary::new(&[lane], RouteEnd::Out(Turn::Through), 0, map).unwrap(),
        lane,
        class: 0,
        temperament: Temperament::default(),
        time: 0.0,
        position: motion.position,
        speed: motion.speed,
        entry_ratio: 1.0,
    };
    audit.enter(Slot::new(lane), &trip, motion, map.model());
    audit.join(PlaceId::new(lane), joining(lane, lane, None), 0.0, map);
    PlaceId::new(lane)
}

fn joining(slot: usize, lane: usize, behind: Option<PlaceId>) -> Joining {
    let (slot, neighbours) = (Slot::new(slot), [None, behind]);
    Joining { slot, lane: Some(lane), link: lane, neighbours, line: 0.0, movement: Some(lane) }
}

/// `fault` is given the stay of a vehicle that is cruising in the first lane.
fn kinds_found(fault: impl Fn(&mut Audit, PlaceId, &Map)) -> Vec<ViolationKind> {
    let map = Map::new(&Model::paper(), &[(true, Radio::Unused)]);
    let mut audit = Audit::new(&map);
    let first = add(&mut audit, 0, CRUISING, &map);
    fault(&mut audit, first, &map);
    audit.findings.fresh.iter().map(|violation| violation.kind).collect()
}

#[test]
fn a_jump_or_an_early_exit_is_a_discontinuity() {
    let jump = Motion { position: -89.0, ..CRUISING.at(1.0) };
    let expected = [ViolationKind::Discontinuity];
    assert_eq!(kinds_found(|audit, _, map| audit.segment(Slot::new(0), jump, map)), expected);
    assert_eq!(kinds_found(|audit, first, _| audit.end(first, 11.0, None)), expected);
    assert_eq!(kinds_found(|audit, first, _| audit.end(first, 11.6, None)), []);
}

#[test]
fn a_crossing_that_is_told_early_late_or_never_is_found() {
    let expected = [ViolationKind::Discontinuity];
    assert_eq!(kinds_found(|audit, first, map| audit.cross(first, 9.9, map)), expected);
    assert_eq!(kinds_found(|audit, first, map| audit.cross(first, 10.1, map)), expected);
    assert_eq!(kinds_found(|audit, first, map| audit.leave(first, 11.6, map)), expected);
    assert_eq!(kinds_found(|audit, first, map| audit.cross(first, 10.0, map)), []);
}

#[test]
fn a_lost_arrival_is_found() {
    let expected = [ViolationKind::Accounting];
    assert_eq!(kinds_found(|audit, _, map| audit.finish(1.0, 3, 1, map)), expected);
    assert_eq!(kinds_found(|audit, _, map| audit.finish(1.0, 3, 2, map)), []);
}

#[test]
fn a_vehicle_under_a_rule_may_share_the_intersection_but_no_zone() {
    // The first is in the zone from 10.25 s to 11.05 s, and the second enters it 5.5 m in.
    let found = |position: f64, by_rule: bool| {
        kinds_found(|audit, first, map| {
            let second = add(audit, 1, Motion { position, ..CRUISING }, map);
            if by_rule {
                audit.hold_to_zones(second);
            }
            audit.cross(first, 10.0, map);
            audit.cross(second, -position / CRUISING.speed, map);
            audit.leave(first, 11.6, map);
        })
    };
    assert_eq!(found(-104.5, true), [ViolationKind::Conflict]);
    assert_eq!(found(-105.5, true), []);
    assert_eq!(found(-105.5, false), [ViolationKind::Conflict]);
}

#[test]
fn a_change_into_too_small_a_gap_is_found() {
    let found = |position: f64| {
        kinds_found(|audit, first, map| {
            let second = add(audit, 1, Motion { position, ..CRUISING }, map);
            audit.leave(second, 1.0, map);
            audit.join(second, joining(1, 0, Some(first)), 1.0, map);
            audit.finish(2.0, 2, 0, map);
        })
    };
    assert_eq!(found(-96.5), [ViolationKind::SafetyRatio]);
    assert_eq!(found(-95.5), []);
}
