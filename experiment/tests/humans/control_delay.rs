//! Control delay against hand calculations.

use junctura_engine::Records;

use crate::common::{assert_near, run, vehicles_at};

const SPEED: f64 = 60.0 / 3.6;
const ACCELERATION: f64 = 2.0;
const BRAKING: f64 = 3.4;
const DRIVER: &str = "vehicle = { preset = 'human', rolling_speed = 0 }";

#[test]
fn a_stop_costs_the_slowing_the_standing_and_the_regaining() {
    let demand = vehicles_at(&[(0.0, "north", "through")]);
    let records =
        run(&format!("{DRIVER}\n{demand}"), "kind = 'priority'\nmajor = ['east', 'west']");
    let vehicle = &records.vehicles[0];
    let by_hand = 0.5 * SPEED * (1.0 / ACCELERATION + 1.0 / BRAKING);
    assert_near(vehicle.control_delay.unwrap(), by_hand, 0.3);
    assert!(vehicle.delay.unwrap() < by_hand - 0.5, "the trip ends before it is up to speed");
}

/// One vehicle down two signals, of which the first holds it up and the second does not.
fn through_two_signals() -> Records {
    let scenario = format!(
        "{DRIVER}\nnetwork = {{ rows = 2, columns = 1, spacing = 400 }}\n\
         intersection.conflicts = 'geometry'\ndemand = {{ rate = [10, 0, 0, 0], duration = 3600 }}"
    );
    run(&scenario, "kind = 'signal'\ngreen = [60, 20]\nyellow = 3\nall_red = 1")
}

#[test]
fn regaining_speed_is_charged_to_the_junction_that_caused_it() {
    let records = through_two_signals();
    let mut cases = 0;
    for vehicle in &records.vehicles {
        let own = records.crossings.iter().filter(|it| it.vehicle == vehicle.vehicle);
        let [first, second] = Vec::from_iter(own)[..] else { panic!("it crosses both") };
        assert_near(
            first.control_delay + second.control_delay,
            vehicle.control_delay.unwrap(),
            1e-9,
        );
        if first.stops > 0 && second.approach_speed > SPEED - 1e-6 {
            assert!(second.delay > 0.5, "{second:?}");
            assert_near(second.control_delay, 0.0, 1e-6);
            assert_near(first.control_delay, first.delay + second.delay, 1e-6);
            cases += 1;
        }
    }
    assert!(cases > 0);
}
