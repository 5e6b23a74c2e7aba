//! Values as people write them, the slips that get a warning, and what varies traffic and drivers.

mod common;

use common::{assert_near, mean, refusal, run, run_all};
use junctura_engine::{Build, Layout, MeetingKind, Records};
use junctura_experiment::{Experiment, Registry};
use junctura_scenarios::{Point, Scenario, movements_named};

fn point(scenario: &str) -> Point {
    Scenario::parse(scenario, &[]).unwrap_or_else(|error| panic!("{error}")).point(0).unwrap()
}

#[test]
fn choices_read_in_any_case_and_with_any_word_breaks() {
    let loose = "baseline = 'ALL WAY STOP'\nengine.accuracy = 'Fine'\nvehicle.preset = 'Paper'\n\
        intersection = { speed_limit = '60km/h', conflicts = 'One_Branch', traffic = 'LEFT' }\n\
        demand = { kind = 'Flows', flow = [{ branch = 'NB', count = 9, spacing = 'Even' }] }\n\
        policy = [{ kind = 'all_way_stop' }, { kind = 'HD', freeze = 'Prefix', \
        scheduler = 'First Come' }, { kind = 'Signal', phases = ['SB', 'East', 'NBT', 'w'] }]";
    let strict = "baseline = 'all-way-stop'\nengine.accuracy = 'fine'\n\
        intersection.traffic = 'left'\n\
        demand = { kind = 'flows', flow = [{ branch = 'south', count = 9, spacing = 'even' }] }\n\
        policy = [{ kind = 'all-way-stop' }, { kind = 'hd', freeze = 'prefix', \
        scheduler = 'first-come' }, { kind = 'signal' }]";
    assert_eq!(run_all(loose), run_all(strict));
    let registry = Registry::builtin();
    let experiment = Experiment::new(Scenario::parse(loose, &[]).unwrap(), &registry);
    assert_eq!(experiment.scenario().policies(), ["all-way-stop", "hd", "signal"]);
}

#[test]
fn movements_are_named_by_turn_lane_or_index() {
    let layout = point("branch.north.lanes = ['L', 'T', 'TR']").model.layout;
    let named = |name| movements_named(&layout, name).map(|set| Vec::from_iter(set.iter()));
    for name in ["north-left", "SBL", "sb left", "North_Left", "#0"] {
        assert_eq!(named(name), Ok(vec![0]));
    }
    assert_eq!(named("north-through"), Ok(vec![1, 2]));
    assert_eq!(named("north-through:2"), Ok(vec![2]));
    assert!(["north-through:0", "#7", "#", "NBL", ""].iter().all(|name| named(name).is_err()));
}

#[test]
fn likely_slips_get_a_warning() {
    let cases = [
        ("intersection.speed_limit = 35", "126 km/h"),
        ("branch.east.left.speed_limit = 15", "branch.east.left.speed_limit"),
        ("sweep.'vehicle.top_speed' = [90]", "top_speed"),
        ("class.truck = { share = 0.1, length = 12 }", "100% `truck`"),
        ("class = { car = {}, van.share = 0.1 }", "9% `van`"),
        ("class = { car.share = 1, human.share = 1 }", "`human` is automated"),
        ("class = { car.share = 9, bus.share = 1 }", "`bus` is a car"),
    ];
    for (scenario, words) in cases {
        let warnings = point(scenario).warnings;
        assert!(warnings.len() == 1 && warnings[0].contains(words), "{scenario}: {warnings:?}");
    }
    let meant = "intersection.speed_limit = '35 m/s'\n\
                 class = { human = { preset = 'human', share = 0.7 }, av.share = 0.3 }";
    assert_eq!(point(meant).warnings, [""; 0]);
}

#[test]
fn the_clock_starts_with_demand_unless_it_is_set() {
    let start = |scenario: &str| Scenario::parse(scenario, &[]).unwrap().clock_start() / 3600.0;
    let flows = "demand = { kind = 'flows', start = '06:00' }";
    assert_eq!(
        [start(""), start(flows), start(&format!("clock = '7:30'\n{flows}"))],
        [0.0, 6.0, 7.5]
    );
}

