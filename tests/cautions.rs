//! Results that would mislead are flagged, and healthy ones are not.

mod common;

use common::{Desk, csv_column};

/// With 10 s greens it serves about 2,000 veh/h of automated cars on each branch.
const SIGNAL: &str = "policy.kind = 'signal'";
/// With 30 s greens it serves about 400 veh/h on each branch.
const HUMANS: &str = "vehicle.preset = 'human'\npolicy = { kind = 'signal', green = 30 }";

fn ran(scenario: &str) -> Desk {
    let desk = Desk::with_scenario(scenario);
    desk.ok("run s.toml --out r");
    desk
}

/// How many of ten replications have `column` set.
fn flagged(column: &str, scenario: &str) -> usize {
    let desk = ran(&format!("replications = 10\n{scenario}"));
    desk.run_column("r", column).iter().filter(|flag| *flag == "true").count()
}

/// An hour at a low rate on every branch, with ten minutes at `peak` on the north.
fn peaked(peak: u32) -> String {
    let base = (1..=4).map(|branch| format!("{{ branch = {branch}, rate = 100, end = 3600 }},"));
    let peak = format!("{{ branch = 1, rate = {peak}, begin = 600, end = 1200 }}");
    format!("demand.kind = 'flows'\ndemand.flow = [{}{peak}]", base.collect::<String>())
}

#[track_caller]
fn assert_noted_everywhere(desk: &Desk, dir: &str, words: &str) {
    for format in ["table", "markdown", "json"] {
        let text = desk.ok(&format!("summary {dir} --format {format}"));
        assert!(text.contains(words), "{text}");
    }
    assert!(desk.expect(0, &format!("summary {dir} --format csv")).err.contains(words));
    desk.ok(&format!("report {dir}"));
    assert!(desk.read(&format!("{dir}/report.html")).contains(words));
}

#[test]
fn a_peak_that_overloads_and_then_drains_is_flagged() {
    let scenario = format!("{HUMANS}\n{}", peaked(900));
    assert_eq!((flagged("overloaded", &scenario), flagged("queue_growing", &scenario)), (10, 0));
    assert_eq!(flagged("overloaded", &format!("{HUMANS}\n{}", peaked(200))), 0);
    let desk = ran(&scenario);
    assert!(desk.ok("summary r").contains("signal *"));
    assert_noted_everywhere(&desk, "r", "demand outran capacity in 1 run");
}

#[test]
fn overload_in_a_short_run_is_flagged() {
    for scenario in [
        format!("{SIGNAL}\ndemand = {{ rate = 4000, duration = 120 }}"),
        format!("{HUMANS}\ndemand = {{ rate = 1200, duration = 180 }}"),
        "policy.kind = 'all-way-stop'\ndemand = { rate = 1200, duration = 60 }".into(),
        "policy.kind = 'all-way-stop'\ndemand.rate = 1200\nstop.time = 90".into(),
    ] {
        assert_eq!(flagged("overloaded", &scenario), 10, "{scenario}");
    }
}

#[test]
fn a_healthy_signal_raises_no_alarm() {
    let long_reds = "policy = { kind = 'signal', green = 60 }";
    for (signal, rate) in [(SIGNAL, 300), (SIGNAL, 1600), (HUMANS, 300), (long_reds, 900)] {
        for end in ["demand.duration = 120", "stop.time = 200", "demand.duration = 3600"] {
            let scenario = format!("replications = 10\n{signal}\ndemand.rate = {rate}\n{end}");
            let summary = ran(&scenario).ok("summary r");
            for alarm in ["Overloaded", "Starved", "Crossed on red", "Assumed"] {
                assert!(!summary.contains(alarm), "{scenario}\n{summary}");
            }
        }
    }
}

#[test]
fn a_healthy_grid_is_not_overloaded_and_its_shrunk_zones_do_not_limit_the_audit() {
    let desk = ran(&format!(
        "{SIGNAL}\nreplications = 3\nnetwork = {{ kind = 'grid', rows = 4, columns = 4 }}\n\
         demand = {{ rate = 300, turns = {{ left = 1, through = 8, right = 1 }} }}"
    ));
    assert_eq!(desk.run_column("r", "overloaded"), ["false"; 3]);
    let summary = desk.ok("summary r");
    assert!(summary.contains("zones shrink") && summary.contains("Fairness and safety"));
}

#[test]
fn a_branch_that_waits_long_or_for_ever_while_others_are_served_is_named() {
    let signal = "policy = { kind = 'signal', green = 600 }";
    for end in ["demand.duration = 300", "stop.time = 500"] {
        let desk = ran(&format!("{signal}\ndemand.rate = [600, 0, 0, 100]\n{end}"));
        assert_eq!(desk.run_column("r", "starved"), ["west"]);
        assert_eq!(csv_column(&desk.ok("summary r --format csv"), "starved"), ["west"]);
        assert_noted_everywhere(&desk, "r", "Starved: west in 1 run under signal.");
    }
    let alone = ran(&format!("{signal}\ndemand.rate = [0, 0, 0, 100]\nstop.time = 500"));
    assert_eq!(alone.run_column("r", "starved"), [""]);
}

#[test]
fn crossings_on_red_are_stored_and_noted() {
    let desk =
        ran("demand = { rate = 900, duration = 600 }\npolicy = { kind = 'signal', yellow = 0 }");
    let count: u64 = desk.run_column("r", "red_crossings")[0].parse().unwrap();
    assert!(count > 1);
    assert_noted_everywhere(&desk, "r", &format!("Crossed on red: {count} vehicles under signal"));
}

#[test]
fn a_pair_that_is_not_audited_is_named_with_its_sweep_point() {
    let desk = ran("demand.duration = 60\npolicy.kind = 'fcfs'\n\
         sweep.'intersection.allow' = [[], [['north', 'east']]]");
    assert_noted_everywhere(&desk, "r", "north-through and east-through cross or merge");
    let summary = desk.ok("summary r");
    assert!(
        summary.contains("Assumed at intersection.allow = [[")
            && summary.contains("safety only as far")
    );
    let csv = desk.ok("summary r --format csv");
    assert!(csv.lines().map(|line| line.contains("not audited")).eq([false, false, true]));
    let audit = desk.ok("audit r");
    assert!(audit.contains("outside what is assumed") && audit.contains("not audited"), "{audit}");
}

#[test]
fn such_a_pair_is_worked_out_for_a_folder_in_format_1() {
    let stored = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored/unaudited-format-1");
    let desk = Desk::with_scenario("");
    common::copy_folder(stored.as_ref(), &desk.path("r"));
    assert_noted_everywhere(&desk, "r", "Assumed: north-through and east-through cross or merge");
    assert_noted_everywhere(&desk, "r", "Not recorded: ");
}
