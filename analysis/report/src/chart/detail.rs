//! One sweep point in detail: the spread of cost and of delay, delay by branch, and the queue
//! over time.

use junctura_analysis::{Measure, Store, StoreError, Summary, Table};
use junctura_engine::Branch;

use super::numbers::Numbers;
use super::palette::{Style, style};
use super::plot::{Key, Plot};
use super::quantity::{MARGIN_COLUMN, bounds, columns, intervals_note};
use super::scale::{Scale, extent};
use super::{Figure, row};
use crate::selection::Selection;

/// A policy's vehicles are pooled from at most this many runs, and thinned to fewer than this many.
const MOST_RUNS: usize = 20;
const MOST_VEHICLES: usize = 200_000;
const QUEUE_BINS: usize = 240;
/// A longer run than this, in s, would show each time of day too often.
const LONGEST_ON_CLOCK: f64 = 36.0 * 3600.0;
/// A queue's line has a marker once in this many bins.
const BINS_PER_MARKER: usize = 32;

pub(crate) fn detail(
    store: &Store,
    summary: &Summary,
    selection: &Selection,
    clock: Option<f64>,
) -> Result<Vec<Figure>, StoreError> {
    let pools = selection.policies.iter().map(|&policy| Pool::gather(store, selection, policy));
    let pools = pools.collect::<Result<Vec<_>, _>>()?;
    let mut figures = vec![
        distribution(summary, selection, &pools, "cost", "Cost of a vehicle (m/s)", |vehicle| {
            vehicle.cost
        }),
        distribution(summary, selection, &pools, "delay", "Delay of a vehicle (s)", |vehicle| {
            vehicle.delay
        }),
    ];
    // A trip through a network has no one branch.
    figures.extend((!summary.manifest.network).then(|| branches(summary, selection)));
    figures.push(queues(store, summary, selection, clock)?);
    Ok(figures)
}

fn legend<'a>(
    summary: &'a Summary,
    selection: &Selection,
    key: impl Fn(Style) -> Key,
) -> Vec<(&'a str, Key)> {
    let entry = |(nth, &policy): (usize, &usize)| {
        (summary.manifest.policies[policy].as_str(), key(style(nth)))
    };
    selection.policies.iter().enumerate().map(entry).collect()
}

#[derive(Clone, Copy)]
struct Vehicle {
    cost: f64,
    delay: f64,
}

/// Keeps every measured vehicle until there are too many, then every second one, and so on.
struct Pool {
    kept: Vec<Vehicle>,
    seen: usize,
    stride: usize,
    runs: u64,
}

impl Pool {
    fn gather(store: &Store, selection: &Selection, policy: usize) -> Result<Self, StoreError> {
        let (manifest, mut pool) =
            (store.manifest(), Pool { kept: Vec::new(), seen: 0, stride: 1, runs: 0 });
        let warmup = manifest.warmup_at(selection.point);
        for run in selection.replications(manifest, policy).take(MOST_RUNS) {
            store.numbers(
                Table::Vehicles,
                run,
                ["arrival_time", "cost", "delay"],
                |row| match row {
                    [Some(arrival), Some(cost), Some(delay)] if arrival >= warmup => {
                        pool.add(Vehicle { cost, delay })
                    }
                    _ => {}
                },
            )?;
            pool.runs += 1;
            if pool.stride > 1 {
                break;
            }
        }
        Ok(pool)
    }

