//! One intersection from above, with the volume of each movement.

use junctura_analysis::{Geometry, ServiceRow};
use junctura_engine::{Branch, Layout, Point, Side};

use super::Figure;
use super::numbers::Numbers;
use super::palette::{INK, MUTED};
use super::plot::{WIDTH, document, text};
use crate::site::{Site, rows_of};

const HEIGHT: f64 = 300.0;
/// In pixels: the side of the square between the stop lines, and the length of a leg.
const SQUARE: f64 = 130.0;
const LEG: f64 = 78.0;
const ASPHALT: &str = "#dfe3e8";
const RESERVED: &str = "#aed6ee";
/// The way out along each branch.
const OUTWARD: [Point; 4] = [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]];
/// Where each branch's volumes are written: beside the end of its leg.
const LABELS: [(f64, f64, &str); 4] = [
    (72.0, -136.0, "start"),
    (150.0, -18.0, "start"),
    (-72.0, 86.0, "end"),
    (-150.0, -18.0, "end"),
];

/// At the baseline's volumes, or else those of the first policy that has any.
pub(crate) fn volumes(site: &Site, baseline: usize) -> Option<Figure> {
    let first = site.by_movement.rows.first().filter(|_| site.network().is_none())?;
    let rows = match rows_of(&site.by_movement, baseline) {
        [] => rows_of(&site.by_movement, first.policy),
        rows => rows,
    };
    let layout = &site.model.layout;
    let mut numbers = Numbers::new(&["movement", "volume (veh/h)"]);
    rows.iter().for_each(|row| numbers.add(&[&row.movement().unwrap_or_default()], &[row.volume]));
    let body = format!(
        "{}<g transform=\"translate({} {})\">{}{}{}</g>",
        numbers.metadata(),
        WIDTH / 2.0,
        HEIGHT / 2.0,
        road(layout),
        flows(layout, rows),
        Branch::ALL.map(|branch| label(branch, rows)).concat(),
    );
    let title = "The site and its volumes";
    let mut caption = "Vehicles an hour, by the branch they enter from. North is up.".to_owned();
    if layout.lanes().iter().any(|lane| lane.automated) {
        caption += " A blue lane is for automated vehicles only.";
    }
    Some(Figure {
        name: "site".into(),
        title: title.into(),
        caption,
        svg: document(title, HEIGHT, &body),
    })
}

fn road(layout: &Layout) -> String {
    let footprint = layout.footprint();
    let lane = footprint.lane_width * SQUARE / footprint.size;
    let kerb = if footprint.side == Side::Right { -lane } else { lane };
    let (half, end) = (SQUARE / 2.0, SQUARE / 2.0 + LEG);
    let (mut surface, mut paint) = (String::new(), String::new());
    for branch in Branch::ALL {
        let inbound = layout.lanes().iter().filter(|it| it.branch == branch).count() as i32;
        let outbound = layout.exit_lanes(branch) as i32;
        let turned = format!("transform=\"rotate({})\"", 90 * branch.index());
        let [near, far] = [inbound, -outbound].map(|lanes| kerb * f64::from(lanes));
        surface +=
            &format!(r#"<path {turned} d="M{near:.1} {lane:.1}V-{end}H{far:.1}V{lane:.1}z"/>"#);
        let line = |nth: i32| format!("M{:.1} -{half}V-{end}", kerb * f64::from(nth));
        let lines: String = (1 - outbound..inbound).map(line).collect();
        for it in layout.lanes().iter().filter(|it| it.branch == branch && it.automated) {
            let from = kerb * it.rank as f64;
            paint += &format!(
                r#"<path {turned} fill="{RESERVED}" d="M{from:.1} -{half}V-{end}h{kerb:.1}V-{half}z"/>"#
            );
        }
        paint += &format!(r#"<path {turned} d="M0 -{half}H{near:.1}{lines}"/>"#);
    }
    format!(r##"<g fill="{ASPHALT}">{surface}</g><g fill="none" stroke="#fff">{paint}</g>"##)
}

/// An arrow along each path that had traffic, as wide as its share of the volume.
fn flows(layout: &Layout, rows: &[ServiceRow]) -> String {
    let (geometry, scale) = (Geometry::new(layout), SQUARE / layout.footprint().size);
    let volume = |index: usize| {
        let (branch, turn) = (layout.branch_of(index), layout.movements()[index].turn);
        let row = rows.iter().find(|row| (row.branch, row.turn) == (Some(branch), Some(turn)));
        let lanes = layout.movements_for(branch, turn).iter().count();
        row.map_or(0.0, |row| row.volume / lanes as f64)
    };
    let all = 0..layout.movements().len();
    let most = all.clone().map(volume).fold(0.0, f64::max);
    let widest = (0.4 * scale * layout.footprint().lane_width).min(7.0);
    let arrow = |index: usize| {
        let (movement, reach) = (&layout.movements()[index], 0.5 * LEG / scale);
        let place = |[x, y]: Point| format!("{:.1} {:.1}", scale * x, -scale * y);
        let tip = geometry.point(index, movement.length + 0.3 * reach);
        let path = geometry.path(index).iter().copied();
        let points = std::iter::once(geometry.point(index, -reach)).chain(path).chain([tip]);
        let [east, north] = OUTWARD[layout.branch_of(index).exit_for(movement.turn).index()];
        let width = (widest * volume(index) / most).max(0.8);
        format!(
            "<path d=\"M{}\" fill=\"none\" stroke=\"{MUTED}\" stroke-width=\"{width:.1}\" \
             stroke-opacity=\"0.7\"/><path d=\"M-1-1L1 0L-1 1z\" fill=\"{MUTED}\" \
             transform=\"translate({}) rotate({:.0}) scale({:.1})\"/>",
            points.map(place).collect::<Vec<_>>().join(" "),
            place(tip),
            f64::atan2(-north, east).to_degrees(),
            2.0 + 0.7 * width,
        )
    };
    all.filter(|&index| volume(index) > 0.0).map(arrow).collect()
}

fn label(branch: Branch, rows: &[ServiceRow]) -> String {
    let (x, y, anchor) = LABELS[branch.index()];
    let own: Vec<_> = rows.iter().filter(|row| row.branch == Some(branch)).collect();
    let line = |(row, nth): (&&ServiceRow, i32)| {
        let words = format!("{} {:.0}", row.turn.map_or("", |turn| turn.name()), row.volume);
        text(x, y + 14.0 * f64::from(nth), anchor, INK, &words)
    };
    let heading = text(x, y, anchor, INK, &format!("from the {}", branch.name()));
    let lines: String = own.iter().zip(1..).map(line).collect();
    if own.is_empty() { lines } else { format!("<g font-weight=\"bold\">{heading}</g>{lines}") }
}
