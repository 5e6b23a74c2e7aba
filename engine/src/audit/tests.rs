//! The engine cannot be made to commit these faults, so the audit is fed them directly.

use super::*;
use crate::world::{Road, Zoning};
use crate::{Arrival, Branch, Radio};

const CRUISING: Motion = Motion { time: 0.0, position: -100.0, speed: 10.0, acceleration: 0.0 };

/// Puts a vehicle in one of the paper's lanes.
fn add(audit: &mut Audit, lane: usize, motion: Motion, road: &mut Road) -> PlaceId {
    let trip = road.admit(&Arrival::new(lane as u64, 0.0, Branch::ALL[lane]), None).unwrap();
    audit.enter(Slot::new(lane), &trip, motion, road.map.model());
    let slot = road.add_car(trip);
    join(audit, slot, lane, road)
}

/// Gives a vehicle the first place in a lane.
fn join(audit: &mut Audit, slot: Slot, lane: usize, road: &mut Road) -> PlaceId {
    let id = road.insert(road.new_place(slot, lane, 0, 0.0), 0);
    audit.join(id, &road.places[id], road.now, &road.map);
    id
}

/// `fault` is given the stay of a vehicle that is cruising in the first lane.
fn kinds_found(fault: impl Fn(&mut Audit, PlaceId, &mut Road)) -> Vec<ViolationKind> {
    let mut road = Road::new(Map::new(&Model::paper(), &[(Zoning::Kept, Radio::Unused)]));
    let mut audit = Audit::new(&road.map);
    let first = add(&mut audit, 0, CRUISING, &mut road);
    fault(&mut audit, first, &mut road);
    audit.findings.fresh.iter().map(|violation| violation.kind).collect()
}

#[test]
fn a_jump_or_an_early_exit_is_a_discontinuity() {
    let jump = Motion { position: -89.0, ..CRUISING.at(1.0) };
    let expected = [ViolationKind::Discontinuity];
    assert_eq!(
        kinds_found(|audit, _, road| audit.segment(Slot::new(0), jump, &road.map)),
        expected
    );
    assert_eq!(kinds_found(|audit, first, _| audit.end(first, 11.0, None)), expected);
    assert_eq!(kinds_found(|audit, first, _| audit.end(first, 11.6, None)), []);
}

#[test]
fn a_crossing_that_is_told_early_late_or_never_is_found() {
    let expected = [ViolationKind::Discontinuity];
    assert_eq!(kinds_found(|audit, first, road| audit.cross(first, 9.9, &road.map)), expected);
    assert_eq!(kinds_found(|audit, first, road| audit.cross(first, 10.1, &road.map)), expected);
    assert_eq!(kinds_found(|audit, first, road| audit.leave(first, 11.6, &road.map)), expected);
    assert_eq!(kinds_found(|audit, first, road| audit.cross(first, 10.0, &road.map)), []);
}

#[test]
fn a_lost_arrival_is_found() {
    let expected = [ViolationKind::Accounting];
    assert_eq!(kinds_found(|audit, _, road| audit.finish(1.0, 3, 1, &road.map)), expected);
    assert_eq!(kinds_found(|audit, _, road| audit.finish(1.0, 3, 2, &road.map)), []);
}

#[test]
fn a_vehicle_under_a_rule_may_share_the_intersection_but_no_zone() {
    // The first is in the zone from 10.25 s to 11.05 s, and the second enters it 5.5 m in.
    let found = |position: f64, by_rule: bool| {
        kinds_found(|audit, first, road| {
            let second = add(audit, 1, Motion { position, ..CRUISING }, road);
            if by_rule {
                audit.hold_to_zones(second);
            }
            audit.cross(first, 10.0, &road.map);
            audit.cross(second, -position / CRUISING.speed, &road.map);
            audit.leave(first, 11.6, &road.map);
        })
    };
    assert_eq!(found(-104.5, true), [ViolationKind::Conflict]);
    assert_eq!(found(-105.5, true), []);
    assert_eq!(found(-105.5, false), [ViolationKind::Conflict]);
}

#[test]
fn a_change_into_too_small_a_gap_is_found() {
    let found = |position: f64| {
        kinds_found(|audit, _, road| {
            let second = add(audit, 1, Motion { position, ..CRUISING }, road);
            audit.leave(second, 1.0, &road.map);
            road.remove(second);
            road.now = 1.0;
            join(audit, Slot::new(1), 0, road);
            audit.finish(2.0, 2, 0, &road.map);
        })
    };
    assert_eq!(found(-96.5), [ViolationKind::SafetyRatio]);
    assert_eq!(found(-95.5), []);
}
