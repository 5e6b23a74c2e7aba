//! Vehicle classes and their mix.

use junctura_engine::{Build, VehicleClass};

use super::Spread;
use super::habits::{self, SAFE_DISTANCE_REACTION, Tables};
use crate::error::{Fault, within};
use crate::schema::{File, Following, Preset, VehicleSection};
use crate::{find_name, limits, unknown_name};

/// From this length on, in m, a vehicle is a truck unless it says otherwise.
const TRUCK_LENGTH: f64 = 7.5;
/// The widest spread of drivers, which keeps every factor above 0.4.
const WIDEST_SPREAD: f64 = 0.3;

/// The classes as they are listed, each with its share and the spread of its drivers.
#[derive(Debug, Default)]
pub(crate) struct Fleet {
    pub classes: Vec<VehicleClass>,
    /// Each as it is with human drivers.
    pub with_humans: Vec<VehicleClass>,
    /// They sum to 1.
    pub shares: Vec<f64>,
    pub spreads: Vec<Spread>,
    /// `demand.automated`.
    pub automated: Option<f64>,
}

impl Fleet {
    /// The class with this name.
    pub fn class_named(&self, name: Option<&str>) -> Result<Option<usize>, String> {
        let names = self.classes.iter().map(|class| class.name.as_str());
        let find = |name| {
            find_name(name, names.clone()).ok_or_else(|| unknown_name("class", name, names.clone()))
        };
        name.map(find).transpose()
    }

    /// The classes that a vehicle may be of, each with its chance.
    pub fn chances(&self, class: Option<usize>) -> impl Iterator<Item = (usize, f64)> {
        let chance = move |each: usize| class.map_or(self.shares[each], |it| f64::from(it == each));
        (0..self.shares.len()).map(move |each| (each, chance(each))).filter(|it| it.1 > 0.0)
    }

    /// Whether some vehicles of a class have human drivers.
    pub fn has_humans(&self, class: usize) -> bool {
        self.automated.map_or(!self.classes[class].automated, |share| share < 1.0)
    }

    fn add(
        &mut self,
        mut class: VehicleClass,
        tables: Tables<'_>,
        usual: Following,
        coupling_ratio: f64,
    ) -> Result<(), Fault> {
        let read = |key: &str, most: f64, given: fn(&VehicleSection) -> Option<f64>| {
            Ok::<_, Fault>(tables.number(key, (0.0, most, ""), given)?.unwrap_or(0.0))
        };
        let factor = tables.number("speed_factor", (0.2, 2.0, ""), |it| it.speed_factor)?;
        let spread = Spread {
            speed: read("speed_spread", WIDEST_SPREAD, |it| it.speed_spread)?,
            reaction: read("reaction_spread", WIDEST_SPREAD, |it| it.reaction_spread)?,
            gap: read("gap_spread", WIDEST_SPREAD, |it| it.gap_spread)?,
            speeding: factor.map_or(0.0, |factor| factor - 1.0),
            sudden_stops: read("sudden_stops", 1.0, |it| it.sudden_stops)?,
        };
        let by_length = if class.length >= TRUCK_LENGTH { Build::Truck } else { Build::Car };
        class.build = tables.get(|it| it.build).unwrap_or(by_length);
        class.varies = [spread.speed, spread.reaction, spread.gap, spread.speeding] != [0.0; 4];
        let share = tables.own.share.unwrap_or(1.0);
        self.shares.push(within(&format!("{}.share", tables.name), share, 0.0, 1e9, "")?);
        let with_humans = habits::with_humans(&class, tables, usual, coupling_ratio)?;
        self.classes.push(if class.automated { class } else { with_humans.clone() });
        self.with_humans.push(with_humans);
        self.spreads.push(spread);
        Ok(())
    }
}

/// `usual` is the law of humans whose class names none.
pub(crate) fn resolve(file: &File, usual: Following, ratio: f64) -> Result<Fleet, Fault> {
    if file.vehicle.share.is_some() {
        return Err(Fault::new("vehicle.share", "a share belongs in a [class.NAME] table"));
    }
    if file.class.len() > limits::CLASSES {
        return Err(Fault::new(
            "class",
            format!("there may be at most {} classes", limits::CLASSES),
        ));
    }
    // Unlike other keys, this also reaches a class that names its own preset.
    let usual = file.vehicle.following.unwrap_or(usual);
    let base = apply(&file.vehicle, VehicleClass::paper(), "vehicle", ratio)?;
    let (mut fleet, nothing) = (Fleet::default(), VehicleSection::default());
    if file.class.is_empty() {
        let tables = Tables { own: &file.vehicle, base: &nothing, name: "vehicle" };
        fleet.add(base.clone(), tables, usual, ratio)?;
    }
    for (name, section) in &file.class {
        let table = format!("class.{name}");
        let mut class = apply(section, base.clone(), &table, ratio)?;
        class.name.clone_from(name);
        let inherited = if section.preset.is_some() { &nothing } else { &file.vehicle };
        fleet.add(class, Tables { own: section, base: inherited, name: &table }, usual, ratio)?;
    }
    let total: f64 = fleet.shares.iter().sum();
    if total == 0.0 {
        return Err(Fault::new("class", "every class has a share of 0"));
    }
    fleet.shares.iter_mut().for_each(|share| *share /= total);
    let automated = file.demand.automated.map(|it| within("demand.automated", it, 0.0, 1.0, ""));
    Ok(Fleet { automated: automated.transpose()?, ..fleet })
}

