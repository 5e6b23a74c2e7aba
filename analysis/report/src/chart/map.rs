//! A network from above, with each link coloured by its delay.

use std::collections::{BTreeMap, HashSet};

use junctura_engine::{Junction, Link, Network, Point, Side};

use super::labels::{shortened, shortened_apart, width_of};
use super::numbers::Numbers;
use super::palette::{DELAYS, INK, MUTED};
use super::plot::{WIDTH, document, haloed, text};
use super::scale::extent;
use super::{Figure, slug};
use crate::finding::counted;
use crate::shape::{beside, distance, simplified};
use crate::site::{Loading, Loss, Site, named_junctions, rows_of};
use crate::terms::Terms;

const MARGIN: f64 = 20.0;
const LEGEND_HEIGHT: f64 = 40.0;
const MOST_HEIGHT: f64 = 440.0;
const UNMEASURED: &str = "#cbd2d9";
/// Junctions are named if there are no more than this.
const MOST_NAMES: usize = 30;
/// This many of the worst junctions are numbered, and at most this many streets named.
const NUMBERED: usize = 5;
const MOST_STREETS: usize = 24;
const STREET_SIZE: f64 = 9.0;
const LOCKED: &str = "#e6007e";

pub(crate) fn maps(terms: &Terms, site: &Site) -> Vec<Figure> {
    let Some(network) = site.network() else { return Vec::new() };
    let frame = Frame::around(network);
    site.loadings.iter().map(|loading| map(terms, site, network, &frame, loading)).collect()
}

/// From the ground to the drawing.
struct Frame {
    /// Where the ground's origin is drawn.
    origin: Point,
    /// Pixels to a metre.
    scale: f64,
    bottom: f64,
    /// The width of a link's line, which is thinner where they are many.
    line: f64,
}

impl Frame {
    fn around(network: &Network) -> Self {
        let points = || network.links.iter().flat_map(|link| &link.lanes[0].shape);
        let [(west, east), (south, north)] = [0, 1].map(|axis| extent(points().map(|it| it[axis])));
        let (across, up) = ((east - west).max(1.0), (north - south).max(1.0));
        let scale = ((WIDTH - 2.0 * MARGIN) / across).min(MOST_HEIGHT / up);
        let top = LEGEND_HEIGHT + MARGIN;
        let drawn: f64 = network.links.iter().map(|link| scale * link.length).sum();
        Frame {
            origin: [(WIDTH - scale * (west + east)) / 2.0, top + scale * north],
            scale,
            bottom: top + scale * up + MARGIN,
            line: (300.0 / drawn.sqrt()).clamp(1.0, 4.5),
        }
    }

    fn place(&self, [x, y]: Point) -> Point {
        [self.origin[0] + self.scale * x, self.origin[1] - self.scale * y]
    }

    /// Moved towards its kerb, so that both ways of a road show.
    fn path(&self, link: &Link, side: Side) -> String {
        let aside = if side == Side::Right { 0.55 } else { -0.55 } * self.line / self.scale;
        let line = beside(&simplified(&link.lanes[0].shape, 0.05 / self.scale), aside);
        let points =
            line.into_iter().map(|it| self.place(it)).map(|[x, y]| format!("{x:.2} {y:.2}"));
        let points: Vec<String> = points.collect();
        if points.is_empty() { String::new() } else { format!("M{}", points.join(" ")) }
    }

    /// What is drawn about a point, and keeps its size when the page zooms in.
    fn pin(&self, point: Point, class: &str, content: &str) -> String {
        let [x, y] = self.place(point);
        format!(
            r#"<g transform="translate({x:.2} {y:.2})"><g class="pin {class}">{content}</g></g>"#
        )
    }

    fn scale_bar(&self, terms: &Terms) -> String {
        let (metres, words) = terms.round_length(WIDTH / 4.0 / self.scale);
        let (length, y) = (metres * self.scale, self.bottom + 6.0);
        format!(
            r#"<g class="scale"><path d="M{MARGIN} {y:.1}h{length:.1}" stroke="{MUTED}" stroke-width="1.5"/>{}</g>"#,
            text(MARGIN + length + 6.0, y + 4.0, "start", MUTED, &words)
        )
    }
}

