//! A damaged network file, table of trips or scenario of a network is refused, or runs safely.
//! `JUNCTURA_FUZZ` sets the rounds.

#[path = "../../scenarios/input/tests/mutation/mod.rs"]
mod mutation;

use std::cell::Cell;

use junctura_engine::{Records, ViolationKind};
use junctura_experiment::{Experiment, Registry};
use junctura_scenarios::{Scenario, ScenarioError};

const ROUNDS: u64 = 400;
const EVENTS: usize = 1000;

/// Every key of a network file.
const NETWORK: &str = r#"traffic = "right"
speed_limit = 13
lane_width = 3.2
junction = [
  { name = "W", at = [-300, 0] },
  { name = "mill", at = [0, 0], control = "signal", size = 20 },
  { name = "N", at = [0, 250] },
  { name = "quay", at = [200, 0], major = ["mill-quay"], minor = "stop" },
  { name = "S", at = [200, -150] },
  { name = "ford", at = [400, 0], connections = [
    { from = "quay-ford", to = "out", lane = 0, to_lane = 1, turn = "through", meets = [1] },
    { from = "lane", to = "out", length = 9, speed_limit = 6, shape = "400,-8 402,-3 408,-1",
      yields = [0], stop = true, sight = 5, waits_inside = true, critical_gap = 5, follow_up = 2 },
  ] },
  { name = "E", at = [600, 0] },
]
link = [
  { from = "W", to = "mill", lanes = [{ turns = "L", bay = 40 }, "T"], branch = "west" },
  { from = "mill", to = "W", length = 280 },
  { from = "N", to = "mill", two_way = true, speed_limit = "30 km/h" },
  { from = "mill", to = "quay", two_way = true },
  { from = "S", to = "quay", two_way = true, shape = "200,-150 210,-70 200,0" },
  { from = "quay", to = "ford", roundabout = true },
  { from = "S", to = "ford", name = "lane", lanes = [{ name = "a", shape = "200,-150 400,-8" }] },
  { from = "ford", to = "E", name = "out", lanes = [{ allow = ["car"] }, "T"] },
]
"#;

const TRIPS: &str = "time,id,route,from,to,via,class,position,speed (km/h),end_position
0,a,W-mill mill-quay quay-ford out,,,,car,100,30,50
1,b,,N-mill,out,quay-ford,,-40,,
2.5,c,,lane,out,,,,0,-10
3,d,,S-quay,mill-W,,,,,
";

const SCENARIO: &str = r##"network = { kind = "file", path = "network.toml" }
vehicle.preset = "human"
[demand]
kind = "flows"
path = "trips.csv"
turns = { left = 1, through = 4, right = 1 }
flow = [
  { from = "W-mill", begin = 0, end = 30, rate = 600 },
  { from = "S-quay", to = "out", begin = 0, end = 30, count = 3, position = 20 },
  { route = ["N-mill", "mill-W"], begin = 5, end = 30, rate = 300, end_position = 90 },
]
split = [{ link = "mill-quay", to = { quay-ford = 4, quay-S = 1 }, end = 1, end_position = 50 }]
[[policy]]
kind = "signal"
green = 10
offset = "green-wave"
fallback = { kind = "actuated", max_green = 40 }
junction.quay = { kind = "all-way-stop" }
[[policy]]
kind = "program"
junction.mill.stage = [
  { duration = 9, green = ["#0", "west"] }, { duration = 3, yellow = ["west"] },
  { duration = 9, permitted = ["north", "east"] }, { duration = 3, yellow = ["north", "east"] },
]
"##;

fn run(files: &[impl AsRef<[u8]>]) -> Result<(), ScenarioError> {
    let (folder, registry) = (tempfile::tempdir().unwrap(), Registry::builtin());
    for (name, text) in ["s.toml", "network.toml", "trips.csv"].iter().zip(files) {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let experiment =
        Experiment::new(Scenario::load(&folder.path().join("s.toml"), &[])?, &registry);
    experiment.check(|_| {})?;
    experiment.resolve()?;
    for run in experiment.runs().take(2) {
        let (mut simulation, mut records) = (experiment.simulation(run)?, Records::default());
        (0..EVENTS).all(|_| simulation.step(&mut records).is_some());
        simulation.finish(&mut records);
        records.violations.retain(|found| found.kind != ViolationKind::Stall);
        assert_eq!(records.violations, []);
    }
    Ok(())
}

#[test]
fn damaged_networks_are_refused_or_run_safely() {
    let files = [SCENARIO, NETWORK, TRIPS];
    run(&files).unwrap_or_else(|error| panic!("{error}"));
    let outcomes = [Cell::new(0), Cell::new(0)];
    mutation::fuzz(&files, ROUNDS, |damaged| {
        let error = run(damaged).err();
        outcomes[usize::from(error.is_some())].update(|count| count + 1);
        if let Some(error) = error {
            assert!(!error.is_system() && error.to_string().len() < 2000, "{error}");
        }
    });
    let [ran, refused] = outcomes.map(Cell::into_inner);
    assert!(20 * ran > refused, "only {ran} got as far as running");
}
