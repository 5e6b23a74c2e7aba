//! The platoon policy's targets, and first-come reservations.

mod common;

use common::{assert_near, mean, mean_of, run, run_all, vehicles_at};
use junctura_engine::VehicleRecord;

const SIGNALS: [&str; 4] = [
    "kind = 'signal'",
    "kind = 'signal'\ntiming = 'webster'",
    "kind = 'actuated'",
    "kind = 'max-pressure'",
];
/// The time a car is inside, and the time between cars that are closed up, at 60 km/h.
const OCCUPANCY: f64 = 0.96;
const HEADWAY: f64 = 0.288;

/// Mean delay and cost over ten replications.
fn measure(rate: u32, policy: &str) -> (f64, f64) {
    let runs = run_all(&format!(
        "replications = 10\ndemand = {{ rate = {rate}, duration = 600 }}\n[[policy]]\n{policy}"
    ));
    let of = |measure: fn(&VehicleRecord) -> Option<f64>| {
        mean(runs.iter().map(|(_, records)| mean_of(records, measure)))
    };
    (of(|vehicle| vehicle.delay), of(|vehicle| vehicle.cost))
}

#[test]
fn it_costs_half_the_signal_and_no_more_than_hd() {
    for rate in [100, 400, 1000] {
        let cost = measure(rate, "kind = 'platoon'").1;
        assert!(
            cost <= 0.5 * measure(rate, SIGNALS[0]).1
                && cost <= measure(rate, "kind = 'hd'\nfreeze = 'prefix'").1,
            "{rate}"
        );
    }
}

#[test]
fn it_beats_every_signal_on_delay_and_cost() {
    for rate in [100, 1000, 2000] {
        let platoon = measure(rate, "kind = 'platoon'");
        for signal in SIGNALS.map(|policy| measure(rate, policy)) {
            assert!(
                platoon.0 < signal.0 && platoon.1 < signal.1,
                "{rate}: {platoon:?} against {signal:?}"
            );
        }
    }
}

#[test]
fn saturated_it_passes_more_than_any_signal() {
    let exited = |policy| {
        run("stop.time = 900\ndemand.rate = 4000", policy)
            .vehicles
            .iter()
            .filter_map(|v| v.exit_time)
            .count()
    };
    assert!(SIGNALS.iter().all(|signal| exited("kind = 'platoon'") > exited(signal)));
}

#[test]
fn no_side_street_waits_past_the_bound_however_busy_the_main_road() {
    for (main, bound) in [(3000, 60.0), (3000, 6.0), (12_000, 10.0), (20_000, 20.0), (20_000, 60.0)]
    {
        let scenario = format!("demand = {{ rate = [{main}, 100, 100, 100], duration = 1800 }}");
        let records = run(&scenario, &format!("kind = 'platoon'\nmax_wait = {bound}"));
        let bounded = records.vehicles.iter().filter(|vehicle| main == 3000 || vehicle.lane > 0);
        let worst = bounded.map(|vehicle| vehicle.delay.unwrap()).fold(0.0, f64::max);
        assert!(worst <= bound, "{worst} s at {main} veh/h");
        assert!(
            main < 20_000 || worst > 0.5 * bound,
            "the bound is what ends the main road's turn"
        );
    }
}

#[test]
fn a_lane_is_served_to_the_end_at_full_speed_where_first_come_alternates() {
    let demand = vehicles_at(&[
        (0.0, "north", "through"),
        (0.1, "east", "through"),
        (0.5, "north", "through"),
    ]);
    let approaches = |policy| -> Vec<f64> {
        let vehicles = run(&demand, policy).vehicles;
        vehicles
            .iter()
            .for_each(|vehicle| assert_near(vehicle.approach_speed.unwrap(), 60.0 / 3.6, 1e-6));
        vehicles.iter().map(|vehicle| vehicle.approach_time.unwrap() - 12.6).collect()
    };
    for (policy, expected) in [
        ("kind = 'platoon'", [0.0, 0.5 + OCCUPANCY, 0.5]),
        ("kind = 'fcfs'", [0.0, OCCUPANCY, 2.0 * OCCUPANCY]),
    ] {
        approaches(policy)
            .into_iter()
            .zip(expected)
            .for_each(|(actual, expected)| assert_near(actual, expected, 0.003));
    }
}

/// Mean delay if vehicles were points, served by the same rule with no trajectories to drive.
fn point_queue_delay(vehicles: &[VehicleRecord]) -> f64 {
    let mut lanes: Vec<_> = (0..4)
        .map(|lane| {
            vehicles.iter().filter(move |v| v.lane == lane).map(|v| v.arrival_time).peekable()
        })
        .collect();
    let (mut last, mut served, mut total) = ((f64::NEG_INFINITY, 0), [f64::NEG_INFINITY; 4], 0.0);
    loop {
        let starts = lanes.iter_mut().enumerate().filter_map(|(lane, arrivals)| {
            let ready = *arrivals.peek()?;
            Some((
                ready.max(last.0 + if lane == last.1 { HEADWAY } else { OCCUPANCY }),
                ready.max(served[lane]),
                lane,
            ))
        });
        let Some((start, _, lane)) = starts.min_by(|a, b| a.partial_cmp(b).unwrap()) else {
            return total / vehicles.len() as f64;
        };
        total += start - lanes[lane].next().unwrap();
        (last, served[lane]) = ((start, lane), start);
    }
}

/// With `--nocapture` this prints the table in `docs/model/platoon.md`.
#[test]
fn its_delay_is_near_that_of_a_polling_system() {
    for rate in [100.0, 300.0, 1000.0, 1500.0, 2000.0] {
        let records = run(
            &format!("demand = {{ rate = {rate}, duration = {} }}", 1e7 / rate),
            "kind = 'platoon'",
        );
        let (measured, points) =
            (mean_of(&records, |vehicle| vehicle.delay), point_queue_delay(&records.vehicles));
        let load = 4.0 * rate / 3600.0 * HEADWAY;
        let polling = (load * HEADWAY + 4.0 * (OCCUPANCY - HEADWAY) * (1.0 - load / 4.0))
            / (2.0 * (1.0 - load));
        println!(
            "| {rate} | {:.2} | {polling:.2} | {points:.2} | {measured:.2} |",
            load * HEADWAY / (2.0 * (1.0 - load))
        );
        assert!(
            measured > 0.99 * points && measured < 1.75 * points,
            "{rate}: {measured} against {points}"
        );
    }
}
