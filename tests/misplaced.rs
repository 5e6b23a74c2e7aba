//! A file from another folder, table or batch is named by every reader, and `run` redoes it.

mod common;

use std::fs;
use std::path::Path;

use common::{Desk, copy_folder};

const NETWORK: &str = "replications = 2\ndemand.duration = 60\npolicy.kind = 'signal'
    network = { kind = 'grid', rows = 1, columns = 2 }";
const RUN: &str = "run s.toml --out r --jobs 1";
const READERS: [&str; 4] = ["summary r", "report r", "export r --table phases", "audit r"];
const FIRST: &str = "run-000000000-0000.parquet";
const FOREIGN: &str = "belongs to another results folder";

fn copy(desk: &Desk, from: &str, to: &str) {
    fs::copy(desk.path(from), desk.path(to)).unwrap();
}

#[track_caller]
fn assert_named(desk: &Desk, file: &str, cause: &str) {
    for reader in READERS {
        let said = desk.expect(2, reader).err;
        assert!(said.contains(&format!("{file} is damaged")) && said.contains(cause), "{said}");
    }
}

#[test]
fn a_file_of_another_folder_table_or_batch_is_named_and_redone() {
    let desk = Desk::with_scenario(NETWORK);
    let (summary, vehicles) = (desk.ok(RUN), desk.rows("r", "vehicles"));
    desk.ok("run s.toml --out other --jobs 1 --set seed=2");
    for (from, to, cause) in [
        ("other/runs/", "r/runs/", FOREIGN),
        ("other/vehicles/", "r/vehicles/", FOREIGN),
        ("other/runs/schema.parquet", "r/runs/schema.parquet", FOREIGN),
        ("other/vehicles/", "r/vehicles/run-000000009-0000.parquet", FOREIGN),
        ("r/crossings/", "r/vehicles/", "belongs to the crossings table"),
        ("r/crossings/schema.parquet", "r/vehicles/schema.parquet", "the crossings table"),
        ("r/vehicles/schema.parquet", "r/vehicles/", "belongs to another batch"),
    ] {
        let [from, to] =
            [from, to].map(|it| it.to_owned() + if it.ends_with('/') { FIRST } else { "" });
        copy(&desk, &from, &to);
        assert_named(&desk, &to, cause);
        assert_eq!((&desk.ok(RUN), &desk.rows("r", "vehicles")), (&summary, &vehicles), "{to}");
    }
}

#[test]
fn a_file_that_was_moved_in_from_another_folder_is_not_lost() {
    let desk = Desk::with_scenario(NETWORK);
    desk.ok(RUN);
    for (seed, kept_as) in [(2, ""), (3, "_")] {
        desk.ok(&format!("run s.toml --out other --overwrite --set seed={seed}"));
        let moved = fs::read(desk.path(&format!("other/vehicles/{FIRST}"))).unwrap();
        desk.write(&format!("r/vehicles/{FIRST}"), &moved);
        desk.ok(RUN);
        let kept = desk.path(&format!("r/.junctura/set-aside/vehicles/{kept_as}{FIRST}"));
        assert!(fs::read(kept).unwrap() == moved);
    }
}

#[test]
fn shards_that_were_run_apart_can_be_copied_together_but_not_their_files_swapped() {
    let desk = Desk::with_scenario(NETWORK);
    let summary = desk.ok("run s.toml --out whole");
    desk.ok("run s.toml --out r --shard 0/2");
    desk.ok("run s.toml --out apart --shard 1/2");
    copy_folder(&desk.path("apart"), &desk.path("r"));
    let reply = desk.expect(0, RUN);
    assert!(reply.err.starts_with("Nothing to run") && reply.out == summary, "{}", reply.err);

    copy(&desk, "r/vehicles/run-000000001-0000.parquet", &format!("r/vehicles/{FIRST}"));
    assert_named(&desk, &format!("r/vehicles/{FIRST}"), "belongs to another batch");
}

#[test]
fn a_deleted_manifest_is_named_and_restored_by_its_own_scenario_only() {
    let desk = Desk::with_scenario(NETWORK);
    let (summary, manifest) = (desk.ok(RUN), desk.read("r/junctura.json"));
    fs::remove_file(desk.path("r/junctura.json")).unwrap();
    assert_named(&desk, "r/junctura.json", "it is missing");
    assert!(desk.expect(2, &format!("{RUN} --set seed=2")).err.contains("a different scenario"));
    let reply = desk.expect(0, RUN);
    assert!(reply.err.starts_with("Nothing to run"), "{}", reply.err);
    assert_eq!((reply.out, desk.read("r/junctura.json")), (summary, manifest));

    fs::remove_file(desk.path("r/junctura.json")).unwrap();
    desk.ok(&format!("{RUN} --set seed=2 --overwrite"));
}

#[test]
fn in_released_formats_columns_and_rows_show_a_file_that_is_out_of_place() {
    let stored = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored");
    for (folder, source, from, to, cause) in [
        ("format-2-humans", "format-2-humans", "crossings", "vehicles", "lacks the column"),
        ("format-2-humans", "format-2-mixed", "vehicles", "vehicles", "do not fit"),
        ("format-2-mixed", "format-2-humans", "runs", "runs", FOREIGN),
        ("format-1-humans", "format-1-humans", "phases", "vehicles", "lacks the column"),
        ("format-1-humans", "format-1-paper", "vehicles", "vehicles", "do not fit"),
    ] {
        let (desk, to) = (Desk::with_scenario(""), format!("r/{to}/{FIRST}"));
        copy_folder(&stored.join(folder).join("results"), &desk.path("r"));
        fs::copy(stored.join(source).join("results").join(from).join(FIRST), desk.path(&to))
            .unwrap();
        assert_named(&desk, &to, cause);
    }
}
