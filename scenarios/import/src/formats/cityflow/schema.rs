//! CityFlow's files as they are written.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use junctura_engine::Turn;
use serde::Deserialize;
use serde::de::IgnoredAny;

/// Enough of a JSON object to tell a network from a configuration.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Outline {
    pub roads: Option<IgnoredAny>,
    #[serde(default)]
    pub dir: PathBuf,
    pub roadnet_file: Option<PathBuf>,
    pub flow_file: Option<PathBuf>,
}

#[derive(Deserialize)]
pub(super) struct Roadnet {
    pub intersections: Vec<Intersection>,
    pub roads: Vec<Road>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Intersection {
    pub id: String,
    pub point: Option<Point>,
    /// How far from its centre the lanes of its roads end.
    #[serde(default)]
    pub width: f64,
    #[serde(default)]
    pub road_links: Vec<RoadLink>,
    pub traffic_light: Option<TrafficLight>,
    #[serde(default, rename = "virtual")]
    pub is_boundary: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RoadLink {
    #[serde(rename = "type")]
    pub kind: String,
    pub start_road: String,
    pub end_road: String,
    pub lane_links: Vec<LaneLink>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct LaneLink {
    pub start_lane_index: usize,
    pub end_lane_index: Option<usize>,
    #[serde(default)]
    pub points: Vec<Point>,
}

#[derive(Deserialize)]
pub(super) struct TrafficLight {
    #[serde(default)]
    pub lightphases: Vec<LightPhase>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct LightPhase {
    pub time: f64,
    pub available_road_links: BTreeSet<usize>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Road {
    pub id: String,
    pub points: Vec<Point>,
    pub lanes: Vec<RoadLane>,
    pub start_intersection: String,
    pub end_intersection: String,
}

#[derive(Deserialize)]
pub(super) struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct RoadLane {
    pub width: Option<f64>,
    pub max_speed: f64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct FlowEntry {
    pub vehicle: VehicleEntry,
    pub route: Vec<String>,
    pub interval: f64,
    #[serde(default)]
    pub start_time: f64,
    pub end_time: Option<f64>,
    #[serde(flatten)]
    pub others: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct VehicleEntry {
    pub length: f64,
    pub max_speed: f64,
    pub usual_pos_acc: f64,
    pub usual_neg_acc: f64,
    pub min_gap: f64,
    pub headway_time: Option<f64>,
    pub speed: Option<f64>,
}

impl RoadLink {
    pub fn turn(&self) -> Option<Turn> {
        match self.kind.as_str() {
            "go_straight" => Some(Turn::Through),
            "turn_left" => Some(Turn::Left),
            "turn_right" => Some(Turn::Right),
            _ => None,
        }
    }
}

pub(super) fn line(points: &[Point]) -> Vec<[f64; 2]> {
    points.iter().map(|point| [point.x, point.y]).collect()
}
