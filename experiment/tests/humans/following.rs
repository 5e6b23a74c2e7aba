//! Newell's law itself, and the invariant that both audits hold it to.

use junctura_engine::{Records, SegmentRecord, VehicleId};
use junctura_experiment::Registry;

use crate::common::{assert_near, run, run_all, vehicles_at};

#[path = "../second_audit/mod.rs"]
mod second_audit;

fn position(records: &Records, vehicle: VehicleId, time: f64) -> Option<f64> {
    let holds = |it: &&SegmentRecord| (it.start_time..=it.end_time).contains(&time);
    let segment = records.segments.iter().filter(|it| it.vehicle == vehicle).find(holds)?;
    let elapsed = time - segment.start_time;
    Some(segment.position + elapsed * (segment.speed + 0.5 * segment.acceleration * elapsed))
}

#[test]
fn a_follower_that_has_caught_up_is_its_leader_later_and_further_back() {
    let (lag, spacing) = (1.2 * 1.25, 9.0);
    let drivers = "vehicle = { preset = 'human', reaction_time = 1.25, jam_spacing = 9 }";
    let demand = vehicles_at(&[(0.0, "north", "through"), (0.0, "north", "through")]);
    let lights = "kind = 'program'\nstage = [{ duration = 60, green = 'east' }, { duration = 60, green = 'north' }]";
    let records = run(&format!("{drivers}\n{demand}"), lights);
    // From soon after both have entered, through the braking, to the standstill.
    for time in (6..55).map(f64::from) {
        let leader = position(&records, 0, time - lag).unwrap();
        assert_near(position(&records, 1, time).unwrap(), leader - spacing, 1e-6);
    }
}

#[test]
fn accuracy_does_not_change_a_humans_trip() {
    let [fine, fast] = ["fine", "fast"].map(|accuracy| {
        let scenario = format!("vehicle.preset = 'human'\nengine.accuracy = '{accuracy}'");
        run(&scenario, "kind = 'signal'\nyellow = 3")
    });
    assert!(fine == fast);
}

#[test]
fn both_audits_pass_behind_leaders_that_brake_as_hard_as_they_may() {
    let roads = ["", "network = { rows = 2, columns = 2, spacing = 150 }"];
    let policies = ["kind = 'signal'\ngreen = 25\nyellow = 3", "kind = 'all-way-stop'"];
    for (seed, automated) in [0.0, 0.5].into_iter().enumerate() {
        for (road, policy) in roads.into_iter().flat_map(|road| policies.map(|it| (road, it))) {
            let scenario = format!(
                "seed = {seed}\n{road}\nintersection.conflicts = 'geometry'\n\
                 vehicle = {{ preset = 'human', sudden_stops = 0.3, speed_spread = 0.1, reaction_spread = 0.3 }}\n\
                 class.car.share = 8\nclass.keen = {{ share = 1, braking = 8, saturation_flow = 2600 }}\n\
                 class.truck = {{ share = 1, length = 12, acceleration = 1, braking = 3 }}\n\
                 demand = {{ rate = 200, duration = 1200, automated = {automated} }}\n\
                 [[policy]]\n{policy}"
            );
            let (_, records) = run_all(&scenario).remove(0);
            assert!(records.segments.iter().any(|it| it.acceleration == -8.0), "{scenario}");
            assert_eq!(second_audit::findings(&Registry::builtin(), &scenario), [], "{scenario}");
        }
    }
}

#[test]
fn a_crossing_of_a_grid_takes_under_ten_events() {
    let (outcome, records) = run_all(
        "vehicle.preset = 'human'\nnetwork = { rows = 8, columns = 8, spacing = 400 }\n\
         intersection.conflicts = 'geometry'\ndemand = { rate = 300, duration = 1800 }\n\
         policy = { kind = 'signal', green = 27, yellow = 3 }",
    )
    .remove(0);
    let events = outcome.events as f64 / records.crossings.len() as f64;
    assert!(events < 10.0, "{events}");
}
