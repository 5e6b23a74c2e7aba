//! Each kind of demand gives the arrivals it says, and the same ones to every policy.

mod common;

use common::{assert_near, run, run_all, vehicles_at};
use junctura_engine::{Branch, Records, Turn, VehicleRecord};

const FCFS: &str = "kind = 'fcfs'";

fn arrivals(records: &Records) -> Vec<(f64, Branch, Turn, usize)> {
    records
        .vehicles
        .iter()
        .map(|vehicle| (vehicle.arrival_time, vehicle.branch, vehicle.turn, vehicle.class))
        .collect()
}

fn count(records: &Records, keep: impl Fn(&VehicleRecord) -> bool) -> f64 {
    records.vehicles.iter().filter(|vehicle| keep(vehicle)).count() as f64
}

fn with_file(kind: &str, text: &str, rest: &str) -> Records {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    run(&format!("demand.kind = '{kind}'\ndemand.path = '{}'\n{rest}", file.path().display()), FCFS)
}

#[test]
fn policies_share_arrivals_and_replications_and_seeds_do_not() {
    let mixed = "class = { a = {}, b.length = 6 }\n\
                 demand = { duration = 300, turns = { left = 1, through = 2 } }";
    let runs = run_all(&format!(
        "replications = 2\n{mixed}\npolicy = [{{ kind = 'signal' }}, {{ kind = 'platoon' }}]"
    ));
    assert_eq!(arrivals(&runs[0].1), arrivals(&runs[1].1));
    assert_ne!(arrivals(&runs[0].1), arrivals(&runs[2].1));
    assert_ne!(arrivals(&runs[2].1), arrivals(&run(&format!("seed = 2\n{mixed}"), FCFS)));
}

#[test]
fn one_branchs_rate_changes_no_other_branchs_draws() {
    let others = |north: u32| {
        let mut all = arrivals(&run(
            &format!("demand = {{ rate = [{north}, 300, 300, 300], duration = 300 }}"),
            FCFS,
        ));
        all.retain(|arrival| arrival.1 != Branch::North);
        all
    };
    assert_eq!(others(0), others(900));
}

#[test]
fn poisson_keeps_its_rates_turns_mix_and_steps() {
    let records = run(
        "class = { car.share = 3, van.share = 1 }\n[demand]\nrate = [100, 0, 200, 0]\n\
         duration = '40 h'\n\
         turns = { left = 1, through = 4 }\n\
         steps = [{ time = '20 h', rate = 50, turns = { right = 1 } }]",
        FCFS,
    );
    let early = |vehicle: &VehicleRecord| vehicle.arrival_time < 72_000.0;
    for (actual, expected) in [
        (count(&records, |v| early(v) && v.branch == Branch::North), 2000.0),
        (count(&records, |v| early(v) && v.branch == Branch::East), 0.0),
        (count(&records, |v| v.turn == Turn::Left), 1200.0),
        (count(&records, |v| !early(v) && v.turn == Turn::Right), 4000.0),
        (count(&records, |v| !early(v) && v.turn != Turn::Right), 0.0),
        (count(&records, |v| v.class == 1), 2500.0),
    ] {
        assert_near(actual, expected, 4.0 * f64::sqrt(expected));
    }
    let times: Vec<f64> = records
        .vehicles
        .iter()
        .filter(|v| early(v) && v.branch == Branch::South)
        .map(|v| v.arrival_time)
        .collect();
    let long_gaps = times.windows(2).filter(|pair| pair[1] - pair[0] > 18.0).count();
    assert_near(long_gaps as f64 / times.len() as f64, (-1.0_f64).exp(), 0.03);
}

#[test]
fn counts_are_exact_and_spread_over_their_intervals() {
    let text = "start,end,branch,turn,count\n07:00,08:00,north,left,400\n08:00,08:05,2,through,7\n";
    let records = with_file("counts", text, "demand.start = '07:00'");
    assert_eq!(count(&records, |v| v.turn == Turn::Left && v.arrival_time < 3600.0), 400.0);
    assert_eq!(
        count(&records, |v| v.branch == Branch::East && (3600.0..3900.0).contains(&v.arrival_time)),
        7.0
    );
    assert_eq!(records.vehicles.len(), 407);
    assert_near(count(&records, |v| v.arrival_time < 900.0), 100.0, 35.0);
}

