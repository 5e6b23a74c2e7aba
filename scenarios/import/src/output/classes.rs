//! The `[vehicle]` and `[class.NAME]` tables.

use super::{drivers, speed, tidy};
use crate::Drivers;
use crate::traffic::{Body, Fleet, is_heavy};

/// A vehicle at least this long is a truck or a bus, m.
const SHORTEST_TRUCK: f64 = 7.0;

/// `is_named` keeps the name of a lone class, for lanes or trips that refer to it.
pub(super) fn tables(fleet: &Fleet, drivers: Drivers, is_named: bool) -> Vec<Vec<String>> {
    let mut common = vec!["[vehicle]".to_owned()];
    match drivers {
        Drivers::Human => common.extend(drivers::common_keys(fleet)),
        Drivers::Automated => {
            let remark = "# Vehicles are automated. For today's, import with --drivers human.";
            common.insert(0, remark.to_owned());
        }
    }
    if let ([only], false) = (&fleet.classes[..], is_named) {
        common.extend(values(&only.name, only.body, drivers, fleet.is_noisy));
        return vec![common];
    }
    let total: f64 = fleet.classes.iter().map(|class| class.share).sum();
    let each = fleet.classes.iter().map(|class| {
        let share = (class.share / total * 1e4).round().max(1.0) / 1e4;
        let quote = if class.name.is_ascii() { "" } else { "\"" };
        let head =
            vec![format!("[class.{quote}{}{quote}]", class.name), format!("share = {share}")];
        [head, values(&class.name, class.body, drivers, fleet.is_noisy)].concat()
    });
    std::iter::once(common).chain(each).collect()
}

/// What the source does not give is left to the preset.
fn values(name: &str, source: Body, drivers: Drivers, is_noisy: bool) -> Vec<String> {
    let is_matched = drivers == Drivers::Human && source.headway.is_some();
    let body = if is_matched { source.matched() } else { source };
    let given = body.values().into_iter().zip(Body::DEFAULT.values());
    let given = given.filter(|(own, default)| is_matched || own != default);
    let text = |key, value| if key == "top_speed" { speed(value) } else { tidy(value).to_string() };
    let mut lines: Vec<String> =
        given.map(|((key, value), _)| format!("{key} = {}", text(key, value))).collect();
    if is_matched {
        lines.extend(drivers::class_keys(&source, is_noisy));
    }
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
