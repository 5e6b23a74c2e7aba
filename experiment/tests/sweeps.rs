//! Ranges, and keys that move together.

mod common;

use common::refusal;
use junctura_scenarios::Scenario;

const TOGETHER: &str = "[sweep]\nseed = [1, 2]\n[[sweep.together]]\n\
                        demand.rate = { from = 100, to = 300, step = 100 }\n\
                        'policy.signal.green' = [10, 15, '20 s']\n";

/// Each point's values.
fn points(scenario: &Scenario) -> Vec<String> {
    let values = |point| Vec::from_iter(scenario.swept_values(point).map(|it| it.1.to_string()));
    (0..scenario.points()).map(|point| values(point).join(" ").replace('"', "")).collect()
}

fn listed(text: &str, overrides: &[&str]) -> String {
    points(&Scenario::parse(text, overrides).unwrap_or_else(|error| panic!("{error}"))).join(", ")
}

#[test]
fn a_range_has_clean_values_and_both_its_ends() {
    let cases = [
        ("demand.automated", "from = 0, to = 0.4, step = 0.1", "0.0, 0.1, 0.2, 0.3, 0.4"),
        ("'demand.automated'", "from = 0, to = 1, count = 3", "0.0, 0.5, 1.0"),
        ("demand.rate", "from = 300, to = 100, step = 100", "300, 200, 100"),
        ("demand.rate", "from = 300, to = 100, step = -200", "300, 100"),
        ("demand.rate", "from = 100, to = 300, count = 3", "100, 200, 300"),
        ("demand.rate", "from = 5, to = 5, step = 1", "5"),
        (
            "seed",
            "from = 9007199254740993, to = 9007199254740994, count = 2",
            "9007199254740993, 9007199254740994",
        ),
        (
            "seed",
            "from = 9007199254740993, to = 9007199254740995, step = 1",
            "9007199254740993, 9007199254740994, 9007199254740995",
        ),
        ("channel.delay", "from = 0, to = '0.6 s', step = '300 ms'", "0 ms, 300 ms, 600 ms"),
        (
            "vehicle.top_speed",
            "from = '30 km/h', to = '50km/h', count = 3",
            "30 km/h, 40 km/h, 50 km/h",
        ),
        ("clock", "from = '07:00', to = '07:30', count = 2", "25200.0, 27000.0"),
    ];
    for (key, range, expected) in cases {
        assert_eq!(listed(&format!("[sweep]\n{key} = {{ {range} }}"), &[]), expected);
    }
}

#[test]
fn every_range_in_hundredths_gives_the_decimals_that_one_would_type() {
    for (from, step, steps) in (0..400).map(|n: i32| (n * 7 % 90, 1 + n % 23, 1 + n * 13 % 40)) {
        let decimal = |nth: i32| format!("{:?}", f64::from(from + nth * step) / 100.0);
        let (first, last, step) = (decimal(0), decimal(steps), f64::from(step) / 100.0);
        let text = format!("sweep.demand.scale = {{ from = {first}, to = {last}, step = {step} }}");
        assert_eq!(listed(&text, &[]), Vec::from_iter((0..=steps).map(decimal)).join(", "));
    }
}

#[test]
fn a_wrong_range_is_refused_at_its_line() {
    let cases = [
        ("from = 0, to = 1, step = 0.3", "end at 0.9 or 1.2"),
        ("from = 0, to = 1, step = 1e9", "pass over 1"),
        ("from = 0, to = 1, step = 0", "do not lead"),
        ("from = 0, to = 1, step = -1", "do not lead"),
        ("from = 0, to = 1, step = 1e-300", "more than the limit"),
        ("from = 0, to = 1, count = 9223372036854775807", "more than the limit"),
        ("from = 0, to = 1, count = 1", "counts both ends"),
        ("from = 1, to = 1, count = 3", "too near"),
        ("from = 0, to = inf, count = 3", "finite"),
        ("from = 0, to = 1", "either `step` or `count`"),
        ("from = 0, to = 1, stpe = 1", "did you mean `step`"),
        ("from = '1 m', to = '5 s', count = 2", "measures a length"),
        ("from = 'a', to = 'z', count = 2", "known unit"),
    ];
    for (range, expected) in cases {
        let error = refusal(&format!("[sweep]\n'demand.scale' = {{ {range} }}"), &[]);
        assert!(error.contains("line 2") && error.contains(expected), "{error}");
    }
}

#[test]
fn keys_that_move_together_are_one_axis() {
    let expected = "1 100 10, 1 200 15, 1 300 20 s, 2 100 10, 2 200 15, 2 300 20 s";
    assert_eq!(listed(TOGETHER, &[]), expected);
    assert_eq!(listed(&TOGETHER.replace("[[sweep.together]]", "[sweep.together]"), &[]), expected);

    let uneven = refusal(&TOGETHER.replace("15, ", ""), &[]);
    assert!(uneven.contains("line 5") && uneven.contains("`demand.rate`, which has 3"), "{uneven}");
    assert!(refusal(&TOGETHER.replace("15,", "-1,"), &[]).contains("line 5"));
    assert!(refusal(&TOGETHER.replace("seed", "demand.rate"), &[]).contains("swept after it"));
}

#[test]
fn overrides_fix_a_key_or_give_it_other_values() {
    let with = |assignment| listed(TOGETHER, &["seed=1", assignment]);
    assert_eq!(with("demand.rate=50"), "1 50 10, 1 50 15, 1 50 20 s");
    assert_eq!(with("sweep.demand.rate={from=1,to=3,step=1}"), "1 1 10, 1 2 15, 1 3 20 s");
    assert_eq!(with("sweep.together=[{demand={rate=[1,2],scale=[3,4]}}]"), "1 1 3, 1 2 4");
    assert_eq!(listed("", &["sweep.demand.automated={from=0,to=1,count=2}"]), "0, 1");
}

#[test]
fn the_stored_scenario_has_the_same_points_in_the_same_order() {
    let tables_first = "[sweep]\ndemand.turns = [{ left = 1 }, { through = 1 }]\nseed = [1, 2]";
    let inline =
        "sweep = { together = [{ demand.rate = [1, 2], warmup = [3, 4] }], seed = [5, 6] }";
    for text in [TOGETHER, tables_first, inline] {
        let scenario = Scenario::parse(text, &[]).unwrap();
        let stored = Scenario::parse(&scenario.resolve(|_| None).unwrap().text, &[]).unwrap();
        assert_eq!(points(&stored), points(&scenario));
        assert_eq!(stored.keys_together(), scenario.keys_together());
    }
    let reordered = "[sweep]\nseed = [1, 2]\ndemand.turns = [{ left = 1 }, { through = 1 }]";
    let mut stored = Scenario::parse(reordered, &[]).unwrap();
    stored.order_sweep_as(&["demand.turns".into(), "seed".into()]);
    assert_eq!(points(&stored).join(", "), listed(tables_first, &[]));
}
