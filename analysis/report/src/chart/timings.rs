//! Timing diagrams, and the bands along a corridor, from the lights that runs showed.

use std::ops::Range;

use junctura_engine::{Layout, MovementSet, Network, Turn};

use super::palette::{BLUE, GREEN, PURPLE, VERMILION, YELLOW};
use super::plot::{Key, Plot};
use super::route::{draw_lights, name_junction};
use super::scale::Scale;
use super::time_space::{Aspect, aspects};
use super::{Figure, slug};
use crate::route::{Leg, Route, entering};
use crate::scene::{Scene, Take};
use crate::terms::Terms;

/// In seconds: how much of a run a timing diagram shows, and the steps in which bands are sought.
const SHOWN: f64 = 180.0;
const RESOLUTION: f64 = 0.1;
const MOST_JUNCTIONS: usize = 16;
const ROW_HEIGHT: f64 = 15.0;

/// A group of figures for the bands, and one for each signal; those on the route come first.
pub(crate) fn timings(terms: &Terms, scene: &Scene, route: Option<&Route>) -> Vec<Vec<Figure>> {
    let takes: Vec<&Take> = scene.takes_on_its_road().collect();
    let has_lights = |&junction: &usize| takes.iter().any(|take| !take.lights[junction].is_empty());
    let on_route = route.iter().flat_map(|route| &route.legs).filter_map(|leg| leg.junction);
    let mut junctions: Vec<usize> = on_route.filter(has_lights).collect();
    let mut groups = Vec::new();
    if let (Some(network), Some(route), 2..) = (&scene.model.network, route, junctions.len()) {
        let ways = Way::both(network, route, &junctions);
        groups.push(takes.iter().map(|take| bands(terms, scene, take, &ways)).collect());
    }
    let others =
        (0..scene.model.junctions()).filter(|it| has_lights(it) && !junctions.contains(it));
    junctions.extend(Vec::from_iter(others));
    let diagrams = |&junction: &usize| {
        let lit = takes.iter().filter(|take| !take.lights[junction].is_empty());
        lit.map(|take| diagram(terms, scene, take, junction)).collect()
    };
    groups.extend(junctions.iter().take(MOST_JUNCTIONS).map(diagrams));
    groups
}

/// Each turn from each branch, from the last to the first.
fn turns(layout: &Layout) -> Vec<(String, MovementSet)> {
    let mut turns: Vec<(String, MovementSet)> = Vec::new();
    for movement in (0..layout.movements().len()).rev() {
        let own =
            layout.movements_for(layout.branch_of(movement), layout.movements()[movement].turn);
        turns.extend(
            turns.iter().all(|it| it.1 != own).then(|| (layout.movement_name(movement), own)),
        );
    }
    turns
}

fn diagram(terms: &Terms, scene: &Scene, take: &Take, junction: usize) -> Figure {
    let place = scene.model.network.as_ref().map(|network| &network.junctions[junction]);
    let turns = turns(place.map_or(&scene.model.layout, |it| &it.layout));
    let window = scene.start..scene.end.min(scene.start + SHOWN);
    let names: Vec<&str> = turns.iter().map(|(name, _)| name.as_str()).collect();
    let legend = [("green", GREEN), ("yellow", YELLOW), ("red", VERMILION)];
    let legend = legend.map(|(name, colour)| (name, Key::Swatch(colour.into())));
    let x = Scale::time(terms.clock, take.caveat(), window.start, window.end);
    let plot = Plot::new(x, Scale::categories("", &names, names.len()), &legend);
    let mut plot = plot.with_height(ROW_HEIGHT * names.len().max(4) as f64);
    for (row, &(_, movements)) in (0..).map(f64::from).zip(&turns) {
        for (aspect, time) in aspects(&take.lights[junction], movements, take.end_time) {
            let (colour, half) = match aspect {
                Aspect::Green => (GREEN, 0.36),
                Aspect::Yellow => (YELLOW, 0.36),
                Aspect::Red => (VERMILION, 0.06),
            };
            let times = [time.start, time.end].map(|it| it.clamp(window.start, window.end));
            let words = format!("{:.1} s", time.end - time.start);
            plot.rectangle(times, [row - half, row + half], colour, Some(&words));
        }
    }
    let policy = terms.policy(take.policy);
    let at = place.map(|_| format!(" at {}", terms.junction(&scene.model, junction)));
    let title = take.label(policy) + &at.unwrap_or_default();
    Figure {
        name: format!("timing-{junction}-{}", slug(take.policy, policy)),
        svg: plot.finish(&title),
        title,
        caption: "The lights of each turn. Green includes leave to go after giving way.".into(),
    }
}

/// The signals of a corridor, in the order that one direction meets them.
struct Way(Vec<Stop>);

struct Stop {
    junction: usize,
    /// Its line is where the route has that junction, in either direction.
    leg: Leg,
    /// From the first signal, at the limits, s.
    time: f64,
}

