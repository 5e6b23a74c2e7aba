//! A network from above, with each link coloured by its delay.

use junctura_analysis::Manifest;
use junctura_engine::{Link, Network, Point, Side};

use super::numbers::Numbers;
use super::palette::{DELAYS, INK, MUTED};
use super::plot::{WIDTH, document, shortened, text, width_of};
use super::scale::extent;
use super::{Figure, slug};
use crate::finding::counted;
use crate::shape::{beside, simplified};
use crate::site::{Loading, Site, named_junctions, rows_of};

const MARGIN: f64 = 16.0;
const LEGEND_HEIGHT: f64 = 40.0;
const MOST_HEIGHT: f64 = 440.0;
const UNMEASURED: &str = "#cbd2d9";
/// Junctions are named if there are no more than this.
const MOST_NAMES: usize = 30;

pub(crate) fn maps(manifest: &Manifest, site: &Site) -> Vec<Figure> {
    let Some(network) = site.network() else { return Vec::new() };
    let frame = Frame::around(network);
    site.loadings.iter().map(|loading| map(manifest, site, network, &frame, loading)).collect()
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
        let line = beside(&simplified(&link.lanes[0].shape, 0.3 / self.scale), aside);
        let points =
            line.into_iter().map(|it| self.place(it)).map(|[x, y]| format!("{x:.1} {y:.1}"));
        let points: Vec<String> = points.collect();
        if points.is_empty() { String::new() } else { format!("M{}", points.join(" ")) }
    }

    fn scale_bar(&self) -> String {
        let most = WIDTH / 4.0 / self.scale;
        let power = 10f64.powf(most.log10().floor());
        let metres = [5.0, 2.0].map(|it| it * power).into_iter().find(|&it| it <= most);
        let (metres, y) = (metres.unwrap_or(power), self.bottom + 6.0);
        let length = metres * self.scale;
        let words =
            if metres < 1e3 { format!("{metres} m") } else { format!("{} km", metres / 1e3) };
        format!(r#"<path d="M{MARGIN} {y:.1}h{length:.1}" stroke="{MUTED}" stroke-width="1.5"/>"#)
            + &text(MARGIN + length + 6.0, y + 4.0, "start", MUTED, &words)
    }
}

fn map(
    manifest: &Manifest,
    site: &Site,
    network: &Network,
    frame: &Frame,
    loading: &Loading,
) -> Figure {
    let policy = &manifest.policies[loading.policy];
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
    let Frame { origin: [x, y], scale, .. } = frame;
    let body = format!(
        "{}{}<g class=\"ground\" data-frame=\"{x} {y} {scale}\" fill=\"none\" \
         stroke-linejoin=\"round\">{links}</g>{}{}",
        numbers.metadata(),
        legend(policy),
        junctions(site, network, frame, loading.policy),
        frame.scale_bar(),
    );
    let title = format!("Delay by link under {policy}");
    let caption = format!(
        "Since the junction before, over {}. Dots are signals.",
        counted(loading.runs as u64, "replication")
    );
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

/// A dot for each signal, with its name if there is room.
fn junctions(site: &Site, network: &Network, frame: &Frame, policy: usize) -> String {
    let signals = rows_of(&site.by_junction, policy).iter().filter(|row| row.signalised);
    let signals: std::collections::HashSet<_> =
        signals.filter_map(|row| row.junction.as_deref()).collect();
    let (mut dots, mut names) = (String::new(), String::new());
    let named = named_junctions(network);
    for junction in &named {
        let [x, y] = frame.place(junction.position);
        if signals.contains(&junction.name[..]) {
            dots += &format!("M{x:.1} {y:.1}h0");
        }
        if named.len() <= MOST_NAMES {
            names += &text(x + 8.0, y - 9.0, "start", MUTED, &shortened(&junction.name, 10));
        }
    }
    let width = 1.7 * frame.line;
    format!(
        "<path d=\"{dots}\" stroke=\"{INK}\" stroke-width=\"{width:.1}\" \
         stroke-linecap=\"round\"/>{names}"
    )
}
