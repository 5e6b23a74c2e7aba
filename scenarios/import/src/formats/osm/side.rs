//! Which side of the road a map's traffic keeps to. Maps seldom say.

use std::collections::HashMap;

use junctura_engine::Side;
use junctura_input::InputError;

use crate::formats::source::Source;
use crate::formats::sumo::{Document, Element};

/// Degrees east and north.
type Place = [f64; 2];

/// Boxes, as south, north, west and east, that roughly cover the lands where traffic keeps left.
#[rustfmt::skip]
const KEEP_LEFT: [[f64; 4]; 35] = [
    // The British Isles, Malta and Cyprus.
    [49.85, 61.0, -11.0, 0.9], [50.85, 53.5, 0.9, 1.45], [51.2, 53.5, 1.45, 1.8],
    [49.1, 49.75, -2.7, -2.0], [35.7, 36.1, 14.1, 14.6], [34.5, 35.8, 32.2, 34.7],
    // Australia, New Zealand, Fiji, and from Malaysia to New Guinea.
    [-44.0, -10.0, 112.0, 154.0], [-48.0, -34.0, 166.0, 179.0], [-19.5, -16.0, 177.0, 180.0],
    [-11.0, 4.5, 95.0, 163.0], [4.5, 7.4, 95.0, 119.3],
    // Thailand.
    [7.4, 10.0, 98.2, 102.0], [10.0, 17.8, 99.0, 102.3], [14.5, 17.6, 102.3, 104.7],
    [17.8, 20.0, 98.2, 100.4],
    // Japan, Hong Kong and Macau.
    [24.0, 30.0, 123.0, 131.5], [30.0, 34.6, 129.5, 142.0], [34.6, 41.6, 131.5, 142.2],
    [41.6, 45.6, 139.3, 146.0], [22.15, 22.51, 113.85, 114.45], [22.1, 22.215, 113.53, 113.6],
    // South Asia.
    [4.0, 28.2, 66.5, 92.2], [28.2, 30.4, 66.5, 84.0], [30.4, 34.3, 71.2, 78.5],
    [23.0, 28.0, 92.2, 94.2],
    // Southern and eastern Africa, and Mauritius.
    [-35.0, -17.4, 11.5, 41.0], [-17.4, -12.5, 22.0, 41.0], [-12.5, -1.0, 31.0, 41.5],
    [-1.0, 3.4, 30.0, 41.0], [-20.6, -19.9, 57.2, 57.9],
    // Jamaica, Trinidad, Barbados, Guyana with Suriname, and the Bahamas.
    [17.6, 18.6, -78.5, -76.1], [10.0, 11.4, -61.75, -60.4], [13.0, 13.4, -59.7, -59.4],
    [3.5, 7.5, -59.5, -54.1], [23.5, 27.3, -79.3, -74.0],
];

/// The side, and how it was told.
pub(super) fn of(osm: &Source) -> Result<(Side, &'static str), InputError> {
    let (_, mut document) = Document::open(osm)?;
    let (mut places, mut first) = (HashMap::new(), None);
    let mut clockwise_rings = 0;
    while let Some(element) = document.next_child()? {
        if let ("node", Some((id, place))) = (element.name.as_str(), node(&element)) {
            places.insert(id.to_owned(), place);
            first = first.or(Some(place));
        } else if element.name == "way" && is_roundabout(&element) {
            let points = element.named("nd").filter_map(|point| places.get(point.get("ref")?));
            clockwise_rings -= winding(&Vec::from_iter(points.copied()));
        }
    }
    let [east, north] = first.ok_or_else(|| InputError::new(&osm.path, "the map has no nodes"))?;
    let is_within =
        |area: &[f64; 4]| (area[0]..area[1]).contains(&north) && (area[2]..area[3]).contains(&east);
    let (is_left, reason) = match clockwise_rings {
        0 => (KEEP_LEFT.iter().any(is_within), "going by where the map is"),
        rings => (rings > 0, "as its roundabouts show"),
    };
    Ok((if is_left { Side::Left } else { Side::Right }, reason))
}

fn node<'e>(element: &'e Element<'_>) -> Option<(&'e str, Place)> {
    let degrees = |name| element.get(name)?.parse().ok();
    Some((element.get("id")?, [degrees("lon")?, degrees("lat")?]))
}

/// One that cars drive round. A cycleway's may go either way.
fn is_roundabout(way: &Element<'_>) -> bool {
    let tag = |key| way.named("tag").find(|tag| tag.get("k") == Some(key))?.get("v");
    tag("junction") == Some("roundabout")
        && tag("highway").is_some_and(|kind| !["cycleway", "footway", "path"].contains(&kind))
}

/// 1 for a way that bends anticlockwise, -1 for clockwise, and 0 for one that is too short to tell.
fn winding(points: &[Place]) -> i32 {
    let Some(&[x, y]) = points.first() else { return 0 };
    let swept =
        |pair: &[Place]| (pair[0][0] - x) * (pair[1][1] - y) - (pair[1][0] - x) * (pair[0][1] - y);
    let area: f64 = points.windows(2).map(swept).sum();
    i32::from(area > 0.0) - i32::from(area < 0.0)
}
