//! Runs an import on files given as text, and loads the scenario that it makes.

use junctura_engine::{Note, Records};
use junctura_experiment::{Experiment, Registry};
use junctura_import::{Drivers, Import, ImportError, ImportOptions, import_with};
use junctura_scenarios::{Point, Scenario, ScenarioError, movements_named};

pub const NET: &str = include_str!("fixtures/cross.net.xml");
pub const ROUTES: &str = include_str!("fixtures/cross.rou.xml");
pub const ROADNET: &str = include_str!("fixtures/tee.roadnet.json");
pub const FLOWS: &str = include_str!("fixtures/tee.flow.json");
pub const UTDF: &str = include_str!("fixtures/town.utdf.csv");
pub const CORRIDOR: &str = include_str!("fixtures/corridor.utdf.csv");
pub const WHOLE_NET: &str = include_str!("cases/sumo-permitted-left/site.net.xml");
pub const WHOLE_ROUTES: &str = include_str!("cases/sumo-permitted-left/site.rou.xml");
pub const WIDE: &str = include_str!("fixtures/wide.csv");
pub const LONG: &str = include_str!("fixtures/long.csv");
pub const ARRIVALS: &str = include_str!("fixtures/arrivals.csv");

pub fn at_node(node: Option<&str>) -> ImportOptions {
    let mut options = ImportOptions::default();
    options.node = node.map(str::to_owned);
    options
}

pub fn with_humans(node: Option<&str>) -> ImportOptions {
    let mut options = at_node(node);
    options.drivers = Some(Drivers::Human);
    options
}

pub fn whole_network() -> ImportOptions {
    let mut options = ImportOptions::default();
    options.network = true;
    options
}

pub fn try_import(texts: &[impl AsRef<[u8]>], node: Option<&str>) -> Result<Import, ImportError> {
    try_with(texts, &at_node(node))
}

/// The files are named `0`, `1` and so on, so that only their contents can tell their format.
pub fn try_with(
    texts: &[impl AsRef<[u8]>],
    options: &ImportOptions,
) -> Result<Import, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> =
        (0..texts.len()).map(|number| folder.path().join(number.to_string())).collect();
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    import_with(&paths, options)
}

fn with_experiment<T>(
    import: &Import,
    act: impl FnOnce(&Experiment<'_>) -> Result<T, ScenarioError>,
) -> Result<T, ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    import
        .files
        .iter()
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let path = folder.path().join("scenario.toml");
    std::fs::write(&path, &import.scenario).unwrap();
    act(&Experiment::new(Scenario::load(&path, &[])?, &Registry::builtin()))
}

/// Loads the scenario, and checks that every policy accepts its options.
pub fn load(import: &Import) -> Result<Point, ScenarioError> {
    with_experiment(import, |experiment| {
        experiment.check(|_| {})?;
        experiment.scenario().point(0)
    })
}

/// The records of each policy, in which every vehicle has left with no violation.
pub fn run_all(import: &Import) -> Vec<Records> {
    let runs: Result<Vec<_>, _> =
        with_experiment(import, |all| all.runs().map(|run| all.run(run)).collect());
    let (outcomes, records): (Vec<_>, _) = runs.unwrap().into_iter().unzip();
    for outcome in outcomes {
        assert_eq!((outcome.exited, outcome.violations), (outcome.arrived, 0));
    }
    records
}

/// When a movement turns green under the first policy, at one intersection.
pub fn greens(import: &Import, movement: &str) -> Vec<f64> {
    let wanted = movements_named(&load(import).unwrap().model.layout, movement).unwrap();
    let first = with_experiment(import, |all| all.run(all.runs().next().unwrap())).unwrap();
    let (mut times, mut was_green) = (Vec::new(), false);
    for (time, note) in first.1.notes {
        if let Note::Lights { green, .. } = note {
            let is_green = !green.intersection(wanted).is_empty();
            times.extend((is_green && !was_green).then_some(time));
            was_green = is_green;
        }
    }
    times
}

/// An import whose scenario is valid, and gets no warning.
#[track_caller]
pub fn imported(texts: &[&str], node: Option<&str>) -> Import {
    imported_with(texts, &at_node(node))
}

#[track_caller]
pub fn imported_with(texts: &[&str], options: &ImportOptions) -> Import {
    let import = try_with(texts, options).unwrap_or_else(|error| panic!("{error}"));
    let point = load(&import).unwrap_or_else(|error| panic!("{error}\n{}", import.scenario));
    assert_eq!(point.warnings, [""; 0], "{}", import.scenario);
    import
}

#[track_caller]
pub fn assert_refused(texts: &[&str], node: Option<&str>, message: &str) {
    assert_refused_with(texts, &at_node(node), message);
}

#[track_caller]
pub fn assert_refused_with(texts: &[&str], options: &ImportOptions, message: &str) {
    let error = try_with(texts, options).expect_err(message);
    assert!(
        error.to_string().contains(message) && !error.is_system(),
        "expected {message:?} in: {error}"
    );
}

/// Its scenario without the notes, which say how the source was read.
pub fn without_notes(import: &Import) -> String {
    let Some((before, rest)) = import.scenario.split_once("notes = [\n") else {
        return import.scenario.clone();
    };
    before.to_owned() + rest.split_once("\n]\n").unwrap().1
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "expected {part:?} in:\n{text}");
    }
}

/// The report's rows for the legs, as `side left through right u-turn lanes...`.
pub fn legs(import: &Import) -> Vec<String> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split_whitespace().collect();
        [&cells[..1], &cells[2..6], &cells[7..]].concat().join(" ")
    };
    import.report.lines().filter(|line| line.contains("bound)")).map(row).collect()
}
