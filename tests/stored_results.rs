//! Results stored by a release must open, whole, in every later one, and give the same summaries.
//! A later release may add columns and attributes, and change none. Its model may differ, so what it
//! simulates again is either what the release gave, or is said to depart from that.
//!
//! Each `results` folder in `tests/stored` was written by a release, and each CSV beside it holds
//! what that release printed from it. Never write them again.

mod common;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use common::{Desk, Reply, copy_folder};

/// The one folder that has rows in every table, `segments` included.
const WHOLE: &str = "format-1";
/// These have no trajectories, so their replays and XML exports simulate the runs again. Together
/// they have every policy, turns, several lanes, mixed classes, human drivers, timed yellows, the
/// paper's generator and both accuracies.
const REPLAYED: [&str; 3] = ["format-1-automated", "format-1-humans", "format-1-paper"];
/// Nor have these: a network of human drivers, mixed traffic, and managers on a bad channel.
const FORMAT_2: [&str; 3] = ["format-2-humans", "format-2-mixed", "format-2-relayed"];
const TABLES: [&str; 7] =
    ["runs", "vehicles", "segments", "bubbles", "schedules", "phases", "violations"];
/// The seconds between the time steps in each `fcd.csv`.
const FCD_PERIOD: u32 = 14;
/// A run of [`WHOLE`] stalls on purpose, so that the violations table has a row.
const UNSAFE: i32 = 3;
/// Between the times that a run keeps, the paper's law may take other steps.
/// `docs/reference/results.md` puts the difference within this, in m or m/s.
const SLACK: f64 = 0.1;
const DEPARTS: &str = "departs from the stored";

type Row = BTreeMap<String, String>;

#[test]
fn format_1_opens_whole() {
    let desk = desk_with(WHOLE);
    for table in TABLES {
        let expected = released(WHOLE, table);
        assert!(!expected.is_empty(), "the fixture has rows in {table}");
        assert_holds(&exported(&desk, "r", table), &expected, table);
    }
    assert!(desk.expect(UNSAFE, "summary r").out.contains("Paired differences from signal"));
    desk.ok("report r");
    desk.ok("export r --format fcd");
    desk.ok("check r/scenario/scenario.toml");
}

#[test]
fn format_3_opens_whole() {
    let (folder, desk) = ("format-3", desk_with("format-3"));
    for table in ["runs", "vehicles", "crossings"] {
        assert_holds(&exported(&desk, "r", table), &released(folder, table), table);
    }
    for (by, name) in [("", "summary"), (" --by movement", "movements")] {
        let rows = csv_rows(&desk.ok(&format!("summary r --format csv{by}")));
        let mut expected = released(folder, name);
        // A later model may simulate another capacity.
        for row in &mut expected {
            row.retain(|column, _| !column.ends_with("capacity") && column != "los");
        }
        assert_holds(&rounded(rows), &rounded(expected), name);
    }
    assert!(desk.ok("audit r").contains("no finding"));
    assert!(!desk.expect(0, "report r").err.contains("Not replayed"));
    assert!(desk.ok("export r --format fcd").contains("<vehicle "));
}

#[test]
fn the_summary_is_what_the_release_gave() {
    for folder in [REPLAYED, FORMAT_2].concat() {
        let desk = desk_with(folder);
        assert_holds(&exported(&desk, "r", "runs"), &released(folder, "runs"), folder);
        let summary = csv_rows(&desk.ok("summary r --format csv"));
        let expected = released(folder, "summary");
        assert_holds(&rounded(summary), &rounded(expected), folder);
    }
}

#[test]
fn the_engineers_table_is_what_the_release_gave_but_for_what_is_simulated() {
    for folder in FORMAT_2 {
        let reply = desk_with(folder).expect(0, "summary r --by movement --format csv");
        let (rows, mut expected) = (csv_rows(&reply.out), released(folder, "movements"));
        for row in expected.iter_mut().filter(|row| row["signalised"] == "true") {
            assert!(reply.err.contains("Another model: "), "{}", reply.err);
            row.retain(|column, _| {
                !["capacity", "volume_to_capacity", "los"].contains(&&column[..])
            });
        }
        assert_holds(&rounded(rows), &rounded(expected), folder);
    }
}

