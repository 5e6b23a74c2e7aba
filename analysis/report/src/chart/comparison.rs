//! The policies' means: against each swept key, or side by side if nothing is swept.

use junctura_analysis::{Estimate, Measure, Summary};

use super::heat_map::heat_maps;
use super::numbers::Numbers;
use super::palette::{INK, style};
use super::plot::{Key, Plot, text};
use super::quantity::{MARGIN_COLUMN, Quantity, bounds, columns, intervals_note, quantities};
use super::scale::{LEAST_ON_LOG, Scale, extent};
use super::{Figure, row, slug};
use crate::selection::Selection;
use crate::sweep::SHARE_KEY;

/// A line is drawn through at most this many values, and has markers up to this many.
const MOST_VALUES: usize = 200;
const MOST_MARKERS: usize = 25;
/// Lines are drawn against this many of the swept keys.
const MOST_KEYS: usize = 3;
/// Where overload gives this many times any other value, a bar is cut short, and lines are drawn
/// on a logarithmic scale.
const OUTLIER: f64 = 4.0;

pub(crate) fn comparison(summary: &Summary, selection: &Selection) -> Vec<Figure> {
    let (quantities, mut varying) = (quantities(summary), selection.sweep.varying());
    let mut figures = Vec::new();
    if varying.is_empty() {
        figures.extend(quantities.iter().map(|quantity| bars(summary, selection, quantity)));
    }
    if let [across, up, ..] = varying[..] {
        figures.extend(heat_maps(summary, selection, &quantities[..2], [across, up]));
    }
    varying.sort_by_key(|&dimension| selection.sweep.dimensions[dimension].key != SHARE_KEY);
    for &dimension in varying.iter().take(MOST_KEYS) {
        figures.extend(
            quantities.iter().map(|quantity| lines(summary, selection, quantity, dimension)),
        );
    }
    figures
}

fn bars(summary: &Summary, selection: &Selection, quantity: &Quantity) -> Figure {
    let estimate = |&policy: &usize| row(summary, selection.point, policy)?.mean(quantity.measure);
    let policies: Vec<usize> = selection.policies.iter().rev().copied().collect();
    let names: Vec<&str> =
        policies.iter().map(|&policy| summary.manifest.policies[policy].as_str()).collect();
    let mark = |policy: usize| row(summary, selection.point, policy)?.mark();
    let is_overloaded = |policy: usize| {
        row(summary, selection.point, policy).is_some_and(|row| row.overloaded_runs > 0)
    };
    let longest = |with_overloaded: bool| {
        let counted = policies.iter().filter(|&&policy| with_overloaded || !is_overloaded(policy));
        let rows = counted.filter_map(|&policy| row(summary, selection.point, policy));
        let estimates = rows.flat_map(|row| quantity.kin().iter().filter_map(|&it| row.mean(it)));
        estimates.map(|estimate| bounds(estimate).1).fold(0.0, f64::max)
    };
    let (usual, all) = (longest(false), longest(true));
    let reach = if usual > 0.0 && all > OUTLIER * usual { 1.5 * usual } else { all };
    let mut numbers = Numbers::new(&["policy", &quantity.axis(), MARGIN_COLUMN]);
    let mut plot = Plot::new(
        Scale::from_zero(&quantity.axis(), reach * 1.15),
        Scale::categories("", &names, names.len()),
        &[],
    );
    let half = (0.07 * names.len() as f64).min(0.32);
    for (place, policy) in (0..).map(f64::from).zip(&policies) {
        let Some(estimate) = estimate(policy) else { continue };
        let (colour, (low, high)) = (style(selection.style(*policy)).colour, bounds(estimate));
        let (end, is_cut) = (estimate.mean.min(reach), estimate.mean > reach);
        plot.rectangle(
            [0.0, end],
            [place - half, place + half],
            colour,
            Some(&estimate.to_string()),
        );
        if is_cut {
            plot.rectangle([0.9 * end, 0.92 * end], [place - 0.4, place + 0.4], "#fff", None);
        } else if high > low {
            plot.whisker((low, place), (high.min(reach), place));
        }
        let decimals = usize::from(estimate.mean < 100.0) + usize::from(estimate.mean < 10.0);
        let dagger = if mark(*policy).is_some() { " †" } else { "" };
        let words = format!("{:.decimals$}{dagger}", estimate.mean);
        plot.overlay +=
            &text(plot.x(high.min(reach)) + 6.0, plot.y(place) + 4.0, "start", INK, &words);
        numbers.add(&[&summary.manifest.policies[*policy]], &columns(estimate));
    }
    plot.attach(&numbers);
    let (title, mut caption) = (quantity.title.clone(), intervals_note(summary, "whiskers"));
    caption += quantity.note();
    for &policy in selection.policies.iter().filter(|&&policy| is_overloaded(policy)) {
        caption += &format!(" Under {} a run was overloaded.", summary.manifest.policies[policy]);
    }
    for (policy, words) in selection.policies.iter().filter_map(|&it| Some((it, mark(it)?))) {
        caption += &format!(" † {}: {words}.", summary.manifest.policies[policy]);
    }
    if reach < all {
        caption += " What is far longer than the rest is cut short.";
    }
    Figure { name: quantity.name.into(), svg: plot.finish(&title), title, caption }
}

struct Sample {
    x: f64,
    place: usize,
    estimate: Estimate,
    overloaded: bool,
    mark: Option<String>,
}

