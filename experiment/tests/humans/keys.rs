//! The keys that describe human drivers.

use junctura_engine::VehicleClass;
use junctura_scenarios::Scenario;

use crate::common::refusal;

fn class(keys: &str) -> VehicleClass {
    let scenario = Scenario::parse(&format!("[vehicle]\n{keys}"), &[]).unwrap();
    scenario.point(0).unwrap().model.classes.remove(0)
}

#[test]
fn only_the_human_preset_and_its_keys_bring_the_new_law() {
    assert!(class("preset = 'human'").habits.is_some());
    assert!(class("automated = false\nsaturation_flow = 1800").habits.is_some());
    assert!(class("automated = false").habits.is_none());
    assert!(class("preset = 'human'\nautomated = true").habits.is_none());
    let released = class("preset = 'human'\nfollowing = 'safe-distance'");
    assert_eq!((released.habits, released.reaction_time, released.acceleration), (None, 1.7, 2.0));
}

#[test]
fn comfortable_rates_are_apart_from_the_greatest() {
    let class = class(
        "preset = 'human'\nacceleration = 3.5\ncomfortable_acceleration = 1.5\n\
         braking = 7\ncomfortable_braking = 2.5",
    );
    let habits = class.habits.unwrap();
    assert_eq!([habits.acceleration, habits.braking], [1.5, 2.5]);
    assert_eq!([class.acceleration, class.braking], [3.5, 7.0]);
}

#[test]
fn wrong_values_are_refused_by_their_keys() {
    let cases = [
        ("saturation_flow = 50", "vehicle.saturation_flow"),
        ("start_up_lost_time = 20", "vehicle.start_up_lost_time"),
        ("jam_spacing = 3", "vehicle.jam_spacing"),
        ("jam_spacing = 8\nmin_gap = 2", "vehicle.jam_spacing"),
        ("acceleration = 2\ncomfortable_acceleration = 3", "vehicle.comfortable_acceleration"),
        ("braking = 4\ncomfortable_braking = 4", "vehicle.comfortable_braking"),
        ("rolling_speed = 20", "vehicle.rolling_speed"),
        ("following = 'krauss'", "newell"),
    ];
    for (keys, named) in cases {
        let error = refusal(&format!("[vehicle]\npreset = 'human'\n{keys}"), &[]);
        assert!(error.contains(named), "{error}");
    }
}

#[test]
fn a_key_that_no_driver_heeds_and_a_flow_out_of_reach_get_warnings() {
    let cases = [
        ("following = 'safe-distance'\nsaturation_flow = 1800", "has no effect"),
        (
            "saturation_flow = 3900\n[intersection]\nspeed_limit = 8",
            "too slow for a saturation flow",
        ),
    ];
    for (keys, said) in cases {
        let scenario =
            Scenario::parse(&format!("[vehicle]\npreset = 'human'\n{keys}"), &[]).unwrap();
        let warnings = scenario.point(0).unwrap().warnings.join("\n");
        assert!(warnings.contains(said), "{warnings}");
    }
}
