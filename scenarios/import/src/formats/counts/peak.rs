//! The peak hour of a table of counts.

use std::collections::BTreeMap;

use ordered_float::OrderedFloat;

use crate::ImportError;
use crate::intersection::{Flow, Site};
use crate::traffic::Amount;

const HOUR: f64 = 3600.0;
const QUARTER: f64 = 900.0;
/// Times nearer than this are the same, s.
const ROUNDING: f64 = 0.01;
/// The Highway Capacity Manual's peak-hour factor for when none is measured.
const USUAL_FACTOR: f64 = 0.92;

/// A counted interval, and its vehicles over all movements.
#[derive(Clone, Copy)]
struct Interval {
    begin: f64,
    end: f64,
    vehicles: f64,
}

/// Keeps the busiest hour as one interval, and scales it to the rate of its busiest quarter.
pub(crate) fn keep_peak_hour(site: &mut Site) -> Result<(), ImportError> {
    let intervals = intervals(&site.demand.flows);
    let Some(hour) = busiest(&intervals, HOUR) else {
        return Err(site.error("--peak-hour needs an hour of counts with no gap"));
    };
    let is_inside = |begin: f64, end: f64| hour.begin <= begin && end <= hour.end;
    let inside = intervals.into_iter().filter(|own| is_inside(own.begin, own.end));
    let quarter = busiest(&Vec::from_iter(inside), QUARTER).filter(|own| own.vehicles > 0.0);
    let factor = quarter.map_or(USUAL_FACTOR, |own| hour.vehicles / (4.0 * own.vehicles));

    let mut totals: BTreeMap<_, f64> = BTreeMap::new();
    for flow in site.demand.flows.iter().filter(|flow| is_inside(flow.begin, flow.end)) {
        *totals.entry((flow.movement, flow.class)).or_default() += flow.vehicles();
    }
    let flow = |((movement, class), vehicles): (_, f64)| {
        let amount = Amount::Counted(vehicles as u64);
        Flow { begin: hour.begin, end: hour.end, amount, movement, class, speed: None }
    };
    site.demand.flows = totals.into_iter().map(flow).collect();
    site.demand.people.streams.retain(|stream| is_inside(stream.begin, stream.end));
    site.demand.peak_hour_factor = Some(factor);
    if quarter.is_none() {
        site.notes.approximate("The counts have no quarter hours, so the factor is a usual one.");
    }
    Ok(())
}

/// In order of time.
fn intervals(flows: &[Flow]) -> Vec<Interval> {
    let mut totals: BTreeMap<[OrderedFloat<f64>; 2], f64> = BTreeMap::new();
    for flow in flows {
        *totals.entry([flow.begin.into(), flow.end.into()]).or_default() += flow.vehicles();
    }
    let interval = |([begin, end], vehicles): ([OrderedFloat<f64>; 2], f64)| Interval {
        begin: begin.0,
        end: end.0,
        vehicles,
    };
    totals.into_iter().map(interval).collect()
}

/// Of the spans of this duration that whole intervals fill, the first with the most vehicles.
fn busiest(intervals: &[Interval], duration: f64) -> Option<Interval> {
    let span_from = |first: usize| {
        let begin = intervals[first].begin;
        let mut span = Interval { begin, end: begin, vehicles: 0.0 };
        let last = begin + duration;
        for next in intervals[first..].iter().take_while(|own| own.begin < last - ROUNDING) {
            if next.begin > span.end + ROUNDING {
                return None;
            }
            (span.end, span.vehicles) = (span.end.max(next.end), span.vehicles + next.vehicles);
        }
        ((span.end - last).abs() < ROUNDING).then_some(span)
    };
    (0..intervals.len())
        .rev()
        .filter_map(span_from)
        .max_by(|a, b| a.vehicles.total_cmp(&b.vehicles))
}
