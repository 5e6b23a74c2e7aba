//! The CSV file that holds demand too long for the scenario itself.

use junctura_engine::Turn;

use super::tidy;
use crate::intersection::{Site, Vehicle};

/// The file's name and text, if the site needs one. No cell needs quotes: class names are plain
/// words.
pub(crate) fn demand_file(site: &Site) -> Option<(String, String)> {
    let (flows, vehicles) = (&site.demand.flows, &site.demand.vehicles);
    let class = |class: Option<usize>| class.map(|class| site.fleet.classes[class].name.clone());
    let number = |value: f64| tidy(value).to_string();
    if site.demand.is_table {
        let counts = csv(
            flows,
            &[
                ("start", &|flow| Some(number(flow.begin))),
                ("end", &|flow| Some(number(flow.end))),
                ("branch", &|flow| Some(flow.movement.branch.name().to_owned())),
                ("turn", &|flow| Some(flow.movement.turn.name().to_owned())),
                ("count", &|flow| Some(number(flow.vehicles()))),
                ("class", &|flow| class(flow.class)),
            ],
        );
        return Some(("counts.csv".to_owned(), counts));
    }
    let any_turn = vehicles.iter().any(|vehicle| vehicle.movement.turn != Turn::Through);
    let columns: [Column<'_, Vehicle>; 6] = [
        ("time", &|vehicle| Some(number(vehicle.time))),
        ("branch", &|vehicle| Some(vehicle.movement.branch.name().to_owned())),
        ("turn", &|vehicle| any_turn.then(|| vehicle.movement.turn.name().to_owned())),
        ("class", &|vehicle| class(vehicle.class)),
        ("position", &|vehicle| vehicle.position.map(number)),
        ("speed", &|vehicle| vehicle.speed.map(number)),
    ];
    (!vehicles.is_empty()).then(|| ("vehicles.csv".to_owned(), csv(vehicles, &columns)))
}

pub(super) type Column<'a, T> = (&'a str, &'a dyn Fn(&T) -> Option<String>);

/// A table of the columns that have any value.
pub(super) fn csv<T>(rows: &[T], columns: &[Column<'_, T>]) -> String {
    let columns: Vec<_> =
        columns.iter().filter(|(_, cell)| rows.iter().any(|row| cell(row).is_some())).collect();
    let mut text = columns.iter().map(|(heading, _)| *heading).collect::<Vec<_>>().join(",") + "\n";
    for row in rows {
        text += &columns
            .iter()
            .map(|(_, cell)| cell(row).unwrap_or_default())
            .collect::<Vec<_>>()
            .join(",");
        text.push('\n');
    }
    text
}

/// The source's text as one cell, whatever a reader takes the separator to be.
pub(super) fn cell(text: &str) -> String {
    let text = super::one_line(text);
    if text.contains([',', ';', '|', '"']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}
