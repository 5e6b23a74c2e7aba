//! Seeded damage to valid input, for the fuzz tests of this crate and of the importers.
#![allow(dead_code)]

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Far more than any small input needs, even on a busy machine.
const TIME_LIMIT: Duration = Duration::from_secs(20);

const VALUES: &str = "0|-0|-1|1|2|3|7|60|0.001|1e-9|1e-320|1e5|1e9|1e308|4294967296|\
    18446744073709551616|NaN|inf||n/a|TR|trucks|1,250|1.250|23:59|0:00|2024-02-30|1/2/03|\
    exp(9)|total|NB|SWL|U|é|\u{2212}5|９";
const PUNCTUATION: &[u8] = b",;\t\n\r\"'<>/[]{}:.-#= \0\x1A\xFF\xC3";

/// Runs `check` on damaged copies of `files`: `rounds` of them, or as many as `JUNCTURA_FUZZ` says.
pub fn fuzz(files: &[impl AsRef<[u8]>], rounds: u64, check: impl Fn(&[Vec<u8>])) {
    fuzz_with(damage, files, rounds, check);
}

/// The same for binary files, whose bytes must stay in their places to get past the framing.
pub fn fuzz_binary(files: &[impl AsRef<[u8]>], rounds: u64, check: impl Fn(&[Vec<u8>])) {
    fuzz_with(|bytes, random| overwrite(bytes, random), files, rounds, check);
}

fn fuzz_with(
    damage: impl Fn(&mut Vec<u8>, &mut Xoshiro256PlusPlus),
    files: &[impl AsRef<[u8]>],
    rounds: u64,
    check: impl Fn(&[Vec<u8>]),
) {
    let rounds = std::env::var("JUNCTURA_FUZZ")
        .map_or(rounds, |text| text.parse().expect("a number of rounds"));
    for seed in 0..rounds {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut damaged: Vec<Vec<u8>> = files.iter().map(|text| text.as_ref().to_vec()).collect();
        for _ in 0..random.random_range(1..=3) {
            damage(&mut damaged[random.random_range(0..files.len())], &mut random);
        }
        let start = Instant::now();
        let passed = catch_unwind(AssertUnwindSafe(|| check(&damaged))).is_ok();
        let texts = || {
            damaged
                .iter()
                .map(|bytes| String::from_utf8_lossy(bytes))
                .collect::<Vec<_>>()
                .join("\n")
        };
        assert!(
            passed && start.elapsed() < TIME_LIMIT,
            "seed {seed} failed or was slow:\n{}",
            texts()
        );
    }
}

/// Changes a byte at or just after one that is not padding.
fn overwrite(bytes: &mut [u8], random: &mut Xoshiro256PlusPlus) {
    let used: Vec<usize> = (0..bytes.len()).filter(|&at| ![0, 0xFF].contains(&bytes[at])).collect();
    let at = used[random.random_range(0..used.len())] + random.random_range(0..4);
    let values = [0, 1, 0x7F, 0xFF, random.random(), random.random()];
    bytes[at.min(bytes.len() - 1)] = values[random.random_range(0..values.len())];
}

fn damage(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'.';
    let in_line = |byte: u8| byte != b'\n';
    let (at, elsewhere) =
        (random.random_range(0..=bytes.len()), random.random_range(0..=bytes.len()));
    let around = |at: usize, within: &dyn Fn(u8) -> bool| {
        let start =
            bytes[..at].iter().rposition(|&byte| !within(byte)).map_or(0, |before| before + 1);
        start..at + bytes[at..].iter().take_while(|&&byte| within(byte)).count()
    };
    // Most damage goes to numbers, as it must get past the syntax to reach the logic.
    let digit = at + bytes[at..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
    let values: Vec<&str> = VALUES.split('|').collect();
    let value = values[random.random_range(0..values.len())].as_bytes().to_vec();
    let (range, replacement) = match random.random_range(0..16) {
        0..=5 => (around(digit, &in_word), value),
        6 => (around(at, &in_word), value),
        7..=9 => (around(at, &in_word), bytes[around(elsewhere, &in_word)].to_vec()),
        10 | 11 => (around(at, &in_line), Vec::new()),
        12 => (around(at, &in_line), bytes[around(elsewhere, &in_line)].to_vec()),
        13 => (at..at, vec![PUNCTUATION[random.random_range(0..PUNCTUATION.len())]]),
        14 => (at..bytes.len().min(at + 1), vec![random.random()]),
        _ => (at..bytes.len(), Vec::new()),
    };
    bytes.splice(range, replacement);
}
