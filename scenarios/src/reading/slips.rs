//! Bare speeds that were probably meant in km/h or mph.

use super::node::{Node, Shape};

/// In m/s, whole numbers from these on are rare in towns, and common on signs.
const ROAD_SPEED: f64 = 21.0;
const TURNING_SPEED: f64 = 15.0;
const TOP_SPEED: f64 = 45.0;
/// The presets' own top speed.
const PRESET_TOP_SPEED: f64 = 70.0;
/// A long file may repeat one slip on every line.
const MOST_NAMED: usize = 3;

/// A warning for each of the first few such speeds in a scenario or a network file.
pub(crate) fn bare_speeds<N: Node>(table: &N::Table) -> Vec<String> {
    let mut warnings = Vec::new();
    visit(Shape::<N>::Table(table), &mut Vec::new(), &mut warnings);
    warnings
}

enum Part<'a> {
    Key(&'a str),
    Index(usize),
}

fn visit<'a, N: Node>(value: Shape<'a, N>, path: &mut Vec<Part<'a>>, warnings: &mut Vec<String>) {
    let mut descend = |part, inner: &'a N| {
        path.push(part);
        visit(inner.shape(), path, warnings);
        path.pop();
    };
    match value {
        Shape::Table(table) => N::entries(table).for_each(|(key, it)| descend(Part::Key(key), it)),
        Shape::List(list) => (0..).zip(list).for_each(|(at, it)| descend(Part::Index(at), it)),
        Shape::Integer(number) => inspect(number as f64, path, warnings),
        Shape::Float(number) => inspect(number, path, warnings),
        _ => {}
    }
}

fn inspect(number: f64, path: &[Part<'_>], warnings: &mut Vec<String>) {
    let least = match path {
        [.., Part::Key("left" | "right" | "u-turn"), Part::Key("speed_limit")] => TURNING_SPEED,
        [.., Part::Key("top_speed")] if number != PRESET_TOP_SPEED => TOP_SPEED,
        [.., Part::Key("speed_limit" | "speed" | "nominal_speed")] => ROAD_SPEED,
        [.., Part::Key("class_limits"), Part::Key(_)] => ROAD_SPEED,
        _ => return,
    };
    if number < least || number.fract() != 0.0 || warnings.len() == MOST_NAMED {
        return;
    }
    let name = |part: &Part<'_>| match part {
        Part::Key(key) => (*key).to_owned(),
        Part::Index(index) => index.to_string(),
    };
    warnings.push(format!(
        "`{} = {number}` is read as {number} m/s, which is {:.0} km/h; write \"{number} km/h\", \
         \"{number} mph\" or \"{number} m/s\"",
        path.iter().map(name).collect::<Vec<_>>().join("."),
        3.6 * number
    ));
}