/// What the classes allow, but their author probably did not mean.
pub(crate) fn warnings(file: &File, fleet: &Fleet) -> Vec<String> {
    let mut warnings = unused_keys(file);
    warnings.extend(share_warning(file, fleet));
    for (section, class) in file.class.values().zip(&fleet.classes) {
        warnings.extend(name_warning(section, class));
    }
    for (class, spread) in fleet.classes.iter().zip(&fleet.spreads) {
        let (name, gains_drivers) = (&class.name, class.automated && fleet.automated.is_some());
        if spread.reaction > 0.0 && class.reaction_time == 0.0 && !gains_drivers {
            warnings.push(format!("`{name}` has no reaction time for `reaction_spread` to vary"));
        }
    }
    warnings
}

/// Shares are weights, which misleads those who write fractions and leave out the rest.
fn share_warning(file: &File, fleet: &Fleet) -> Option<String> {
    /// Fractions such as three of 0.33 are whole enough.
    const ROUNDING: f64 = 0.02;
    let given: Vec<f64> = file.class.values().filter_map(|class| class.share).collect();
    let total: f64 = given.iter().sum();
    let misleads = match (file.class.len(), given.len()) {
        (1, 1) => total != 1.0 && total != 100.0,
        (classes, shares) if classes == shares => total < 1.0 - ROUNDING,
        _ => given.iter().any(|share| share.fract() != 0.0),
    };
    let mix = fleet.classes.iter().zip(&fleet.shares);
    let mix = mix.map(|(class, share)| format!("{:.0}% `{}`", 100.0 * share, class.name));
    (misleads && !given.is_empty()).then(|| {
        format!(
            "a `share` is a weight among the [class.NAME] tables alone, and 1 by default, so the \
             traffic is {}; give every class, cars too, a table with its share",
            mix.collect::<Vec<_>>().join(", ")
        )
    })
}

/// A class's name sets nothing, though it may seem to.
fn name_warning(section: &VehicleSection, class: &VehicleClass) -> Option<String> {
    let name = &class.name;
    let words = name.to_lowercase();
    let says = |known: &[&str]| {
        let mut words = words.split(|c: char| !c.is_alphabetic());
        words.any(|word| known.contains(&word) || known.contains(&word.trim_end_matches('s')))
    };
    let is_told = section.preset.is_some() || section.automated.is_some();
    if !is_told && class.automated && says(&["human", "manual", "driver", "hdv", "legacy"]) {
        return Some(format!("class `{name}` is automated; give it `preset = \"human\"`"));
    }
    if !is_told && !class.automated && says(&["automated", "autonomous", "av", "cav"]) {
        return Some(format!("class `{name}` has human drivers; give it `preset = \"paper\"`"));
    }
    let has_car_size = section.length.is_none() && class.build == Build::Car;
    (has_car_size && says(&["truck", "lorry", "bus", "hgv", "heavy"])).then(|| {
        format!("class `{name}` is a car {} m long; give it its own `length`", class.length)
    })
}

/// Names the keys of `[vehicle]` that no class keeps, which a sweep would otherwise vary in vain.
fn unused_keys(file: &File) -> Vec<String> {
    if file.class.is_empty() {
        return Vec::new();
    }
    let given = |section: &VehicleSection| toml::Table::try_from(section).unwrap_or_default();
    let classes: Vec<toml::Table> = file.class.values().map(given).collect();
    let is_replaced = |key: &&String| {
        let is_reset = |class: &toml::Table| class.contains_key("preset") && *key != "following";
        classes.iter().all(|class| class.contains_key(*key) || is_reset(class))
    };
    let warning = |key| format!("`vehicle.{key}` has no effect, because every class sets its own");
    given(&file.vehicle).keys().filter(is_replaced).map(warning).collect()
}

fn human() -> VehicleClass {
    let mut class = VehicleClass::paper();
    (class.length, class.min_gap, class.reaction_time) = (4.5, 2.0, SAFE_DISTANCE_REACTION);
    (class.acceleration, class.braking, class.automated) = (2.0, 4.5, false);
    class
}

fn apply(
    section: &VehicleSection,
    base: VehicleClass,
    table: &str,
    coupling_ratio: f64,
) -> Result<VehicleClass, Fault> {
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
        ("occupancy", section.occupancy, &mut class.occupancy, 0.01, 2000.0, "people"),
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
    if let Some(spacing) = section.jam_spacing {
        let (key, least) = (format!("{table}.jam_spacing"), coupling_ratio * class.length);
        if section.min_gap.is_some() {
            return Err(Fault::new(key, "give this or `min_gap`, not both"));
        }
        let unit = "m, from `model.coupling_ratio` times the length";
        let spacing = within(&key, spacing.0, (1e3 * least).round() / 1e3, least + 20.0, unit)?;
        class.min_gap = (spacing / coupling_ratio - class.length).max(0.0);
    }
    class.automated = section.automated.unwrap_or(class.automated);
    Ok(class)
}
