//! The worst policy cannot win a comparison, and a setting that does nothing is named.

mod common;

use common::{Desk, csv_column};
use serde_json::Value;

const STARVING: &str = "stop.time = 900\nreplications = 2\npolicy = [{ kind = 'actuated' },\
    { kind = 'signal', name = 'north', phases = [['north']], closed = ['east', 'south', 'west'] },\
    { kind = 'signal' }]";
const PAIR: &str = "network = { kind = 'grid', rows = 1, columns = 2 }\ndemand.duration = 300";

fn ran(scenario: &str) -> Desk {
    let desk = Desk::with_scenario(scenario);
    desk.ok("run s.toml --out r");
    desk
}

fn summary(desk: &Desk) -> Value {
    serde_json::from_str(&desk.command("summary r --format json").output().map(text).unwrap())
        .unwrap()
}

fn text(output: std::process::Output) -> String {
    String::from_utf8(output.stdout).unwrap()
}

fn column(summary: &Value, name: &str) -> Value {
    summary["rows"].as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

fn numbers(cells: Vec<String>) -> Vec<f64> {
    cells.iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
}

fn warnings(scenario: &str) -> String {
    Desk::with_scenario(scenario).expect(0, "check s.toml").err
}

#[test]
fn a_signal_that_serves_one_branch_is_not_ranked_and_the_baseline_is_said_to_win() {
    let desk = ran(STARVING);
    let summary = summary(&desk);
    assert_eq!(column(&summary, "rank"), serde_json::json!([1, null, 2]));
    assert_eq!(summary["rows"][1]["faults"], "starved");
    assert!(summary["rows"][1]["mean_delay"].as_f64() < Some(0.1));
    assert!(summary["rows"][1]["mean_delay_all"].as_f64() > Some(250.0));
    let verdict = summary["verdict"].as_str().unwrap();
    assert!(verdict.starts_with("Under north, a branch was starved"), "{verdict}");
    assert!(verdict.contains("No policy beats the baseline, actuated."), "{verdict}");
    let table = desk.ok("summary r");
    assert!(table.starts_with(verdict) && table.contains("north * (starved)"), "{table}");
    desk.ok("report r");
    let report = desk.read("r/report.html");
    assert!(report.contains(verdict) && report.contains("Mean delay of all arrivals"));
}

#[test]
fn one_that_leaves_more_unfinished_is_not_ranked_even_if_nobody_waits_long_enough_to_starve() {
    let desk = ran(&STARVING.replace("900", "200"));
    let summary = summary(&desk);
    assert_eq!(summary["rows"][1]["faults"], "unfinished");
    assert_eq!(summary["rows"][1]["rank"], Value::Null);
}

#[test]
fn the_delay_of_all_counts_an_unfinished_vehicle_up_to_the_end() {
    let desk = ran("stop.time = 100\nwarmup = 1\ndemand = { kind = 'flows', flow = [\
         { branch = 'east', begin = 0, end = 0.5, count = 1, spacing = 'even' },\
         { branch = 'west', begin = 10, end = 11, count = 1, spacing = 'even' },\
         { branch = 'north', begin = 10, end = 11, count = 1, spacing = 'even' },\
         { branch = 'north', begin = 95, end = 96, count = 1, spacing = 'even' }] }\n\
         policy = { kind = 'signal', green = 500 }");
    let vehicles = desk.ok("export r --table vehicles");
    let arrivals = numbers(csv_column(&vehicles, "arrival_time"));
    let west = arrivals[csv_column(&vehicles, "branch").iter().position(|it| it == "4").unwrap()];
    // It stands 0.8 m short of the line, which it could have reached at 60 km/h.
    let held = 100.0 - west - (210.0 - 0.8) / (60.0 / 3.6);
    let of_all = numbers(desk.run_column("r", "mean_delay_all"))[0];
    assert!((of_all - held / 3.0).abs() < 1e-6, "{of_all} against {held}");
    assert_eq!(numbers(desk.run_column("r", "mean_delay")), [0.0]);
    desk.ok("audit r");
}

#[test]
fn a_fallback_is_the_sites_own_control_and_its_row_is_marked() {
    let cramped = "network = { kind = 'grid', rows = 1, columns = 2, spacing = 40 }\n\
        demand.duration = 300\n\
        policy = [{ kind = 'actuated' }, { kind = 'signal', green = 25, yellow = 4 },\
        { kind = 'hd' }, { kind = 'hd', name = 'on-actuated', fallback = 'actuated' }]";
    let desk = ran(cramped);
    let delays = desk.run_column("r", "mean_delay");
    let mut runs: Vec<_> = desk.run_column("r", "run").into_iter().zip(delays).collect();
    runs.sort();
    assert_eq!((&runs[2].1, &runs[3].1), (&runs[1].1, &runs[0].1));
    let summary = summary(&desk);
    assert_eq!(column(&summary, "managed_junctions"), serde_json::json!([2, 2, 0, 0]));
    assert_eq!(column(&summary, "fallback_junctions"), serde_json::json!([0, 0, 2, 2]));
    assert_eq!(summary["rows"][3]["rank"], Value::Null);
    assert!(desk.ok("summary r").contains("hd (runs nowhere)"));
}

#[test]
fn identical_replications_get_no_interval() {
    let desk = Desk::with_scenario(
        "replications = 3\ndemand = { kind = 'file', path = 'v.csv' }\n\
         policy = [{ kind = 'signal' }, { kind = 'actuated' }]",
    );
    desk.write("v.csv", "time,branch\n0,2\n1,3\n2,4\n");
    let table = desk.ok("run s.toml --out r");
    assert!(!table.contains('±') && !table.contains("95% interval"), "{table}");
    assert!(table.contains("replications are identical") && table.contains("--noise"), "{table}");
    assert!(!desk.ok("summary r --by branch").contains('±'));
    let varied =
        desk.ok("run s.toml --out v --set vehicle.preset=human --set vehicle.speed_spread=0.1");
    assert!(varied.contains('±') && !varied.contains("identical"), "{varied}");
}

#[test]
fn travel_time_counts_the_wait_to_enter_as_delay_does() {
    let desk = ran("demand = { rate = 3000, duration = 200 }\npolicy.kind = 'all-way-stop'");
    let [trip, on_road, delay] = ["mean_travel_time", "mean_trip_time", "mean_delay"]
        .map(|name| numbers(desk.run_column("r", name))[0]);
    assert!(
        (trip - delay - 13.56).abs() < 1e-6 && on_road < trip - 10.0,
        "{trip} {on_road} {delay}"
    );
}

#[test]
fn a_time_of_day_counts_from_the_clock() {
    let phases = |clock: &str, from: &str, end: &str| {
        let plan = format!("plan = [{{ from = '{from}', green = 30 }}]");
        let scenario =
            format!("{clock}\nstop.time = '{end}'\npolicy = {{ kind = 'signal', {plan} }}");
        assert_eq!(warnings(&scenario), "");
        ran(&scenario).rows("r", "phases")
    };
    assert_eq!(phases("clock = '06:55'", "07:00", "07:05"), phases("", "5 min", "10 min"));
}

#[test]
fn a_setting_with_no_effect_gets_a_warning() {
    let signal = |options: &str| format!("policy = {{ kind = 'signal', {options} }}");
    let own = "junction = { A1 = { green = 20, offset = 1 }, A2 = { green = 20, offset = 2 } }";
    let cases = [
        (signal("plan = [{ from = '07:00', green = 30 }]"), "`policy.0.plan.0.from` is 25200 s"),
        (
            format!("clock = '22:00'\n{}", signal("plan = [{ from = '00:10', green = 9 }]")),
            "before `clock`",
        ),
        (
            "demand.steps = [{ time = 1000, rate = 9 }]\nstop.time = 500".into(),
            "`demand.steps.0.time`",
        ),
        (signal("lost_time = 4"), "`lost_time` has NO effect on `signal`"),
        (signal("offset = 'green-wave'"), "only one junction"),
        (signal("fallback = 'actuated'"), "`fallback` has NO effect"),
        ("policy = { kind = 'program', gap = 5 }".into(), "no stage is actuated"),
        ("policy = { kind = 'hd', preset = 'best', hand_over = true }".into(), "no next junction"),
        (format!("channel.loss = 0.1\n{}", signal("green = 9")), "no policy uses the radio"),
        (format!("{PAIR}\n{}", signal(&format!("green = 9, {own}"))), "`green` has NO effect"),
        (
            format!("{PAIR}\n{}", signal(&format!("offset = 'green-wave', {own}"))),
            "NO effect at 2 of 2",
        ),
    ];
    for (scenario, words) in cases {
        let said = warnings(&scenario);
        assert!(said.contains(words), "{scenario}\n{said}");
    }
    assert_eq!(warnings(&format!("{PAIR}\n{}", signal("green = 9, offset = 'green-wave'"))), "");
}

#[test]
fn a_sweep_or_a_second_policy_that_changes_nothing_is_noted() {
    let desk = ran("demand.duration = 120\nsweep.'engine.stall_after' = [500, 900]\n\
        policy = [{ kind = 'signal' }, { kind = 'signal', name = 'same', green = 10 }]");
    let table = desk.ok("summary r");
    assert!(table.contains("signal and same gave identical results"), "{table}");
    assert!(table.contains("every point of the sweep over engine.stall_after"), "{table}");
}

#[test]
fn a_green_wave_coordinates_ring_and_barrier_controllers() {
    let delay = |offset: &str| {
        let scenario = format!(
            "network = {{ kind = 'grid', rows = 1, columns = 4 }}\n\
             demand = {{ rate = [200, 0, 200, 600], duration = 900 }}\n\
             intersection.conflicts = 'geometry'\n\
             policy = {{ kind = 'nema', cycle = 60, offset = {offset}, rings = [[[2], [4]]], \
             coordinated = [2], phase = [{{ number = 2, movements = ['west', 'east'], split = 30 }},\
             {{ number = 4, movements = ['north', 'south'], split = 30, passage = 30 }}] }}"
        );
        numbers(ran(&scenario).run_column("r", "mean_delay"))[0]
    };
    assert!(delay("'green-wave'") < 0.8 * delay("0"));
}

#[test]
fn priority_on_roads_with_no_signal_raises_no_alarm_but_a_signal_there_does() {
    let desk = Desk::with_scenario(
        "network = { kind = 'file', path = 'n.toml' }\n\
         demand = { kind = 'flows', flow = [{ route = ['a-b', 'b-c'], count = 3 }] }\n\
         policy = [{ kind = 'priority' }, { kind = 'actuated' }]",
    );
    desk.write(
        "n.toml",
        "junction = [{ name = 'a', at = [0, 0] }, { name = 'b', at = [99, 0] },\
         { name = 'c', at = [200, 0] }]\nlink = [{ from = 'a', to = 'b' }, { from = 'b', to = 'c' }]",
    );
    assert!(desk.expect(0, "check s.toml").err.contains("`actuated` runs at NO junction"));
    assert!(!desk.expect(0, "run s.toml --out r --policy priority").err.contains("NO junction"));
    assert_eq!(summary(&desk)["rows"][0]["rank"], 1);
}
