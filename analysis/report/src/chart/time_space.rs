//! Time-space diagrams. Each segment is a parabola, which a quadratic Bézier curve draws exactly.

use std::ops::Range;

use junctura_analysis::{Lights, Segment, Track};
use junctura_engine::{Model, MovementSet, Network};

use super::numbers::Numbers;
use super::palette::{GROUPS, INK, MODES, MUTED, PALE_GREEN, Style, VERMILION, YELLOW};
use super::plot::{Key, Plot, text};
use super::scale::Scale;
use super::{Figure, slug};
use crate::scene::{Scene, Take};
use crate::terms::Terms;
use crate::way::lane_spells;

const UNGROUPED: &str = "#9aa5b1";

/// One lane under one policy.
pub(crate) struct Diagram {
    pub lane: usize,
    pub run: u64,
    /// The page shows this one, and recolours it by each vehicle's `data-group` on request.
    pub by_mode: Figure,
    pub by_group: Option<Figure>,
}

pub(crate) fn time_space(terms: &Terms, scene: &Scene) -> Vec<Diagram> {
    let lanes = 0..scene.model.layout.lanes().len();
    let diagram = |(lane, take): (usize, &Take)| {
        let draw = |by_group| draw(terms, scene, take, lane, by_group);
        Diagram {
            lane,
            run: take.run,
            by_mode: draw(false),
            by_group: (!take.groups.is_empty()).then(|| draw(true)),
        }
    };
    lanes
        .flat_map(|lane| scene.takes_on_its_road().map(move |take| (lane, take)))
        .map(diagram)
        .collect()
}

/// Such as `north` for a branch's only lane, or `north 2 (through, right)`, counting from the
/// centre line. Its street comes first, if that has a name.
pub(crate) fn lane_name(terms: &Terms, model: &Model, lane: usize) -> String {
    let (layout, own) = (&model.layout, &model.layout.lanes()[lane]);
    let branch = match terms.streets.of_branch(model, 0, own.branch) {
        Some(street) => format!("{street}, {}", own.branch.name()),
        None => own.branch.name().into(),
    };
    if layout.lanes().iter().filter(|other| other.branch == own.branch).count() == 1 {
        return branch;
    }
    let turns: Vec<&str> = layout
        .movements_from(lane)
        .iter()
        .map(|index| layout.movements()[index].turn.name())
        .collect();
    format!("{branch} {} ({})", own.rank + 1, turns.join(", "))
}

fn group_colour(group: Option<u64>) -> &'static str {
    group.map_or(UNGROUPED, |group| GROUPS[(group % GROUPS.len() as u64) as usize])
}

