//! Results of another model are never added to, and a new run never passes for a stored one.
//!
//! So that they depart whatever the two models have in common, their scenarios are altered.

mod common;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use common::{Desk, copy_folder, csv_column};
use serde_json::Value;

/// One intersection in the first format, and a network and a radio in the second.
const FOLDERS: [&str; 3] = ["format-1-humans", "format-2-humans", "format-2-mixed"];
const DEPARTS: &str = "departs from the stored";
const SCENARIO: &str = "r/scenario/scenario.toml";
const UNSAFE: i32 = 3;

#[test]
fn a_new_folder_records_its_model() {
    let desk = Desk::with_scenario("demand.duration = 30");
    desk.ok("run s.toml --out r");
    let manifest: Value = serde_json::from_str(&desk.read("r/junctura.json")).unwrap();
    assert_eq!([&manifest["format"], &manifest["model_version"]], [3, 2]);
}

#[test]
fn a_folder_is_not_resumed_and_loses_nothing() {
    for (folder, is_whole) in FOLDERS.into_iter().zip([false, true, false]) {
        let desk = released(folder);
        if !is_whole {
            std::fs::remove_file(desk.path("r/runs/run-000000000-0000.parquet")).unwrap();
        }
        let before = files_in(&desk.path("r"));
        let said = desk.expect(2, &format!("run {SCENARIO} --out r")).err;
        assert!(said.contains("results of model 1, and this junctura simulates model 2"), "{said}");
        assert!(files_in(&desk.path("r")) == before, "{folder}");

        copy_folder(&desk.path("r/scenario"), &desk.path("own"));
        desk.ok("run own/scenario.toml --out r --overwrite");
        desk.ok("run own/scenario.toml --out r");
    }
}