fn map(terms: &Terms, site: &Site, network: &Network, frame: &Frame, loading: &Loading) -> Figure {
    let policy = terms.policy(loading.policy);
    let mut numbers = Numbers::new(&["link", "vehicles", "mean delay (s)"]);
    // The first is for links with no figure, and the worst are drawn last.
    let mut paths = vec![String::new(); DELAYS.len() + 1];
    for (link, traffic) in network.links.iter().zip(&loading.links) {
        let band = |delay| DELAYS.iter().filter(|(over, _)| delay > *over).count().max(1);
        paths[traffic.mean_delay().map_or(0, band)] +=
            &frame.path(link, site.model.layout.footprint().side);
        if let Some(delay) = traffic.mean_delay() {
            numbers.add(&[&link.name], &[traffic.vehicles as f64, delay]);
        }
    }
    let colours = std::iter::once((UNMEASURED, 0.6)).chain(DELAYS.map(|(_, it)| (it, 1.0)));
    let stroke = |(path, (colour, share)): (&String, (&str, f64))| {
        let width = share * frame.line;
        format!(r#"<path d="{path}" stroke="{colour}" stroke-width="{width:.1}"/>"#)
    };
    let links: String = paths.iter().zip(colours).map(stroke).collect();
    let (Frame { origin: [x, y], scale, .. }, height) = (frame, frame.bottom - LEGEND_HEIGHT);
    let (ring, side) = (loading.lock.as_ref(), site.model.layout.footprint().side);
    let ring = ring.iter().flat_map(|lock| lock.links(network));
    let ring: String = ring.map(|link| frame.path(&network.links[link], side)).collect();
    let body = format!(
        "{}{}<svg class=\"view\" y=\"{LEGEND_HEIGHT}\" width=\"{WIDTH}\" height=\"{height}\" \
         viewBox=\"0 {LEGEND_HEIGHT} {WIDTH} {height}\"><path class=\"ring\" d=\"{ring}\" fill=\"none\" \
         stroke=\"{LOCKED}\" stroke-opacity=\"0.55\" stroke-width=\"{:.1}\" stroke-linecap=\"round\"/>\
         <g class=\"ground\" data-frame=\"{x} {y} {scale}\" fill=\"none\" \
         stroke-linejoin=\"round\">{links}</g>{}{}{}</svg>{}",
        numbers.metadata(),
        legend(policy),
        frame.line + 10.0,
        junctions(site, network, frame, loading.policy),
        street_names(terms, site, network, frame),
        worst(site, frame),
        frame.scale_bar(terms),
    );
    let title = format!("Delay by link under {policy}");
    let mut caption = format!(
        "Since the junction before, over {}. Dots are signals, and numbers the junctions where most \
         time is lost.",
        counted(loading.runs as u64, "replication")
    );
    if let Some(lock) = &loading.lock {
        caption += &format!(" The ring in pink locked at {}.", terms.moment(lock.time));
    }
    let svg = document(&title, frame.bottom.ceil() + 16.0, &body);
    Figure { name: format!("map-{}", slug(loading.policy, policy)), title, caption, svg }
}

fn legend(policy: &str) -> String {
    let label = |nth: usize| match DELAYS.get(nth + 1) {
        Some((limit, _)) => format!("{}–{limit}", DELAYS[nth].0),
        None => format!("over {}", DELAYS[nth].0),
    };
    let entries = (0..DELAYS.len()).map(|nth| (label(nth), DELAYS[nth].1));
    let heading = format!("{}: mean delay (s)", shortened(policy, 48));
    let (mut svg, mut x) = (text(MARGIN, 14.0, "start", INK, &heading), MARGIN);
    for (label, colour) in entries.chain([("no figure".into(), UNMEASURED)]) {
        svg += &format!(r#"<path d="M{x:.1} 24h11v11h-11z" fill="{colour}"/>"#);
        svg += &text(x + 15.0, 34.0, "start", INK, &label);
        x += 15.0 + width_of(&label) + 10.0;
    }
    svg
}

/// A dot for each signal, with its name if there is room and streets have none.
fn junctions(site: &Site, network: &Network, frame: &Frame, policy: usize) -> String {
    let signals = rows_of(&site.by_junction, policy).iter().filter(|row| row.signalised);
    let signals: HashSet<_> = signals.filter_map(|row| row.junction.as_deref()).collect();
    let all = named_junctions(network);
    let lit = all.iter().filter(|(_, it)| signals.contains(&it.name[..]));
    let dots: String = lit
        .map(|(_, it)| frame.place(it.position))
        .map(|[x, y]| format!("M{x:.2} {y:.2}h0"))
        .collect();
    let has_streets = site.by_junction.rows.iter().any(|row| row.street.is_some());
    let named = if all.len() <= MOST_NAMES && !has_streets { &all[..] } else { &[] };
    let names = shortened_apart(&Vec::from_iter(named.iter().map(|(_, it)| &it.name[..])), 10);
    let name = |((_, junction), name): (&(usize, &Junction), String)| {
        let is_at_edge = frame.place(junction.position)[0] + 9.0 + width_of(&name) > WIDTH;
        let (x, anchor) = if is_at_edge { (-9.0, "end") } else { (9.0, "start") };
        frame.pin(junction.position, "name", &text(x, -9.0, anchor, MUTED, &name))
    };
    format!(
        "<path d=\"{dots}\" stroke=\"{INK}\" stroke-width=\"{:.1}\" stroke-linecap=\"round\"/>{}",
        1.7 * frame.line,
        named.iter().zip(names).map(name).collect::<String>()
    )
}

fn worst(site: &Site, frame: &Frame) -> String {
    let mark = |(nth, loss): (usize, &Loss)| {
        let number = text(0.0, 3.5, "middle", "#fff", &(nth + 1).to_string());
        let disc = format!(
            r##"<circle r="6.5" fill="{INK}" stroke="#fff"/><g font-size="10" font-weight="bold">{number}</g>"##
        );
        frame.pin(loss.position, "worst", &disc)
    };
    // The worst is drawn last, over the others.
    site.losses.iter().take(NUMBERED).enumerate().rev().map(mark).collect()
}

/// The longest streets, each named along one of its links where that hides no other name.
fn street_names(terms: &Terms, site: &Site, network: &Network, frame: &Frame) -> String {
    let mut streets: BTreeMap<&str, Vec<&Link>> = BTreeMap::new();
    for (index, link) in network.links.iter().enumerate() {
        if let Some(street) = terms.streets.of_link(&site.model, index) {
            streets.entry(street).or_default().push(link);
        }
    }
    let length = |links: &[&Link]| links.iter().map(|link| link.length).sum::<f64>();
    let mut streets = Vec::from_iter(streets);
    streets.sort_by(|a, b| length(&b.1).total_cmp(&length(&a.1)));
    let mut taken =
        Vec::from_iter(site.losses.iter().take(NUMBERED).map(|it| frame.place(it.position)));
    let mut svg = String::new();
    for (street, mut links) in streets.into_iter().take(MOST_STREETS) {
        links.sort_by(|a, b| b.length.total_cmp(&a.length));
        let street = shortened(street, 28);
        let mut labels = links.iter().filter_map(|link| Label::along(link, &street, frame));
        let is_free = |&at: &Point| {
            (0.0..WIDTH).contains(&at[0])
                && (LEGEND_HEIGHT..frame.bottom).contains(&at[1])
                && taken.iter().all(|&other| distance(at, other) > 1.4 * STREET_SIZE)
        };
        let Some(label) = labels.find(|label| label.covered.iter().all(is_free)) else { continue };
        let words = format!(
            r#"<g transform="rotate({:.0})" font-size="{STREET_SIZE}">{}</g>"#,
            label.angle,
            haloed(&text(0.0, -frame.line - 3.0, "middle", INK, &street))
        );
        svg += &frame.pin(label.at, "street", &words);
        taken.extend(label.covered);
    }
    svg
}

/// A place for a street's name.
struct Label {
    /// On the ground.
    at: Point,
    /// In degrees, so that it is never upside down.
    angle: f64,
    /// Points of the drawing along it.
    covered: Vec<Point>,
}

impl Label {
    fn along(link: &Link, words: &str, frame: &Frame) -> Option<Label> {
        let pieces = link.lanes[0].shape.windows(2);
        let piece = pieces.max_by(|a, b| distance(a[0], a[1]).total_cmp(&distance(b[0], b[1])))?;
        let at = [0, 1].map(|axis| (piece[0][axis] + piece[1][axis]) / 2.0);
        let angle = f64::atan2(piece[0][1] - piece[1][1], piece[1][0] - piece[0][0]).to_degrees();
        // Streets that run north are all read upwards, however they lean.
        let angle = (angle + 100.0).rem_euclid(180.0) - 100.0;
        let ([x, y], (down, across)) = (frame.place(at), angle.to_radians().sin_cos());
        let steps = (width_of(words) / 2.0 / STREET_SIZE * 0.75).ceil() as i32;
        let reaches = (-steps..=steps).map(|nth| f64::from(nth) * STREET_SIZE);
        Some(Label {
            at,
            angle,
            covered: reaches.map(|it| [x + it * across, y + it * down]).collect(),
        })
    }
}
