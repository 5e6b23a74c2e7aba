//! One sweep point in detail: the spread of cost, delay by branch, and the queue over time.

use junctura_analysis::{Measure, RunKey, Store, StoreError, Summary, Table};
use junctura_engine::Branch;

use super::comparison::{bounds, intervals_note};
use super::palette::{Style, style};
use super::plot::{Key, Plot};
use super::scale::{Scale, extent};
use super::{Figure, row};
use crate::selection::Selection;

/// A policy's costs are pooled from at most this many runs, and thinned to fewer than this many values.
const MOST_RUNS: usize = 20;
const MOST_COSTS: usize = 200_000;
const QUEUE_BINS: usize = 240;

pub(crate) fn detail(store: &Store, summary: &Summary, selection: &Selection) -> Result<Vec<Figure>, StoreError> {
    Ok(vec![distribution(store, summary, selection)?, branches(summary, selection), queues(store, summary, selection)?])
}

fn legend<'a>(summary: &'a Summary, selection: &Selection, key: impl Fn(Style) -> Key) -> Vec<(&'a str, Key)> {
    let entry = |(nth, &policy): (usize, &usize)| (summary.manifest.policies[policy].as_str(), key(style(nth)));
    selection.policies.iter().enumerate().map(entry).collect()
}

/// Keeps every value until there are too many, then every second one, and so on.
struct Thinned {
    kept: Vec<f64>,
    seen: usize,
    stride: usize,
}

