//! The engineer's table against hand calculations, and its capacities against overload.

mod common;

use std::path::Path;

use common::{Desk, copy_folder, csv_column};

fn numbers(csv: &str, column: &str) -> Vec<f64> {
    csv_column(csv, column).iter().map(|cell| cell.parse().unwrap()).collect()
}

/// A movement's figure.
fn figure(csv: &str, movement: &str, column: &str) -> f64 {
    let row = csv_column(csv, "movement").iter().position(|name| name == movement).unwrap();
    csv_column(csv, column)[row].parse().unwrap_or_else(|_| panic!("no {column} in\n{csv}"))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

/// The exits an hour of a movement from the north, in the second half of the hour of demand.
fn flow(desk: &Desk, dir: &str, turn: &str) -> f64 {
    let csv = desk.ok(&format!("export {dir}"));
    let [branches, turns, exits] = ["branch", "turn", "exit_time"].map(|it| csv_column(&csv, it));
    let is_late = |row: usize| (1800.0..3600.0).contains(&exits[row].parse().unwrap_or(0.0));
    let counted = (0..exits.len()).filter(|&row| branches[row] == "1" && turns[row] == turn);
    2.0 * counted.filter(|&row| is_late(row)).count() as f64 / desk.rows(dir, "runs").len() as f64
}

const TWO_PHASES: &str = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n\
    [[policy]]\nkind = 'signal'\nphases = [['north', 'south'], ['east', 'west']]\n\
    green = 40\nyellow = 3\nall_red = 2\n";

#[test]
fn even_arrivals_at_a_fixed_signal_give_the_figures_of_the_queue_polygon() {
    let desk = Desk::with_scenario(&format!(
        "{TWO_PHASES}[demand]\nkind = 'flows'\n\
         flow = [{{ branch = 1, rate = 410, end = 3600, spacing = 'even' }}]"
    ));
    desk.ok("run s.toml --out r");
    desk.write("over.toml", desk.read("s.toml").replace("410", "2000"));
    desk.ok("run over.toml --out over");
    let table = desk.ok("summary r --by movement --format csv --units us");
    let found = |column| figure(&table, "north-through", column);

    // The effective green is the 40 s shown: what starting loses, the yellow gives back.
    let (cycle, red, arrivals) = (90.0, 50.0, 410.0 / 3600.0);
    let capacity = flow(&desk, "over", "through");
    let load = 410.0 / (capacity * cycle / (cycle - red));
    let delay = red * red / (2.0 * cycle * (1.0 - load));
    assert_near(found("volume"), 410.0, 0.005);
    assert_near(found("volume_to_capacity"), 410.0 / capacity, 0.05);
    assert_near(found("mean_delay"), delay, 0.1);
    assert_near(found("queue_mean"), arrivals * found("mean_delay"), 0.02);
    // The polygon's share is of those that are delayed, and the last of them only slow down.
    let stops = numbers(&desk.ok("export r"), "stops");
    assert_near(found("stops"), stops.iter().sum::<f64>() / stops.len() as f64, 1e-9);
    assert!(found("stops") < red / (cycle * (1.0 - load)));
    assert!((found("queue_p95") - arrivals * red).abs() <= 1.5, "{table}");
    assert_near(found("queue_p95_ft"), found("queue_p95") * 1.2 * 6.5 / 0.3048, 1e-9);
    assert_eq!(csv_column(&table, "los"), ["B"], "{delay} s by hand");
    assert_eq!(csv_column(&desk.ok("summary over --by movement --format csv"), "los"), ["F"]);
}

/// Compares the capacity of a turn from the north at `rate` with its flow under overload.
fn check_capacity(policy: &str, turn: &str, rate: u32, foe: &str, share: f64) {
    let scenario = |rate| {
        format!(
            "replications = 6\n{policy}\n[demand]\nkind = 'flows'\n\
             flow = [{{ branch = 1, turn = '{turn}', rate = {rate}, end = 3600 }}, \
             {{ branch = '{foe}', rate = 400, end = 3600 }}]"
        )
    };
    let desk = Desk::with_scenario(&scenario(rate));
    desk.write("over.toml", scenario(5 * rate));
    desk.ok("run s.toml --out r");
    desk.ok("run over.toml --out over");
    for dir in ["r", "over"] {
        let table = desk.ok(&format!("summary {dir} --by movement --format csv"));
        let capacity = figure(&table, &format!("north-{turn}"), "capacity");
        assert_near(capacity, flow(&desk, "over", turn), share);
    }
}

#[test]
fn the_capacity_of_a_protected_movement_is_its_flow_under_overload() {
    check_capacity(TWO_PHASES, "right", 300, "east", 0.05);
    check_capacity(
        &TWO_PHASES.replace("vehicle.preset = 'human'", ""),
        "through",
        1500,
        "east",
        0.05,
    );
}

#[test]
fn the_capacity_of_a_lane_in_a_network_is_its_flow_under_overload() {
    let road = "network = { rows = 2, columns = 1, spacing = 600 }\nstop.time = 3600";
    let desk =
        Desk::with_scenario(&format!("{road}\ndemand.rate = [500, 300, 0, 0]\n{TWO_PHASES}"));
    desk.write("over.toml", desk.read("s.toml").replace("[500,", "[2000,"));
    let [light, over] = ["s", "over"].map(|name| {
        desk.ok(&format!("run {name}.toml --out {name}"));
        desk.ok(&format!("summary {name} --by movement --format csv"))
    });
    for table in [&light, &over] {
        let served = figure(&over, "north-through", "volume");
        assert_near(figure(table, "north-through", "capacity"), served, 0.05);
    }
}

#[test]
fn level_of_service_is_graded_from_control_delay() {
    let desk = Desk::with_scenario(
        "vehicle = { preset = 'human', rolling_speed = 0 }\nintersection.speed_limit = '85 km/h'\n\
         demand.rate = [60, 0, 0, 0]\npolicy = { kind = 'all-way-stop', pause = 1 }",
    );
    desk.ok("run s.toml --out r");
    let table = desk.ok("summary r --by movement --format csv");
    assert!(numbers(&table, "mean_delay")[0] < 10.0, "{table}");
    assert!(numbers(&table, "control_delay")[0] > 10.0, "{table}");
    assert_eq!(csv_column(&table, "los"), ["B"]);
}

#[test]
fn the_capacity_at_a_stop_sign_is_its_flow_under_overload() {
    check_capacity(
        "vehicle.preset = 'human'\npolicy.kind = 'all-way-stop'",
        "through",
        250,
        "east",
        0.1,
    );
}

#[test]
fn the_capacity_of_a_movement_that_gives_way_is_its_flow_under_overload() {
    let two_way_stop = "vehicle.preset = 'human'\nintersection.conflicts = 'geometry'\n\
        policy = { kind = 'priority', major = ['east', 'west'], minor = 'stop' }";
    check_capacity(two_way_stop, "through", 250, "east", 0.05);
    check_capacity(&format!("{TWO_PHASES}permitted = ['north-left']"), "left", 150, "south", 0.05);
}

#[test]
fn a_capacity_that_the_runs_do_not_show_is_left_empty() {
    let desk = Desk::with_scenario("demand.duration = 600\npolicy.kind = 'platoon'");
    desk.ok("run s.toml --out r");
    let reply = desk.expect(0, "summary r --by branch --format csv");
    assert_eq!(csv_column(&reply.out, "volume_to_capacity"), [""; 4]);
    assert!(reply.err.contains("No volume to capacity"));
}

#[test]
fn branches_and_the_junction_add_up_to_the_summary() {
    let desk = Desk::with_scenario(
        "replications = 3\nwarmup = 60\npolicy.kind = 'signal'\n\
         demand = { duration = 900, turns = { left = 1, through = 3 } }",
    );
    desk.ok("run s.toml --out r");
    let [summary, junction, branches] = ["", " --by junction", " --by branch"]
        .map(|by| desk.ok(&format!("summary r --format csv{by}")));
    for column in ["mean_delay", "mean_delay_ci95"] {
        assert_near(numbers(&junction, column)[0], numbers(&summary, column)[0], 1e-9);
    }
    assert_near(numbers(&branches, "mean_delay")[1], numbers(&summary, "mean_delay_east")[0], 1e-9);
    assert_near(numbers(&branches, "volume").iter().sum(), numbers(&junction, "volume")[0], 1e-9);
    let json: serde_json::Value =
        serde_json::from_str(&desk.ok("summary r --by movement --format json")).unwrap();
    assert_eq!(json["rows"][0]["movement"], "north-left");
    assert!(desk.ok("summary r --by movement --format md").contains("| west-through | signal |"));
}

#[test]
fn a_folder_in_format_1_has_all_but_the_stops() {
    let desk = Desk::with_scenario("");
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1-humans/results");
    copy_folder(&stored, &desk.path("r"));
    let reply = desk.expect(0, "summary r --by junction --format csv");
    assert!(numbers(&reply.out, "queue_p95").iter().all(|&queue| queue > 0.0));
    assert_eq!(csv_column(&reply.out, "stops"), [""; 8]);
    assert!(reply.err.contains("Not recorded"));
}

#[test]
fn some_policies_can_be_run_first_and_the_rest_later() {
    let desk = Desk::with_scenario(
        "replications = 2\ndemand.duration = 120\n\
         policy = [{ kind = 'signal' }, { kind = 'fcfs' }, { kind = 'actuated' }]",
    );
    assert!(desk.expect(2, "run s.toml --out r --policy fcf").err.contains("`fcfs`"));
    let said = desk.ok("run s.toml --out r --policy fcfs --policy actuated");
    assert!(said.contains("the baseline, signal, has no finished run"), "{said}");
    assert_eq!(desk.rows("r", "runs").len(), 4);
    desk.ok("report r");
    desk.ok("export r --format tripinfo");
    assert!(desk.expect(0, "run s.toml --out r").err.starts_with("2 runs"));
    desk.ok("run s.toml --out whole");
    assert_eq!(desk.rows("r", "vehicles"), desk.rows("whole", "vehicles"));
}