fn draw(terms: &Terms, scene: &Scene, take: &Take, lane: usize, by_group: bool) -> Figure {
    let (policy, layout) = (terms.policy(take.policy), &scene.model.layout);
    let (own, movements) = (&layout.lanes()[lane], layout.movements_from(lane));
    let single = Network::single(layout);
    let mut spells: Vec<(&Track, Range<f64>)> = Vec::new();
    for track in &take.tracks {
        let here = lane_spells(&single, track).into_iter().filter(|(own, _)| *own == lane);
        spells
            .extend(here.map(|(_, it)| (track, it.start.max(scene.start)..it.end.min(scene.end))));
    }
    let across = movements.iter().map(|index| layout.movements()[index].length).fold(0.0, f64::max);
    let longest = scene.model.classes.iter().map(|class| class.length).fold(0.0, f64::max);

    let is_used = |mode: &str| {
        take.tracks.iter().flat_map(|track| &track.segments).any(|segment| segment.mode == mode)
    };
    let modes = MODES.into_iter().filter(|(mode, _)| !by_group && is_used(mode));
    let legend: Vec<_> = modes
        .map(|(mode, colour)| (mode, Key::Line(Style { colour, dashes: "none", marker: "" })))
        .collect();
    let x = Scale::time(terms.clock, take.caveat(), scene.start, scene.end).without_grid();
    let y = Scale::distance(
        "Position from the stop line",
        terms.units,
        -own.length(),
        across + longest,
    )
    .without_grid();
    let mut plot = Plot::new(x, y, &legend);

    let whole = [scene.start, scene.end.max(scene.start + 1.0)];
    let (exit, mid) = (-own.zones.exit, -own.zones.exit - own.zones.mid);
    plot.rectangle(whole, [mid, exit], "#f3f5f7", None);
    plot.rectangle(whole, [0.0, across + longest], "#e4e7eb", None);
    for (aspect, time) in aspects(&take.lights[0], movements, take.end_time) {
        // Green fills the intersection, and red is a bar across the stop line, so colour is not
        // the only sign.
        let (colour, height) = match aspect {
            Aspect::Green => (PALE_GREEN, 1.0),
            Aspect::Yellow => (YELLOW, 1.0),
            Aspect::Red => (VERMILION, 0.0),
        };
        let top = f64::max(height * (across + longest), own.length() / 70.0);
        let time = [time.start, time.end].map(|time| time.clamp(scene.start, scene.end));
        plot.rectangle(time, [0.0, top], colour, None);
    }
    let mut groups: Vec<u64> = spells.iter().filter_map(|(track, _)| track.group).collect();
    groups.sort_unstable();
    groups.dedup();
    for group in groups {
        if let Some(window) = take.groups.get(&group).and_then(|group| group.window) {
            let colour = group_colour(Some(group));
            plot.marks += &format!(
                "<g class=\"window\" data-group=\"{colour}\" opacity=\"0.45\" \
                 stroke=\"#fff\" stroke-width=\"0.4\">"
            );
            plot.rectangle(
                window,
                [0.0, across + longest],
                if by_group { colour } else { MUTED },
                None,
            );
            plot.marks += "</g>";
        }
    }
    let mut numbers = motion_numbers("position (m)");
    for (track, time) in &spells {
        plot.marks += &trajectory(&plot, track, time, by_group);
        add_motion(&mut numbers, track, time, 0.0);
    }
    plot.attach(&numbers);
    for (zone, middle) in
        [("exit", exit / 2.0), ("mid", (exit + mid) / 2.0), ("staging", (mid - own.length()) / 2.0)]
    {
        let label = text(plot.y(middle), -plot.right - 4.0, "middle", MUTED, zone);
        plot.overlay += &format!(r#"<g transform="rotate(90)" font-size="10.5">{label}</g>"#);
    }

    let band =
        match (take.lights[0].is_empty(), take.groups.values().any(|group| group.window.is_some()))
        {
            (false, _) => "The top band is the intersection, with the lane's lights.",
            (true, true) => "The top band is the intersection, with the lane's scheduled windows.",
            (true, false) => "The top band is the intersection.",
        };
    let title = format!("{}, {}", take.label(policy), lane_name(terms, &scene.model, lane));
    let colouring = if by_group { "bubble" } else { "mode" };
    let name = format!(
        "time-space-{}-{}-{}-by-{colouring}",
        slug(take.policy, policy),
        own.branch.name(),
        own.rank + 1
    );
    Figure {
        name,
        svg: plot.finish(&title),
        title,
        caption: band.to_owned() + &take.ending(terms, scene.end),
    }
}

fn trajectory(plot: &Plot, track: &Track, time: &Range<f64>, by_group: bool) -> String {
    let group = group_colour(track.group);
    let mut svg = format!(
        "<g class=\"track\" data-group=\"{group}\" fill=\"none\" stroke-width=\"1.1\">\
         <title>vehicle {}</title>",
        track.vehicle
    );
    for stretch in track.segments.chunk_by(|a, b| by_group || a.mode == b.mode) {
        let path = curve(plot, stretch, time, 0.0);
        if path.is_empty() {
            continue;
        }
        let mode = MODES
            .iter()
            .find(|(mode, _)| *mode == stretch[0].mode)
            .map_or(INK, |(_, colour)| colour);
        svg += &format!(r#"<path d="{path}" stroke="{}"/>"#, if by_group { group } else { mode });
    }
    svg + "</g>"
}

/// The path of `segments` during `time`, with `shift` added to their positions.
pub(super) fn curve(plot: &Plot, segments: &[Segment], time: &Range<f64>, shift: f64) -> String {
    let place =
        |time: f64, position: f64| format!("{:.1} {:.1}", plot.x(time), plot.y(position + shift));
    let mut path = String::new();
    for segment in segments {
        let (start, end) = (segment.start_time.max(time.start), segment.end_time.min(time.end));
        if start >= end {
            continue;
        }
        let ((position, speed), half) = (segment.at(start), (end - start) / 2.0);
        if path.is_empty() {
            path = format!("M{}", place(start, position));
        }
        let (control, last) = (place(start + half, position + speed * half), segment.at(end).0);
        path += &format!("Q{control} {}", place(end, last));
    }
    path
}

/// For a row at the start of each stretch of constant acceleration.
pub(super) fn motion_numbers(position: &str) -> Numbers {
    Numbers::new(&["vehicle", "from (s)", "to (s)", position, "speed (m/s)", "acceleration (m/s2)"])
}

/// Adds the stretches that [`curve`] draws.
pub(super) fn add_motion(numbers: &mut Numbers, track: &Track, time: &Range<f64>, shift: f64) {
    for segment in &track.segments {
        let (start, end) = (segment.start_time.max(time.start), segment.end_time.min(time.end));
        if start < end {
            let (position, speed) = segment.at(start);
            let values = [start, end, position + shift, speed, segment.acceleration];
            numbers.add(&[&track.vehicle.to_string()], &values);
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aspect {
    Green,
    Yellow,
    Red,
}

/// The best light that any of `movements` had, from each change to the next.
pub(super) fn aspects(
    changes: &[Lights],
    movements: MovementSet,
    end_time: f64,
) -> Vec<(Aspect, Range<f64>)> {
    let shows = |lit: MovementSet| !lit.intersection(movements).is_empty();
    let aspect = |lights: &Lights| match (shows(lights.green), shows(lights.yellow)) {
        (true, _) => (Aspect::Green, lights.time),
        (_, true) => (Aspect::Yellow, lights.time),
        _ => (Aspect::Red, lights.time),
    };
    let mut starts: Vec<(Aspect, f64)> = changes.iter().map(aspect).collect();
    starts.dedup_by_key(|(aspect, _)| *aspect);
    let ends = starts.iter().skip(1).map(|&(_, time)| time).chain([end_time]);
    starts.iter().zip(ends).map(|(&(aspect, start), end)| (aspect, start..end)).collect()
}
