//! Folders that are not as they were written.

use std::fs;
use std::io::Write;
use std::path::Path;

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
    assert!(matches!(open_with(r#"{"format": 99}"#), StoreError::NewerFormat { found: 99, .. }));
    for garbled in [
        &text[..40],
        &text.replace("crc32", "other"),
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
fn a_wrong_bit_in_any_byte_is_named_on_opening_and_never_panics_a_reader_already_open() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    (bench.stop.time, bench.manifest.replications) = (Some(40.0), 1);
    let store = bench.complete(dir.path());
    let file = &batch_files(dir.path(), Table::Vehicles)[0];
    let sound = fs::read(file).unwrap();
    for place in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[place] ^= 1 << (place % 7 + place % 2);
        overwrite(file, &bytes);
        let opened = Store::open(dir.path());
        assert!(
            matches!(opened, Err(StoreError::Damaged { path, .. }) if path == *file),
            "{place}"
        );
        if let Err(error) = store.export_csv(Table::Vehicles, Some(0), &bench, Vec::new()) {
            assert!(matches!(error, StoreError::Damaged { .. }), "byte {place}: {error}");
        }
    }
}

#[test]
fn every_wrong_bit_of_the_manifest_is_damage() {
    let dir = tempdir().unwrap();
    Bench::new().complete(dir.path());
    let file = dir.path().join("junctura.json");
    let sound = fs::read(&file).unwrap();
    for bit in 0..8 * sound.len() {
        let mut bytes = sound.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        overwrite(&file, &bytes);
        assert!(
            matches!(Store::open(dir.path()), Err(StoreError::DamagedManifest { .. })),
            "{bit}"
        );
    }
}

#[test]
fn a_damaged_manifest_is_mended_only_by_its_own_experiment() {
    let (mut bench, dir) = (Bench::new(), tempdir().unwrap());
    bench.complete(dir.path());
    fs::write(dir.path().join("junctura.json"), "{").unwrap();
    bench.manifest.seed = 2;
    assert!(matches!(bench.try_create(dir.path()), Err(StoreError::OtherResults { .. })));
    bench.manifest.seed = 1;
    bench.try_create(dir.path()).unwrap();
    assert_eq!(Store::open(dir.path()).unwrap().finished().len(), 6);
}

/// In place, since truncating a file thousands of times is slow.
fn overwrite(file: &Path, bytes: &[u8]) {
    fs::File::options().write(true).open(file).unwrap().write_all(bytes).unwrap();
}
