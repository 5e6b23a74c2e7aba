//! Grids, network files, routes and policies by junction.

mod common;

use std::collections::BTreeSet;

use common::{assert_near, mean_of, refusal, run, run_all};
use junctura_engine::{Branch, Layout, Network, Records, Turn};
use junctura_experiment::conformance::random_network;
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::{Control, Point, Scenario, movements_named};
use tempfile::TempDir;

const TURNS: &str = "demand.turns = { left = 1, through = 8, right = 1 }";

/// The example of `docs/reference/networks.md`.
const MILL: &str = r#"
junction = [
  { name = "W", at = [-300, 0] },
  { name = "mill", at = [0, 0], control = "priority" },
  { name = "E", at = [300, 0] },
  { name = "N", at = [0, 250] },
]
link = [
  { from = "W", to = "mill", lanes = [{ turns = "L", bay = 40 }, "T"] },
  { from = "mill", to = "W" },
  { from = "E", to = "mill", two_way = true },
  { from = "N", to = "mill", two_way = true, speed_limit = "30 km/h" },
]"#;

/// Two ways from `in` to `out`: straight through a signal, or round by the north.
const BYPASS: &str = r#"
junction = [
  { name = "in", at = [-600, 0] }, { name = "fork", at = [-300, 0] },
  { name = "light", at = [0, 0], control = "signal" }, { name = "bend", at = [0, 150] },
  { name = "join", at = [300, 0] }, { name = "out", at = [600, 0] },
]
link = [
  { from = "in", to = "fork" }, { from = "fork", to = "light" }, { from = "light", to = "join" },
  { from = "fork", to = "bend" }, { from = "bend", to = "join", lanes = [{ allow = ["car"] }] },
  { from = "join", to = "out" },
]"#;

/// A folder with a network file and a file of trips, and the lines of a scenario that name them.
fn files(network: &str, trips: &str) -> (TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        format!("{{ kind = 'file', path = '{}' }}", folder.path().join(name).display())
    };
    let mut keys = format!("network = {}\n", write("network.toml", network));
    if !trips.is_empty() {
        keys += &format!("demand = {}\n", write("trips.csv", trips));
    }
    (folder, keys)
}

/// The first point, with what its policies assume.
fn checked<T>(scenario: &str, read: impl Fn(&Point) -> T) -> T {
    let scenario = Scenario::parse(scenario, &[]).unwrap_or_else(|error| panic!("{error}"));
    let (registry, mut found) = (Registry::builtin(), None);
    let checked = Experiment::new(scenario, &registry).check(|point| found = Some(read(point)));
    checked.unwrap_or_else(|error| panic!("{error}"));
    found.unwrap()
}

fn network_of(scenario: &str) -> Network {
    Scenario::parse(scenario, &[]).unwrap().point(0).unwrap().model.network.unwrap()
}

fn routes(records: &Records) -> BTreeSet<(u64, usize, usize)> {
    records.crossings.iter().map(|it| (it.vehicle, it.junction, it.movement)).collect()
}

#[track_caller]
fn assert_says(message: &str, words: &str) {
    assert!(message.contains(words), "{message:?} does not say {words:?}");
}

#[test]
fn a_grid_of_one_is_the_plain_intersection() {
    let plain = format!("demand.duration = 300\n{TURNS}");
    let grid = format!("network = {{ kind = 'grid', rows = 1, columns = 1 }}\n{plain}");
    assert_eq!(run_all(&grid), run_all(&plain));
}

#[test]
fn paths_of_a_grid_join_their_lanes_on_the_ground() {
    for side in ["left", "right"] {
        let network = network_of(&format!(
            "network = {{ rows = 2, columns = 3 }}\nintersection.traffic = '{side}'\n{TURNS}"
        ));
        assert_eq!(network.junctions[5].name, "B3");
        let lengths: BTreeSet<u32> = network.links.iter().map(|it| it.length as u32).collect();
        assert_eq!(lengths, [210, 388].into());
        for junction in &network.junctions {
            for (movement, path) in junction.layout.movements().iter().zip(&junction.paths) {
                let Some(exit) = movement.exit else { continue };
                let start = network.links[exit.link].lanes[exit.rank].shape[0];
                (0..2).for_each(|axis| assert_near(path[path.len() - 1][axis], start[axis], 1e-6));
            }
        }
    }
}

