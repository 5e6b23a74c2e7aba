//! From the stops that a flow or a trip names to calls along its route.

use junctura_engine::StopCall;

use crate::network::Graph;
use crate::schema::FlowSection;
use crate::schema::quantity::TextOr;
use crate::{limits, unknown_name};

/// In s.
const USUAL_DWELL: f64 = 20.0;

/// A call as it is written.
#[derive(Clone, Copy)]
pub(super) struct Call<'a> {
    stop: &'a str,
    dwell: f64,
    departure: Option<f64>,
}

impl<'a> Call<'a> {
    pub fn all_of(flow: &'a FlowSection) -> Result<Vec<Self>, String> {
        if flow.stops.is_none() && flow.dwell.is_some() {
            return Err("`dwell` needs `stops`".into());
        }
        let usual = flow.dwell.map_or(USUAL_DWELL, |time| time.0);
        let calls = flow.stops.iter().flatten().map(|call| match call {
            TextOr::Text(stop) => Call { stop, dwell: usual, departure: None },
            TextOr::Table(call) => Call {
                stop: &call.name,
                dwell: call.dwell.map_or(usual, |time| time.0),
                departure: call.departure.map(|time| time.0),
            },
        });
        Ok(calls.collect())
    }

    /// Reads `NAME`, `NAME|DWELL` or `NAME|DWELL|DEPARTURE`.
    pub fn parse(text: &'a str) -> Result<Self, String> {
        let mut parts = text.split('|');
        let stop = parts.next().unwrap_or_default();
        match parts.map(str::parse).collect::<Result<Vec<f64>, _>>().as_deref() {
            Ok([]) => Ok(Call { stop, dwell: USUAL_DWELL, departure: None }),
            Ok(&[dwell]) => Ok(Call { stop, dwell, departure: None }),
            Ok(&[dwell, departure]) => Ok(Call { stop, dwell, departure: Some(departure) }),
            _ => {
                Err(format!("`{text}` is no call; write NAME, NAME|DWELL or NAME|DWELL|DEPARTURE"))
            }
        }
    }

    /// Its stop's link, its place there, and its position.
    fn find(&self, graph: &Graph) -> Result<(usize, usize, f64), String> {
        let unknown =
            || unknown_name("bus stop", self.stop, graph.stops.keys().map(String::as_str));
        graph.stops.get(self.stop).copied().ok_or_else(unknown)
    }
}

/// The names of the links that the stops are on.
pub(super) fn links<'a>(graph: &'a Graph, calls: &[Call<'_>]) -> Result<Vec<&'a str>, String> {
    calls.iter().map(|call| Ok(graph.name(call.find(graph)?.0))).collect()
}

/// Each call, at the first time that the route passes its stop after the call before.
pub(super) fn along(
    graph: &Graph,
    links: &[usize],
    calls: &[Call<'_>],
) -> Result<Vec<StopCall>, String> {
    let (mut placed, mut last) = (Vec::new(), (0, f64::NEG_INFINITY));
    for call in calls {
        let ((link, stop, position), name) = (call.find(graph)?, call.stop);
        if [call.dwell].iter().chain(&call.departure).any(|it| !(0.0..=limits::TIME).contains(it)) {
            return Err(format!("its dwell or its departure at `{name}` is out of range"));
        }
        let leg = (last.0..links.len()).find(|&leg| links[leg] == link && (leg, position) >= last);
        let leg =
            leg.ok_or_else(|| format!("its route does not pass `{name}` after the stop before"))?;
        let mut own = StopCall::new(leg, stop, call.dwell);
        (own.departure, last) = (call.departure, (leg, position));
        placed.push(own);
    }
    Ok(placed)
}