#[test]
fn conflict_zones_follow_the_paths_and_the_overrides() {
    assert_eq!(point("").model.layout, Layout::paper());
    let layout = point(
        "branch.north.lanes = ['LT']\nintersection.forbid = [['east', 'west']]\n\
         intersection.allow = [['south', 'west']]",
    )
    .model
    .layout;
    let kind = |one, other| {
        let [one, other] = [one, other].map(|it| movements_named(&layout, it).unwrap());
        let mut meetings = layout.meetings(one.iter().next().unwrap()).iter();
        meetings.find(|it| other.contains(it.other)).map(|it| it.kind)
    };
    assert_eq!(kind("north-left", "west"), Some(MeetingKind::Merge));
    assert_eq!(kind("north-left", "south"), Some(MeetingKind::Crossing));
    assert_eq!(kind("east", "west"), Some(MeetingKind::Whole));
    assert_eq!([kind("south", "west"), kind("north-through", "south")], [None; 2]);
}

#[test]
fn a_short_bay_blocks_its_lane_except_under_a_policy_that_keeps_lanes() {
    let road = |lane: &str| {
        format!(
            "branch.north.lanes = [{lane}, 'T']\ndemand = {{ kind = 'flows', flow = [\
             {{ branch = 1, turn = 'left', count = 50, end = 600 }}, \
             {{ branch = 1, count = 100, end = 600 }}] }}"
        )
    };
    let (bay, whole) = (road("{ turns = 'L', bay = 10 }"), road("'L'"));
    let signal = "kind = 'signal'\ngreen = 20\nyellow = 3\n\
                  phases = ['north-left', 'north-through', 'east', 'south', 'west']";
    let delay = |road: &str| mean(run(road, signal).vehicles.iter().filter_map(|it| it.delay));
    assert!(delay(&bay) > 1.2 * delay(&whole));
    assert_eq!(run(&bay, "kind = 'platoon'"), run(&whole, "kind = 'platoon'"));
}

#[test]
fn scale_is_unbiased_for_every_kind_of_demand() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        format!("kind = '{name}', path = '{}'", folder.path().join(name).display())
    };
    let three_vehicles = [
        "rate = 45, duration = 60".to_owned(),
        "kind = 'flows', flow = [{ branch = 1, count = 3, spacing = 'even', end = 60 }]".into(),
        file("counts", "start,end,branch,turn,count\n0,60,1,T,1\n0,60,2,T,2"),
        file("file", "time,branch\n0,1\n20,2\n40,1"),
    ];
    for (demand, scale) in three_vehicles.iter().flat_map(|it| [(it, 0.4), (it, 1.2)]) {
        let runs = run_all(&format!(
            "replications = 600\ndemand = {{ {demand}, scale = {scale} }}\npolicy.kind = 'fcfs'"
        ));
        assert_near(mean(runs.iter().map(|it| it.0.arrived as f64)), 3.0 * scale, 0.2);
    }
    let paper = "demand = { kind = 'paper', duration = 9, scale = 2 }";
    assert!(refusal(paper, &[]).contains("demand.scale"));
}

#[test]
fn drivers_differ_the_same_way_under_every_policy_and_change_no_other_draw() {
    let scenario = |spread: f64| {
        format!(
            "vehicle = {{ preset = 'human', speed_spread = {spread} }}\ndemand.rate = 200\n\
             policy = [{{ kind = 'actuated' }}, {{ kind = 'all-way-stop' }}]"
        )
    };
    let (alike, varied) = (run_all(&scenario(0.0)), run_all(&scenario(0.1)));
    let times = |it: &Records| Vec::from_iter(it.vehicles.iter().map(|it| it.arrival_time));
    let factors = |it: &Records| Vec::from_iter(it.vehicles.iter().map(|it| it.speed_factor));
    assert_eq!(times(&alike[0].1), times(&varied[0].1));
    let drawn = factors(&varied[0].1);
    assert_eq!(drawn, factors(&varied[1].1));
    assert!(drawn.iter().all(|factor| (0.8..=1.2).contains(factor)));
    assert_near(mean(drawn.clone()), 1.0, 0.01);
    // Cutting a normal curve off at two standard deviations leaves 88% of one.
    assert_near(mean(drawn.iter().map(|it| (it - 1.0).powi(2))).sqrt(), 0.088, 0.006);
}

#[test]
fn long_vehicles_are_trucks_unless_they_say_otherwise() {
    let classes = "class = { a.length = 7, b.length = 7.5, c = { length = 9, build = 'Car' } }";
    let builds = Vec::from_iter(point(classes).model.classes.iter().map(|class| class.build));
    assert_eq!(builds, [Build::Car, Build::Truck, Build::Car]);
}