#[test]
fn every_policy_meets_the_same_routes_and_the_flows_that_it_was_told() {
    let scenario = format!(
        "network = {{ rows = 2, columns = 2 }}\nintersection.conflicts = 'geometry'\n{TURNS}\n\
         demand.rate = 100\ndemand.scale = 1.5\ndemand.duration = 7200\n\
         policy = [{{ kind = 'actuated' }}, {{ kind = 'platoon' }}]"
    );
    let runs = run_all(&scenario);
    assert_eq!(routes(&runs[0].1), routes(&runs[1].1));
    let told: f64 = checked(&scenario, |point| {
        point.sites().iter().flat_map(|site| site.traffic.flows.iter().flatten()).sum()
    });
    // By symmetry, every approach carries what enters by one.
    assert_near(3600.0 * told, 16.0 * 150.0, 0.01);
    assert_near(runs[0].1.crossings.len() as f64, 7200.0 * told, 0.06 * 7200.0 * told);
}

#[test]
fn a_cramped_junction_falls_back_and_says_so_but_a_wrong_option_is_an_error() {
    let grid = |spacing: u32, policy: &str| {
        format!("network = {{ columns = 2, spacing = {spacing} }}\n[[policy]]\n{policy}")
    };
    let said = |scenario: String| checked(&scenario, |point| point.assumptions.join("\n"));
    assert!(!said(grid(400, "kind = 'hd'")).contains("`hd`"));
    assert_says(&said(grid(80, "kind = 'hd'")), "`hd` runs at NO junction");
    let partly = grid(80, "kind = 'hd'\nfallback = 'signal'\njunction.A2.kind = 'actuated'");
    assert_says(&said(partly), "falls back to `signal` at 1 of 2 junctions (A1)");
    for (policy, words) in [
        ("kind = 'hd'\nperiod = -1", "period"),
        ("kind = 'hd'\nfreeze = 'never'", "freeze"),
        ("kind = 'hd'\nfallback = 'actuate'", "did you mean `actuated`"),
        ("kind = 'signal'\njunction.A2.green = -3", "junction.A2.green"),
        ("kind = 'signal'\njunction.A3.green = 3", "unknown junction `A3`"),
    ] {
        assert_says(&refusal(&grid(80, policy), &[]), words);
    }
}

#[test]
fn a_green_wave_stops_no_one_twice() {
    let corridor = "network = { columns = 4, spacing = 350 }\nintersection.conflicts = 'geometry'\n\
                    demand = { rate = [0, 400, 0, 0], duration = 900 }";
    let later_stops = |offset: &str| {
        let policy = format!("kind = 'signal'\ngreen = 26\nyellow = 4\noffset = {offset}");
        let crossings = run(corridor, &policy).crossings;
        crossings.iter().filter(|it| it.junction < 3).map(|it| it.stops).sum::<u32>()
    };
    assert_eq!(later_stops("'Green Wave'"), 0);
    assert!(later_stops("0") > 50);
}

#[test]
fn turns_branches_and_right_of_way_come_from_the_map() {
    let (_folder, keys) = files(MILL, "");
    let (layout, control): (Layout, Control) =
        checked(&format!("{keys}policy.kind = 'signal'"), |it| {
            (it.model.layout.clone(), it.sites()[0].control.clone())
        });
    let Control::RightOfWay(rules) = control else { panic!("{control:?}") };
    let rule = |name| rules[movements_named(&layout, name).unwrap().iter().next().unwrap()];
    let foes = |name| Vec::from_iter(rule(name).foes.iter().map(|it| layout.movement_name(it)));
    assert_eq!(layout.movements().len(), 6);
    assert!(layout.movements_for(Branch::West, Turn::Right).is_empty());
    assert!(foes("east-through").is_empty() && foes("west-through").is_empty());
    assert_eq!(foes("west-left"), ["east-through", "east-right"]);
    assert_eq!(foes("north-right"), ["east-through"]);
    assert_eq!(foes("north-left"), ["west-through", "west-left", "east-through"]);
    assert_eq!((rule("west-left").critical_gap, rule("north-left").critical_gap), (4.1, 7.1));
}

#[test]
fn trips_start_and_end_where_they_say() {
    let trips = "id,time,route,from,to,position,end_position (km)\n\
                 late,30,,W-mill,mill-N,,\nshort,0,E-mill,,,100,0.25\n";
    let (_folder, keys) = files(MILL, trips);
    let records = run(&keys, "kind = 'signal'");
    assert_near(records.vehicles[1].distance.unwrap(), 150.0, 1e-6);
    assert_eq!(records.crossings.len(), 1);
    let names = checked(&format!("{keys}policy.kind = 'signal'"), |it| it.trip_names().to_vec());
    assert_eq!(names, ["late", "short"]);
}

