//! The lanes and links that a vehicle took, from its stays.

use std::ops::Range;

use junctura_analysis::{Segment, Stay, Track};
use junctura_engine::{LaneId, Network};

/// Two accounts of one position may differ by this much, in m.
const SAME_POSITION: f64 = 1e-6;
/// A link that lies this far behind a vehicle's front, in m, may still hold its rear.
const TRAIL: f64 = 40.0;

/// A vehicle's time on one link of a network.
pub(crate) struct Visit<'a> {
    pub link: usize,
    /// The position of the link's end in the vehicle's segments.
    pub line: f64,
    /// The movement that it left by.
    pub movement: Option<usize>,
    pub stays: &'a [Stay],
}

pub(crate) fn visits(track: &Track) -> impl Iterator<Item = Visit<'_>> {
    track.stays.chunk_by(|a, b| (a.line - b.line).abs() <= SAME_POSITION).map(|stays| {
        let Stay { link, line, movement, .. } = stays[stays.len() - 1];
        Visit { link, line, movement, stays }
    })
}

/// The visits that the track's segments touch.
pub(crate) fn visits_in_view<'a>(network: &Network, track: &'a Track) -> Vec<Visit<'a>> {
    let (Some(first), Some(last)) = (track.segments.first(), track.segments.last()) else {
        return Vec::new();
    };
    let mut all: Vec<Visit> = visits(track).filter(|it| it.link < network.links.len()).collect();
    let begun_by = |position: f64| {
        all.partition_point(|visit| visit.line - network.links[visit.link].length <= position)
    };
    let (from, to) = (begun_by(first.position - TRAIL), begun_by(last.at(last.end_time).0));
    all.truncate(to.max(1));
    all.split_off(from.saturating_sub(1))
}

/// At a single intersection, as [`Network::single`] gives it: each lane that a vehicle was in, and
/// when. The first and last are open-ended.
pub(crate) fn lane_spells(single: &Network, track: &Track) -> Vec<(usize, Range<f64>)> {
    let junction = &single.junctions[0];
    let change = |stay: &Stay| {
        let id = LaneId { link: stay.link, rank: stay.rank? };
        Some((junction.inbound.iter().position(|&lane| lane == id)?, stay.start_time))
    };
    let mut changes: Vec<(usize, f64)> = track.stays.iter().filter_map(change).collect();
    match changes.first_mut() {
        Some((_, start)) => *start = 0.0,
        None => changes.push((junction.layout.movements()[track.movement].lane, 0.0)),
    }
    let ends = changes.iter().skip(1).map(|&(_, time)| time).chain([f64::INFINITY]);
    changes.iter().zip(ends).map(|(&(lane, start), end)| (lane, start..end)).collect()
}

/// The first time that `segments` are at `position`, within their span.
pub(crate) fn time_at(segments: &[Segment], position: f64) -> f64 {
    let reaching = segments.iter().find(|it| it.at(it.end_time).0 >= position);
    let Some(segment) = reaching else { return segments.last().map_or(0.0, |it| it.end_time) };
    let distance = position - segment.position;
    if distance <= 0.0 {
        return segment.start_time;
    }
    let speed = (segment.speed.powi(2) + 2.0 * segment.acceleration * distance).max(0.0).sqrt();
    (segment.start_time + 2.0 * distance / (segment.speed + speed)).min(segment.end_time)
}
