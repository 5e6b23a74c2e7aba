//! The keys that say how a class's humans drive.

use junctura_engine::{Build, Habits, Layout, Model, Turn, VehicleClass};

use crate::error::{Fault, within};
use crate::saturation::headway;
use crate::schema::{File, Following, Preset, VehicleSection};

/// That of a human under the paper's law, s.
pub(super) const SAFE_DISTANCE_REACTION: f64 = 1.7;
/// That of one with habits, which makes the gap that it asks for in another lane about the one that
/// it keeps in its own.
const NEWELL_REACTION: f64 = 1.1;
/// The greatest acceleration of one with habits, m/s², without which it could not take the
/// Highway Capacity Manual's shortest gaps.
const HURRIED_ACCELERATION: f64 = 3.0;
/// The Highway Capacity Manual's.
const CARS_TO_A_TRUCK: f64 = 2.0;

/// A class's table, and the one that gives what it leaves out.
#[derive(Clone, Copy)]
pub(super) struct Tables<'a> {
    pub own: &'a VehicleSection,
    pub base: &'a VehicleSection,
    /// The name of its own.
    pub name: &'a str,
}

impl Tables<'_> {
    pub fn get<T>(&self, read: impl Fn(&VehicleSection) -> Option<T>) -> Option<T> {
        read(self.own).or_else(|| read(self.base))
    }

    /// A number within a range, if either table gives it.
    pub fn number(
        &self,
        key: &str,
        (least, most, unit): (f64, f64, &str),
        read: impl Fn(&VehicleSection) -> Option<f64>,
    ) -> Result<Option<f64>, Fault> {
        let table = if read(self.own).is_some() { self.name } else { "vehicle" };
        let check = |value| within(&format!("{table}.{key}"), value, least, most, unit);
        self.get(read).map(check).transpose()
    }
}

/// The class with human drivers. `usual` is the law of the `human` preset.
pub(super) fn with_humans(
    listed: &VehicleClass,
    tables: Tables<'_>,
    usual: Following,
    coupling_ratio: f64,
) -> Result<VehicleClass, Fault> {
    let is_preset = tables.get(|it| it.preset) == Some(Preset::Human);
    // `automated = false` alone gives the paper's car a driver, and changes nothing else.
    let is_typical = is_preset || listed.automated || tables.get(habit_key).is_some();
    let usual = if is_typical { usual } else { Following::SafeDistance };
    let has_habits = tables.get(|it| it.following).unwrap_or(usual) == Following::Newell;

    let mut class = listed.clone();
    class.automated = false;
    let is_told =
        tables.get(|it| it.reaction_time).is_some_and(|it| it.0 > 0.0 || !listed.automated);
    if !is_told && (is_preset || listed.automated || has_habits) {
        class.reaction_time = if has_habits { NEWELL_REACTION } else { SAFE_DISTANCE_REACTION };
    }
    if has_habits {
        let mut habits = Habits::default();
        set_flow(&mut habits, &class, tables, is_told)?;
        set_rates(&mut habits, &mut class, tables, coupling_ratio)?;
        let lost = |it: &VehicleSection| Some(it.start_up_lost_time?.0);
        let lost = tables.number("start_up_lost_time", (-3.0, 10.0, "s"), lost)?;
        let rolling =
            tables.number("rolling_speed", (0.0, 6.0, "m/s"), |it| Some(it.rolling_speed?.0))?;
        habits.start_up_lost_time = lost.unwrap_or(habits.start_up_lost_time);
        habits.rolling_speed = rolling.unwrap_or(habits.rolling_speed);
        habits.is_prompt = tables.get(|it| it.courtesy) == Some(false);
        class.habits = Some(habits);
    }
    Ok(class)
}

/// Of a saturation flow and a reaction time, the one in the nearer table sets the lag.
fn set_flow(
    habits: &mut Habits,
    class: &VehicleClass,
    Tables { own, base, name }: Tables<'_>,
    has_reaction_time: bool,
) -> Result<(), Fault> {
    if class.build == Build::Truck {
        habits.car_equivalent = CARS_TO_A_TRUCK;
    }
    habits.saturation_headway = match (own.saturation_flow, base.saturation_flow) {
        (Some(flow), _) => {
            Some(headway(&format!("{name}.saturation_flow"), flow)? / habits.car_equivalent)
        }
        (None, Some(flow)) if own.reaction_time.is_none() => {
            Some(headway("vehicle.saturation_flow", flow)?)
        }
        _ if has_reaction_time => None,
        _ => habits.saturation_headway,
    };
    Ok(())
}