#[test]
fn faults_in_networks_and_trips_are_named() {
    let cases = [
        (
            MILL.replace("to = \"W\"", "to = \"X\""),
            "",
            "line 10: `link.1.to`: link `mill-X` dangles",
        ),
        (MILL.replace("\"T\"]", "\"TR\"]"), "", "no link leaves `mill` that way"),
        (MILL.into(), "time,route\n0,W-mill mill-W", "`W-mill` does not lead to `mill-W`"),
        (MILL.into(), "id,time,from,to\nx,0,mill-E,mill-N", "trip `x`: `mill-N` cannot be reached"),
        (MILL.into(), "time,route,position\n0,W-mill,900", "is not on link `W-mill`"),
        (MILL.into(), "time,branch\n0,north", "trips need the column `route`"),
    ];
    for (network, trips, words) in cases {
        let (_folder, keys) = files(&network, trips);
        assert_says(&refusal(&keys, &[]), words);
    }
    let tee = "network.rows = 2\nintersection.legs = ['east', 'west', 'south']";
    assert_says(&refusal(tee, &[]), "join by their north legs");
}

#[test]
fn assignment_moves_traffic_off_a_slow_signal_but_keeps_classes_to_their_lanes() {
    let (_folder, keys) = files(BYPASS, "");
    let scenario = |assign: bool| {
        format!(
            "{keys}class = {{ car.share = 1, van.share = 0 }}\ndemand = {{ kind = 'flows', \
             assign = {assign}, flow = [{{ from = 'in-fork', to = 'join-out', count = 200 }}, \
             {{ from = 'in-fork', to = 'join-out', count = 20, class = 'van' }}] }}\n\
             [[policy]]\nkind = 'signal'\nphases = ['west', []]\ngreen = [10, 80]\nyellow = 3\n\
             [[policy]]\nkind = 'actuated'"
        )
    };
    let (fastest, assigned) = (run_all(&scenario(false)), run_all(&scenario(true)));
    let at_light =
        |records: &Records| records.crossings.iter().filter(|it| it.junction == 1).count();
    assert_eq!(at_light(&fastest[0].1), 220);
    assert!((20..60).contains(&at_light(&assigned[0].1)), "{}", at_light(&assigned[0].1));
    let delay = |records| mean_of(records, |vehicle| vehicle.delay);
    assert!(delay(&assigned[0].1) < 0.5 * delay(&fastest[0].1));
    assert_eq!(routes(&assigned[0].1), routes(&assigned[1].1));

    // The stored scenario gives the same run, even if only the other policy is asked for.
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(&scenario(true), &[]).unwrap(), &registry);
    let (resolved, stored) = (experiment.resolve().unwrap(), tempfile::tempdir().unwrap());
    std::fs::create_dir(stored.path().join("inputs")).unwrap();
    for (name, path) in &resolved.files {
        std::fs::rename(path, stored.path().join(name)).unwrap();
    }
    std::fs::write(stored.path().join("scenario.toml"), resolved.text).unwrap();
    let again = Scenario::load(&stored.path().join("scenario.toml"), &[]).unwrap();
    let again = Experiment::new(again, &registry).only(&["actuated"]).unwrap();
    let run = Run { policy: 1, ..Run::default() };
    assert_eq!(Vec::from_iter(again.runs()), [run]);
    assert_eq!(again.run(run).unwrap().1.crossings, assigned[1].1.crossings);
}

#[test]
fn random_networks_are_valid() {
    let folder = tempfile::tempdir().unwrap();
    let (path, registry) = (folder.path().join("network.toml"), Registry::builtin());
    for seed in 0..200 {
        let (scenario, network) = random_network(seed, 50, path.to_str().unwrap());
        std::fs::write(&path, network).unwrap();
        let started = Scenario::parse(&format!("{scenario}\npolicy.kind = 'actuated'"), &[])
            .and_then(|it| Experiment::new(it, &registry).simulation(Run::default()));
        started.unwrap_or_else(|error| panic!("seed {seed}: {error}"));
    }
}

