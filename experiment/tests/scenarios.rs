//! Reading scenarios: sweeps, overrides, layouts, and what is said of bad ones.

mod common;

use common::refusal;
use junctura_engine::Layout;
use junctura_experiment::{Experiment, Registry, Run};
use junctura_scenarios::Scenario;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn layout(scenario: &str) -> Layout {
    Scenario::parse(scenario, &[]).unwrap().point(0).unwrap().model.layout
}

fn shipped() -> Vec<std::path::PathBuf> {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../scenarios/examples")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[test]
fn an_empty_scenario_is_the_papers_model() {
    assert_eq!(
        Scenario::parse("", &[]).unwrap().point(0).unwrap().model,
        junctura_engine::Model::paper()
    );
}

#[test]
fn a_bad_scenario_is_refused_with_its_line_and_cause() {
    for (text, expected) in [
        ("replicatons = 3", "did you mean `replications`"),
        ("demand.rat = 3", "did you mean `rate`"),
        ("demand.seed = 3", "`seed` belongs at the top"),
        ("policy = [{ kind = 'hd', replications = 3 }]", "`replications` belongs at the top"),
        ("policy = [{ kind = 'signal', timing = 'webster', max_cycle = 10 }]", "need 20 s"),
        ("demand.kind = 'poison'", "did you mean `poisson`"),
        ("branch.nort.length = 300", "did you mean `north`"),
        ("policy = [{ kind = 'signl' }]", "did you mean `signal`"),
        ("policy = [{ kind = 'hd', freez = 'prefix' }]", "did you mean `freeze`"),
        ("policy = [{ kind = 'hd', freeze = 'prefx' }]", "did you mean `prefix`"),
        ("policy = [{ knd = 'signal' }]", "did you mean `kind`"),
        ("policy = [{ kind = 'hd', clusterer = 'k-mean' }]", "did you mean `k-means`"),
        ("policy = [{ kind = 'hd', clusterer = { kind = 'gap', gp = 1 } }]", "did you mean `gap`"),
        ("policy = [{ kind = 'signal', phases = ['nort'] }]", "did you mean `north`"),
        ("baseline = 'sginal'", "did you mean `signal`"),
        ("sweep = { 'demand.rte' = [1] }", "did you mean `rate`"),
        ("sweep = { 'policy.signl.green' = [1] }", "did you mean `signal`"),
        ("intersection.speed_limit = '60 s'", "speed"),
        ("intersection.speed_limit = 60", "km/h"),
        ("demand.rate = nan", "not a finite number"),
        ("demand.duration = inf", "not a finite number"),
        ("model.time_weight = nan", "out of range"),
        ("demand.rate = -1", "out of range"),
        ("demand.rate = 1e9", "out of range"),
        ("demand.rate = [1, 2]", "or four"),
        ("demand.mu = 1", "no meaning"),
        ("demand.speed = 20", "limit of 16.67"),
        ("demand = { rate = 1e5, duration = '1000 h' }", "the limit is"),
        ("demand = { kind = 'file', path = 'nowhere.csv' }", "no file"),
        ("demand.kind = 'paper'", "never end"),
        ("stop.vehicles = 5\ndemand.rate = 0", "never end"),
        ("replications = 0", "out of range"),
        ("replications = 9000000", "the limit is"),
        ("replications = -1", "whole number"),
        ("warmup = '2 h'", "no vehicle would count"),
        ("seed = 1 2", "in quotes"),
        ("model.time_weight = 1,5", "decimal point"),
        ("model.coupling_ratio = 1", "out of range"),
        ("vehicle.braking = -4", "positive"),
        ("intersection.exit_zone = 60", "64.35 m"),
        ("policy = [{ kind = 'hd', period = 4.2 }]", "too long"),
        ("policy = [{ kind = 'hd', nominal_speed = '61 km/h' }]", "above the speed limit"),
        ("policy = [{ kind = 'hd', max_bubbles = 7 }]", "contradict"),
        (
            "policy = [{ kind = 'hd', max_bubbles = 24, scheduler = 'branch-and-bound' }]",
            "dynamic-program",
        ),
        (
            "policy = [{ kind = 'hd', clusterer = 'single', max_new_bubbles = 2 }]",
            "cannot keep to a cap",
        ),
        ("policy = [{ kind = 'hd' }, { kind = 'hd' }]", "two policies"),
        ("policy = [{ kind = 'platoon' }]\nvehicle.preset = 'human'", "needs automated vehicles"),
        ("policy = [{ kind = 'platoon', max_wait = 1 }]", "too short"),
        ("policy = [{ kind = 'signal', green = [5, 5] }]", "4 phases"),
        ("policy = [{ kind = 'signal', phases = [['north', 'east']] }]", "which conflict"),
        ("policy = [{ kind = 'signal', phases = ['north'] }]", "in no phase"),
        ("policy = [{ kind = 'actuated', max_green = 2 }]", "less than"),
        ("branch.north.lanes = ['T', 'L']", "would cross"),
        ("branch.north.lanes = ['X']", "not a lane"),
        ("branch.north.length = 30", "cannot stop"),
        ("intersection.legs = ['north', 'south']", "three or four"),
        ("demand.rate = [1, 1, 1, 1]\nintersection.legs = [1, 2, 3]", "must be 0"),
        ("sweep = { 'demand.rate' = [100, -5] }", "at the sweep point demand.rate = -5"),
        ("sweep = { 'demand.rate' = [1], demand = [{ rate = 2 }] }", "would replace its values"),
        (
            "sweep = { 'policy.signal.green' = [5], 'policy.1.green' = [6] }",
            "would replace its values",
        ),
        ("sweep = { 'demand.rate.0' = [1] }", "`demand.rate` must first be given as a list"),
        ("sweep = { 'demand.rate' = [] }", "one or more"),
        ("sweep = { replications = [1, 2] }", "cannot be swept"),
    ] {
        let message = refusal(&format!("# a comment\n\n{text}"), &[]);
        assert!(
            message.starts_with("scenario, line 3: ") && message.contains(expected),
            "{text}\n{message}"
        );
    }
}

#[test]
fn an_error_points_at_the_right_policy_or_override() {
    let scenario = "[[policy]]\nkind = 'signal'\ngreen = 5\n\
                    [[policy]]\nkind = 'signal'\nname = 'b'\ngreen = 0";
    assert!(refusal(scenario, &[]).starts_with("scenario, line 7: `policy.b.green`"));
    assert!(refusal(scenario, &["policy.b.green=-1"]).starts_with("--set policy.b.green=-1: "));
    assert!(
        refusal("", &["demnd.rate=1"])
            .starts_with("--set demnd.rate=1: `demnd`: unknown key `demnd`; did you mean `demand`")
    );
    let replaced = refusal("sweep = { 'policy.1.green' = [5] }", &["policy.signal.green=9"]);
    assert!(
        replaced.starts_with("--set policy.signal.green=9: ")
            && replaced.contains("set `policy.1.green` itself")
    );
    assert!(refusal("", &["seed"]).contains("KEY=VALUE"));
}

#[test]
fn sweeps_and_overrides_reach_any_key() {
    let text = "[[policy]]\nkind = 'signal'\n[sweep]\n'policy.signal.green' = [5, '1 min']\n\
                vehicle.length = [3, 4, 5]";
    let scenario =
        Scenario::parse(text, &["intersection.speed_limit=36 km/h", "sweep.seed=[7]"]).unwrap();
    let point = scenario.point(4).unwrap();
    assert_eq!(
        (
            scenario.points(),
            point.model.classes[0].length,
            point.model.layout.lanes()[0].speed_limit
        ),
        (6, 4.0, 10.0)
    );
    assert_eq!(point.policies[0].options["green"].as_str(), Some("1 min"));
    assert_eq!(
        Scenario::parse(text, &["vehicle.length=6"]).unwrap().points(),
        2,
        "an override narrows a sweep"
    );
}

#[test]
fn conflicts_follow_the_geometry_on_either_side_of_the_road() {
    let rivals = |traffic: &str, name: &str| {
        let turns = "demand.turns = { left = 1, through = 1, right = 1, u-turn = 1 }";
        let layout = layout(&format!(
            "intersection = {{ conflicts = 'geometry', traffic = '{traffic}' }}\n{turns}"
        ));
        let own = junctura_scenarios::movements_named(&layout, name).unwrap();
        layout
            .conflicts_with_any(own)
            .iter()
            .map(|rival| layout.movement_name(rival))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(rivals("right", "north-right"), "east-through south-left west-u-turn");
    assert_eq!(rivals("left", "north-left"), "east-u-turn south-right west-through");
    assert_eq!(
        rivals("right", "north-through"),
        "east-left east-through south-u-turn south-left west-left west-through west-right"
    );
    assert_eq!(
        rivals("right", "north-left"),
        "east-u-turn east-left east-through south-through south-right west-left west-through"
    );
}

#[test]
fn a_three_leg_stem_turns_left_and_right() {
    let layout = layout(
        "intersection.legs = ['east', 'south', 'west']\n\
         branch.south.left = { length = 20, speed_limit = 7 }",
    );
    let names: Vec<String> =
        (0..layout.movements().len()).map(|movement| layout.movement_name(movement)).collect();
    assert_eq!(names, ["east-through", "south-left", "south-right", "west-through"]);
    assert_eq!((layout.movements()[1].length, layout.movements()[1].speed_limit), (20.0, 7.0));
}

#[test]
fn a_resolved_scenario_runs_as_the_original_and_resolves_to_itself() {
    let registry = Registry::builtin();
    for path in shipped() {
        let original =
            Experiment::new(Scenario::load(&path, &["replications=1"]).unwrap(), &registry);
        original.check(|_| {}).unwrap();
        let text = original.resolve().unwrap().text;
        let again = Experiment::new(Scenario::parse(&text, &[]).unwrap(), &registry);
        assert_eq!(again.resolve().unwrap().text, text);
        assert!(
            original.run(Run::default()).unwrap() == again.run(Run::default()).unwrap(),
            "{}",
            path.display()
        );
    }
}

/// `JUNCTURA_FUZZ` raises the number of rounds.
/// It has each key of mixed traffic on a line of its own, to be mangled.
const MIXED: &str = "\
[network]\ncolumns = 2\n\
[vehicle]\npreset = 'human'\nsudden_stops = 0.1\n\
[[branch.west.lanes]]\nturns = 'T'\nautomated = true\n\
[[branch.west.lanes]]\nturns = 'T'\n\
[demand]\nduration = 30\nautomated = 0.5\n\
[channel]\njitter = 0.1\nloss = 0.1\nrepeat = 0.1\n\
[[channel.outages]]\nbegin = 5\nduration = 5\n\
[[policy]]\nkind = 'hybrid'\n\
[[sweep.together]]\nseed = [1, 2]\n\
[sweep.together.channel.delay]\nfrom = 0\nto = '1 s'\nstep = 1\n";

#[test]
fn mangled_scenarios_are_refused_or_run_but_never_panic() {
    let rounds = std::env::var("JUNCTURA_FUZZ").map_or(3000, |rounds| rounds.parse().unwrap());
    let mut texts: Vec<String> =
        shipped().iter().map(|path| std::fs::read_to_string(path).unwrap()).collect();
    texts.extend((0..20).map(|seed| junctura_experiment::conformance::random_scenario(seed, 50)));
    Scenario::parse(MIXED, &[]).unwrap();
    texts.extend([MIXED; 4].map(String::from));
    let values = [
        "0",
        "-0.0",
        "-1",
        "1e-300",
        "1e300",
        "0.001",
        "0.5",
        "1",
        "45",
        "600",
        "99999",
        "9223372036854775807",
        "nan",
        "inf",
        "''",
        "'é'",
        "'1 h'",
        "[]",
        "[[]]",
        "[0, 0, 0, 0]",
        "{}",
        "[{}]",
        "true",
        "07:00:00",
        "1979-05-27",
        "'north'",
        "['U']",
        "'paper'",
    ];
    let (registry, mut rng, mut accepted) =
        (Registry::builtin(), Xoshiro256PlusPlus::seed_from_u64(7), 0);
    for _ in 0..rounds {
        let mut text: Vec<char> = texts[rng.random_range(0..texts.len())].chars().collect();
        for _ in 0..rng.random_range(1..3) {
            let at = rng.random_range(0..text.len());
            match (
                rng.random_range(0..5),
                text[at..].iter().position(|&c| c == '=').map(|equals| at + equals + 1),
            ) {
                (0, _) => drop(text.remove(at)),
                (1, _) | (_, None) => text.insert(at, text[rng.random_range(0..text.len())]),
                (_, Some(start)) => {
                    let length = text[start..].iter().take_while(|c| !",}\n".contains(**c)).count();
                    text.splice(
                        start..start + length,
                        values[rng.random_range(0..values.len())].chars(),
                    );
                }
            }
        }
        let text: String = text.into_iter().collect();
        let Ok(experiment) =
            Scenario::parse(&text, &[]).map(|scenario| Experiment::new(scenario, &registry))
        else {
            continue;
        };
        if let Ok(mut simulation) =
            experiment.simulation(Run { policy: rng.random_range(0..2), ..Run::default() })
        {
            assert!(experiment.resolve().is_ok(), "{text}");
            for _ in 0..300 {
                simulation.step(&mut ());
            }
            let mut records = junctura_engine::Records::default();
            simulation.finish(&mut records);
            assert!(
                records
                    .violations
                    .iter()
                    .all(|found| found.kind == junctura_engine::ViolationKind::Stall),
                "{text}\n{:?}",
                records.violations
            );
            accepted += 1;
        }
    }
    assert!(accepted > rounds / 20, "only {accepted} got as far as running");
}
