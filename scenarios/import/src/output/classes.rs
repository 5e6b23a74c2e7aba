//! The `[vehicle]` and `[class.NAME]` tables.

use super::{speed, tidy};
use crate::Drivers;
use crate::notes::Notes;
use crate::traffic::{Body, COUPLING_RATIO, Fleet, is_heavy};

/// A vehicle at least this long is a truck or a bus, m.
const SHORTEST_TRUCK: f64 = 7.0;

/// `is_named` keeps the name of a lone class, for lanes or trips that refer to it.
pub(super) fn tables(fleet: &Fleet, drivers: Drivers, is_named: bool) -> Vec<Vec<String>> {
    let mut common = vec!["[vehicle]".to_owned()];
    match drivers {
        Drivers::Human => common.push("preset = \"human\"".to_owned()),
        Drivers::Automated => {
            let remark = "# Vehicles are automated. For today's, import with --drivers human.";
            common.insert(0, remark.to_owned());
        }
    }
    if let ([only], false) = (&fleet.classes[..], is_named) {
        common.extend(values(&only.name, only.body, drivers));
        return vec![common];
    }
    let total: f64 = fleet.classes.iter().map(|class| class.share).sum();
    let each = fleet.classes.iter().map(|class| {
        let share = (class.share / total * 1e4).round().max(1.0) / 1e4;
        let quote = if class.name.is_ascii() { "" } else { "\"" };
        let head =
            vec![format!("[class.{quote}{}{quote}]", class.name), format!("share = {share}")];
        [head, values(&class.name, class.body, drivers)].concat()
    });
    std::iter::once(common).chain(each).collect()
}

/// What the source does not give is left to the preset.
fn values(name: &str, body: Body, drivers: Drivers) -> Vec<String> {
    let is_matched = drivers == Drivers::Human && body.headway.is_some();
    let body = if is_matched { body.matched() } else { body };
    let given = body.values().into_iter().zip(Body::DEFAULT.values());
    let given = given.filter(|(own, default)| is_matched || own != default);
    let text = |key, value| if key == "top_speed" { speed(value) } else { tidy(value).to_string() };
    let mut lines: Vec<String> =
        given.map(|((key, value), _)| format!("{key} = {}", text(key, value))).collect();
    let reaction_time = body.headway.filter(|_| is_matched);
    lines.extend(reaction_time.map(|time| format!("reaction_time = {}", tidy(time))));
    if body.length >= SHORTEST_TRUCK || is_heavy(name) {
        lines.push("build = \"truck\"".to_owned());
    }
    lines
}

/// The first line of a report, if the vehicles are automated.
pub(super) fn caution(drivers: Drivers) -> Option<String> {
    (drivers == Drivers::Automated).then(|| {
        "The vehicles are automated, so delays will be far below today's. For today's traffic, \
         import with --drivers human.\n"
            .to_owned()
    })
}

pub(crate) fn note_drivers(fleet: &Fleet, drivers: Drivers, notes: &mut Notes) {
    let bodies =
        || fleet.classes.iter().map(|class| class.body).filter(|own| own.headway.is_some());
    match (drivers, bodies().next()) {
        (Drivers::Automated, None) => {}
        (Drivers::Automated, Some(_)) => notes.ignore("The source's drivers' headways."),
        (Drivers::Human, None) => notes.approximate("Drivers are the `human` preset, all alike."),
        (Drivers::Human, Some(_)) => {
            notes.approximate(format!(
                "Drivers follow as the source's do, with no noise. As they keep {COUPLING_RATIO} \
                 safe distances, their spacing at rest and reaction time are the source's over \
                 {COUPLING_RATIO}, and their braking is {COUPLING_RATIO} times its."
            ));
            if bodies().any(|body| body.length + body.min_gap < COUPLING_RATIO * body.length) {
                notes.approximate("Long vehicles leave a larger gap at rest than the source's.");
            }
        }
    }
}
