//! From the `[demand]` table to a network's streams and listed trips.

use std::sync::Arc;

use junctura_engine::{Branch, Turn};

use super::calls::Call;
use super::journey::{Planner, Way, checked_speed};
use super::turning::Turning;
use super::{Journeys, trips};
use crate::demand::Request;
use crate::demand::explicit::{flow_stream, only};
use crate::demand::poisson::{self, Stage};
use crate::demand::request::missing_path;
use crate::demand::stream::{Itinerary, Open, Period, Stream};
use crate::error::Fault;
use crate::network::Road;
use crate::schema::{DemandKind, FlowSection};

/// The demand, where it goes, and any warning about its file.
pub(in crate::demand) fn resolve(
    request: &Request<'_>,
    road: &Arc<Road>,
) -> Result<(Open, Journeys, Option<String>), Fault> {
    let Request { section, fleet, tables, .. } = *request;
    if matches!(section.kind, DemandKind::Counts | DemandKind::Paper) {
        let cause = "this kind is for one intersection; a network takes \"poisson\", \"flows\" or \
                     a \"file\" of trips";
        return Err(Fault::new("demand.kind", cause));
    }
    if section.kind == DemandKind::File && section.path.is_none() {
        return Err(missing_path());
    }
    let stages = poisson::stages(section, request.duration(), request.possible)?;
    let mut planner = Planner::new(&road.graph, fleet);
    let file = section.path.as_deref().map(|path| tables.trips(path)).transpose()?;
    let (listed, trip_names) = match &file {
        Some(file) => (trips::listed(file, request.start(), &mut planner)?, trips::names(file)?),
        None => (Vec::new(), Vec::new()),
    };
    let mut streams = Vec::new();
    if section.kind == DemandKind::Poisson {
        let speed = checked_speed(section.speed.map(|speed| speed.0));
        let speed = speed.map_err(|cause| Fault::new("demand.speed", cause))?;
        streams = from_outside(road, &stages, speed, &mut planner)?;
    }
    for (index, flow) in section.flow.iter().flatten().enumerate() {
        let stream = flow_stream(index, flow, request.start(), fleet)?;
        let placed = place_flow(road, flow, &stream, &mut planner);
        streams.extend(placed.map_err(|cause| Fault::new(format!("demand.flow.{index}"), cause))?);
    }
    let turning = Turning::new(road, section, stages)?;
    let Planner { journeys: list, lines, .. } = planner;
    let journeys = Journeys { road: road.clone(), list, turning, trip_names, lines };
    let open = Open::new(streams, listed, &fleet.shares, request.scale()?);
    Ok((open, journeys, file.and_then(|file| file.warning.clone())))
}

/// Poisson arrivals on each link that enters from outside and is open to the whole mix.
fn from_outside(
    road: &Road,
    stages: &[Stage],
    speed: Option<f64>,
    planner: &mut Planner<'_>,
) -> Result<Vec<Stream>, Fault> {
    let mut streams = Vec::new();
    for &(link, branch) in &road.entries {
        let way = Way { from: Some(road.graph.name(link)), ..Way::default() };
        let Ok(planned) = planner.plan(&way) else { continue };
        let periods = stages.iter().filter_map(|stage| stage.period(branch));
        streams.push(Stream {
            branch,
            itinerary: Some(Itinerary { link, journey: planned.journey }),
            position: None,
            rank: None,
            periods: periods.map(|it| Period { turns: only(Turn::Through), ..it }).collect(),
            class: None,
            speed,
        });
    }
    if streams.is_empty() {
        let cause = "no link that is open to every class enters from outside; use \"flows\"";
        return Err(Fault::new("demand.kind", cause));
    }
    Ok(streams)
}

/// A flow's stream, or if it names a branch, one for each link that enters from that side.
fn place_flow(
    road: &Road,
    flow: &FlowSection,
    stream: &Stream,
    planner: &mut Planner<'_>,
) -> Result<Vec<Stream>, String> {
    fn names(links: Option<&Vec<String>>) -> Vec<&str> {
        links.into_iter().flatten().map(String::as_str).collect()
    }
    checked_speed(stream.speed)?;
    let firsts = match flow.branch {
        None => vec![flow.from.as_deref()],
        Some(_) if flow.from.is_some() || flow.route.is_some() => {
            return Err("give only one of `branch`, `from` and `route`".into());
        }
        Some(branch) => entries(road, branch.0)?,
    };
    let place = |from| {
        let planned = planner.plan(&Way {
            route: names(flow.route.as_ref()),
            from,
            via: names(flow.via.as_ref()),
            to: flow.to.as_deref(),
            turn: flow.turn.map(|turn| turn.0),
            position: flow.position.map(|position| position.0),
            end_position: flow.end_position.map(|position| position.0),
            class: stream.class,
            line: flow.line.as_deref(),
            calls: Call::all_of(flow)?,
        })?;
        let itinerary = Some(Itinerary { link: planned.link, journey: planned.journey });
        let rank = road.graph.checked_lane(planned.link, flow.lane)?;
        Ok(Stream { itinerary, position: planned.position, rank, ..stream.clone() })
    };
    firsts.into_iter().map(place).collect()
}

fn entries(road: &Road, side: Branch) -> Result<Vec<Option<&str>>, String> {
    let links = road.entries.iter().filter(|(_, branch)| *branch == side);
    let names: Vec<_> = links.map(|&(link, _)| Some(road.graph.name(link))).collect();
    if names.is_empty() {
        return Err(format!("no link enters from the {}", side.name()));
    }
    Ok(names)
}
