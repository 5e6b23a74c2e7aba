//! Random policies that work by rules, for any road of `conformance::random_scenario`.

use junctura_scenarios::Scenario;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A `[[policy]]` table.
pub fn random_policy(seed: u64, road: &str) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(!seed);
    let mut pick = |choices: &[&str]| choices[rng.random_range(0..choices.len())].to_owned();
    let all = every_branch(road);
    // A year of short greens on an empty road would take most of the test's time.
    let kind = if road.contains("begin = 31536000") {
        pick(&["priority", "nema"])
    } else {
        pick(&["priority", "priority", "signal", "actuated", "max-pressure", "program", "nema"])
    };
    let terms = pick(&[
        "",
        "",
        "critical_gap = 0, follow_up = 0",
        "critical_gap = 12, sight = 4.5",
        "waits_inside = true",
        "waits_inside = false, sight = 0",
    ]);
    let on_red = pick(&["", "turn_on_red = true"]);
    let phasing = [
        pick(&["clearance = 'timed'", &format!("permitted = {all}")]),
        pick(&["", "yellow = 0", "yellow = 4\nall_red = 2"]),
        on_red.clone(),
    ]
    .join("\n");
    let options = match kind.as_str() {
        "priority" => vec![pick(&[
            "",
            "minor = 'yield'",
            "major = ['north', 'east']",
            "right_of_way = 'right-before-left'",
            "right_of_way = 'listed'",
        ])],
        "signal" => vec![
            phasing,
            pick(&[
                "",
                "green = 3",
                "cycle = 120\noffset = 33",
                "plan = [{ from = 50, green = 25 }]",
            ]),
        ],
        "actuated" => vec![phasing, pick(&["", "recall = 'min'", "recall = 'max'", "gap = 0.1"])],
        "max-pressure" => vec![phasing, pick(&["", "max_red = 40", "interval = 0.5"])],
        "program" => vec![pick(&[
            "offset = 7",
            &format!(
                "stage = [{{ duration = 9, max_duration = 30, green = {all} }}, {{ duration = 4 }}]"
            ),
            &format!(
                "stage = [{{ duration = 9, permitted = {all} }}, \
                 {{ duration = 9, after_stop = {all} }}]"
            ),
        ])],
        _ => vec![on_red],
    };
    let terms =
        if terms.is_empty() { terms } else { format!("movement = [{{ name = {all}, {terms} }}]") };
    format!("[[policy]]\nkind = '{kind}'\n{}\n{terms}", options.join("\n"))
}

/// The branches that have lanes, as a TOML list.
pub fn every_branch(road: &str) -> String {
    let Ok(point) = Scenario::parse(road, &[]).and_then(|scenario| scenario.point(0)) else {
        return "[]".into();
    };
    let mut names =
        Vec::from_iter(point.model.layout.lanes().iter().map(|lane| lane.branch.name()));
    names.dedup();
    format!("{names:?}")
}
