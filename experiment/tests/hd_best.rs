//! What HD's tight bound and the options on top of it give.

mod common;

use common::{mean, mean_of, refusal, run, run_all};
use junctura_engine::{Note, Records};
use junctura_experiment::{Experiment, Registry, Run, conformance};
use junctura_scenarios::Scenario;

const BEST: &str = "kind = 'hd'\npreset = 'best'";
const MODERATE: &str = "demand = { rate = 400, duration = 3600 }";
const GRID: &str = "network = { kind = 'grid', rows = 4, columns = 4, spacing = 400 }\n\
                    intersection.conflicts = 'geometry'\ndemand.rate = 400\n\
                    demand.turns = { left = 1, through = 8, right = 1 }";

fn delay(records: &Records) -> f64 {
    mean_of(records, |vehicle| vehicle.delay)
}

#[test]
fn it_conforms() {
    for policy in [BEST, "kind = 'hd'\nbound = 'tight'"] {
        conformance::check(&Registry::builtin(), policy).unwrap();
    }
}

#[test]
fn on_the_papers_intersection_it_passes_more_and_costs_less() {
    let saturated = run("stop.time = 360\ndemand.rate = 2000", BEST);
    let exits = saturated.vehicles.iter().filter(|it| it.exit_time.is_some_and(|time| time > 60.0));
    assert!(exits.count() >= 5 * 55);
    assert!(mean_of(&run(MODERATE, BEST), |vehicle| vehicle.cost) < 16.0);
}

#[test]
fn a_truck_and_a_turn_that_never_come_cost_nothing() {
    let rare = "class.car.share = 1\n\
                class.truck = { share = 1e-12, length = 18, acceleration = 1.5 }\n\
                intersection.size = 12\nbranch.north.lanes = ['TR']";
    let with = |rest: &str| {
        let road = format!("{MODERATE}\nintersection.exit_zone = 100\n{rest}");
        delay(&run(&road, "kind = 'hd'\nbound = 'tight'"))
    };
    assert!((with(rare) - with("")).abs() < 1e-9);
}

#[test]
fn bubbles_grow_and_ticks_spread_out_with_the_traffic() {
    let at = |rate: u32| {
        let scenario = format!(
            "intersection.conflicts = 'geometry'\ndemand = {{ rate = {rate}, duration = 600, \
             turns = {{ left = 1, through = 2, right = 1 }} }}"
        );
        let records = run(&scenario, BEST);
        let formed = records.notes.iter().filter_map(|(time, note)| match note {
            Note::Bubble { size, .. } => Some((*time, *size)),
            _ => None,
        });
        let (mut ticks, sizes): (Vec<f64>, Vec<usize>) = formed.unzip();
        ticks.dedup();
        (sizes.into_iter().max().unwrap(), records.vehicles.len() as f64 / ticks.len() as f64)
    };
    let (light, heavy) = (at(50), at(1400));
    assert!(light.0 <= 2 && heavy.0 >= 4, "{light:?} {heavy:?}");
    assert!(light.1 < 1.03 && heavy.1 > 1.1, "{light:?} {heavy:?}");
}

#[test]
fn with_privacy_a_lone_vehicles_time_says_only_roughly_where_it_was() {
    let approach = |time: f64, privacy: u32| {
        let demand = common::vehicles_at(&[(time, "north", "through")]);
        run(&demand, &format!("{BEST}\nprivacy = {privacy}")).vehicles[0].approach_time.unwrap()
    };
    assert!((approach(1.0, 0) - approach(0.0, 0) - 1.0).abs() < 1e-6);
    assert!((approach(1.0, 50) - approach(0.0, 50)).abs() < 1e-6);
}

#[test]
fn the_hand_over_lowers_delay_on_a_grid_by_a_paired_interval() {
    let delays = |hand_over: bool| {
        let runs = run_all(&format!(
            "replications = 24\n{GRID}\ndemand.duration = 600\n\
             [[policy]]\n{BEST}\nhand_over = {hand_over}"
        ));
        runs.iter().map(|(_, records)| delay(records)).collect::<Vec<_>>()
    };
    let gains: Vec<f64> = delays(false).iter().zip(delays(true)).map(|(a, b)| a - b).collect();
    let gain = mean(gains.iter().copied());
    let error = (mean(gains.iter().map(|it| (it - gain).powi(2))) / 23.0).sqrt();
    println!("{gain} ± {error}");
    assert!(gain > 2.069 * error, "{gain} with a standard error of {error}");
}

#[test]
fn a_forked_run_ends_as_the_original_does() {
    let registry = Registry::builtin();
    for policy in ["kind = 'hd'", "kind = 'hd'\nbound = 'tight'", BEST] {
        let text = format!("{GRID}\ndemand.duration = 90\n[[policy]]\n{policy}");
        let experiment = Experiment::new(Scenario::parse(&text, &[]).unwrap(), &registry);
        let mut original = experiment.simulation(Run::default()).unwrap();
        while original.step(&mut Records::default()).unwrap().time < 60.0 {}
        let ends = [original.fork().unwrap(), original].map(|simulation| {
            let mut records = Records::default();
            (simulation.run(&mut records), records)
        });
        assert!(ends[0] == ends[1] && ends[0].0.exited > 100, "{policy}");
    }
}

#[test]
fn options_that_would_do_nothing_are_refused() {
    let cases = [
        ("adaptive = true", "bound = \"tight\""),
        ("privacy = 10", "bound = \"tight\""),
        ("bound = 'tight'\nhand_over = true", "adaptive = true"),
        ("bound = 'tight'\nrecluster = true", "bound = \"paper\""),
        ("preset = 'best'\nscheduler = 'first-come'", "adaptive = false"),
        ("preset = 'best'\nprivacy = 10\nhand_over = true", "privacy = 0"),
    ];
    for (options, cause) in cases {
        let message = refusal(&format!("[[policy]]\nkind = 'hd'\n{options}"), &[]);
        assert!(message.contains(cause), "{message}");
    }
}
