//! Results stored by a release must open, whole, in every later one.
//!
//! Each folder in `tests/stored` was written by the release that introduced its format, and the CSV
//! beside it by that release's `export`. Never write them again: add a folder for a new format.

mod common;

use std::path::Path;

use common::{Desk, copy_folder};

#[test]
fn format_1_opens_whole() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1");
    let desk = Desk::with_scenario("");
    copy_folder(&stored.join("results"), &desk.path("r"));
    for table in ["runs", "vehicles", "segments", "bubbles", "schedules", "phases", "violations"] {
        let expected = std::fs::read_to_string(stored.join(format!("{table}.csv"))).unwrap();
        assert!(expected.lines().count() > 1, "the fixture has rows in {table}");
        assert_eq!(desk.ok(&format!("export r --table {table}")), expected, "{table}");
    }
    // One of its runs stalls on purpose, so that the violations table has a row.
    assert!(desk.expect(3, "summary r").out.contains("Paired differences from signal"));
    desk.ok("report r");
    desk.ok("export r --format fcd");
    desk.ok("check r/scenario/scenario.toml");
}
