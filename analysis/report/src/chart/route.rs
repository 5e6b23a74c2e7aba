//! Time-space diagrams along a route through a network.

use std::ops::Range;

use junctura_analysis::Track;
use junctura_engine::{Model, Network, Point};

use super::labels::shortened;
use super::palette::{GREEN, GRID, INK, MUTED, VERMILION, YELLOW};
use super::plot::{Key, Plot, haloed, text};
use super::scale::Scale;
use super::time_space::{Aspect, add_motion, aspects, curve, motion_numbers};
use super::{Figure, slug};
use crate::route::{Leg, Route};
use crate::scene::{Scene, Take};
use crate::terms::Terms;
use crate::way::{time_at, visits};

const HEIGHT: f64 = 340.0;
/// The window is cut short to keep all the diagrams to about this many segments.
const MOST_SEGMENTS: usize = 40_000;
/// The least space between the names of two signals, in pixels.
const NAME_SPACING: f64 = 16.0;
const LONGEST_NAME: usize = 44;

/// One for each policy, over one window.
pub(crate) struct RouteDiagrams {
    pub window: Range<f64>,
    /// Each with its run.
    pub figures: Vec<(u64, Figure)>,
    /// The names of the route's links.
    pub links: Vec<String>,
    /// The streets that it follows, in order.
    pub streets: Vec<String>,
    /// The end of each link, with how far along the route that is.
    pub places: Vec<(f64, Point)>,
}

/// A vehicle's time on one leg of the route.
struct Passage<'a> {
    track: &'a Track,
    time: Range<f64>,
    /// From its own positions to distances along the route.
    shift: f64,
}

pub(crate) fn route_diagrams(
    terms: &Terms,
    scene: &Scene,
    network: &Network,
    route: &Route,
) -> RouteDiagrams {
    let passages: Vec<Vec<Passage>> =
        scene.takes_on_its_road().map(|take| passages(network, route, take)).collect();
    let window = scene.start..affordable_end(&passages).min(scene.end).max(scene.start + 1.0);
    let figure = |(take, passages): (&Take, &Vec<Passage>)| {
        let policy = terms.policy(take.policy);
        let title = format!("{}, along the route", take.label(policy));
        let caption = match has_signals(route, take) {
            true => "Each bar is a signal, with the lights for going on along the route.",
            false => "Each level line is a junction. None has lights.",
        };
        let figure = Figure {
            name: format!("time-space-{}-route", slug(take.policy, policy)),
            svg: draw(terms, &scene.model, route, take, passages, &window).finish(&title),
            title,
            caption: caption.to_owned() + &take.ending(terms, window.end),
        };
        (take.run, figure)
    };
    let figures = scene.takes_on_its_road().zip(&passages).map(figure).collect();
    let links = route.legs.iter().map(|leg| network.links[leg.link].name.clone()).collect();
    let streets = route.legs.iter().filter_map(|leg| terms.streets.of_link(&scene.model, leg.link));
    let mut streets: Vec<String> = streets.map(String::from).collect();
    streets.dedup();
    RouteDiagrams { window, figures, links, streets, places: route.places(network) }
}

fn has_signals(route: &Route, take: &Take) -> bool {
    route.legs.iter().filter_map(|leg| leg.junction).any(|it| !take.lights[it].is_empty())
}

fn passages<'a>(network: &Network, route: &Route, take: &'a Take) -> Vec<Passage<'a>> {
    let mut passages = Vec::new();
    for track in &take.tracks {
        for visit in visits(track) {
            for leg in route.legs.iter().filter(|leg| leg.link == visit.link) {
                let goes_on = visit.movement.is_some_and(|it| leg.movements.contains(it));
                let beyond = if goes_on { leg.across } else { 0.0 };
                let [from, to] = [-network.links[leg.link].length, beyond]
                    .map(|position| time_at(&track.segments, visit.line + position));
                if from < to {
                    passages.push(Passage { track, time: from..to, shift: leg.line - visit.line });
                }
            }
        }
    }
    passages
}

