//! A study of mixed traffic, from its sweep to its report.

mod common;

use common::{Desk, csv_column};

const STUDY: &str = r#"
replications = 2
vehicle.preset = "human"
demand.duration = 120
channel = { delay = "100 ms", loss = 0.01, outages = [{ begin = 30, duration = 60 }] }
policy = [{ kind = "signal" }, { kind = "actuated" }]

[[sweep.together]]
demand.rate = [200, 250, 300]
demand.automated = { from = 0, to = 1, step = 0.5 }
"#;

fn numbers(csv: &str, column: &str) -> Vec<Option<f64>> {
    csv_column(csv, column).iter().map(|cell| cell.parse().ok()).collect()
}

#[test]
fn check_shows_the_share_and_the_channel() {
    let text = Desk::with_scenario(STUDY).ok("check s.toml --set demand.automated=0.305");
    assert!(text.contains("30.5% of the mix is automated"), "{text}");
    let channel = "messages take 100 ms; 1% of copies are lost, with one sent every 100 ms; \
                   nothing gets through from 30 to 90 s";
    assert!(text.contains(channel), "{text}");
}

#[test]
fn shards_of_keys_that_move_together_make_the_whole_and_pass_the_audit() {
    let desk = Desk::with_scenario(STUDY);
    desk.ok("run s.toml --out whole");
    desk.ok("run s.toml --out parts --shard 1/2");
    desk.ok("run parts/scenario/scenario.toml --out parts");
    assert_eq!(desk.rows("parts", "vehicles"), desk.rows("whole", "vehicles"));
    assert!(desk.ok("audit parts").contains("12 of 12 runs"));
    let xml = desk.ok("export parts --format tripinfo --run 4");
    assert!(xml.contains(r#"vType="car""#) && xml.contains(r#"vType="car.automated""#));
}

#[test]
fn the_summary_has_the_delay_of_each_kind_of_driver() {
    let desk = Desk::with_scenario(STUDY);
    let text = desk.ok("run s.toml --out r");
    assert!(text.contains("Delay by driver, and paired differences from signal"), "{text}");
    let summary = desk.ok("summary r --format csv");
    for (kind, flag, absent) in [("human", "false", 4), ("automated", "true", 0)] {
        let of_run = |run: u64| {
            let rows = desk.ok(&format!("export r --table vehicles --run {run}"));
            let pairs = numbers(&rows, "delay").into_iter().zip(csv_column(&rows, "automated"));
            let own: Vec<f64> = pairs.filter(|it| it.1 == flag).filter_map(|it| it.0).collect();
            own.iter().sum::<f64>() / own.len() as f64
        };
        let [signal, actuated] = [4, 5].map(|run| (of_run(run) + of_run(run + 2)) / 2.0);
        let means = numbers(&summary, &format!("mean_delay_{kind}"));
        let differences = numbers(&summary, &format!("mean_delay_{kind}_diff"));
        assert!((means[2].unwrap() - signal).abs() < 1e-9);
        assert!((differences[3].unwrap() - (actuated - signal)).abs() < 1e-9);
        assert_eq!(means[absent], None);
    }
    let humans = desk.ok("run s.toml --out humans --set demand.automated=0");
    assert!(!humans.contains("Delay by driver"));
}

#[test]
fn the_report_draws_each_kind_against_the_share_on_one_axis() {
    let desk = Desk::with_scenario(STUDY);
    desk.ok("run s.toml --out r");
    desk.ok("report r --svg charts");
    for (chart, first) in
        [("delay", "0,200"), ("delay-human", "0,200"), ("delay-automated", "0.5,250")]
    {
        let svg = desk.read(&format!("charts/{chart}-by-1-demand-automated.svg"));
        let numbers: Vec<&str> = svg.split("<metadata>").nth(1).unwrap().lines().collect();
        assert!(numbers[0].starts_with("policy,demand.automated,demand.rate,Mean delay"));
        assert!(numbers[1].starts_with(&format!("signal,{first},")), "{}", numbers[1]);
    }
    let page = desk.read("r/report.html");
    assert!(!page.contains("Ratio of the means"));
    for words in ["from 0% to 100% automated", "messages take 100 ms", "and human drivers "] {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_time_space_diagram_has_the_segments_that_it_draws() {
    let desk = Desk::with_scenario("demand = { duration = 40, rate = [600, 0, 0, 0] }");
    desk.ok("run s.toml --out r --trajectories --policy signal");
    desk.ok("report r --svg charts --from 0 --to 150");
    let svg = desk.read("charts/time-space-2-signal-north-1-by-mode.svg");
    let drawn = svg.split("<metadata>").nth(1).unwrap().split("</metadata>").next().unwrap();
    let stored = desk.ok("export r --table segments");
    for (own, column) in [("from (s)", "start_time"), ("position (m)", "position")] {
        let [own, stored] = [numbers(drawn, own), numbers(&stored, column)].map(|mut all| {
            all.sort_by(|a, b| a.partial_cmp(b).unwrap());
            all
        });
        assert!(own.len() > 5 && own.len() == stored.len());
        assert!(own.iter().zip(stored).all(|(a, b)| (a.unwrap() - b.unwrap()).abs() < 1e-4));
    }
}

#[test]
fn a_grid_of_one_names_its_junction() {
    let desk = Desk::with_scenario("demand.duration = 60\npolicy.kind = 'signal'\nnetwork = {}");
    desk.ok("run s.toml --out r");
    assert_eq!(csv_column(&desk.ok("summary r --by junction --format csv"), "junction"), ["A1"]);
}

#[test]
fn a_lane_that_is_booked_has_no_capacity_unless_it_is_saturated() {
    let desk = Desk::with_scenario(
        "vehicle.preset = 'human'\npolicy.kind = 'hybrid'\nsweep.demand.automated = [0, 0.5]",
    );
    desk.ok("run s.toml --out r");
    let capacities = numbers(&desk.ok("summary r --by movement --format csv"), "capacity");
    let are_known: Vec<bool> = capacities.iter().map(Option::is_some).collect();
    assert_eq!(are_known, [[true; 4], [false; 4]].concat());
}
