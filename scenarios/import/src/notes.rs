//! What the user should know about an import.

use std::collections::BTreeMap;

/// Beyond this many remarks of a kind, nobody would read on.
const MOST_REMARKS: usize = 60;

/// Sentences for the report, each listed once, in the order first made.
#[derive(Debug, Default)]
pub(crate) struct Notes {
    pub warnings: Vec<String>,
    pub approximated: Vec<String>,
    pub ignored: Vec<String>,
    /// How many of each kind of thing were left out.
    pub skipped: BTreeMap<&'static str, u64>,
}

impl Notes {
    pub fn warn(&mut self, remark: impl AsRef<str>) {
        add(&mut self.warnings, remark.as_ref());
    }

    pub fn approximate(&mut self, remark: impl AsRef<str>) {
        add(&mut self.approximated, remark.as_ref());
    }

    pub fn ignore(&mut self, remark: impl AsRef<str>) {
        add(&mut self.ignored, remark.as_ref());
    }

    /// What was left out, as the end of an error's sentence.
    pub fn losses(&self) -> String {
        let loss = |(things, count): (&&str, &u64)| format!("; {}: {count}", things.to_lowercase());
        self.skipped.iter().map(loss).collect()
    }

    pub fn skip(&mut self, things: &'static str, count: u64) {
        if count > 0 {
            let total = self.skipped.entry(things).or_default();
            *total = total.saturating_add(count);
        }
    }
}

fn add(remarks: &mut Vec<String>, remark: &str) {
    if remarks.len() <= MOST_REMARKS && remarks.iter().all(|known| known != remark) {
        remarks.push(
            if remarks.len() < MOST_REMARKS { remark } else { "And more, not listed." }.to_owned(),
        );
    }
}
