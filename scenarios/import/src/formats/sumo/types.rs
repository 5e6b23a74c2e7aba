//! Vehicle types, and the lanes that each vehicle class may use.

use junctura_input::{InputError, excerpt};

use super::speed_factor;
use super::xml::Element;
use crate::graph::VehicleType;
use crate::traffic::{Access, Body, Noise};

const fn body(length: f64, km_per_hour: f64, acceleration: f64, braking: f64) -> Body {
    let top_speed = km_per_hour / 3.6;
    let noise = Some(Noise { sigma: 0.5, speed_factor: None, speed_deviation: 0.1 });
    Body { length, top_speed, acceleration, braking, min_gap: 2.5, headway: Some(1.0), noise }
}

/// SUMO's default `speedDev` for a vehicle class.
fn speed_deviation(class: &str) -> f64 {
    match class {
        "truck" | "trailer" | "coach" | "delivery" | "taxi" => 0.05,
        "emergency" => 0.0,
        _ => 0.1,
    }
}

pub(super) const CAR: Body = body(5.0, 200.0, 2.6, 4.5);
const VAN: Body = Body { length: 6.5, ..CAR };

/// SUMO's motor vehicle classes and their defaults. A class's place is its bit in an [`Access`].
const MOTOR_CLASSES: [(&str, Body); 18] = [
    ("passenger", CAR),
    ("private", CAR),
    ("taxi", CAR),
    ("hov", CAR),
    ("evehicle", CAR),
    ("vip", CAR),
    ("authority", CAR),
    ("army", CAR),
    ("custom1", CAR),
    ("custom2", CAR),
    ("emergency", VAN),
    ("delivery", VAN),
    ("truck", body(7.1, 130.0, 1.3, 4.0)),
    ("trailer", body(16.5, 130.0, 1.1, 4.0)),
    ("bus", body(12.0, 100.0, 1.2, 4.0)),
    ("coach", body(14.0, 100.0, 2.0, 4.0)),
    ("motorcycle", body(2.2, 200.0, 6.0, 10.0)),
    ("moped", body(2.1, 60.0, 1.1, 7.0)),
];

const OTHER_CLASSES: [&str; 15] = [
    "pedestrian",
    "bicycle",
    "scooter",
    "wheelchair",
    "tram",
    "rail",
    "rail_urban",
    "rail_electric",
    "rail_fast",
    "subway",
    "cable_car",
    "ship",
    "container",
    "aircraft",
    "drone",
];

/// The types that exist without being defined, with their classes.
pub(super) const BUILT_IN: [(&str, &str); 5] = [
    ("DEFAULT_VEHTYPE", "passenger"),
    ("DEFAULT_TAXITYPE", "taxi"),
    ("DEFAULT_BIKETYPE", "bicycle"),
    ("DEFAULT_PEDTYPE", "pedestrian"),
    ("DEFAULT_RAILTYPE", "rail"),
];

/// The bit and defaults of a vehicle class; no bit for one that is not a motor vehicle.
fn class(name: &str) -> Option<(Access, Body)> {
    let name = match name {
        "public_transport" => "bus",
        "public_emergency" => "emergency",
        "public_authority" => "authority",
        "public_army" => "army",
        "transport" => "truck",
        "lightrail" | "cityrail" | "rail_slow" => "rail",
        "ignoring" | "all" => return Some((!0, CAR)),
        other => other,
    };
    let motor = MOTOR_CLASSES.iter().position(|&(known, _)| known == name);
    motor
        .map(|place| (1 << place, MOTOR_CLASSES[place].1))
        .or_else(|| OTHER_CLASSES.contains(&name).then_some((0, CAR)))
}

/// The bit of a vehicle class that SUMO knows.
pub(super) fn class_access(name: &str) -> Option<Access> {
    class(name).map(|(access, _)| access)
}

/// Who may use a lane or a connection, from its `allow` or `disallow` list.
pub(super) fn lane_access(lane: &Element<'_>) -> Access {
    let listed = |attribute| {
        let names = lane.get(attribute).filter(|names| !names.is_empty())?;
        Some(names.split_whitespace().filter_map(class).fold(0, |access, (bit, _)| access | bit))
    };
    listed("allow").unwrap_or_else(|| !listed("disallow").unwrap_or(0))
        & ((1 << MOTOR_CLASSES.len()) - 1)
}

/// A type with all the defaults of a vehicle class.
pub(super) fn default_type(id: &str, class_name: &str) -> Option<VehicleType> {
    let (access, mut body) = class(class_name)?;
    body.noise.get_or_insert_default().speed_deviation = speed_deviation(class_name);
    Some(VehicleType { name: id.to_owned(), body, access })
}

/// The type that `element` defines. What it leaves out comes from `base`, or else from its class.
pub(super) fn vehicle_type(
    element: &Element<'_>,
    base: Option<&VehicleType>,
) -> Result<VehicleType, InputError> {
    let class_name = element.get("vClass").filter(|name| !name.is_empty());
    let name = class_name.unwrap_or("passenger");
    let mut vehicle_type = default_type(element.required("id")?, name)
        .ok_or_else(|| element.error(format!("unknown vClass {}", excerpt(name))))?;
    if let Some(base) = base {
        vehicle_type.body = base.body;
        vehicle_type.access = if class_name.is_some() { vehicle_type.access } else { base.access };
    }
    let body = &mut vehicle_type.body;
    // Older files put the limits in a nested element such as `carFollowing-Krauss`.
    let nested = element.children.iter().filter(|child| child.name.starts_with("carFollowing"));
    for part in std::iter::once(element).chain(nested) {
        body.acceleration = part.positive("accel")?.unwrap_or(body.acceleration);
        body.braking = part.positive("decel")?.unwrap_or(body.braking);
        body.headway = part.non_negative("tau")?.or(body.headway);
        read_noise(part, body.noise.get_or_insert_default())?;
    }
    body.length = element.positive("length")?.unwrap_or(body.length);
    body.min_gap = element.non_negative("minGap")?.unwrap_or(body.min_gap);
    body.top_speed = element.positive("maxSpeed")?.unwrap_or(body.top_speed);
    body.top_speed = element
        .positive("desiredMaxSpeed")?
        .map_or(body.top_speed, |desired| desired.min(body.top_speed));
    Ok(vehicle_type)
}

fn read_noise(element: &Element<'_>, noise: &mut Noise) -> Result<(), InputError> {
    noise.sigma = element.non_negative("sigma")?.map_or(noise.sigma, |sigma| sigma.min(1.0));
    let factor = element.parsed("speedFactor", speed_factor::EXPECTED, speed_factor::parse)?;
    if let Some((mean, deviation)) = factor {
        noise.speed_factor = Some(mean);
        noise.speed_deviation = deviation.unwrap_or(noise.speed_deviation);
    }
    noise.speed_deviation = element.non_negative("speedDev")?.unwrap_or(noise.speed_deviation);
    Ok(())
}
