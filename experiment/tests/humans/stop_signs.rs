//! Stop signs, against the Highway Capacity Manual's headways and worked examples.

use junctura_engine::{Records, VehicleRecord};

use crate::common::{assert_near, mean, run, vehicles_at};

const ALL_WAY: &str = "kind = 'all-way-stop'";
const TWO_WAY: &str = "kind = 'priority'\nmajor = ['east', 'west']";

fn lone_driver(keys: &str, policy: &str) -> VehicleRecord {
    let demand = vehicles_at(&[(0.0, "north", "through")]);
    run(&format!("vehicle.preset = 'human'\n{keys}\n{demand}"), policy).vehicles.remove(0)
}

#[test]
fn a_driver_with_a_clear_way_rolls_through_unless_told_to_stop() {
    for policy in [ALL_WAY, TWO_WAY] {
        let rolling = lone_driver("", policy);
        assert_eq!(rolling.stops, Some(0));
        assert!((2.5..4.0).contains(&rolling.approach_speed.unwrap()), "{rolling:?}");
        let stopping = lone_driver("vehicle.rolling_speed = 0", policy);
        assert_eq!(stopping.stops, Some(1));
        assert!(stopping.control_delay > rolling.control_delay);
    }
}

#[test]
fn an_all_way_stop_has_the_manuals_departure_headways() {
    let cases = [
        ([1500, 0, 0, 0], 3.9),
        ([1500, 0, 1500, 0], 4.7),
        ([1500, 1500, 0, 0], 5.8),
        ([1500, 1500, 1500, 0], 7.0),
        ([1500; 4], 9.6),
    ];
    for (rates, manual) in cases {
        let site = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'";
        let records = run(&format!("{site}\nstop.time = 3600\ndemand.rate = {rates:?}"), ALL_WAY);
        let headway = 3600.0 / from(&records, "north").count() as f64;
        println!("{rates:?}: {headway:.2} s against {manual}");
        assert_near(headway, manual, 0.07 * manual);
    }
}

/// The vehicles from a branch that have left.
fn from<'a>(records: &'a Records, branch: &'a str) -> impl Iterator<Item = &'a VehicleRecord> {
    records.vehicles.iter().filter(move |it| it.branch.name() == branch && it.exit_time.is_some())
}

const HOURS: f64 = 30.0;

/// A junction with these flows, each `(branch, turn, veh/h)`.
fn example(site: &str, percent_heavy: u32, flows: &[(&str, &str, f64)], policy: &str) -> Records {
    let end = HOURS * 3600.0;
    let flow = |(branch, turn, rate): &(&str, &str, f64)| {
        format!("{{ branch = '{branch}', turn = '{turn}', rate = {rate}, end = {end} }}")
    };
    let scenario = format!(
        "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n{site}\nstop.time = {end}\n\
         class.car.share = {}\n\
         class.truck = {{ share = {percent_heavy}, length = 12, acceleration = 1.3, braking = 3 }}\n\
         demand = {{ kind = 'flows', flow = [{}] }}",
        100 - percent_heavy,
        Vec::from_iter(flows.iter().map(flow)).join(", ")
    );
    run(&scenario, policy)
}

#[track_caller]
fn assert_as_published(what: &str, found: f64, published: f64) {
    println!("| {what} | {published} | {found:.1} | {:+.0}% |", 100.0 * (found / published - 1.0));
    assert_near(found, published, 0.25 * published);
}

fn control_delay(records: &Records, branch: &str) -> f64 {
    mean(from(records, branch).filter_map(|vehicle| vehicle.control_delay))
}

#[test]
fn the_manuals_two_way_stop_is_within_a_quarter() {
    let site = "intersection.legs = ['east', 'south', 'west']\nbranch.east.lanes = ['L', 'T']";
    let with = |major_left, minor: f64| {
        let flows = [
            ("west", "through", 240.0),
            ("west", "right", 40.0),
            ("east", "left", major_left),
            ("east", "through", 300.0),
            ("south", "left", 0.25 * minor),
            ("south", "right", 0.75 * minor),
        ];
        example(site, 10, &flows, TWO_WAY)
    };
    assert_as_published("two-way, NB delay", control_delay(&with(160.0, 160.0), "south"), 14.9);
    let minor = from(&with(160.0, 700.0), "south").count() as f64 / HOURS;
    assert_as_published("two-way, NB capacity", minor, 521.0);
    let lefts = from(&with(1600.0, 0.0), "east").filter(|it| it.turn.name() == "left").count();
    assert_as_published("two-way, WB left capacity", lefts as f64 / HOURS, 1238.0);
}

#[test]
fn the_manuals_all_way_stop_is_within_a_quarter() {
    const PEAK_HOUR_FACTOR: f64 = 0.95;
    let flows = [
        ("west", "left", 50.0),
        ("west", "through", 300.0),
        ("east", "through", 300.0),
        ("east", "right", 100.0),
        ("north", "left", 100.0),
        ("north", "right", 50.0),
    ];
    let flows = flows.map(|(branch, turn, volume)| (branch, turn, volume / PEAK_HOUR_FACTOR));
    let records = example("intersection.legs = ['east', 'north', 'west']", 2, &flows, ALL_WAY);
    for (bound, branch, published) in
        [("EB", "west", 13.0), ("WB", "east", 13.5), ("SB", "north", 10.6)]
    {
        let what = format!("all-way, {bound} delay");
        assert_as_published(&what, control_delay(&records, branch), published);
    }
}
