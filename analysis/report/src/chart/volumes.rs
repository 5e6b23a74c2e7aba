//! One intersection from above, with the volume of each movement.

use junctura_analysis::{Geometry, ServiceRow};
use junctura_engine::{Branch, Layout, Point, Side, Turn};

use super::Figure;
use super::labels::shortened;
use super::numbers::Numbers;
use super::palette::{INK, MUTED};
use super::plot::{WIDTH, document, text};
use crate::site::{Site, rows_of};
use crate::terms::Terms;

const HEIGHT: f64 = 360.0;
/// In pixels: the side of the square between the stop lines, and the length of a leg.
const SQUARE: f64 = 130.0;
const LEG: f64 = 108.0;
const ASPHALT: &str = "#dfe3e8";
const RESERVED: &str = "#aed6ee";
/// The way out along each branch.
const OUTWARD: [Point; 4] = [[0.0, 1.0], [1.0, 0.0], [0.0, -1.0], [-1.0, 0.0]];
/// Where each branch's volumes are written: in the corner beside its leg.
const LABELS: [(f64, f64, &str); 4] = [
    (72.0, -164.0, "start"),
    (232.0, 86.0, "end"),
    (-72.0, 100.0, "end"),
    (-232.0, -150.0, "start"),
];
const LONGEST_STREET: usize = 24;
/// How far from the middle a lane's arrows start, in pixels.
const ARROWS_AT: f64 = 150.0;

/// At the baseline's volumes, or else those of the first policy that has any.
pub(crate) fn volumes(terms: &Terms, site: &Site, baseline: usize) -> Option<Figure> {
    let first = site.by_movement.rows.first().filter(|_| site.network().is_none())?;
    let rows = match rows_of(&site.by_movement, baseline) {
        [] => rows_of(&site.by_movement, first.policy),
        rows => rows,
    };
    let layout = &site.model.layout;
    let mut numbers = Numbers::new(&["movement", "volume (veh/h)"]);
    rows.iter().for_each(|row| numbers.add(&[&row.movement().unwrap_or_default()], &[row.volume]));
    let body = format!(
        "{}<g transform=\"translate({} {})\">{}{}{}{}</g>",
        numbers.metadata(),
        WIDTH / 2.0,
        HEIGHT / 2.0,
        road(layout),
        lane_arrows(layout),
        flows(layout, rows),
        Branch::ALL
            .map(|branch| label(branch, terms.streets.of_branch(&site.model, 0, branch), rows))
            .concat(),
    );
    let title = "The site and its volumes";
    let mut caption =
        "Vehicles an hour, by the branch they enter from. North is up. A thin arrow is a \
                       turn that its lane allows."
            .to_owned();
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
    format!(r##"<g fill="{ASPHALT}">{surface}</g><g fill="none" stroke="#ffffff">{paint}</g>"##)
}

/// The turns that each lane allows, as they are painted on a road.
fn lane_arrows(layout: &Layout) -> String {
    let footprint = layout.footprint();
    let lane = footprint.lane_width * SQUARE / footprint.size;
    let kerb = if footprint.side == Side::Right { -1.0 } else { 1.0 };
    let arrow = |index: usize| {
        let movement = &layout.movements()[index];
        let own = &layout.lanes()[movement.lane];
        // Drawn for traffic from the north, whose left is east, in a lane 20 wide.
        let (shape, mirror) = match movement.turn {
            Turn::Through => ("M0 0V24m-3.5-5l3.5 5l3.5-5", 1.0),
            Turn::UTurn => ("M0 0V12a3.3 3.3 0 0 0 6.6 0V5m-2.4 3.5l2.4-3.5l2.4 3.5", -kerb),
            turn => {
                ("M0 0V9q0 6 8 6m-4-3.5l4 3.5l-4 3.5", if turn == Turn::Left { 1.0 } else { -1.0 })
            }
        };
        let size = (lane / 20.0).min(0.9);
        format!(
            r#"<path transform="rotate({}) translate({:.1} -{ARROWS_AT}) scale({:.2} {size:.2})" d="{shape}"/>"#,
            90 * own.branch.index(),
            kerb * lane * (own.rank as f64 + 0.5),
            mirror * size,
        )
    };
    let arrows: String = (0..layout.movements().len()).map(arrow).collect();
    format!(
        "<g class=\"arrows\" fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.7\" \
         stroke-linejoin=\"round\">{arrows}</g>"
    )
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
        let (movement, reach) = (&layout.movements()[index], 0.4 * LEG / scale);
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

fn label(branch: Branch, street: Option<&str>, rows: &[ServiceRow]) -> String {
    let (x, y, anchor) = LABELS[branch.index()];
    let line = |words: &str, nth: usize| text(x, y + 14.0 * nth as f64, anchor, INK, words);
    let volume =
        |row: &ServiceRow| format!("{} {:.0}", row.turn.map_or("", Turn::name), row.volume);
    let volumes: Vec<_> =
        rows.iter().filter(|row| row.branch == Some(branch)).map(volume).collect();
    let street = street.map(|street| shortened(street, LONGEST_STREET));
    let from = (!volumes.is_empty()).then(|| format!("from the {}", branch.name()));
    let heading: Vec<String> = street.into_iter().chain(from).collect();
    let bold: String = heading.iter().zip(0..).map(|(words, nth)| line(words, nth)).collect();
    let plain = volumes.iter().zip(heading.len()..).map(|(words, nth)| line(words, nth));
    format!("<g font-weight=\"bold\">{bold}</g>{}", plain.collect::<String>())
}
