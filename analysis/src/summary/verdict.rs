//! The first words of a summary or a report: what went wrong, if anything did, and who did best.

use super::rows::Fault;
use super::{Estimate, Measure, Summary, SummaryRow};
use crate::Manifest;
use crate::text::counted;

const SHARE_KEY: &str = "demand.automated";
/// A share of less delay than this, in s, would say nothing.
const LEAST_DELAY: f64 = 0.5;

impl Summary {
    /// What happened at a sweep point, in a few sentences of text that has not been escaped. A
    /// policy that failed comes first, and is never said to do best. `None` if nothing was measured.
    pub fn verdict(&self, point: usize) -> Option<String> {
        let rows = self.at(point);
        let mut failed: Vec<&SummaryRow> = rows.iter().filter(|it| !it.faults.is_empty()).collect();
        failed.sort_by_key(|row| row.faults[0]);
        let mut sentences: Vec<String> = failed.iter().map(|row| self.failure(row)).collect();
        match self.comparison(rows) {
            Some(words) => sentences.push(words),
            None if rows.len() > 1 && !failed.is_empty() => {
                sentences.push("no policy is ranked.".into());
            }
            None => {}
        }
        if !self.manifest.keys.is_empty() {
            let first = sentences.first_mut()?;
            *first = format!("{}, {first}", at_point(&self.manifest, point));
        }
        let sentences: Vec<String> = sentences.iter().map(|words| capitalised(words)).collect();
        (!sentences.is_empty()).then(|| sentences.join(" "))
    }

    /// The verdict at the only point; or over a sweep, where each policy failed and did best.
    pub(super) fn overall_verdict(&self) -> Option<String> {
        let points = self.rows.chunk_by(|a, b| a.point == b.point).count();
        if points <= 1 {
            return self.verdict(self.rows.first()?.point);
        }
        let tally = |counts: &dyn Fn(&SummaryRow) -> bool| {
            let parts = self.manifest.policies.iter().enumerate().filter_map(|(policy, name)| {
                let own = self.rows.iter().filter(|row| row.policy == policy && counts(row));
                Some(own.count()).filter(|&count| count > 0).map(|it| format!("{name} at {it}"))
            });
            Some(parts.collect::<Vec<_>>().join(", ")).filter(|words| !words.is_empty())
        };
        let failed = tally(&|row| !row.faults.is_empty())
            .map(|words| format!("Failed, as the rows are marked: {words} of {points} points."));
        let best = tally(&|row| row.rank == Some(1) && self.at(row.point).len() > 1)
            .map(|words| format!("Least delay: {words} of {points} points."));
        [failed, best].into_iter().flatten().reduce(|all, next| all + " " + &next)
    }

    fn name(&self, row: &SummaryRow) -> &str {
        &self.manifest.policies[row.policy]
    }

    fn failure(&self, row: &SummaryRow) -> String {
        let out = format!("{} of {} got out", row.exited, counted(row.arrived, "vehicle"));
        let what = match row.faults[0] {
            Fault::Locked => format!("traffic locked, and {out}"),
            Fault::Stalled => format!("traffic stalled, and {out}"),
            Fault::Unsafe => format!("the audit found {}", counted(row.violations, "violation")),
            Fault::Starved => format!("a branch was starved, and {out}"),
            Fault::Unfinished => format!("more were left unfinished than under another: {out}"),
            Fault::Absent => "no junction ran the policy itself".into(),
        };
        let consequence = if self.at(row.point).len() > 1 { ", so it is not ranked" } else { "" };
        format!("under {}, {what}{consequence}.", self.name(row))
    }

