//! The capacity of movements that give way, against Harders' formula.

use crate::common::run;
use crate::site::{layout, streams};

const HOURS: f64 = 8.0;

struct Case {
    name: &'static str,
    /// The branch and turn that give way to through traffic from the west.
    movement: (&'static str, &'static str),
    critical_gap: f64,
    follow_up: f64,
    policy: String,
}

fn cases() -> Vec<Case> {
    let case = |name, movement, critical_gap, follow_up, policy: &str| Case {
        name,
        movement,
        critical_gap,
        follow_up,
        policy: policy.into(),
    };
    let stop = "kind = 'priority'\nmajor = ['east', 'west']";
    let green = "kind = 'program'\n\
                 stage = [{ duration = 1e6, green = 'west', permitted = 'east-left' }]";
    vec![
        case("left from the major road", ("east", "left"), 4.1, 2.2, stop),
        case("right from the minor road", ("south", "right"), 6.2, 3.3, stop),
        case("through from the minor road", ("south", "through"), 6.5, 4.0, stop),
        case("left from the minor road", ("south", "left"), 7.1, 3.5, stop),
        case("permitted left", ("east", "left"), 4.5, 2.5, green),
    ]
}

fn harders(flow: f64, critical_gap: f64, follow_up: f64) -> f64 {
    let rate = flow / 3600.0;
    flow * (-rate * critical_gap).exp() / (1.0 - (-rate * follow_up).exp())
}

/// How far from Harders' formula the veh/h that cross `flow` from an endless queue are, in percent.
fn difference(case: &Case, preset: &str, flow: f64) -> f64 {
    let ((branch, turn), end) = (case.movement, HOURS * 3600.0);
    let site = streams(&[
        &format!("branch = 'west', rate = {flow}, end = {end}"),
        &format!("branch = '{branch}', turn = '{turn}', rate = 1800, end = {end}"),
    ]);
    let site = format!("{site}\nstop.time = {end}\nvehicle.preset = '{preset}'");
    let (records, layout) = (run(&site, &case.policy), layout(&site));
    let done = records.vehicles.iter().filter(|vehicle| vehicle.exit_time.is_some());
    let crossed = done.filter(|vehicle| layout.branch_of(vehicle.movement).name() == branch);
    let capacity = crossed.count() as f64 / HOURS;
    let percent = 100.0 * (capacity / harders(flow, case.critical_gap, case.follow_up) - 1.0);
    println!("{preset}, {}, against {flow} veh/h: {capacity:.0} ({percent:+.0}%)", case.name);
    percent
}

#[test]
fn the_papers_cars_are_within_15_percent_of_harders_formula() {
    for case in cases() {
        for flow in [200.0, 400.0, 600.0, 900.0, 1200.0] {
            assert!(difference(&case, "paper", flow).abs() <= 15.0, "{}, {flow}", case.name);
        }
    }
}

/// They should be within 15% too. Where the docs say that they fall short, they may only do better.
#[test]
fn human_drivers_are_within_15_percent_of_it_or_no_further_than_the_docs_say() {
    const PERCENT_SHORT: [[f64; 3]; 5] = [
        [26.0, 35.0, 66.0],
        [29.0, 30.0, 55.0],
        [13.0, 17.0, 49.0],
        [22.0, 25.0, 53.0],
        [9.0, 6.0, 42.0],
    ];
    for (case, row) in cases().iter().zip(PERCENT_SHORT) {
        for (flow, short) in [200.0, 600.0, 1200.0].into_iter().zip(row) {
            let (percent, least) = (difference(case, "human", flow), -f64::max(15.0, short + 3.0));
            assert!((least..=15.0).contains(&percent), "{}, {flow}: {percent}", case.name);
        }
    }
}
