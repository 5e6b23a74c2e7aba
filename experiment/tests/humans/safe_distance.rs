//! Humans who keep to the paper's law, which has steps and so an accuracy.

use crate::common::{mean_of, run};
use crate::discharge::Site;

const DRIVERS: &str = "vehicle = { preset = 'human', following = 'safe-distance' }";

#[test]
fn a_queue_leaves_at_about_the_headway_of_the_safe_distance() {
    let speed: f64 = 60.0 / 3.6;
    let steady = 1.2 * (6.5 + 1.7 * speed) / speed;
    let site =
        Site { keys: "vehicle.following = 'safe-distance'", in_network: true, ..Site::USUAL };
    let headway = site.discharge().headway();
    assert!((headway / steady - 1.0).abs() < 0.05, "{headway} s against {steady}");
}

#[test]
fn fast_following_keeps_mean_delay_within_a_hundredth_of_fine() {
    let grid = "network = { rows = 2, columns = 2 }\ndemand = { rate = 250, duration = '2 h' }";
    let cases = [
        ("demand = { rate = 150, duration = '5 h' }", "kind = 'signal'"),
        ("demand = { rate = 300, duration = '5 h' }", "kind = 'signal'"),
        ("demand = { rate = 350, duration = '5 h' }", "kind = 'signal'\ngreen = 25"),
        ("demand = { rate = 150, duration = '5 h' }", "kind = 'all-way-stop'"),
        (grid, "kind = 'signal'\nyellow = 3"),
    ];
    for (road, policy) in cases {
        let [fine, standard, fast] = ["fine", "standard", "fast"].map(|accuracy| {
            let drivers = format!("{DRIVERS}\nengine.accuracy = '{accuracy}'");
            run(&format!("{drivers}\n{road}"), policy)
        });
        let ratio = mean_of(&fast, |it| it.delay) / mean_of(&fine, |it| it.delay);
        assert!((ratio - 1.0).abs() < 0.01, "{ratio} for {road} and {policy}");
        assert!(fast.segments.len() < standard.segments.len());
    }
}

#[test]
fn fast_following_leaves_automated_vehicles_as_they_are() {
    let hd = |accuracy| run(&format!("engine.accuracy = '{accuracy}'"), "kind = 'hd'");
    assert!(hd("fast") == hd("standard"));
}
