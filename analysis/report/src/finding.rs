//! The page's first words: what was found, on what road, and who is driving.

use junctura_analysis::{Measure, Summary, SummaryRow};
use junctura_engine::{Model, VehicleClass};

use crate::selection::Selection;

pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Compares the baseline with the best of the other policies, at the point shown in detail.
pub(crate) fn finding(summary: &Summary, selection: &Selection) -> Option<String> {
    let manifest = &summary.manifest;
    let name = |row: &SummaryRow| &manifest.policies[row.policy];
    let rows = summary.rows.iter().filter(|row| row.point == selection.point);
    let mut rows: Vec<(&SummaryRow, f64)> =
        rows.filter_map(|row| Some((row, row.mean(Measure::MeanDelay)?.mean.max(0.0)))).collect();
    rows.sort_by(|a, b| a.1.total_cmp(&b.1));
    let baseline = rows.iter().position(|(row, _)| row.policy == summary.baseline);
    let baseline = baseline.map(|place| rows.remove(place));
    let (row, delay) = rows.first().copied().or(baseline)?;
    let baseline = baseline.filter(|_| !rows.is_empty());

    let mut words = match manifest.keys.is_empty() {
        true => "Mean".to_owned(),
        false => format!("At {}, mean", manifest.describe_point(selection.point)),
    };
    words += &format!(" delay is {delay:.1} s a vehicle under {}", name(row));
    if rows.len() > 1 {
        words += &format!(", the best of {} alternatives", rows.len());
    }
    if let Some((other, its_delay)) = baseline {
        words += &format!(", against {its_delay:.1} s under {}", name(other));
        words += &contrast(row, delay, its_delay);
    }
    let shown = std::iter::once(row).chain(baseline.map(|(row, _)| row));
    let cautions: Vec<_> = shown.filter_map(|row| Some((name(row), caution(row)?))).collect();
    let cautions: String = match cautions[..] {
        [(_, one), (_, other)] if one == other => format!(" Under both, {one}."),
        _ => cautions.iter().map(|(name, caution)| format!(" Under {name}, {caution}.")).collect(),
    };
    Some(words + "." + &cautions)
}

fn contrast(row: &SummaryRow, delay: f64, baseline: f64) -> String {
    /// A share of less delay than this, in s, would say nothing.
    const LEAST_DELAY: f64 = 0.5;
    let Some(difference) = row.difference(Measure::MeanDelay) else { return String::new() };
    let change = match delay / baseline {
        _ if baseline < LEAST_DELAY => String::new(),
        ratio if ratio >= 2.0 => format!(": {ratio:.1} times as much"),
        ratio if ratio > 1.0 => format!(": {:.0}% more", 100.0 * (ratio - 1.0)),
        ratio => format!(": {:.0}% less", (100.0 * (1.0 - ratio)).min(99.0)),
    };
    match difference.margin {
        None => change + ", in one replication",
        Some(margin) if margin >= difference.mean.abs() => {
            ": the difference is within its 95% interval".into()
        }
        Some(_) => change,
    }
}

/// Why a policy's mean delay is not the whole story.
fn caution(row: &SummaryRow) -> Option<&'static str> {
    if row.violations > 0 {
        Some("the audit found violations")
    } else if row.overloaded_runs > 0 {
        Some("the road was overloaded, so delay depends on how long that lasted")
    } else if row.exited < row.arrived {
        Some("some vehicles had not left by the end, and do not count")
    } else {
        None
    }
}

pub(crate) fn setting(model: &Model) -> String {
    let road = match &model.network {
        Some(network) => format!(
            "A network of {} and {:.1} km of one-way links.",
            counted(network.junctions.len() as u64, "junction"),
            network.links.iter().map(|link| link.length).sum::<f64>() / 1000.0
        ),
        None => {
            let lanes = model.layout.lanes().len() as u64;
            format!("One intersection, with {}.", counted(lanes, "inbound lane"))
        }
    };
    let (automated, human): (Vec<_>, Vec<_>) = model.classes.iter().partition(|it| it.automated);
    let names = |classes: &[&VehicleClass]| {
        classes.iter().map(|class| &class.name[..]).collect::<Vec<_>>().join(", ")
    };
    match (&automated[..], &human[..]) {
        (_, []) => road + " All vehicles are automated.",
        ([], _) => road + " All drivers are human.",
        _ => format!("{road} Automated: {}. Human drivers: {}.", names(&automated), names(&human)),
    }
}
