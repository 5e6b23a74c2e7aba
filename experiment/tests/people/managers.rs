//! The windows that managers of automated vehicles book for people.

use junctura_experiment::Registry;

use crate::common::{mean_of, run};
use crate::{busy, longest, second_audit, waits};

const MANAGERS: [&str; 4] = ["'hd'", "'hd'\npreset = 'best'", "'platoon'", "'fcfs'"];
/// Beyond the option: the rest of a window, and the bookings that are made at once, s.
const OVERRUN: f64 = 30.0;

#[test]
fn the_wait_is_bounded_however_heavy_the_traffic() {
    for kind in MANAGERS {
        for (vehicles, most) in [(100, 60.0), (1200, 60.0), (1200, 20.0)] {
            let policy = format!("kind = {kind}\nmax_pedestrian_wait = {most}");
            let wait = longest(waits(&run(&busy("paper", vehicles, 60), &policy)));
            assert!(wait <= most + OVERRUN, "{policy} at {vehicles} veh/h: {wait} s");
        }
    }
}

#[test]
fn the_windows_cost_vehicles_time_and_pass_the_second_audit() {
    for kind in MANAGERS {
        let policy = format!("kind = {kind}");
        let delay = |people| mean_of(&run(&busy("paper", 100, people), &policy), |it| it.delay);
        assert!(delay(200) > delay(0) + 0.1, "{policy}");
        let scenario = format!("{}[[policy]]\n{policy}", busy("paper", 200, 200));
        assert!(second_audit::findings(&Registry::builtin(), &scenario).is_empty());
    }
}

#[test]
fn hd_lets_a_full_bus_go_sooner() {
    let site = "class = { car.share = 9, bus = { share = 1, occupancy = 60 } }
        demand = { rate = 400, duration = 1800 }";
    let bus_delay = |weighs: bool| {
        let records = run(site, &format!("kind = 'hd'\nweigh_occupancy = {weighs}"));
        mean_of(&records, |it| it.delay.filter(|_| it.class == 0))
    };
    assert!(bus_delay(true) < 0.9 * bus_delay(false), "{} {}", bus_delay(true), bus_delay(false));
}