impl Way {
    fn both(network: &Network, route: &Route, signals: &[usize]) -> Vec<Way> {
        let back = signals.iter().rev().map(|&it| &network.junctions[it]);
        let back = Vec::from_iter(back.map(|it| (it.name.as_str(), entering(it))));
        let back = Route::through(network, &back).ok();
        let line =
            |junction| route.legs.iter().find(|it| it.junction == Some(junction)).map(|it| it.line);
        let way = |own: &Route| {
            let (mut stops, mut time) = (Vec::<Stop>::new(), 0.0);
            for leg in &own.legs {
                let link = &network.links[leg.link];
                time += if stops.is_empty() { 0.0 } else { link.length / link.speed_limit };
                let signal = leg.junction.filter(|it| signals.contains(it));
                if let Some((junction, line)) = signal.zip(signal.and_then(line)) {
                    let movements = if stops.is_empty() {
                        straight_on(network, junction, leg)
                    } else {
                        leg.movements
                    };
                    stops.push(Stop { junction, leg: Leg { line, movements, ..*leg }, time });
                }
                time += if stops.is_empty() { 0.0 } else { leg.across / link.speed_limit };
            }
            Way(stops)
        };
        [Some(route), back.as_ref()].into_iter().flatten().map(way).collect()
    }
}

/// The times at which a vehicle can pass the first of some signals, and then meet only greens.
fn free_times(stops: &[Stop], take: &Take, window: &Range<f64>) -> Vec<Range<f64>> {
    let shown = |it: &Stop| aspects(&take.lights[it.junction], it.leg.movements, window.end);
    let shown: Vec<_> = stops.iter().map(shown).collect();
    let is_free = |start: f64| {
        stops.iter().zip(&shown).all(|(stop, aspects)| {
            let time = start + stop.time - stops[0].time;
            aspects.iter().any(|(aspect, span)| *aspect == Aspect::Green && span.contains(&time))
        })
    };
    let starts = (0..).map(|nth| window.start + RESOLUTION * f64::from(nth));
    let mut bands: Vec<Range<f64>> = Vec::new();
    for start in starts.take_while(|it| window.contains(it)).filter(|&it| is_free(it)) {
        match bands.last_mut() {
            Some(last) if start - last.end < 0.5 * RESOLUTION => last.end = start + RESOLUTION,
            _ => bands.push(start..start + RESOLUTION),
        }
    }
    bands
}

fn draw_band(plot: &mut Plot, stops: &[Stop], band: &Range<f64>, (colour, opacity): (&str, f64)) {
    let corner = |stop: &Stop, start: f64| {
        format!("{:.1} {:.1}", plot.x(start + stop.time - stops[0].time), plot.y(stop.leg.line))
    };
    let (out, back) = (stops.iter().map(|it| corner(it, band.start)), stops.iter().rev());
    let outline = Vec::from_iter(out.chain(back.map(|it| corner(it, band.end)))).join(" ");
    plot.marks += &format!(r#"<path d="M{outline}z" fill="{colour}" opacity="{opacity}"/>"#);
}

/// A route between two names may turn in at the first. A band is for those that come straight on.
fn straight_on(network: &Network, junction: usize, leg: &Leg) -> MovementSet {
    let all = network.junctions[junction].layout.movements();
    let exit = |movement: usize| all[movement].exit.map(|lane| lane.link);
    let goes_on = |&it: &usize| {
        all[it].turn == Turn::Through && leg.movements.iter().any(|own| exit(own) == exit(it))
    };
    let straight: MovementSet = (0..all.len()).filter(goes_on).collect();
    if straight.is_empty() { leg.movements } else { straight }
}

fn bands(terms: &Terms, scene: &Scene, take: &Take, ways: &[Way]) -> Figure {
    const DIRECTIONS: [(&str, &str); 2] = [("along the route", BLUE), ("against it", PURPLE)];
    let (window, stops) = (scene.start..scene.end.min(take.end_time), &ways[0].0);
    let (first, last) = (stops[0].leg.line, stops[stops.len() - 1].leg.line);
    let room = 0.06 * (last - first);
    let y = Scale::distance("Distance along the route", terms.units, first - room, last + room);
    let keys =
        DIRECTIONS[..ways.len()].iter().map(|&(name, colour)| (name, Key::Swatch(colour.into())));
    let x = Scale::time(terms.clock, take.caveat(), window.start, window.end);
    let mut plot = Plot::new(x.without_grid(), y.without_grid(), &Vec::from_iter(keys));
    let mut widths = Vec::new();
    for (Way(stops), (direction, colour)) in ways.iter().zip(DIRECTIONS) {
        for pair in stops.windows(2) {
            let bands = free_times(pair, take, &window);
            bands.iter().for_each(|band| draw_band(&mut plot, pair, band, (colour, 0.16)));
        }
        let bands = free_times(stops, take, &window);
        bands.iter().for_each(|band| draw_band(&mut plot, stops, band, (colour, 0.5)));
        let widest = bands.iter().map(|band| band.end - band.start).fold(0.0, f64::max);
        widths.push(format!("{widest:.0} s {direction}"));
    }
    for Stop { junction, leg, .. } in stops {
        draw_lights(&mut plot, take, *junction, leg, &window);
        name_junction(&mut plot, terms, &scene.model, *junction, leg);
    }
    let policy = terms.policy(take.policy);
    let title = format!("{}, the bands", take.label(policy));
    let caption = format!(
        "A vehicle at the limit meets green at the next signal in a pale band, and at every signal \
         in a dark one. The widest of those is {}. The bars are the lights along the route.",
        widths.join(", and ")
    );
    Figure {
        name: format!("bands-{}", slug(take.policy, policy)),
        svg: plot.finish(&title),
        title,
        caption,
    }
}