/// A greatest rate that is given alone is also the comfortable one, as far as it can be. A
/// comfortable one that is given alone raises the greatest if it must.
fn set_rates(
    habits: &mut Habits,
    class: &mut VehicleClass,
    tables: Tables<'_>,
    coupling_ratio: f64,
) -> Result<(), Fault> {
    let rate = |key: &str, most: Option<f64>, read: fn(&VehicleSection) -> Option<f64>| {
        let unit = if most.is_some() { "m/s², which the greatest allows" } else { "m/s²" };
        tables.number(key, (0.1, most.unwrap_or(20.0), unit), read)
    };
    let most = tables.get(|it| it.acceleration).map(|it| it.0);
    let given = rate("comfortable_acceleration", most, |it| Some(it.comfortable_acceleration?.0))?;
    habits.acceleration = given.unwrap_or(class.acceleration);
    let hurried = if most.is_none() { HURRIED_ACCELERATION } else { 0.0 };
    class.acceleration = class.acceleration.max(habits.acceleration).max(hurried);

    let most = tables.get(|it| it.braking).map(|it| it.0 / coupling_ratio);
    let given = rate("comfortable_braking", most, |it| Some(it.comfortable_braking?.0))?;
    habits.braking = given.or(most).unwrap_or(habits.braking.min(class.braking / coupling_ratio));
    if most.is_none() && given.is_some() {
        class.braking = class.braking.max(coupling_ratio * habits.braking);
    }
    Ok(())
}

/// The first key of a table that only drivers with habits heed.
fn habit_key(section: &VehicleSection) -> Option<&'static str> {
    let keys = [
        ("saturation_flow", section.saturation_flow.is_some()),
        ("start_up_lost_time", section.start_up_lost_time.is_some()),
        ("comfortable_acceleration", section.comfortable_acceleration.is_some()),
        ("comfortable_braking", section.comfortable_braking.is_some()),
        ("rolling_speed", section.rolling_speed.is_some()),
        ("courtesy", section.courtesy.is_some()),
    ];
    keys.into_iter().find_map(|(key, is_given)| is_given.then_some(key))
}

/// Names the keys that no driver heeds.
pub(crate) fn idle_keys(file: &File, model: &Model) -> Vec<String> {
    let heeds = |name: Option<&String>| {
        let is_meant = |class: &&VehicleClass| name.is_none_or(|name| *name == class.name);
        let mut meant = model.classes.iter().filter(is_meant).peekable();
        meant.peek().is_none() || meant.any(|class| class.habits.is_some())
    };
    let classes = file.class.iter().filter(|(name, _)| !heeds(Some(name)));
    let mut keys: Vec<String> = classes
        .filter_map(|(name, section)| Some(format!("`class.{name}.{}`", habit_key(section)?)))
        .collect();
    if !heeds(None) {
        keys.extend(habit_key(&file.vehicle).map(|key| format!("`vehicle.{key}`")));
        let layouts = model.network.iter().flat_map(|it| &it.junctions).map(|it| &it.layout);
        if layouts.chain([&model.layout]).any(has_own_flows) {
            keys.push("the `saturation_flow` of a lane or a turn".into());
        }
    }
    let warning =
        |key| format!("{key} has no effect: it is for humans with `following = \"newell\"`");
    keys.into_iter().map(warning).collect()
}

fn has_own_flows(layout: &Layout) -> bool {
    layout.movements().iter().any(|movement| movement.saturation_headway.is_some())
}

/// Says so if a saturation flow is more than a movement's speed allows. One is named, of any number.
pub(crate) fn flow_out_of_reach(model: &Model) -> Option<String> {
    let mut classes = model.classes.iter().enumerate();
    let (class, habits) = classes.find_map(|(index, class)| Some((index, class.habits?)))?;
    let Some(network) = &model.network else {
        return short_of_flow(model, class, habits.saturation_headway);
    };
    let mut asked =
        network.junctions.iter().enumerate().filter(|(_, it)| has_own_flows(&it.layout));
    asked.find_map(|(index, junction)| {
        let fault = short_of_flow(&model.at_junction(index), class, None)?;
        Some(format!("at `{}`, {fault}", junction.name))
    })
}

/// `through` is the headway asked of a through movement that has none of its own.
fn short_of_flow(model: &Model, class: usize, through: Option<f64>) -> Option<String> {
    /// A headway this near to the one asked for has been reached.
    const NEAR: f64 = 1.03;
    let cars = model.classes[class].habits?.car_equivalent;
    model.layout.movements().iter().enumerate().find_map(|(index, movement)| {
        let asked = movement.saturation_headway.or(through.filter(|_| movement.turn == Turn::Through))?;
        let reached = model.saturation_headway(class, index)? / cars;
        (reached > NEAR * asked).then(|| {
            let (name, asked, reached) = (model.layout.movement_name(index), 3600.0 / asked, 3600.0 / reached);
            format!("{name} is too slow for a saturation flow of {asked:.0} veh/h, and carries {reached:.0}")
        })
    })
}