#[test]
fn sizes_past_a_limit_are_refused() {
    let roads = "{ from = 'W', to = 'E', two_way = true },".repeat(25_000);
    let roads = MILL.replace("link = [", &format!("link = [{roads}"));
    let path = format!("{{ from = 'W-mill', to = 'mill-E', shape = '{}' }}", "0,0 ".repeat(201));
    let drawn = MILL.replace(r#"control = "priority""#, &format!("connections = [{path}]"));
    let long_row = format!("time,route\n0,{}", "W-mill ".repeat(3 << 20));
    for (network, trips, limit) in [
        (&*roads, "", "50006 is out of range; it must be from 1 to 50000 links"),
        (&drawn, "", "from 2 to 200 points"),
        (&",".repeat(8_000_001), "", "limit of 8000000 values"),
        (MILL, &format!("time,route\n{}", "0\n".repeat(2_000_001)), "limit of 2000000 rows"),
        (MILL, &long_row, "line 2: the row is longer than the limit of 16 MiB"),
    ] {
        let (_folder, keys) = files(network, trips);
        let error = refusal(&keys, &[]);
        assert!(error.contains(limit), "{error}");
    }
}

#[test]
fn the_first_wrong_trip_in_the_file_is_named() {
    let (_folder, keys) = files(MILL, "time,from,to\n0,N-mill,x\n1,E-mill,y\n2,W-mill,z\n");
    assert!(refusal(&keys, &[]).contains("line 2: trip `0`: unknown link `x`"));
}

#[test]
fn an_all_way_stop_passes_over_one_whose_way_is_full_beyond_a_short_link() {
    let network = r#"
junction = [
  { name = "W", at = [-100, 0] }, { name = "N", at = [0, 100] }, { name = "S", at = [0, -100] },
  { name = "x", at = [0, 0], control = "all-way-stop" }, { name = "m", at = [15, 0] },
  { name = "r", at = [50, 0], control = "signal" }, { name = "E", at = [150, 0] },
]
link = [
  { from = "W", to = "x" }, { from = "N", to = "x" }, { from = "x", to = "S" },
  { from = "x", to = "m", length = 2 }, { from = "m", to = "r", length = 12 },
  { from = "r", to = "E" },
]"#;
    let trips = format!("time,from,to\n{}100,N-x,x-S\n", "0,W-x,r-E\n".repeat(5));
    let (_folder, keys) = files(network, &trips);
    let policy =
        "kind = 'program'\nstage = [{ duration = 300 }, { duration = 300, green = ['west'] }]";
    let records = run(&keys, policy);
    let crossing = records.vehicles.iter().find(|vehicle| vehicle.vehicle == 5).unwrap();
    assert!(crossing.delay < Some(15.0), "{:?}", crossing.delay);
}

#[test]
fn a_table_of_trips_may_give_its_units_in_any_usual_way() {
    for head in ["speed (km/h)", "speed （km/h）", "speed_kmh", "speed\ns,,km/h"] {
        let (_folder, keys) = files(MILL, &format!("time,route,{head}\n0,W-mill mill-E,18\n"));
        assert_near(run(&keys, "kind = 'actuated'").vehicles[0].arrival_speed, 5.0, 1e-9);
    }
}

/// A road of two links through a signal. The second has these further keys.
fn two_links(keys: &str) -> String {
    format!(
        "speed_limit = 20
        junction = [
          {{ name = 'a', at = [0, 0] }}, {{ name = 'c', at = [1000, 0] }},
          {{ name = 'b', at = [500, 0], control = 'signal', size = 20 }},
        ]
        link = [
          {{ from = 'a', to = 'b', length = 500 }}, {{ from = 'b', to = 'c', length = 500, {keys} }},
        ]"
    )
}

const CAR_AND_TRUCK: &str = "class = { car = {}, truck = { length = 10, braking = 4 } }\n";
const CAR_THEN_TRUCK: &str = "time,class,route\n0,car,a-b b-c\n100,truck,a-b b-c\n";

#[test]
fn a_class_keeps_to_its_own_limit_from_the_line_before_its_link() {
    let (_folder, keys) = files(&two_links("class_limits = { truck = 10 }"), CAR_THEN_TRUCK);
    let always_green = "kind = 'program'\nstage = [{ duration = 1000, green = ['west'] }]";
    let records = run(&format!("{keys}{CAR_AND_TRUCK}"), always_green);
    // The truck brakes for 2.5 s over the last 37.5 m to the line, and goes 520 m at 10 m/s.
    let expected = [1020.0 / 20.0, 462.5 / 20.0 + 2.5 + 52.0];
    assert_eq!(records.vehicles.len(), 2);
    for (vehicle, time) in records.vehicles.iter().zip(expected) {
        assert_near(vehicle.exit_time.unwrap() - vehicle.arrival_time, time, 1e-6);
        assert_near(vehicle.delay.unwrap(), 0.0, 1e-6);
    }
}

#[test]
fn a_limit_by_class_that_cannot_hold_is_named() {
    let scenario = |keys: &str| {
        let (folder, keys) = files(&two_links(keys), CAR_THEN_TRUCK);
        (folder, format!("{keys}{CAR_AND_TRUCK}[[policy]]\nkind = 'fcfs'"))
    };
    let (_folder, too_high) = scenario("class_limits = { truck = 20.5 }");
    assert!(refusal(&too_high, &[]).contains("may not be above the link's `speed_limit`"));
    let (_folder, misspelt) = scenario("class_limits = { truk = 10 }");
    let warnings = checked(&misspelt, |point| point.warnings.join("\n"));
    assert!(warnings.contains("`link.1.class_limits.truk` has no effect"), "{warnings}");
}