impl Thinned {
    fn add(&mut self, value: f64) {
        if self.seen.is_multiple_of(self.stride) {
            self.kept.push(value);
        }
        self.seen += 1;
        if self.kept.len() == MOST_COSTS {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }
}

fn distribution(store: &Store, summary: &Summary, selection: &Selection) -> Result<Figure, StoreError> {
    const STEPS: usize = 400;
    let (manifest, point) = (&summary.manifest, selection.point);
    let (mut curves, mut drawn) = (Vec::new(), 0);
    for &policy in &selection.policies {
        let mut costs = Thinned { kept: Vec::new(), seen: 0, stride: 1 };
        let keys = selection.finished.iter().filter_map(|&run| manifest.key(run));
        for key in keys.filter(|key: &RunKey| (key.point, key.policy) == (point, policy)).take(MOST_RUNS) {
            store.numbers(Table::Vehicles, manifest.run(key), ["arrival_time", "cost"], |[arrival, cost]| {
                cost.filter(|_| arrival >= Some(manifest.warmup)).into_iter().for_each(|cost| costs.add(cost));
            })?;
            if costs.stride > 1 {
                break;
            }
        }
        let mut costs = costs.kept;
        costs.sort_unstable_by(f64::total_cmp);
        drawn += costs.len();
        let at = |step: usize| {
            Some((*costs.get(step * costs.len().saturating_sub(1) / STEPS)?, 100.0 * step as f64 / STEPS as f64))
        };
        curves.push((0..=STEPS).filter_map(at).collect::<Vec<_>>());
    }
    let range = extent(curves.iter().flatten().filter(|(_, share)| *share < 99.9).map(|&(cost, _)| cost));
    let title = "Cost of a vehicle (m/s)";
    let x = if range.0 > 0.01 && range.1 > 12.0 * range.0 {
        Scale::logarithmic(title, range.0, range.1)
    } else {
        Scale::from_zero(title, range.1)
    };
    let y = Scale::linear("Vehicles at or below (%)", 0.0, 101.0);
    let mut plot = Plot::new(x, y, &legend(summary, selection, Key::Line));
    curves.into_iter().enumerate().for_each(|(nth, curve)| plot.line(curve, style(nth), 1.8));

    let rows = selection.policies.iter().filter_map(|&policy| row(summary, point, policy));
    let exited = rows.map(|row| row.exited).fold(0, u64::saturating_add);
    let caption = match drawn as u64 == exited {
        true => format!("All {exited} vehicles that exited."),
        false => format!(
            "Sampled: {drawn} of the {exited} vehicles that exited, from the first replications after any warm-up."
        ),
    };
    let title = "Distribution of cost";
    Ok(Figure { name: "cost-distribution".into(), title: title.into(), caption, svg: plot.finish(title) })
}

fn branches(summary: &Summary, selection: &Selection) -> Figure {
    let estimate = |branch: Branch, policy: usize| {
        row(summary, selection.point, policy)?.mean(Measure::BRANCH_DELAYS[branch.index()])
    };
    let all = |branch: Branch| selection.policies.iter().filter_map(move |&policy| estimate(branch, policy));
    let used: Vec<Branch> = Branch::ALL.into_iter().filter(|&branch| all(branch).next().is_some()).collect();
    let (_, high) = extent(used.iter().flat_map(|&branch| all(branch)).map(|estimate| bounds(estimate).1));
    let x = Scale::categories("Branch", &used.iter().map(|branch| branch.name()).collect::<Vec<_>>(), 4);
    let legend = legend(summary, selection, |style| Key::Swatch(style.colour.into()));
    let mut plot = Plot::new(x, Scale::from_zero("Mean delay (s)", high), &legend);
    let width = (0.8 / legend.len() as f64).min(0.28);
    for (place, &branch) in used.iter().enumerate() {
        for (nth, &policy) in selection.policies.iter().enumerate() {
            let Some(estimate) = estimate(branch, policy) else { continue };
            let (x, (low, high)) =
                (place as f64 + (nth as f64 + 0.5 - legend.len() as f64 / 2.0) * width, bounds(estimate));
            let words = format!("{}: {estimate} s", legend[nth].0);
            plot.rectangle([x - 0.45 * width, x + 0.45 * width], [0.0, estimate.mean], style(nth).colour, Some(&words));
            if high > low {
                plot.whisker((x, low), (x, high));
            }
        }
    }
    let (title, caption) = ("Delay by branch", intervals_note(summary, "whiskers"));
    Figure { name: "delay-by-branch".into(), title: title.into(), caption, svg: plot.finish(title) }
}

/// The mean queue in each bin of `width` seconds, up to the end of the run.
fn queue_lengths(store: &Store, run: u64, width: f64) -> Result<Vec<(f64, f64)>, StoreError> {
    let end = store.end_time(run)?;
    // A change part way through a bin counts in part there, and wholly from the next.
    let mut changes = [0.0; QUEUE_BINS + 2];
    let mut change = |time: f64, by: f64| {
        let place = (time / width).clamp(0.0, QUEUE_BINS as f64);
        changes[place as usize] += by * (1.0 - place.fract());
        changes[place as usize + 1] += by * place.fract();
    };
    let (mut lone_trips, mut exits) = (0.0, 0.0);
    store.numbers(Table::Vehicles, run, ["arrival_time", "exit_time", "delay"], |row| match row {
        [Some(arrival), Some(exit), Some(delay)] => {
            (lone_trips, exits) = (lone_trips + exit - delay - arrival, exits + 1.0);
            change(exit - delay, 1.0);
            change(exit, -1.0);
        }
        // The unfinished come last, by when the mean lone trip is known.
        [arrival, ..] => change(arrival.unwrap_or(end) + lone_trips / f64::max(exits, 1.0), 1.0),
    })?;
    let lengths = changes[..QUEUE_BINS].iter().zip(0..).scan(0.0, |length, (change, bin)| {
        *length += change;
        Some(((f64::from(bin) + 0.5) * width, *length))
    });
    Ok(lengths.take_while(|&(time, _)| time <= end).collect())
}

fn queues(store: &Store, summary: &Summary, selection: &Selection) -> Result<Figure, StoreError> {
    let ends = selection.runs.iter().map(|&(_, run)| store.end_time(run)).collect::<Result<Vec<_>, _>>()?;
    let end = extent(ends).1.max(1.0);
    let width = end / QUEUE_BINS as f64;
    let curves =
        selection.runs.iter().map(|&(_, run)| queue_lengths(store, run, width)).collect::<Result<Vec<_>, _>>()?;
    let units = [(10.0 * 86_400.0, 86_400.0, "days"), (4.0 * 3600.0, 3600.0, "h"), (600.0, 60.0, "min")];
    let (_, seconds, unit) = units.into_iter().find(|&(from, ..)| end >= from).unwrap_or((0.0, 1.0, "s"));
    let x = Scale::linear(&format!("Time ({unit})"), 0.0, end / seconds);
    let y = Scale::from_zero("Queue (vehicles)", extent(curves.iter().flatten().map(|&(_, length)| length)).1);
    let solid = |style: Style| Style { dashes: "none", ..style };
    let mut plot = Plot::new(x, y, &legend(summary, selection, |style| Key::Line(solid(style))));
    for (curve, &(policy, _)) in curves.iter().zip(&selection.runs) {
        plot.line(
            curve.iter().map(|&(time, length)| (time / seconds, length)),
            solid(style(selection.style(policy))),
            1.3,
        );
    }
    let caption = format!(
        "Vehicles that would have left by now if alone, on all branches; means over {width:.1} s, in replication {}.",
        selection.replication
    );
    let title = "Queue length over time";
    Ok(Figure { name: "queue".into(), title: title.into(), caption, svg: plot.finish(title) })
}