#[test]
fn runs_that_keep_their_times_get_no_warning() {
    let desk = Desk::with_scenario("demand.duration = 60\npolicy.kind = 'actuated'");
    desk.ok("run s.toml --out r");
    let fcd = desk.ok("export r --format fcd");
    rewrite_manifest(&desk, r#""model_version":2,"#, "");
    for command in ["audit r", "report r", "export r --format fcd", "export r --table segments"] {
        let reply = desk.expect(0, command);
        assert!(!reply.err.contains("warning") && !reply.out.contains(DEPARTS), "{command}");
    }
    assert_eq!(desk.ok("export r --format fcd"), fcd);
    let departs = csv_column(&desk.ok("export r --table segments"), "departs");
    assert!(!departs.is_empty() && departs.iter().all(|it| it == "false"));
}

#[test]
fn xml_exports_are_of_the_new_run_and_say_so() {
    for desk in FOLDERS.map(departing) {
        for format in ["tripinfo", "fcd --to 50"] {
            let reply = desk.expect(0, &format!("export r --run 1 --format {format}"));
            let (said, rest): (Vec<_>, Vec<_>) =
                reply.out.lines().partition(|it| it.contains(DEPARTS));
            assert!(said[0].starts_with("<!-- Run 1 was stored by model 1."), "{said:?}");
            assert!(reply.err.starts_with("warning: Run 1") && reply.err.contains(DEPARTS));
            assert!(desk.ok(&format!("export new --run 1 --format {format}")).lines().eq(rest));
        }
    }
}

#[test]
fn segments_and_stays_are_marked_and_stored_tables_are_untouched() {
    let (desk, unaltered) = (departing("format-2-humans"), released("format-2-humans"));
    for table in ["segments", "stays"] {
        let reply = desk.expect(0, &format!("export r --table {table}"));
        assert_eq!(reply.err.matches(DEPARTS).count(), 4, "{}", reply.err);
        let marked = desk.rows("new", table).into_iter().map(|row| row + ",true");
        assert_eq!(desk.rows("r", table), Vec::from_iter(marked));
    }
    for command in ["summary r", "export r --table vehicles", "export r --table phases"] {
        let reply = desk.expect(0, command);
        assert_eq!((reply.out, reply.err), (unaltered.ok(command), String::new()));
    }
}

#[test]
fn the_audit_finds_nothing_and_says_what_it_could_not_check() {
    for desk in FOLDERS.map(departing) {
        let reply = desk.expect(0, "audit r");
        for words in ["no finding", "was not audited", DEPARTS] {
            assert!(reply.out.contains(words), "{}", reply.out);
        }
        assert!(reply.err.contains("warning: The stored motion"), "{}", reply.err);
    }
}

#[test]
fn the_replay_has_the_new_runs_own_lights_and_vehicles_and_says_so() {
    for desk in FOLDERS.map(departing) {
        let window = "--run 1 --from 0 --to 40";
        assert!(desk.expect(0, &format!("report r {window} --svg svg")).err.contains(DEPARTS));
        desk.ok(&format!("report new {window}"));
        let [old, new] = ["r", "new"].map(|dir| desk.read(&format!("{dir}/report.html")));
        assert!(old.contains("can show only the new run") && !new.contains(DEPARTS));
        assert!(scenes(&old) == scenes(&new));
        for (path, svg) in files_in(&desk.path("svg")) {
            let is_of_motion =
                path.file_name().unwrap().to_str().unwrap().starts_with("time-space");
            assert_eq!(String::from_utf8(svg).unwrap().contains(DEPARTS), is_of_motion);
        }
    }
}

#[test]
fn a_stored_violation_is_not_linked_to_a_run_that_departs() {
    let desk = released("format-2");
    std::fs::rename(desk.path("r"), desk.path("stalls")).unwrap();
    desk.expect(UNSAFE, "run stalls/scenario/scenario.toml --out r");
    rewrite_manifest(&desk, r#""model_version":2,"#, "");
    desk.ok("report r");
    assert!(desk.read("r/report.html").contains("<li><a href=\"#replay\""));
    slow_down(&desk);
    desk.ok("report r");
    let page = desk.read("r/report.html");
    assert!(page.contains("Only the release that stored it") && !page.contains("<li><a href="));
}

/// A scratch folder with a copy of a release's results in `r`.
fn released(folder: &str) -> Desk {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored").join(folder);
    let desk = Desk::with_scenario("");
    copy_folder(&stored.join("results"), &desk.path("r"));
    desk
}

/// The same with its scenario altered, and with that scenario's results in `new`, under the
/// drivers of its time.
fn departing(folder: &str) -> Desk {
    let desk = released(folder);
    slow_down(&desk);
    desk.ok(&format!("run {SCENARIO} --out new --jobs 1 --set vehicle.following=safe-distance"));
    desk
}

fn slow_down(desk: &Desk) {
    let before = desk.read(SCENARIO);
    let after = before.replace("speed_limit = 16.666666666666668", "speed_limit = 14.0");
    assert_ne!(before, after);
    desk.write(SCENARIO, &after);
    rewrite_manifest(desk, &crc32(&before).to_string(), &crc32(&after).to_string());
}

/// Keeps its checksum right, if it has one.
fn rewrite_manifest(desk: &Desk, from: &str, to: &str) {
    const SEAL: &str = r#","crc32":"#;
    let text = desk.read("r/junctura.json").replace(from, to);
    if let Some((json, _)) = text.split_once(SEAL) {
        desk.write("r/junctura.json", format!("{json}{SEAL}{}}}", crc32(json)));
    }
}

fn crc32(text: &str) -> u32 {
    let shift = |sum: u32, _| (sum >> 1) ^ (0xEDB8_8320 * (sum & 1));
    !text.bytes().fold(!0, |sum, byte| (0..8).fold(sum ^ u32::from(byte), shift))
}

/// Every file but the lock.
fn files_in(dir: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for path in dir.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            files.extend(files_in(&path));
        } else if !path.ends_with("lock") {
            files.insert(path.clone(), std::fs::read(path).unwrap());
        }
    }
    files
}

fn scenes(page: &str) -> Value {
    let (_, data) = page.split_once(r#"id="replay-data">"#).unwrap();
    let data: Value = serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap();
    assert!(data["scenes"][0]["takes"][0]["tracks"][0].is_object());
    data["scenes"].clone()
}
