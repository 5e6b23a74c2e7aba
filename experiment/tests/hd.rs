//! HD's options and its guarantee.

mod common;

use common::{assert_near, mean_of, run, run_all_with};
use junctura_engine::{Note, Records, Violation};
use junctura_experiment::Registry;
use junctura_hd::{Clusterer, FuelModel, Problem, Request, Scheduler};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const BUSY: &str = "demand = { rate = 450, duration = 900 }";

fn bubble_sizes(records: &Records) -> Vec<usize> {
    records
        .notes
        .iter()
        .filter_map(
            |(_, note)| if let Note::Bubble { size, .. } = note { Some(*size) } else { None },
        )
        .collect()
}

fn exit_times(records: &Records) -> Vec<f64> {
    records.vehicles.iter().map(|vehicle| vehicle.exit_time.unwrap()).collect()
}

#[test]
fn the_guarantee_holds_for_random_values_of_table_one() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(6);
    for round in 0..400 {
        let mut draw = |low: f64, high: f64| {
            if rng.random_bool(0.15) { high } else { rng.random_range(low..high) }
        };
        let (limit, a, b) = (draw(4.0, 35.0), draw(0.5, 6.0), draw(1.0, 9.0));
        let (nominal, staging) = (limit * draw(0.15, 1.0), draw(20.0, 150.0));
        let exit =
            (limit * limit / (2.0 * b) + nominal * nominal / (2.0 * a)) / draw(0.5, 1.0) + 1.0;
        let (period, cap) = (staging / limit * draw(0.2, 0.999), 1 + round % 2);
        let demand = match round % 4 {
            0 => format!("kind = 'paper', mu = 0.01, period = {period}, duration = 40"),
            1 => format!(
                "kind = 'paper', mu = {}, period = {period}, duration = 90",
                draw(0.1, 20.0)
            ),
            2 => format!(
                "rate = {}, duration = 90, speed = {}",
                draw(500.0, 3000.0),
                draw(0.0, limit)
            ),
            _ => format!("rate = {}, duration = 400", draw(50.0, 500.0)),
        };
        let scenario = format!(
            "seed = {round}\ndemand = {{ {demand} }}\nmodel = {{ coupling_ratio = {}, time_weight \
             = {} }}\nvehicle = {{ length = {}, acceleration = {a}, braking = {b} }}\nintersection \
             = {{ size = {}, speed_limit = {limit}, staging_zone = {staging}, mid_zone = {}, \
             exit_zone = {exit} }}",
            draw(1.01, 2.5),
            draw(0.1, 10.0),
            draw(2.0, 12.0),
            draw(5.0, 40.0),
            draw(1.0, 100.0),
        );
        let freeze = ["published", "prefix"][round / 4 % 2];
        let policy = format!(
            "kind = 'hd'\nnominal_speed = {nominal}\nperiod = {period}\nmax_new_bubbles = \
             {cap}\nfreeze = '{freeze}'"
        );
        for vehicle in run(&scenario, &policy).vehicles {
            assert!(
                vehicle.exit_time.is_some() && vehicle.approach_speed.unwrap() > nominal - 1e-4,
                "{scenario}\n{policy}"
            );
        }
    }
}

#[test]
fn saturated_it_passes_one_car_in_the_longest_headway() {
    let records = run("stop.time = 660\ndemand.rate = 2000", "kind = 'hd'");
    let count = records
        .vehicles
        .iter()
        .filter(|vehicle| vehicle.exit_time.is_some_and(|time| time > 60.0))
        .count();
    assert_near(count as f64 / 10.0, 60.0 / 1.5833, 0.15);
}

#[test]
fn freezing_the_prefix_removes_the_published_rules_delay() {
    let delay = |policy| {
        mean_of(&run("demand = { rate = 400, duration = 1800 }", policy), |vehicle| vehicle.delay)
    };
    assert!(delay("kind = 'hd'") > 5.0 * delay("kind = 'hd'\nfreeze = 'prefix'"));
}

