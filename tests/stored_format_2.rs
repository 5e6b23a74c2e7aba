//! Results stored in format 2 must open, whole, in every later release.
//!
//! The folders `tests/stored/format-2*/results` were written by releases, and each
//! CSV beside them by `export`.
//! Never write them again. A later release may add columns, and change none.

mod common;

use std::path::{Path, PathBuf};

use common::{Desk, copy_folder, csv_column};

/// One run stalls on purpose, so that the violations table has a row.
const UNSAFE: i32 = 3;

fn stored() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-2")
}

fn desk() -> Desk {
    let desk = Desk::with_scenario("");
    copy_folder(&stored().join("results"), &desk.path("r"));
    desk
}

fn assert_rows(desk: &Desk, stored: &Path, tables: &[&str]) {
    for table in tables {
        let expected = std::fs::read_to_string(stored.join(format!("{table}.csv"))).unwrap();
        assert!(expected.lines().count() > 1, "the fixture has rows in {table}");
        let exported = desk.ok(&format!("export r --table {table}"));
        for column in expected.lines().next().unwrap().split(',') {
            assert_eq!(csv_column(&exported, column), csv_column(&expected, column), "{column}");
        }
    }
}

#[test]
fn every_table_has_the_rows_that_were_stored() {
    let tables = ["runs", "vehicles", "segments", "bubbles", "schedules", "phases", "violations"];
    assert_rows(&desk(), &stored(), &tables);
}

#[test]
fn a_network_has_the_rows_that_were_stored() {
    let (desk, stored) = (Desk::with_scenario(""), stored().with_file_name("format-2-network"));
    copy_folder(&stored.join("results"), &desk.path("r"));
    assert_rows(&desk, &stored, &["runs", "vehicles", "crossings", "stays", "phases"]);
    assert!(desk.ok("audit r").contains("no finding"));
    assert!(desk.ok("summary r --by junction").contains("A2"));
    assert!(desk.ok("export r --format fcd").contains("<vehicle "));
}

/// It has no trajectories.
#[test]
fn a_network_is_simulated_again_for_its_replay() {
    let desk = Desk::with_scenario("");
    copy_folder(&stored().with_file_name("format-2-replay").join("results"), &desk.path("r"));
    assert!(desk.ok("audit r").contains("6 of 6 runs"));
    assert!(desk.ok("export r --format fcd --run 1").contains("<vehicle "));
    assert!(!desk.expect(0, "report r").err.contains("Not replayed"));
}

#[test]
fn every_reader_takes_it() {
    let desk = desk();
    let summary = desk.expect(UNSAFE, "summary r").out;
    for note in ["Assumed: ", "Starved: ", "Crossed on red: "] {
        assert!(summary.contains(note), "{summary}");
    }
    assert!(desk.expect(UNSAFE, "audit r").out.contains("4 of 4 runs, 20 vehicles: no finding"));
    desk.ok("report r");
    assert!(desk.ok("export r --format fcd").contains("<vehicle "));
    assert!(desk.ok("export r --format tripinfo").contains("<tripinfo "));
}

#[test]
fn its_checksums_are_still_checked() {
    for file in ["junctura.json", "scenario/inputs/1.csv", "segments/run-000000000-0000.parquet"] {
        let (desk, file) = (desk(), format!("r/{file}"));
        let mut bytes = std::fs::read(desk.path(&file)).unwrap();
        bytes[30] ^= 1;
        desk.write(&file, bytes);
        assert!(desk.expect(2, "summary r").err.contains("checksum does not match"), "{file}");
    }
}
