//! Follows each page as a reader would: in order, in a folder of its own, beside the examples.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::common::{Desk, Reply, copy_folder};
use crate::page::{self, Block, Page};

/// What a page may use of a clone.
const EXAMPLE_FOLDERS: [&str; 3] = ["examples", "python/examples", "scenarios/examples"];
/// Begins a block that needs more than Rust and a clone, and says what.
const NEEDS: &str = "# Needs ";
/// A block that calls one of these shows what it needs without a mark.
const OTHER_PROGRAMS: [&str; 4] = ["cargo", "pip", "python", "python3"];

#[derive(Debug, PartialEq)]
enum Step<'a> {
    Save(&'a str),
    Shell,
    CheckScenario,
    ImportTable,
}

/// Rust and Python are left to the doctests and to `python/tests/test_docs.py`.
fn step_of(block: &Block) -> Option<Step<'_>> {
    let first_line = block.text.lines().next()?;
    let file_name =
        first_line.strip_prefix("# ").filter(|it| it.contains('.') && !it.contains(' '));
    let mut words = block.text.split_whitespace();
    match (block.language.as_str(), file_name) {
        _ if first_line.starts_with(NEEDS) => None,
        ("sh", _) if words.any(|it| OTHER_PROGRAMS.contains(&it)) => None,
        ("sh", _) => Some(Step::Shell),
        ("toml" | "csv", Some(name)) => Some(Step::Save(name)),
        ("toml", None) => Some(Step::CheckScenario),
        ("csv", None) => Some(Step::ImportTable),
        _ => None,
    }
}

fn shell(desk: &Desk, script: &str) -> Reply {
    let binaries = Path::new(env!("CARGO_BIN_EXE_junctura")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    Reply::of(Command::new("sh").args(["-ec", script]).env("PATH", path).current_dir(desk.path("")))
}

/// Stops at the first example that fails, since later ones build on it.
fn follow(page: &Page) -> Result<(), String> {
    let desk = Desk::with_scenario("");
    for folder in EXAMPLE_FOLDERS {
        copy_folder(&page::root().join(folder), &desk.path(folder));
    }
    for block in &page.blocks {
        let script = match step_of(block) {
            None => continue,
            Some(Step::Save(name)) => {
                desk.write(name, &block.text);
                continue;
            }
            Some(Step::Shell) => &block.text,
            Some(Step::CheckScenario) => {
                desk.write("unnamed.toml", &block.text);
                "junctura check unnamed.toml"
            }
            Some(Step::ImportTable) => {
                desk.write("unnamed.csv", &block.text);
                "junctura import unnamed.csv --out unnamed --overwrite"
            }
        };
        let reply = shell(&desk, script);
        if reply.status != Some(0) {
            return Err(format!("{}:{}\n{script}\n{}", page.path.display(), block.line, reply.err));
        }
    }
    Ok(())
}

#[test]
fn every_example_runs() {
    let failures: Vec<String> = page::all().iter().filter_map(|page| follow(page).err()).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// An indented example would never be run, and would not say why.
#[test]
fn every_guide_has_a_fenced_example() {
    let is_program = |block: &Block| ["sh", "rust", "python"].contains(&block.language.as_str());
    for page in page::all().iter().filter(|page| page.path.starts_with("docs/guides")) {
        assert!(page.blocks.iter().any(is_program), "{} has none", page.path.display());
    }
}

#[test]
fn a_broken_example_fails_unless_it_is_marked() {
    let passes = |text: &str| follow(&Page::parse("page.md", text)).is_ok();
    let check = "```sh\njunctura check mine.toml\ntrue\n```\n";
    assert!(!passes(check));
    assert!(passes(&format!("```toml\n# mine.toml\nseed = 2\n```\n{check}")));
    assert!(!passes("```toml\nsead = 2\n```"));
    assert!(!passes("```csv\nno,counts\n```"));
    assert!(passes("```sh\n# Needs a file of yours.\njunctura check mine.toml\n```"));
}
