//! Joins each vehicle's row to its segments, its class and its way along the roads.

use std::ops::Range;

use crate::finding::Findings;
use crate::model::{BRANCHES, Class, LaneId, Link, Movement};
use crate::roads::Roads;
use crate::{Crossing, Model, Rule, Run, Segment, Stay, Vehicle, slack};

pub(crate) struct Trip<'a> {
    pub row: &'a Vehicle,
    pub segments: &'a [Segment],
    /// Each row of crossings, with the legs whose junctions it covers.
    pub crossings: Vec<(&'a Crossing, Range<usize>)>,
    /// When it came to each bus stop, and when it was ready to leave.
    pub calls: &'a [[f64; 2]],
    pub class: &'a Class,
    pub class_index: usize,
    /// What the safe distance allows for: its driver's own, or none under Newell's law.
    pub reaction_time: f64,
    /// The acceleration and the braking that it would use alone.
    pub rates: (f64, f64),
    /// The links that it took, in order. None, in a network, if it never entered.
    pub legs: Vec<Leg<'a>>,
}

/// A vehicle's way along one link, and across the junction at its end.
pub(crate) struct Leg<'a> {
    pub link: &'a Link,
    /// The link's, for the vehicle's class.
    pub speed_limit: f64,
    /// The position of the link's end.
    pub line: f64,
    /// At least one, in order.
    pub stays: Vec<Stay>,
    pub path: Option<Path<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Path<'a> {
    pub junction: usize,
    pub index: usize,
    pub movement: &'a Movement,
    /// The movement's, for the vehicle's class.
    pub speed_limit: f64,
    pub by_rule: bool,
    /// Where the vehicle's front is when its rear leaves the junction.
    pub exit: f64,
}

impl Trip<'_> {
    /// When its segments start and end; `None` if it has none.
    pub fn time_on_road(&self) -> Option<(f64, f64)> {
        Some((self.segments.first()?.start_time, self.segments.last()?.end_time))
    }

    /// How long it stood at bus stops between two times.
    pub fn dwell(&self, from: f64, until: f64) -> f64 {
        let within =
            |[arrival, departure]: &[f64; 2]| (departure.min(until) - arrival.max(from)).max(0.0);
        self.calls.iter().map(within).sum()
    }

    /// When its front is first clearly past `mark`.
    pub fn time_past(&self, mark: f64) -> Option<f64> {
        let mark = mark + slack::POSITION;
        let short = self.segments.partition_point(|segment| segment.end_position() <= mark);
        self.segments.get(short)?.time_past(mark)
    }

    /// When its front is clearly between two marks; `None` if it never is.
    pub fn time_between(&self, from: f64, to: f64) -> Option<Range<f64>> {
        let leaves = self.time_past(to - 2.0 * slack::POSITION).unwrap_or(self.time_on_road()?.1);
        Some(self.time_past(from)?..leaves)
    }

    /// Its segments from the one that holds `time`.
    pub fn segments_from(&self, time: f64) -> &[Segment] {
        let begun = self.segments.partition_point(|segment| segment.start_time <= time);
        &self.segments[begun.saturating_sub(1)..]
    }

    pub fn position_at(&self, time: f64) -> f64 {
        let segment = self.segments_from(time).first();
        segment.map_or(self.row.arrival_position, |segment| segment.position_at(time))
    }

    /// Its own limit where the road has this one.
    pub fn own_limit(&self, limit: f64) -> f64 {
        self.class.top_speed.min(self.row.speed_factor.unwrap_or(1.0) * limit)
    }

    /// The stretches of its front's positions that have a speed limit, each with the vehicle's own.
    pub fn limits(&self) -> impl Iterator<Item = (Range<f64>, f64)> {
        let own = move |limit: f64| self.own_limit(limit);
        let starts = std::iter::once(f64::NEG_INFINITY).chain(self.legs.iter().map(|leg| leg.line));
        self.legs.iter().zip(starts).flat_map(move |(leg, start)| {
            let across = leg.path.map(|path| (leg.line..path.exit, own(path.speed_limit)));
            std::iter::once((start..leg.line, own(leg.speed_limit))).chain(across)
        })
    }
}

/// A trip for each vehicle that the model has a place for. The others are findings.
pub(crate) fn assemble<'a>(
    model: &'a Model,
    roads: &'a Roads<'a>,
    run: &'a Run,
    out: &mut Findings,
) -> Vec<Trip<'a>> {
    let mut trips = Vec::new();
    for row in &run.vehicles {
        match trip(model, roads, run, row) {
            Ok(trip) => trips.push(trip),
            Err((rule, detail)) => out.of_vehicle(rule, row.vehicle, detail.into()),
        }
    }
    trips
}