    /// Compares the baseline with the best of the other policies that are ranked.
    fn comparison(&self, rows: &[SummaryRow]) -> Option<String> {
        let ranked = || rows.iter().filter(|row| row.rank.is_some());
        let others = ranked().filter(|row| row.policy != self.baseline);
        let baseline = ranked().find(|row| row.policy == self.baseline);
        let best = others.clone().min_by_key(|row| row.rank).or(baseline)?;
        let baseline = baseline.filter(|row| row.policy != best.policy);

        let measure = self.compared_delay();
        let delay = |row: &SummaryRow| row.mean(measure).map_or(0.0, |it| it.mean.max(0.0));
        let mut words = match baseline.filter(|row| row.rank == Some(1)) {
            Some(row) => format!("no policy beats the baseline, {}. Mean", self.name(row)),
            None => "mean".into(),
        };
        words += match measure {
            Measure::MeanDelay => " delay",
            _ => " delay, unfinished vehicles included,",
        };
        words += &format!(" is {} a vehicle under {}", seconds(delay(best)), self.name(best));
        if let count @ 2.. = others.count() {
            words += &format!(", the best of {count} alternatives");
        }
        if let Some(row) = baseline {
            words += &format!(", against {} under {}", seconds(delay(row)), self.name(row));
            words += &contrast(best, best.difference(measure), [delay(best), delay(row)]);
        }
        let against = baseline.map(|row| (self.name(row), row));
        words += &format!(".{}", by_driver(best, against).unwrap_or_default());
        Some(words + &self.cautions([Some(best), baseline]))
    }

    fn cautions(&self, shown: [Option<&SummaryRow>; 2]) -> String {
        let shown = shown.into_iter().flatten();
        let all: Vec<_> = shown.filter_map(|row| Some((self.name(row), caution(row)?))).collect();
        match &all[..] {
            [(_, one), (_, other)] if one == other => format!(" Under both, {one}."),
            _ => all.iter().map(|(name, caution)| format!(" Under {name}, {caution}.")).collect(),
        }
    }
}

fn capitalised(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

fn at_point(manifest: &Manifest, point: usize) -> String {
    match manifest.points[point][0].as_f64().filter(|_| manifest.keys == [SHARE_KEY]) {
        Some(share) => format!("With {}% of vehicles automated", (1e4 * share).round() / 1e2),
        None => format!("At {}", manifest.describe_point(point)),
    }
}

/// How each kind of driver fares, if both are on the road.
fn by_driver(row: &SummaryRow, baseline: Option<(&str, &SummaryRow)>) -> Option<String> {
    let delay = |row: &SummaryRow, kind| Some(row.mean(kind)?.mean.max(0.0));
    let (human, automated) =
        (delay(row, Measure::HumanDelay)?, delay(row, Measure::AutomatedDelay)?);
    let against = baseline.and_then(|(name, row)| {
        Some(format!(" (under {name}, {})", seconds(delay(row, Measure::HumanDelay)?)))
    });
    let against = against.unwrap_or_default();
    let (automated, human) = (seconds(automated), seconds(human));
    Some(format!(" Automated vehicles lose {automated}, and human drivers {human}{against}."))
}

fn seconds(delay: f64) -> String {
    let decimals = if delay < 1.0 { 2 } else { 1 };
    format!("{delay:.decimals$} s")
}

fn contrast(row: &SummaryRow, difference: Option<Estimate>, [delay, baseline]: [f64; 2]) -> String {
    let Some(difference) = difference else { return String::new() };
    let change = match delay / baseline {
        _ if baseline < LEAST_DELAY => String::new(),
        ratio if ratio >= 2.0 => format!(": {ratio:.1} times as much"),
        ratio if ratio > 1.0 => format!(": {:.0}% more", 100.0 * (ratio - 1.0)),
        ratio => format!(": {:.0}% less", (100.0 * (1.0 - ratio)).min(99.0)),
    };
    match difference.margin {
        None if row.is_repeated => change + ", in replications that are all the same",
        None => change + ", in one replication",
        Some(margin) if margin >= difference.mean.abs() => {
            ": the difference is within its 95% interval".into()
        }
        Some(_) => change,
    }
}

/// Why a ranked policy's mean delay is not the whole story.
fn caution(row: &SummaryRow) -> Option<String> {
    if let Some(reach) = row.partial_reach() {
        Some(format!("the policy itself ran only {reach}, and its fallback at the rest"))
    } else if row.overloaded_runs > 0 {
        Some("the road was overloaded, so delay depends on how long that lasted".into())
    } else if row.exited < row.arrived && row.mean(Measure::MeanDelayAll).is_none() {
        Some("some vehicles had not left by the end, and do not count".into())
    } else {
        None
    }
}