#[test]
fn both_exact_schedulers_give_the_same_run_and_first_come_keeps_arrival_order() {
    let with = |scheduler: &str| {
        run(BUSY, &format!("kind = 'hd'\nfreeze = 'prefix'\nscheduler = '{scheduler}'"))
    };
    for (one, other) in
        exit_times(&with("branch-and-bound")).into_iter().zip(exit_times(&with("dynamic-program")))
    {
        assert_near(one, other, 1e-6);
    }
    assert!(
        exit_times(&run(
            BUSY,
            "kind = 'hd'\nfreeze = 'prefix'\nscheduler = 'first-come'\nclusterer = 'single'"
        ))
        .is_sorted()
    );
}

#[test]
fn bubbles_keep_to_their_clusterer_and_cap() {
    let dense = |options: &str| {
        run(
            "demand = { kind = 'paper', mu = 0.1, duration = 1 }",
            &format!("kind = 'hd'\n{options}"),
        )
    };
    assert_eq!(bubble_sizes(&dense("")).len(), 8);
    assert_eq!(bubble_sizes(&dense("max_new_bubbles = 1\nclusterer = 'lloyd'")).len(), 4);
    assert_eq!(bubble_sizes(&dense("clusterer = { kind = 'gap', gap = 0 }")).len(), 8);
    assert_eq!(bubble_sizes(&dense("clusterer = { kind = 'gap', gap = 500 }")).len(), 4);
    assert_eq!(bubble_sizes(&dense("clusterer = 'single'")), vec![1; dense("").vehicles.len()]);
    assert_eq!(
        bubble_sizes(&dense("clusterer = { kind = 'fixed-size', size = 2 }")).into_iter().max(),
        Some(2)
    );
}

#[test]
fn reclustering_moves_vehicles_between_bubbles() {
    let clustered = |option: bool| {
        let records = run(BUSY, &format!("kind = 'hd'\nfreeze = 'prefix'\nrecluster = {option}"));
        bubble_sizes(&records).iter().sum::<usize>() as f64 / records.vehicles.len() as f64
    };
    assert!(clustered(false) == 1.0 && clustered(true) > 1.5);
}

#[test]
fn compatible_lanes_cross_together() {
    let end = |conflicts: &str| {
        let scenario = format!(
            "intersection.conflicts = '{conflicts}'\ndemand = {{ rate = [2000, 0, 2000, 0], \
             duration = 300 }}"
        );
        exit_times(&run(&scenario, "kind = 'hd'")).into_iter().fold(0.0, f64::max)
    };
    assert!(end("geometry") < 0.65 * end("one-branch"));
}

#[test]
fn outside_parts_are_used_and_cannot_make_it_unsafe() {
    #[derive(serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
    struct Wild {}
    impl Clusterer for Wild {
        fn split(&mut self, _: &[f64], _: usize, starts: &mut Vec<usize>) {
            starts.extend([99, 0, 1, 1]);
        }
    }
    impl Scheduler for Wild {
        fn order(&mut self, problem: &Problem, _: &dyn FuelModel, order: &mut Vec<usize>) {
            order.extend((0..problem.requests().len() + 2).rev());
        }
    }
    impl FuelModel for Wild {
        fn fuel(&self, mean_speed: f64, request: &Request) -> f64 {
            if request.lane == 0 { -100.0 * mean_speed } else { 0.0 }
        }
    }
    let registry = Registry::builtin()
        .with_clusterer("wild", |wild: Wild, _| Ok(wild))
        .with_scheduler("wild", |wild: Wild, _| Ok(wild))
        .with_fuel_model("wild", |wild: Wild, _| Ok(wild));
    for part in ["clusterer", "scheduler", "fuel"] {
        let (outcome, records) = run_all_with(
            &registry,
            &format!("{BUSY}\npolicy = {{ kind = 'hd', {part} = 'wild' }}"),
        )
        .remove(0);
        assert_eq!(outcome.exited, outcome.arrived);
        let is_the_split = |it: &Violation| it.detail.contains("the clusterer's starts");
        assert!(records.violations.iter().all(is_the_split), "{part}");
        assert_eq!(records.violations.is_empty(), part != "clusterer", "{part}");
        assert_ne!(exit_times(&records), exit_times(&run(BUSY, "kind = 'hd'")), "{part}");
    }
}