fn trip<'a>(
    model: &'a Model,
    roads: &'a Roads<'a>,
    run: &'a Run,
    row: &'a Vehicle,
) -> Result<Trip<'a>, (Rule, &'static str)> {
    let unknown = (Rule::Accounting, "its branch, lane, turn or class is not in the model");
    let is_its =
        |it: &Class| it.name == row.class && row.automated.is_none_or(|flag| flag == it.automated);
    let class_index = model.classes.iter().position(is_its).ok_or(unknown)?;
    let class = &model.classes[class_index];
    let segments = run.segments.get(&row.vehicle).map_or(&[][..], Vec::as_slice);
    let mut stays = run.stays.get(&row.vehicle).cloned().unwrap_or_default();
    stays.retain(|stay| !is_withdrawn(roads, stay, segments));
    if roads.is_single {
        let only = only_stay(roads, row, segments).ok_or(unknown)?;
        stays.extend(stays.is_empty().then_some(only));
    }
    stays.sort_by(|a, b| a.start_time.total_cmp(&b.start_time).then(a.line.total_cmp(&b.line)));
    let legs =
        stays.chunk_by(|a, b| a.link == b.link && (a.line - b.line).abs() <= slack::POSITION);
    let legs = legs.map(|stays| leg(roads, stays, (class_index, class))).collect::<Option<_>>();
    let legs: Vec<Leg<'_>> =
        legs.ok_or((Rule::Route, "it takes a link or a movement that its lane does not have"))?;
    Ok(Trip {
        row,
        segments,
        crossings: covering(
            run.crossings.get(&row.vehicle).map_or(&[], Vec::as_slice),
            &legs,
            roads,
        ),
        calls: run.calls.get(&row.vehicle).map_or(&[], Vec::as_slice),
        class,
        class_index,
        reaction_time: class
            .habits
            .map_or(row.reaction_time.unwrap_or(class.reaction_time), |_| 0.0),
        rates: class.habits.map_or((class.acceleration, class.braking), |it| {
            let firmest = class.braking / model.coupling_ratio;
            (it.acceleration.min(class.acceleration), it.braking.min(firmest))
        }),
        legs,
    })
}

/// The row of a roundabout covers its entry, and each link of the ring after that.
fn covering<'a>(
    rows: &'a [Crossing],
    legs: &[Leg<'_>],
    roads: &Roads<'_>,
) -> Vec<(&'a Crossing, Range<usize>)> {
    let mut next = 0;
    let cover = |row: &'a Crossing| {
        let round = legs.iter().skip(next + 1).take_while(|leg| leg.link.is_ring);
        let own = next..next + 1 + roads.roundabout(row.junction).map_or(0, |_| round.count());
        next = own.end;
        (row, own)
    };
    rows.iter().map(cover).collect()
}

/// Whether a vehicle gave up its place in a lane before it got there, as when a light changes.
fn is_withdrawn(roads: &Roads<'_>, stay: &Stay, segments: &[Segment]) -> bool {
    let ended = segments.partition_point(|segment| segment.end_time <= stay.end_time);
    segments.get(ended).zip(roads.network.links.get(stay.link)).is_some_and(|(segment, link)| {
        segment.position_at(stay.end_time) < stay.line - link.length - slack::POSITION
    })
}

/// The stay of a vehicle that keeps to the lane of its row, at a single intersection.
fn only_stay(roads: &Roads<'_>, row: &Vehicle, segments: &[Segment]) -> Option<Stay> {
    let junction = &roads.network.junctions[0];
    let branch = BRANCHES.get(row.branch.checked_sub(1)?)?;
    junction.layout.lanes.get(row.lane).filter(|lane| lane.branch == *branch)?;
    let mut movements = junction.layout.movements.iter();
    let path = movements.position(|path| path.lane == row.lane && path.turn == row.turn)?;
    Some(Stay {
        link: junction.inbound[row.lane].link,
        rank: Some(junction.inbound[row.lane].rank),
        line: 0.0,
        start_time: segments.first().map_or(0.0, |first| first.start_time),
        end_time: segments.last().map_or(0.0, |last| last.end_time),
        path: Some(path),
        by_rule: row.by_rule,
        // Where there are bays, only vehicles to which they are full length have no stays.
        managed: true,
    })
}

fn leg<'a>(
    roads: &'a Roads<'a>,
    stays: &[Stay],
    (number, class): (usize, &Class),
) -> Option<Leg<'a>> {
    let Stay { link, rank, line, path, by_rule, .. } = *stays.last()?;
    let capped = |limit: f64, link: usize| {
        let listed = roads.network.links.get(link).into_iter().flat_map(|it| &it.class_limits);
        listed.filter(|it| it.0 == number).fold(limit, |lowest, it| lowest.min(it.1))
    };
    let path = match path {
        Some(index) => {
            let (junction, movement) = roads.movement_from(LaneId { link, rank: rank? }, index)?;
            let exit = line + movement.length + class.length;
            let ends = movement.exit.map(|it| it.link).into_iter().chain([link]);
            let speed_limit = ends.fold(movement.speed_limit, capped);
            Some(Path { junction, index, movement, speed_limit, by_rule, exit })
        }
        None => None,
    };
    let own = roads.network.links.get(link)?;
    Some(Leg {
        link: own,
        speed_limit: capped(own.speed_limit, link),
        line,
        stays: stays.to_vec(),
        path,
    })
}
