//! The page's first words: what was found, on what road, and who is driving.

use junctura_analysis::{Manifest, Measure, Summary, SummaryRow};

use crate::describe_channel;
use crate::selection::Selection;
use crate::site::{Site, named_junctions};
use crate::sweep::SHARE_KEY;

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
        false => format!("{}, mean", at_point(manifest, selection.point)),
    };
    words += &format!(" delay is {} a vehicle under {}", seconds(delay), name(row));
    if rows.len() > 1 {
        words += &format!(", the best of {} alternatives", rows.len());
    }
    if let Some((other, its_delay)) = baseline {
        words += &format!(", against {} under {}", seconds(its_delay), name(other));
        words += &contrast(row, delay, its_delay);
    }
    let shown = std::iter::once(row).chain(baseline.map(|(row, _)| row));
    let cautions: Vec<_> = shown.filter_map(|row| Some((name(row), caution(row)?))).collect();
    let cautions: String = match cautions[..] {
        [(_, one), (_, other)] if one == other => format!(" Under both, {one}."),
        _ => cautions.iter().map(|(name, caution)| format!(" Under {name}, {caution}.")).collect(),
    };
    let against = baseline.map(|(row, _)| (name(row).as_str(), row));
    Some(words + "." + &by_driver(row, against).unwrap_or_default() + &cautions)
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

/// The road, who is driving and the channel, at the point shown in detail.
pub(crate) fn setting(site: &Site, summary: &Summary) -> String {
    let model = &site.model;
    let road = match site.network() {
        Some(network) => format!(
            "A network of {} and {:.1} km of one-way links.",
            counted(named_junctions(network).len() as u64, "junction"),
            network.links.iter().map(|link| link.length).sum::<f64>() / 1000.0
        ),
        None => {
            let lanes = model.layout.lanes().len() as u64;
            format!("One intersection, with {}.", counted(lanes, "inbound lane"))
        }
    };
    let reserved = match &model.network {
        Some(it) => it.links.iter().flat_map(|link| &link.lanes).filter(|it| it.automated).count(),
        None => model.layout.lanes().iter().filter(|lane| lane.automated).count(),
    };
    let reserved = match reserved {
        0 => None,
        1 => Some("Automated vehicles have one lane to themselves.".to_owned()),
        count => Some(format!("Automated vehicles have {count} lanes to themselves.")),
    };
    let channel =
        model.channel.as_ref().map(|it| format!("Over the radio, {}.", describe_channel(it)));
    let sentences = [Some(road), reserved, Some(drivers(site)), swept_shares(summary), channel];
    sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
}

fn drivers(site: &Site) -> String {
    let names = |automated: bool| {
        let classes = site.model.classes.iter().filter(|class| class.automated == automated);
        classes.map(|class| &class.name[..]).collect::<Vec<_>>().join(", ")
    };
    let (automated, human) = (names(true), names(false));
    match site.automated_share.map(|share| 100.0 * share) {
        _ if human.is_empty() => "All vehicles are automated.".into(),
        _ if automated.is_empty() => "All drivers are human.".into(),
        Some(percent) if automated == human => {
            format!(
                "Of the vehicles that came, {percent:.0}% were automated, and the rest had human drivers."
            )
        }
        Some(percent) => {
            format!("Automated ({percent:.0}% of vehicles): {automated}. Human drivers: {human}.")
        }
        None => format!("Automated: {automated}. Human drivers: {human}."),
    }
}

fn swept_shares(summary: &Summary) -> Option<String> {
    let manifest = &summary.manifest;
    let key = manifest.keys.iter().position(|key| key == SHARE_KEY)?;
    let percents = manifest.points.iter().filter_map(|point| Some(100.0 * point[key].as_f64()?));
    let (least, most) = (percents.clone().reduce(f64::min)?, percents.reduce(f64::max)?);
    (least < most).then(|| format!("The sweep goes from {least:.0}% to {most:.0}% automated."))
}
