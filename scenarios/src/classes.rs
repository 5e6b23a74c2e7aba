//! Vehicle classes and their mix.

use junctura_engine::VehicleClass;

use crate::error::{Fault, within};
use crate::limits;
use crate::schema::{File, Preset, VehicleSection};

/// The classes, and their shares, which sum to 1.
pub(crate) fn resolve(file: &File) -> Result<(Vec<VehicleClass>, Vec<f64>), Fault> {
    if file.vehicle.share.is_some() {
        return Err(Fault::new("vehicle.share", "a share belongs in a [class.NAME] table"));
    }
    if file.class.len() > limits::CLASSES {
        return Err(Fault::new(
            "class",
            format!("there may be at most {} classes", limits::CLASSES),
        ));
    }
    let base = apply(&file.vehicle, VehicleClass::paper(), "vehicle")?;
    if file.class.is_empty() {
        return Ok((vec![base], vec![1.0]));
    }
    let (mut classes, mut shares) = (Vec::new(), Vec::new());
    for (name, section) in &file.class {
        let mut class = apply(section, base.clone(), &format!("class.{name}"))?;
        class.name.clone_from(name);
        classes.push(class);
        shares.push(within(
            &format!("class.{name}.share"),
            section.share.unwrap_or(1.0),
            0.0,
            1e9,
            "",
        )?);
    }
    let total: f64 = shares.iter().sum();
    if total == 0.0 {
        return Err(Fault::new("class", "every class has a share of 0"));
    }
    Ok((classes, shares.iter().map(|share| share / total).collect()))
}

/// Names the keys of `[vehicle]` that no class keeps, which a sweep would otherwise vary in vain.
pub(crate) fn warnings(file: &File) -> Vec<String> {
    if file.class.is_empty() {
        return Vec::new();
    }
    let given = |section: &VehicleSection| toml::Table::try_from(section).unwrap_or_default();
    let classes: Vec<toml::Table> = file.class.values().map(given).collect();
    let is_replaced = |key: &&String| {
        classes.iter().all(|class| class.contains_key(*key) || class.contains_key("preset"))
    };
    let warning = |key| format!("`vehicle.{key}` has no effect, because every class sets its own");
    given(&file.vehicle).keys().filter(is_replaced).map(warning).collect()
}

/// Set so that a queue discharges at a measured signal's rate; see `docs/validation.md`.
fn human() -> VehicleClass {
    let mut class = VehicleClass::paper();
    (class.length, class.min_gap, class.reaction_time) = (4.5, 2.0, 1.7);
    (class.acceleration, class.braking, class.automated) = (2.0, 4.5, false);
    class
}

fn apply(section: &VehicleSection, base: VehicleClass, table: &str) -> Result<VehicleClass, Fault> {
    let mut class = match section.preset {
        None => base,
        Some(Preset::Paper) => VehicleClass::paper(),
        Some(Preset::Human) => human(),
    };
    if section.braking.is_some_and(|braking| braking.0 < 0.0) {
        return Err(Fault::new(format!("{table}.braking"), "give braking as a positive number"));
    }
    let fields = [
        ("length", section.length.map(|q| q.0), &mut class.length, 0.5, 60.0, "m"),
        ("top_speed", section.top_speed.map(|q| q.0), &mut class.top_speed, 1.0, 100.0, "m/s"),
        (
            "acceleration",
            section.acceleration.map(|q| q.0),
            &mut class.acceleration,
            0.1,
            20.0,
            "m/s²",
        ),
        ("braking", section.braking.map(|q| q.0), &mut class.braking, 0.1, 20.0, "m/s²"),
        ("min_gap", section.min_gap.map(|q| q.0), &mut class.min_gap, 0.0, 20.0, "m"),
        (
            "reaction_time",
            section.reaction_time.map(|q| q.0),
            &mut class.reaction_time,
            0.0,
            5.0,
            "s",
        ),
    ];
    for (name, given, field, low, high, unit) in fields {
        if let Some(value) = given {
            *field = within(&format!("{table}.{name}"), value, low, high, unit)?;
        }
    }
    class.automated = section.automated.unwrap_or(class.automated);
    Ok(class)
}