    fn add(&mut self, vehicle: Vehicle) {
        if self.seen.is_multiple_of(self.stride) {
            self.kept.push(vehicle);
        }
        self.seen += 1;
        if self.kept.len() == MOST_VEHICLES {
            self.kept = self.kept.iter().copied().step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// Values in order, each with the percentage of vehicles at or below it.
    fn cumulative(&self, value: fn(&Vehicle) -> f64) -> Vec<(f64, f64)> {
        const STEPS: usize = 400;
        let mut values: Vec<f64> = self.kept.iter().map(value).collect();
        values.sort_unstable_by(f64::total_cmp);
        let last = values.len().saturating_sub(1);
        let at = |step: usize| {
            Some((*values.get(step * last / STEPS)?, 100.0 * step as f64 / STEPS as f64))
        };
        (0..=STEPS).filter_map(at).collect()
    }
}

fn distribution(
    summary: &Summary,
    selection: &Selection,
    pools: &[Pool],
    name: &str,
    axis: &str,
    value: fn(&Vehicle) -> f64,
) -> Figure {
    let curves: Vec<_> = pools.iter().map(|pool| pool.cumulative(value)).collect();
    // The few most extreme vehicles do not set the range.
    let reach = |curve: &Vec<(f64, f64)>| {
        extent(curve.iter().filter(|(_, share)| *share < 99.9).map(|&(value, _)| value))
    };
    let reaches: Vec<_> = curves.iter().filter(|curve| !curve.is_empty()).map(reach).collect();
    let (low, (shortest, high)) = (
        extent(reaches.iter().map(|reach| reach.0)).0,
        extent(reaches.iter().map(|reach| reach.1)),
    );
    let x = match high > 10.0 * shortest.max(10.0) {
        true => Scale::logarithmic(axis, low.clamp(0.1, high / 10.0), high),
        false => Scale::from_zero(axis, high),
    };
    let y = Scale::linear("Vehicles at or below (%)", 0.0, 101.0);
    let mut plot = Plot::new(x, y, &legend(summary, selection, Key::Line));
    let mut numbers = Numbers::new(&["policy", axis, "Vehicles at or below (%)"]);
    for (curve, &policy) in curves.iter().zip(&selection.policies) {
        let name = &summary.manifest.policies[policy];
        curve.iter().for_each(|&(value, share)| numbers.add(&[name], &[value, share]));
    }
    plot.attach(&numbers);
    curves.into_iter().enumerate().for_each(|(nth, curve)| plot.line(curve, style(nth), 1.8));

    let finished = |policy: usize| row(summary, selection.point, policy).map_or(0, |row| row.runs);
    let is_whole =
        |(pool, &policy): (&Pool, &usize)| pool.stride == 1 && pool.runs == finished(policy);
    let drawn: usize = pools.iter().map(|pool| pool.kept.len()).sum();
    let caption = match pools.iter().zip(&selection.policies).all(is_whole) {
        true => format!("All {drawn} vehicles that count in the means."),
        false => format!("Sampled: {drawn} vehicles, taken evenly from the first replications."),
    };
    let title = format!("Distribution of {name}");
    Figure { name: format!("{name}-distribution"), svg: plot.finish(&title), title, caption }
}

fn branches(summary: &Summary, selection: &Selection) -> Figure {
    let estimate = |branch: Branch, policy: usize| {
        row(summary, selection.point, policy)?.mean(Measure::BRANCH_DELAYS[branch.index()])
    };
    let all = |branch: Branch| {
        selection.policies.iter().filter_map(move |&policy| estimate(branch, policy))
    };
    let used: Vec<Branch> =
        Branch::ALL.into_iter().filter(|&branch| all(branch).next().is_some()).collect();
    let reach = used
        .iter()
        .flat_map(|&branch| all(branch))
        .flat_map(|estimate| [estimate.mean, bounds(estimate).1]);
    let x = Scale::categories(
        "Branch",
        &used.iter().map(|branch| branch.name()).collect::<Vec<_>>(),
        4,
    );
    let legend = legend(summary, selection, Key::Marker);
    let mut plot = Plot::new(x, Scale::for_magnitudes("Mean delay (s)", extent(reach)), &legend);
    let mut numbers = Numbers::new(&["policy", "branch", "Mean delay (s)", MARGIN_COLUMN]);
    let spacing = (0.7 / legend.len() as f64).min(0.14);
    for (place, &branch) in (0..).map(f64::from).zip(&used) {
        plot.column(place, 0.42);
        for (nth, &policy) in selection.policies.iter().enumerate() {
            let Some(estimate) = estimate(branch, policy) else { continue };
            let (x, (low, high)) = (
                place + (nth as f64 + 0.5 - legend.len() as f64 / 2.0) * spacing,
                bounds(estimate),
            );
            numbers.add(&[legend[nth].0, branch.name()], &columns(estimate));
            if high > low {
                plot.whisker((x, low), (x, high));
            }
            plot.point(
                (x, estimate.mean),
                style(nth),
                false,
                &format!("{}: {estimate} s", legend[nth].0),
            );
        }
    }
    plot.attach(&numbers);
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
    store.numbers(
        Table::Vehicles,
        run,
        ["arrival_time", "exit_time", "delay"],
        |row| match row {
            [Some(arrival), Some(exit), Some(delay)] => {
                (lone_trips, exits) = (lone_trips + exit - delay - arrival, exits + 1.0);
                change(exit - delay, 1.0);
                change(exit, -1.0);
            }
            // The unfinished come last, by when the mean lone trip is known.
            [arrival, ..] => {
                change(arrival.unwrap_or(end) + lone_trips / f64::max(exits, 1.0), 1.0)
            }
        },
    )?;
    let lengths = changes[..QUEUE_BINS].iter().zip(0..).scan(0.0, |length, (change, bin)| {
        *length += change;
        Some(((f64::from(bin) + 0.5) * width, *length))
    });
    Ok(lengths.take_while(|&(time, _)| time <= end).collect())
}

fn queues(
    store: &Store,
    summary: &Summary,
    selection: &Selection,
    clock: Option<f64>,
) -> Result<Figure, StoreError> {
    let ends = selection
        .runs
        .iter()
        .map(|&(_, run)| store.end_time(run))
        .collect::<Result<Vec<_>, _>>()?;
    let end = extent(ends).1.max(1.0);
    let width = end / QUEUE_BINS as f64;
    let curves = selection
        .runs
        .iter()
        .map(|&(_, run)| queue_lengths(store, run, width))
        .collect::<Result<Vec<_>, _>>()?;
    let units =
        [(10.0 * 86_400.0, 86_400.0, "days"), (4.0 * 3600.0, 3600.0, "h"), (600.0, 60.0, "min")];
    let (_, seconds, unit) =
        units.into_iter().find(|&(from, ..)| end >= from).unwrap_or((0.0, 1.0, "s"));
    let (x, seconds) = match clock.filter(|_| end <= LONGEST_ON_CLOCK) {
        Some(_) => (Scale::time(clock, "", 0.0, end), 1.0),
        None => (Scale::linear(&format!("Time ({unit})"), 0.0, end / seconds), seconds),
    };
    let (lowest_peak, high) =
        extent(curves.iter().map(|curve| extent(curve.iter().map(|&(_, length)| length)).1));
    // One overloaded policy should not flatten all the others.
    let y = match high > 20.0 * lowest_peak.max(5.0) {
        true => Scale::logarithmic("Queue (vehicles)", 1.0, high),
        false => Scale::from_zero("Queue (vehicles)", high),
    };
    // Dashes would be lost in so jagged a line, so markers tell the policies apart.
    let solid = |style: Style| Style { dashes: "none", ..style };
    let mut plot = Plot::new(x, y, &legend(summary, selection, |style| Key::Marked(solid(style))));
    let mut numbers = Numbers::new(&["policy", "Time (s)", "Queue (vehicles)"]);
    for (curve, &(policy, _)) in curves.iter().zip(&selection.runs) {
        let name = &summary.manifest.policies[policy];
        curve.iter().for_each(|&(time, length)| numbers.add(&[name], &[time, length]));
        let nth = selection.style(policy);
        let points = curve.iter().map(|&(time, length)| (time / seconds, length));
        plot.line(points.clone(), solid(style(nth)), 1.3);
        // Staggered, so that one policy's markers do not hide another's.
        let first = (2 * nth + 1) * BINS_PER_MARKER / (2 * selection.policies.len());
        for point in points.skip(first).step_by(BINS_PER_MARKER) {
            plot.point(point, style(nth), false, name);
        }
    }
    plot.attach(&numbers);
    let caption = format!(
        "Vehicles that would have left by now if alone, on the whole road; \
         means over {width:.1} s, in replication {}.",
        selection.replication
    );
    let title = "Queue length over time";
    Ok(Figure { name: "queue".into(), title: title.into(), caption, svg: plot.finish(title) })
}
