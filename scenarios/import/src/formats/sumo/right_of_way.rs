//! Who goes first at each junction of a network: its requests, signs and signal.

use junctura_input::{InputError, excerpt};

use super::heads::Head;
use super::signals::Programs;
use super::types::CAR;
use super::xml::{Element, flag};
use crate::network::{Control, Manner, Node};
use crate::notes::Notes;
use crate::plan::{Light, Movements};

/// SUMO's default `visibility`, and that at a zipper, m.
const SIGHT: f64 = 4.5;
const ZIPPER_SIGHT: f64 = 100.0;
const LONGEST_SIGHT: f64 = 1000.0;
/// SUMO's default `jmTimegapMinor`: the time to spare between leaving and a foe's coming, s.
const TIME_TO_SPARE: f64 = 1.0;
/// The time between SUMO's default cars that leave a queue to give way, with no foe in sight, s.
const FOLLOW_UP: f64 = 2.0;

/// A connection that the map has as a path.
pub(super) struct Crossing<'e, 'a> {
    pub connection: &'e Element<'a>,
    /// Its place among the junction's requests.
    pub request: usize,
    /// The length from where it waits to the far side, m.
    pub last_stretch: f64,
}

/// `crossings` are in the order of the node's paths.
pub(super) fn settle(
    junction: &Element<'_>,
    crossings: &[Crossing<'_, '_>],
    programs: &Programs,
    node: &mut Node,
    notes: &mut Notes,
) -> Result<(), InputError> {
    let requests: Vec<_> = junction.named("request").collect();
    let signals = crossings.iter().filter_map(|own| own.connection.get("tl"));
    let signal = signals.clone().find(|signal| programs.is_on(signal));
    let is_level_crossing = junction.get("type") == Some("rail_crossing");
    for (path, crossing) in node.paths.iter_mut().zip(crossings) {
        let Some(request) = requests.get(crossing.request) else {
            if requests.is_empty() {
                continue;
            }
            return Err(junction.error("it has fewer requests than connections"));
        };
        path.meets = marked(request, "foes", crossings)?;
        let state = crossing.connection.get("state").unwrap_or("M");
        // A major link's `response` is for a signal's `g`, or names those who may wait inside.
        let is_major = ["M", "O"].contains(&state);
        if !is_major || signal.is_some() {
            path.yields = marked(request, "response", crossings)?;
        }
        path.has_stop_sign = state == "s" && signal.is_none();
        // The road has green at a level crossing, so nobody slows to look.
        if !path.yields.is_empty() || !(is_major || is_level_crossing) {
            path.manner = Some(crossing.manner(request, state, notes)?);
        }
        let keeps_clear = crossing.connection.get("keepClear");
        path.may_block = keeps_clear.and_then(flag) == Some(false);
    }
    node.controller = signal.map(str::to_owned);
    if signal.is_some_and(|signal| signals.clone().any(|other| other != signal)) {
        let name = excerpt(&node.name);
        notes.warn(format!("Junction {name} has two signals; the second's links only give way."));
    }
    node.control = match (signal, junction.get("type")) {
        (Some(signal), _) => {
            Control::Signal(programs.plan(signal, &heads(crossings, signal), notes))
        }
        (None, Some("allway_stop")) => Control::AllWayStop,
        (None, Some("right_before_left")) => Control::RightBeforeLeft,
        (None, Some("zipper")) => {
            zip(node);
            Control::Zipper
        }
        (None, Some("rail_crossing")) => {
            notes.ignore("The barriers of level crossings, which stay open.");
            Control::Listed
        }
        (None, _) => Control::Listed,
    };
    Ok(())
}

/// The paths that a request marks. Its last digit is for the first request.
fn marked(
    request: &Element<'_>,
    attribute: &str,
    crossings: &[Crossing<'_, '_>],
) -> Result<Movements, InputError> {
    let digits = request.required(attribute)?.as_bytes();
    let is_marked = |own: &Crossing<'_, '_>| digits.iter().nth_back(own.request) == Some(&b'1');
    Ok((0..crossings.len()).filter(|&place| is_marked(&crossings[place])).collect())
}

fn heads(crossings: &[Crossing<'_, '_>], signal: &str) -> Vec<(usize, Head)> {
    let head = |Crossing { connection, .. }: &Crossing<'_, '_>| {
        let place = connection.get("linkIndex").and_then(|place| place.parse().ok());
        match place.filter(|_| connection.get("tl") == Some(signal)) {
            Some(place) => Head::At(place),
            None if connection.get("state") == Some("M") => Head::Always(Light::Green),
            None => Head::Always(Light::Permitted),
        }
    };
    crossings.iter().map(head).enumerate().collect()
}

impl Crossing<'_, '_> {
    /// SUMO's drivers have no critical gap. They go if they can leave before a foe comes, so theirs
    /// is the time that a car takes to do that from rest. They follow up as a queue does.
    fn manner(
        &self,
        request: &Element<'_>,
        state: &str,
        notes: &mut Notes,
    ) -> Result<Manner, InputError> {
        notes.approximate(
            "A critical gap is the time that SUMO's default car takes to clear the path from rest, \
             and 1 s more.",
        );
        let usual = if state == "Z" { ZIPPER_SIGHT } else { SIGHT };
        let from_rest = |distance: f64| (2.0 * distance / CAR.acceleration).sqrt();
        Ok(Manner {
            sight: self.connection.positive("visibility")?.unwrap_or(usual).min(LONGEST_SIGHT),
            waits_inside: request.get("cont").and_then(flag) == Some(true),
            critical_gap: from_rest(self.last_stretch + CAR.length) + TIME_TO_SPARE,
            follow_up: FOLLOW_UP,
        })
    }
}

/// Those that a zipper merges give way to nobody in it: they go in turn.
fn zip(node: &mut Node) {
    let exits: Vec<_> = node.paths.iter().map(|path| path.to).collect();
    for path in &mut node.paths {
        path.yields.retain(|&other| exits[other] != path.to);
        path.manner = path.manner.filter(|_| !path.yields.is_empty());
    }
}
