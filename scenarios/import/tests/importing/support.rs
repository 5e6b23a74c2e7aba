//! Runs an import on files given as text, and loads the scenario that it makes.

use junctura_import::{Import, ImportError, import};
use junctura_scenarios::{Point, Scenario, ScenarioError, movements_named};

pub const NET: &str = include_str!("fixtures/cross.net.xml");
pub const ROUTES: &str = include_str!("fixtures/cross.rou.xml");
pub const ROADNET: &str = include_str!("fixtures/tee.roadnet.json");
pub const FLOWS: &str = include_str!("fixtures/tee.flow.json");
pub const UTDF: &str = include_str!("fixtures/town.utdf.csv");
pub const WIDE: &str = include_str!("fixtures/wide.csv");
pub const LONG: &str = include_str!("fixtures/long.csv");
pub const ARRIVALS: &str = include_str!("fixtures/arrivals.csv");

/// The files are named `0`, `1` and so on, so that only their contents can tell their format.
pub fn try_import(texts: &[impl AsRef<[u8]>], node: Option<&str>) -> Result<Import, ImportError> {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> =
        (0..texts.len()).map(|number| folder.path().join(number.to_string())).collect();
    paths.iter().zip(texts).for_each(|(path, text)| std::fs::write(path, text).unwrap());
    import(&paths, node)
}

/// Loads the scenario, and checks that no phase of its signal holds a conflict.
pub fn load(import: &Import) -> Result<Point, ScenarioError> {
    let folder = tempfile::tempdir().unwrap();
    import
        .files
        .iter()
        .for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    let path = folder.path().join("scenario.toml");
    std::fs::write(&path, &import.scenario).unwrap();
    let point = Scenario::load(&path, &[])?.point(0)?;
    let layout = &point.model.layout;
    for phase in point.policies[0]
        .options
        .get("phases")
        .and_then(toml::Value::as_array)
        .into_iter()
        .flatten()
    {
        let names = phase.as_array().unwrap().iter().map(|name| name.as_str().unwrap());
        let green = names.flat_map(|name| movements_named(layout, name).unwrap().iter()).collect();
        assert!(
            layout.conflicts_with_any(green).intersection(green).is_empty(),
            "{phase} holds a conflict"
        );
    }
    Ok(point)
}

/// An import whose scenario is valid.
#[track_caller]
pub fn imported(texts: &[&str], node: Option<&str>) -> Import {
    let import = try_import(texts, node).unwrap_or_else(|error| panic!("{error}"));
    load(&import).unwrap_or_else(|error| panic!("{error}\n{}", import.scenario));
    import
}

#[track_caller]
pub fn assert_refused(texts: &[&str], node: Option<&str>, message: &str) {
    let error = try_import(texts, node).expect_err(message);
    assert!(
        error.to_string().contains(message) && !error.is_system(),
        "expected {message:?} in: {error}"
    );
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
