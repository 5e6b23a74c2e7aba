//! Folders that are not as they were written.

use std::fs;

use junctura_analysis::{Store, StoreError, Table};
use tempfile::tempdir;

use crate::bench::{Bench, batch_files};

#[test]
fn a_missing_garbled_or_newer_manifest_is_named_as_such() {
    let dir = tempdir().unwrap();
    assert!(matches!(Store::open(&dir.path().join("absent")), Err(StoreError::NoResults(_))));
    Bench::new().complete(dir.path());
    let path = dir.path().join("junctura.json");
    let text = fs::read_to_string(&path).unwrap();
    let open_with = |text: &str| {
        fs::write(&path, text).unwrap();
        Store::open(dir.path()).err().unwrap()
    };
    assert!(matches!(open_with(r#"{"format": 2}"#), StoreError::NewerFormat { found: 2, .. }));
    for garbled in [
        &text[..40],
        &text.replace("\"replications\":3", "\"replications\":0"),
        &text.replace("inputs/", "../"),
    ] {
        assert!(matches!(open_with(garbled), StoreError::DamagedManifest { .. }));
    }
}

#[test]
fn a_cut_or_missing_file_is_reported_and_running_again_mends_it() {
    let (bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.complete(dir.path());
    let whole = bench.rows(dir.path());
    for (table, deleted) in [(Table::Runs, false), (Table::Vehicles, false), (Table::Phases, true)]
    {
        let file = &batch_files(dir.path(), table)[0];
        if deleted {
            fs::remove_file(file)
        } else {
            fs::write(file, &fs::read(file).unwrap()[..200])
        }
        .unwrap();
        let read = Store::open(dir.path())
            .and_then(|store| store.export_csv(table, None, &bench, Vec::new()));
        assert!(matches!(read, Err(StoreError::Damaged { path, .. }) if path == *file));
        bench.complete(dir.path());
        assert_eq!(bench.rows(dir.path()), whole);
    }
}

#[test]
fn no_single_wrong_byte_gives_a_panic_or_blames_the_system() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    (bench.stop.time, bench.manifest.replications) = (Some(40.0), 1);
    let store = bench.complete(dir.path());
    let file = &batch_files(dir.path(), Table::Vehicles)[0];
    let (sound, mut noticed) = (fs::read(file).unwrap(), 0);
    for (place, flip) in (0..sound.len()).zip([0x01, 0x80, 0xff, 0x10, 0x7e].into_iter().cycle()) {
        let mut bytes = sound.clone();
        bytes[place] ^= flip;
        fs::write(file, bytes).unwrap();
        if let Err(error) = store.export_csv(Table::Vehicles, Some(0), &bench, Vec::new()) {
            assert!(matches!(error, StoreError::Damaged { .. }), "byte {place}: {error}");
            noticed += 1;
        }
    }
    assert!(noticed > 0);
}