fn affordable_end(passages: &[Vec<Passage>]) -> f64 {
    let mut starts = Vec::new();
    for Passage { track, time, .. } in passages.iter().flatten() {
        let all = track.segments.iter().map(|segment| segment.start_time);
        starts.extend(all.filter(|start| time.contains(start)).chain([time.start]));
    }
    starts.sort_unstable_by(f64::total_cmp);
    starts.get(MOST_SEGMENTS).copied().unwrap_or(f64::INFINITY)
}

fn draw(
    terms: &Terms,
    model: &Model,
    route: &Route,
    take: &Take,
    passages: &[Passage],
    window: &Range<f64>,
) -> Plot {
    let x = Scale::time(terms.clock, take.caveat(), window.start, window.end).without_grid();
    let y = Scale::distance("Distance along the route", terms.units, 0.0, 1.05 * route.length());
    let legend = [("green", GREEN), ("yellow", YELLOW), ("red", VERMILION)]
        .map(|(name, colour)| (name, Key::Swatch(colour.into())));
    let has_signals = has_signals(route, take);
    let legend = if has_signals { &legend[..] } else { &[] };
    let mut plot = Plot::new(x, y.without_grid(), legend).with_height(HEIGHT);
    let (mut lines, mut numbers) = (String::new(), motion_numbers("distance along the route (m)"));
    for Passage { track, time, shift } in passages {
        let time = time.start.max(window.start)..time.end.min(window.end);
        lines += &curve(&plot, &track.segments, &time, *shift);
        add_motion(&mut numbers, track, &time, *shift);
    }
    plot.attach(&numbers);
    plot.marks += &format!(
        "<path class=\"vehicles\" d=\"{lines}\" fill=\"none\" stroke=\"{MUTED}\" \
         stroke-width=\"0.6\"/>"
    );
    let mut last_name = f64::INFINITY;
    for leg in &route.legs {
        let Some(junction) = leg.junction else { continue };
        if !has_signals {
            let (left, right, y) = (plot.left, plot.right, plot.y(leg.line));
            plot.marks += &format!(r#"<path d="M{left:.1} {y:.1}H{right}" stroke="{GRID}"/>"#);
        } else if take.lights[junction].is_empty() {
            continue;
        }
        draw_lights(&mut plot, take, junction, leg, window);
        let y = plot.y(leg.line) - 6.0;
        if last_name - y >= NAME_SPACING {
            name_junction(&mut plot, terms, model, junction, leg);
            last_name = y;
        }
    }
    plot
}

pub(super) fn name_junction(
    plot: &mut Plot,
    terms: &Terms,
    model: &Model,
    junction: usize,
    leg: &Leg,
) {
    let name = shortened(&terms.junction(model, junction), LONGEST_NAME);
    plot.overlay += &haloed(&text(plot.left + 4.0, plot.y(leg.line) - 6.0, "start", INK, &name));
}

/// Red is thicker than green, so that colour is not the only sign.
pub(super) fn draw_lights(
    plot: &mut Plot,
    take: &Take,
    junction: usize,
    leg: &Leg,
    window: &Range<f64>,
) {
    for (aspect, time) in aspects(&take.lights[junction], leg.movements, take.end_time) {
        let (colour, width) = match aspect {
            Aspect::Green => (GREEN, 2.0),
            Aspect::Yellow => (YELLOW, 4.0),
            Aspect::Red => (VERMILION, 4.0),
        };
        let [from, to] =
            [time.start, time.end].map(|it| plot.x(it.clamp(window.start, window.end)));
        let y = plot.y(leg.line) - width / 2.0;
        plot.marks += &format!(
            r#"<path d="M{from:.1} {y:.1}H{to:.1}" stroke="{colour}" stroke-width="{width}"/>"#
        );
    }
}
