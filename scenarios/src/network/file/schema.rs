//! The network file as it is written; `docs/reference/networks.md` gives each key's meaning.

use std::collections::BTreeMap;

use junctura_engine::{Branch, Point, Side, Turn};
use serde::Deserialize;
use serde::de::{self, Deserializer};

use crate::limits::COORDINATE;
use crate::schema::names::Named;
use crate::schema::quantity::TextOr;
use crate::{Metres, Rate, Seconds, Speed};

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct NetworkFile {
    pub traffic: Side,
    pub speed_limit: Option<Speed>,
    pub lane_width: Option<Metres>,
    pub junction: Vec<JunctionEntry>,
    pub link: Vec<LinkEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct JunctionEntry {
    pub name: String,
    pub at: [Metres; 2],
    #[serde(default)]
    pub control: ControlKind,
    pub major: Option<Vec<String>>,
    #[serde(default)]
    pub minor: Sign,
    pub size: Option<Metres>,
    pub diameter: Option<Metres>,
    pub lanes: Option<usize>,
    pub controller: Option<String>,
    pub connections: Option<Vec<ConnectionEntry>>,
    #[serde(default)]
    pub crosswalks: Vec<CrosswalkEntry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct CrosswalkEntry {
    pub name: String,
    pub links: Vec<String>,
    pub width: Option<Metres>,
    pub length: Option<Metres>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ControlKind {
    #[default]
    Priority,
    Signal,
    AllWayStop,
    #[serde(alias = "left-before-right")]
    RightBeforeLeft,
    Roundabout,
    Zipper,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Sign {
    #[default]
    Yield,
    Stop,
}

#[derive(Clone, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct LinkEntry {
    pub from: String,
    pub to: String,
    pub name: Option<String>,
    pub street: Option<String>,
    pub length: Option<Metres>,
    pub speed_limit: Option<Speed>,
    #[serde(default)]
    pub class_limits: BTreeMap<String, Speed>,
    pub lanes: Option<Lanes>,
    pub shape: Option<Shape>,
    pub branch: Option<Named<Branch>>,
    #[serde(default)]
    pub roundabout: bool,
    #[serde(default)]
    pub two_way: bool,
}

#[derive(Clone)]
pub(super) enum Lanes {
    Count(u64),
    Listed(Vec<TextOr<LaneEntry>>),
}

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table")]
pub(super) struct LaneEntry {
    pub name: Option<String>,
    pub turns: Option<String>,
    pub bay: Option<Metres>,
    pub allow: Option<Vec<String>>,
    pub automated: Option<bool>,
    pub saturation_flow: Option<Rate>,
    pub shape: Option<Shape>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table")]
pub(super) struct ConnectionEntry {
    pub from: String,
    pub to: String,
    #[serde(default)]
    pub lane: usize,
    #[serde(default)]
    pub to_lane: usize,
    pub turn: Option<Named<Turn>>,
    pub shape: Option<Shape>,
    pub length: Option<Metres>,
    pub speed_limit: Option<Speed>,
    pub saturation_flow: Option<Rate>,
    pub meets: Option<Vec<usize>>,
    pub yields: Option<Vec<usize>>,
    pub stop: Option<bool>,
    pub sight: Option<Metres>,
    pub waits_inside: Option<bool>,
    pub keep_clear: Option<bool>,
    pub critical_gap: Option<Seconds>,
    pub follow_up: Option<Seconds>,
}

/// At least two points.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Shape(pub Vec<Point>);

impl TryFrom<String> for Shape {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let number = |text: &str| text.parse().ok().filter(|it: &f64| it.abs() <= COORDINATE);
        let point = |text: &str| {
            let (x, y) = text.split_once(',')?;
            Some([number(x)?, number(y)?])
        };
        let points: Option<Vec<Point>> = text.split_whitespace().map(point).collect();
        let points = points.filter(|points| points.len() >= 2);
        points.map(Shape).ok_or("a shape is two or more points in metres, as in \"0,0 12.5,3\"")
    }
}

impl<'de> Deserialize<'de> for Lanes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(LanesVisitor)
    }
}

struct LanesVisitor;

impl<'de> de::Visitor<'de> for LanesVisitor {
    type Value = Lanes;

    fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("a number of lanes, or a list such as [\"L\", \"TR\"]")
    }

    fn visit_i64<E: de::Error>(self, count: i64) -> Result<Lanes, E> {
        Ok(Lanes::Count(count.try_into().unwrap_or(0)))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Lanes, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(Lanes::Listed)
    }
}