#[test]
fn the_report_replays_every_run() {
    for folder in [REPLAYED, FORMAT_2].concat() {
        let desk = desk_with(folder);
        let runs = released(folder, "runs");
        for group in runs.chunk_by(|a, b| scene_of(a) == scene_of(b)) {
            let reply = desk.expect(0, &format!("report r --run {}", group[0]["run"]));
            assert!(!reply.err.contains("Not replayed"), "{folder}: {}", reply.err);
            let page = desk.read("r/report.html");
            for run in group {
                let take = format!(r#""run":{},"#, run["run"]);
                assert!(page.contains(&take), "{folder}: the replay lacks run {}", run["run"]);
            }
        }
    }
}

#[test]
fn tripinfo_is_what_the_release_gave_or_says_that_it_is_not() {
    for folder in REPLAYED {
        let desk = desk_with(folder);
        for (run, expected) in by_run(released(folder, "tripinfo")) {
            let reply = desk.expect(0, &format!("export r --format tripinfo --run {run}"));
            let trips: Vec<Row> = reply.out.split("<tripinfo ").skip(1).map(attributes).collect();
            assert_near_or_departs(&reply, &trips, &expected, &format!("{folder}, run {run}"));
        }
    }
}

#[test]
fn fcd_is_what_the_release_gave_or_says_that_it_is_not() {
    let time = |row: &Row| row["time"].parse::<f64>().unwrap();
    for folder in REPLAYED {
        let desk = desk_with(folder);
        for (run, expected) in by_run(released(folder, "fcd")) {
            let reply =
                desk.expect(0, &format!("export r --format fcd --run {run} --period {FCD_PERIOD}"));
            // Where the steps end is the export's own business, and has its own tests.
            let last = time(expected.last().unwrap());
            let places: Vec<Row> = fcd_rows(&reply.out).filter(|row| time(row) <= last).collect();
            assert_near_or_departs(&reply, &places, &expected, &format!("{folder}, run {run}"));
        }
    }
}

#[test]
fn stored_scenarios_still_run_and_have_the_same_arrivals() {
    let arrivals = |desk: &Desk, dir: &str| -> BTreeSet<[String; 4]> {
        let key = |row: Row| ["run", "vehicle", "class", "arrival_time"].map(|it| row[it].clone());
        exported(desk, dir, "vehicles").into_iter().map(key).collect()
    };
    for folder in [REPLAYED, FORMAT_2].concat() {
        let desk = desk_with(folder);
        desk.ok("run r/scenario/scenario.toml --out again --jobs 1");
        // The paper's generator looks at the road.
        if folder != "format-1-paper" {
            assert_eq!(arrivals(&desk, "again"), arrivals(&desk, "r"), "{folder}");
        }
    }
}

#[test]
fn every_folder_passes_the_audit() {
    for folder in FORMAT_2 {
        assert!(desk_with(folder).ok("audit r").contains("no finding"), "{folder}");
    }
}

#[test]
fn vehicles_are_automated_as_their_classes_are() {
    let vehicles = exported(&desk_with("format-1-humans"), "r", "vehicles");
    let kinds = BTreeSet::from_iter(vehicles.iter().map(|row| [&row["class"], &row["automated"]]));
    assert_eq!(Vec::from_iter(kinds), [["bus", "false"], ["driver", "false"], ["robot", "true"]]);
}

/// Its scenario lists a long class with no share, which its policies allowed for.
#[test]
fn a_class_with_no_share_is_kept_for_a_folder_that_was_made_with_it() {
    let desk = Desk::with_scenario("");
    copy_folder(&stored("absent-class-format-1"), &desk.path("r"));
    assert!(desk.ok("audit r").contains("no finding"));
    assert!(!desk.expect(0, "report r").err.contains("Not replayed"));

    desk.ok("run r/scenario/scenario.toml --out new --jobs 1");
    let trips = |dir| {
        let xml = desk.ok(&format!("export {dir} --format tripinfo"));
        Vec::from_iter(xml.split("<tripinfo ").skip(1).map(attributes))
    };
    assert_ne!(trips("r"), trips("new"));
}

/// Requires an XML export to say in both its outputs that it departs, or else to have the rows of
/// `expected` but for [`SLACK`].
#[track_caller]
fn assert_near_or_departs(reply: &Reply, actual: &[Row], expected: &[Row], what: &str) {
    assert!(!actual.is_empty(), "{what}");
    assert_eq!(reply.out.contains(DEPARTS), reply.err.contains(DEPARTS), "{what}");
    if reply.err.contains(DEPARTS) {
        return;
    }
    assert_eq!(actual.len(), expected.len(), "{what}: the number of rows");
    // Rounding may swap vehicles that exit together.
    let key = |row: &Row| (row.get("time").cloned(), row["id"].clone());
    let actual: BTreeMap<_, _> = actual.iter().map(|row| (key(row), row)).collect();
    for wanted in expected {
        // These hang on where the steps fall, which a run need not keep.
        let is_kept = |column: &str| !["acceleration", "waitingTime"].contains(&column);
        for (column, value) in wanted.iter().filter(|(column, _)| is_kept(column)) {
            let found = &actual[&key(wanted)][column];
            let numbers = found.parse::<f64>().ok().zip(value.parse::<f64>().ok());
            let is_near = numbers.map_or(found == value, |(a, b)| (a - b).abs() <= SLACK);
            assert!(is_near, "{what}: `{column}` is {found} for {wanted:?}");
        }
    }
}

/// Requires the same rows in the same order, in every column that `expected` has.
#[track_caller]
fn assert_holds(actual: &[Row], expected: &[Row], what: &str) {
    for (row, wanted) in actual.iter().zip(expected) {
        for (column, value) in wanted {
            assert_eq!(row.get(column), Some(value), "{what}: `{column}` of {wanted:?}");
        }
    }
    assert_eq!(actual.len(), expected.len(), "{what}: the number of rows");
}

fn stored(folder: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(folder)
}

/// A scratch folder with a copy of the stored results in `r`.
fn desk_with(folder: &str) -> Desk {
    let desk = Desk::with_scenario("");
    copy_folder(&stored(folder).join("results"), &desk.path("r"));
    desk
}

fn released(folder: &str, name: &str) -> Vec<Row> {
    csv_rows(&std::fs::read_to_string(stored(folder).join(format!("{name}.csv"))).unwrap())
}

fn exported(desk: &Desk, dir: &str, table: &str) -> Vec<Row> {
    csv_rows(&desk.ok(&format!("export {dir} --table {table}")))
}

fn scene_of(run: &Row) -> (&str, &str) {
    (&run["point"], &run["replication"])
}

fn by_run(rows: Vec<Row>) -> BTreeMap<String, Vec<Row>> {
    let mut runs = BTreeMap::<_, Vec<Row>>::new();
    for mut row in rows {
        runs.entry(row.remove("run").unwrap()).or_default().push(row);
    }
    assert!(!runs.is_empty());
    runs
}

/// Student's t comes from the platform's mathematics, whose last digits vary.
fn rounded(mut rows: Vec<Row>) -> Vec<Row> {
    let intervals = rows.iter_mut().flatten().filter(|(column, _)| column.ends_with("_ci95"));
    for (_, value) in intervals {
        if let Ok(number) = value.parse::<f64>() {
            *value = format!("{number:.8e}");
        }
    }
    rows
}

fn csv_rows(text: &str) -> Vec<Row> {
    let mut lines = text.lines().map(cells);
    let header = lines.next().unwrap();
    lines.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

fn cells(line: &str) -> Vec<String> {
    let mut is_quoted = false;
    let ends_cell = |character| {
        is_quoted ^= character == '"';
        character == ',' && !is_quoted
    };
    line.split(ends_cell).map(str::to_owned).collect()
}

/// The attributes of an XML element, from the text that follows its name.
fn attributes(text: &str) -> Row {
    let parts: Vec<&str> = text[..text.find('>').unwrap()].split('"').collect();
    let attribute = |pair: &[&str]| (pair[0].trim_matches([' ', '=']).into(), pair[1].into());
    parts.chunks_exact(2).map(attribute).collect()
}

/// A row for each vehicle at each time step, with the step's `time`.
fn fcd_rows(xml: &str) -> impl Iterator<Item = Row> {
    xml.split("<timestep ").skip(1).flat_map(|step| {
        let with_time = |vehicle| attributes(step).into_iter().chain(attributes(vehicle)).collect();
        step.split("<vehicle ").skip(1).map(with_time)
    })
}
