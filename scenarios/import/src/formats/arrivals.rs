//! A table with a row a vehicle.

use junctura_engine::Turn;
use junctura_input::{ArrivalRow, Sheet, Table, excerpt};

use crate::ImportError;
use crate::intersection::{DEFAULT_LENGTH, DEFAULT_SPEED_LIMIT, Movement, Site, Vehicle};

pub(crate) fn read(sheet: &Sheet, file: &str, node: Option<&str>) -> Result<Site, ImportError> {
    let mut site = Site::new(format!("Arrivals in {file}"), "a table of arrivals");
    for row in ArrivalRow::all_in(sheet)? {
        let fault =
            |column, cause| Err(sheet.error(cause).at_line(row.line).in_column(column).into());
        if row.position.is_some_and(|position| !(-6000.0..0.0).contains(&position)) {
            return fault(
                "position",
                "a position is negative, and at most 6 km before the stop line",
            );
        }
        if row.speed.is_some_and(|speed| speed < 0.0) {
            return fault("speed", "a speed cannot be negative");
        }
        let road = site.roads[row.branch.index()].get_or_insert_default();
        if let Some(speed) = row
            .speed
            .filter(|&speed| speed > road.speed_limit.unwrap_or(DEFAULT_SPEED_LIMIT) + 0.01)
        {
            road.speed_limit = Some(speed);
            site.notes
                .approximate("A branch's speed limit is raised to that of its fastest arrival.");
        }
        if let Some(position) =
            row.position.filter(|position| -position > road.length.unwrap_or(DEFAULT_LENGTH))
        {
            road.length = Some(-position);
        }
        let class = row.class.map(|name| site.fleet.guess(&name, &mut site.notes));
        let movement = Movement { branch: row.branch, turn: row.turn.unwrap_or(Turn::Through) };
        site.demand.vehicles.push(Vehicle {
            time: row.time,
            movement,
            class,
            speed: row.speed,
            position: row.position,
        });
    }
    for heading in Table::open(sheet, &ArrivalRow::COLUMNS)?.other_headings() {
        site.notes.ignore(format!("The column {}.", excerpt(heading)));
    }
    if node.is_some() {
        site.notes.ignore("--node, as the table describes one intersection.");
    }
    site.notes.approximate("The table has no geometry, so each branch has one lane.");
    site.give_lanes(|peaks| {
        vec![Turn::ALL.into_iter().filter(|turn| peaks[turn.index()] > 0.0).collect()]
    });
    Ok(site)
}
