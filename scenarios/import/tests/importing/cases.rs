//! Each folder in `cases` holds ordinary files, and in `expect.json` what their import must give.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use crate::support::{assert_has, greens, legs, load};

#[derive(Deserialize)]
struct Expected {
    files: Vec<String>,
    /// `--node` and its value.
    #[serde(default)]
    args: Vec<String>,
    /// Vehicles by the side that they enter from.
    #[serde(default)]
    totals: BTreeMap<String, u64>,
    cycle: Option<f64>,
    /// Words that the error must hold.
    refused: Option<Vec<String>>,
}

fn check(case: &Path) {
    let text = std::fs::read_to_string(case.join("expect.json")).unwrap();
    let expected: Expected = serde_json::from_str(&text).unwrap();
    let files: Vec<_> = expected.files.iter().map(|name| case.join(name)).collect();
    let result = junctura_import::import(&files, expected.args.get(1).map(String::as_str));
    if let Some(words) = expected.refused {
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        return assert_has(&result.unwrap_err().to_string(), &words);
    }
    let import = result.unwrap();
    let total = |leg: &String| {
        let cells: Vec<&str> = leg.split(' ').collect();
        (cells[0].to_owned(), cells[1..5].iter().map(|cell| cell.parse::<u64>().unwrap()).sum())
    };
    assert_eq!(BTreeMap::from_iter(legs(&import).iter().map(total)), expected.totals);
    let point = load(&import).unwrap();
    assert_eq!(point.expected_vehicles(), Some(expected.totals.values().sum::<u64>() as f64));
    if let Some(cycle) = expected.cycle {
        let greens = greens(&import, "north-through");
        assert!(greens.len() > 2 && greens[1..].windows(2).all(|pair| pair[1] - pair[0] == cycle));
    }
    assert!(!import.report.contains("Warnings"), "{}", import.report);
}

#[test]
fn every_case_gives_its_answer() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/importing/cases");
    let cases: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!cases.is_empty());
    for case in cases {
        println!("{}", case.display());
        check(&case);
    }
}
