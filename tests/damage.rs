//! A flipped bit in any stored file is named by every reader, and `run` redoes it.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::Desk;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const RUN: &str = "run s.toml --out r --trajectories --jobs 1";
const READERS: [&str; 5] =
    ["summary r", "report r", "export r --table phases", "export r --format fcd", "audit r"];
const FLIPS_A_FILE: usize = 3;

fn stored_files(dir: &Path) -> Vec<PathBuf> {
    let paths = dir.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = paths
        .filter(|path| !path.ends_with(".junctura"))
        .flat_map(|path| if path.is_dir() { stored_files(&path) } else { vec![path] })
        .collect();
    files.sort();
    files
}

#[test]
fn a_flipped_bit_in_any_file_is_named_and_redone() {
    let desk = Desk::with_scenario("demand = { kind = 'file', path = 'v.csv' }");
    desk.write("v.csv", "time,branch\n0,1\n0.5,2\n1,1\n4,3\n");
    flip_bits(&desk, FLIPS_A_FILE);
}

#[test]
fn the_same_holds_for_a_network() {
    let desk = Desk::with_scenario(
        "network = { kind = 'file', path = 'n.toml' }\ndemand.duration = 60\npolicy.kind = 'signal'",
    );
    let network = "junction = [{ name = 'a', at = [0, 0] }, { name = 'c', at = [600, 0] },
        { name = 'b', at = [300, 0], control = 'signal' }]
        link = [{ from = 'a', to = 'b' }, { from = 'b', to = 'c' }]";
    desk.write("n.toml", network);
    flip_bits(&desk, 1);
}

fn flip_bits(desk: &Desk, flips_a_file: usize) {
    let summary = desk.ok(RUN);
    let files = stored_files(&desk.path("r"));
    assert!(files.len() >= 18, "{files:?}");
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for file in files.iter().cycle().take(flips_a_file * files.len()) {
        let sound = fs::read(file).unwrap();
        let (mut bytes, bit) = (sound.clone(), rng.random_range(0..8 * sound.len()));
        bytes[bit / 8] ^= 1 << (bit % 8);
        fs::write(file, bytes).unwrap();

        let named = format!("{} is damaged", file.strip_prefix(desk.path("")).unwrap().display());
        for reader in READERS {
            let reply = desk.expect(2, reader);
            assert!(reply.err.contains(&named) && reply.out.is_empty(), "bit {bit}: {}", reply.err);
        }
        assert_eq!(desk.ok(RUN), summary);
        assert!(fs::read(file).unwrap() == sound, "{named}, and was not redone");
    }
}

#[test]
fn only_the_damaged_batch_is_redone() {
    let desk = Desk::with_scenario("replications = 2\ndemand.duration = 60\npolicy.kind = 'fcfs'");
    desk.ok("run s.toml --out r --shard 0/2");
    desk.ok("run s.toml --out r --shard 1/2");
    let file = "r/vehicles/run-000000001-0000.parquet";
    let mut bytes = fs::read(desk.path(file)).unwrap();
    bytes[100] ^= 1;
    desk.write(file, bytes);
    assert!(desk.expect(0, "run s.toml --out r").err.starts_with("1 run,"));
}
