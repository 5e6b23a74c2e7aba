//! The capacity of movements that give way, against Harders' and Tanner's formulas.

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

fn harders(case: &Case, flow: f64) -> f64 {
    let rate = flow / 3600.0;
    flow * (-rate * case.critical_gap).exp() / (1.0 - (-rate * case.follow_up).exp())
}

/// Harders' formula, for a major stream whose headways are at least those of saturation flow.
fn tanner(case: &Case, flow: f64) -> f64 {
    let bunched = flow / 1900.0;
    harders(case, flow) * (1.0 - bunched) * bunched.exp()
}

/// How far from `formula` the veh/h that cross `flow` from an endless queue are, in percent.
fn difference(case: &Case, preset: &str, flow: f64, formula: f64) -> f64 {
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
    let percent = 100.0 * (capacity / formula - 1.0);
    println!("{preset}, {}, against {flow} veh/h: {capacity:.0} ({percent:+.0}%)", case.name);
    percent
}

#[test]
fn the_papers_cars_are_within_15_percent_of_harders_formula() {
    for case in cases() {
        for flow in [200.0, 400.0, 600.0, 900.0, 1200.0] {
            let percent = difference(&case, "paper", flow, harders(&case, flow));
            assert!(percent.abs() <= 15.0, "{}, {flow}", case.name);
        }
    }
}

#[test]
fn human_drivers_are_within_5_percent_of_tanners_formula() {
    for case in cases() {
        for flow in [200.0, 600.0, 900.0] {
            let percent = difference(&case, "human", flow, tanner(&case, flow));
            assert!(percent.abs() <= 5.0, "{}, {flow}: {percent}", case.name);
        }
    }
}