#[test]
fn even_flows_start_at_their_beginning_and_leave_out_their_end() {
    let records = run(
        "demand = { kind = 'flows', flow = [{ branch = 'west', begin = 5, end = 35, rate = 360, \
         spacing = 'even' }] }",
        FCFS,
    );
    assert_eq!(
        records.vehicles.iter().map(|vehicle| vehicle.arrival_time).collect::<Vec<_>>(),
        [5.0, 15.0, 25.0]
    );
}

#[test]
fn a_files_vehicles_keep_their_row_numbers_and_wait_for_room() {
    let records =
        with_file("file", "time,branch,position,speed\n9,3,-150,\n0,1,,10\n0,1,,16\n", "");
    let [late, first, second] = &records.vehicles[..] else { panic!("three rows") };
    assert_eq!(
        (late.branch, late.arrival_position, late.arrival_speed),
        (Branch::South, -150.0, 60.0 / 3.6)
    );
    // The second enters when the first, accelerating from 10 m/s, is 4.8 m on, and at its speed.
    let speed = f64::sqrt(100.0 + 6.0 * 4.8);
    assert_eq!(first.entry_time, Some(0.0));
    assert_near(second.entry_time.unwrap(), (speed - 10.0) / 3.0, 1e-9);
    assert_near(second.entry_speed.unwrap(), speed, 1e-6);
    assert_near(second.fuel.unwrap(), (16.0 - speed) + (60.0 / 3.6 - speed), 1e-6);
}

#[test]
fn a_run_stops_by_time_or_count_and_reports_who_is_left() {
    let (outcome, records) =
        run_all("stop.time = 100\ndemand.rate = 9000\npolicy.kind = 'hd'").remove(0);
    assert_eq!((outcome.end_time, outcome.arrived as usize), (100.0, records.vehicles.len()));
    assert_eq!(outcome.exited as f64, count(&records, |v| v.cost.is_some()));
    assert!(
        count(&records, |v| v.entry_time.is_none()) > 100.0
            && count(&records, |v| v.entry_time.is_some() && v.delay.is_none()) > 50.0
    );

    let (outcome, records) =
        run_all("stop.vehicles = 5000\ndemand.rate = 100\npolicy.kind = 'signal'").remove(0);
    assert_eq!(
        (outcome.exited, outcome.end_time),
        (5000, records.vehicles.iter().filter_map(|v| v.exit_time).fold(0.0, f64::max))
    );
}

#[test]
fn vehicles_take_the_emptiest_lane_that_allows_their_turn() {
    let arrivals = [
        (0.0, "north", "right"),
        (0.1, "north", "through"),
        (0.2, "north", "through"),
        (0.3, "north", "through"),
    ];
    let lanes = |site: &str| {
        run(&format!("{site}\n{}", vehicles_at(&arrivals)), FCFS)
            .vehicles
            .iter()
            .map(|v| v.lane)
            .collect::<Vec<_>>()
    };
    assert_eq!(lanes("branch.north.lanes = ['L', 'T', 'TR']"), [2, 1, 1, 2]);
    assert_eq!(
        lanes("intersection.traffic = 'left'\nbranch.north.lanes = ['LT', 'T', 'R']"),
        [0, 1, 2, 1]
    );
}

#[test]
fn a_lone_vehicle_has_no_delay_whatever_its_turn_or_class() {
    for turn in Turn::ALL {
        let scenario = format!(
            "vehicle = {{ top_speed = 12, length = 9 }}\n{}",
            vehicles_at(&[(3.0, "east", turn.name())])
        );
        assert_eq!(run(&scenario, FCFS).vehicles[0].delay, Some(0.0));
    }
}

#[test]
fn a_year_on_the_clock_changes_nothing() {
    let delays = |begin: f64, policy| {
        let flow = |branch| {
            format!("{{ branch = {branch}, begin = {begin}, end = {}, count = 25 }}", begin + 100.0)
        };
        let records = run(
            &format!(
                "demand = {{ kind = 'flows', flow = [{}, {}, {}] }}",
                flow(1),
                flow(2),
                flow(3)
            ),
            policy,
        );
        records.vehicles.iter().map(|vehicle| vehicle.delay.unwrap()).collect::<Vec<_>>()
    };
    for policy in [FCFS, "kind = 'platoon'", "kind = 'all-way-stop'", "kind = 'hd'\nperiod = 4"] {
        delays(0.0, policy)
            .into_iter()
            .zip(delays(31_536_000.0, policy))
            .for_each(|(early, late)| assert_near(early, late, 1e-3));
    }
}