fn lines(summary: &Summary, selection: &Selection, quantity: &Quantity, index: usize) -> Figure {
    let (sweep, names) = (&selection.sweep, &summary.manifest.policies);
    let dimension = &sweep.dimensions[index];
    let places = dimension.sample(MOST_VALUES);
    let sample = |measure: Measure, policy: usize, nth: usize| {
        let place = places[nth];
        let row = row(summary, sweep.moved(selection.point, &[(index, place)])?, policy)?;
        let x = dimension.numbers.as_ref().map_or(nth as f64, |numbers| numbers[place]);
        let (overloaded, mark) = (row.overloaded_runs > 0, row.mark());
        Some(Sample { x, place, estimate: row.mean(measure)?, overloaded, mark })
    };
    let series_of = |measure: Measure| -> Vec<Vec<Sample>> {
        let line =
            |policy| (0..places.len()).filter_map(|nth| sample(measure, policy, nth)).collect();
        selection.policies.iter().copied().map(line).collect()
    };
    let series = series_of(quantity.measure);

    let labels: Vec<&str> = places.iter().map(|&place| dimension.labels[place].as_str()).collect();
    let x = match &dimension.numbers {
        Some(numbers) => Scale::for_settings(&dimension.title(), numbers),
        None => Scale::categories(&dimension.title(), &labels, 6),
    };
    let reach = (quantity.kin().iter().flat_map(|&measure| series_of(measure)))
        .flatten()
        .flat_map(|sample| [sample.estimate.mean, bounds(sample.estimate).1]);
    let marked = places.len() <= MOST_MARKERS;
    let key = |nth| if marked { Key::Marked(style(nth)) } else { Key::Line(style(nth)) };
    let legend: Vec<_> = selection
        .policies
        .iter()
        .enumerate()
        .map(|(nth, &policy)| (names[policy].as_str(), key(nth)))
        .collect();
    let (least, most) = extent(reach);
    let sound = series.iter().flatten().filter(|sample| !sample.overloaded);
    let usual = sound.map(|sample| sample.estimate.mean).reduce(f64::max);
    let is_flattened = least > LEAST_ON_LOG
        && usual.is_some_and(|it| most > OUTLIER * it)
        && series.iter().flatten().any(|sample| sample.overloaded);
    let mut means: Vec<f64> = series.iter().flatten().map(|it| it.estimate.mean).collect();
    means.sort_by(f64::total_cmp);
    // A few values near zero flatten nothing.
    let typical = means.get(means.len() / 4).copied().unwrap_or(most);
    // Only delay and cost run away under overload.
    let y = match quantity.kin()[0] {
        Measure::MeanDelay | Measure::MeanDelayAll | Measure::MeanCost if is_flattened => {
            Scale::logarithmic(&quantity.axis(), least, most)
        }
        Measure::MeanDelay | Measure::MeanDelayAll | Measure::MeanCost
            if most > OUTLIER * typical =>
        {
            Scale::for_magnitudes(&quantity.axis(), (least, most))
        }
        _ => Scale::from_zero(&quantity.axis(), most),
    };
    let mut plot = Plot::new(x, y, &legend);
    let (followers, axis) = (|| dimension.followers.iter(), quantity.axis());
    let keys = ["policy", &dimension.key].into_iter().chain(followers().map(|it| it.0.as_str()));
    let mut numbers = Numbers::new(&keys.chain([&axis, MARGIN_COLUMN]).collect::<Vec<_>>());
    for (nth, (samples, (name, _))) in series.iter().zip(&legend).enumerate() {
        for sample in samples {
            let lists = std::iter::once(&dimension.labels).chain(followers().map(|it| &it.1));
            let labels = std::iter::once(*name).chain(lists.map(|it| it[sample.place].as_str()));
            numbers.add(&labels.collect::<Vec<_>>(), &columns(sample.estimate));
        }
        let spans: Vec<_> =
            samples.iter().map(|s| (s.x, bounds(s.estimate).0, bounds(s.estimate).1)).collect();
        plot.band(&spans, style(nth).colour);
        plot.line(samples.iter().map(|sample| (sample.x, sample.estimate.mean)), style(nth), 1.8);
        for Sample { x, place, estimate, overloaded, mark } in samples.iter().filter(|_| marked) {
            let mark = mark.as_ref().map_or(String::new(), |words| format!(" ({words})"));
            plot.point(
                (*x, estimate.mean),
                style(nth),
                *overloaded,
                &format!("{name} at {}: {estimate}{mark}", dimension.labels[*place]),
            );
        }
    }
    plot.attach(&numbers);

    let mut caption =
        intervals_note(summary, "bands") + quantity.note() + &sweep.held(selection.point, &[index]);
    caption += &dimension.followers_note();
    if marked && series.iter().flatten().any(|sample| sample.overloaded) {
        caption += " A hollow marker had an overloaded run.";
    }
    for (samples, (name, _)) in series.iter().zip(&legend) {
        let mut marked = samples.iter().filter_map(|it| Some((it.place, it.mark.as_ref()?)));
        if let Some((place, words)) = marked.next() {
            let more = if marked.next().is_some() { ", and marked at other values" } else { "" };
            caption += &format!(" At {}, {name}: {words}{more}.", dimension.labels[place]);
        }
    }
    if places.len() < dimension.labels.len() {
        caption += &format!(" Sampled: {} of {} values.", places.len(), dimension.labels.len());
    }
    let title = format!("{} against {}", quantity.title, dimension.key);
    Figure {
        name: format!("{}-by-{}", quantity.name, slug(index, &dimension.key)),
        svg: plot.finish(&title),
        title,
        caption,
    }
}
