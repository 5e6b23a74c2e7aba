//! The table of trips: a row for each vehicle of a network.

use junctura_input::{Column, Dimension, InputError, Sheet, Table};

use crate::limits;

/// Links are parted by spaces, and quantities are SI.
pub(crate) struct TripRow {
    pub line: usize,
    pub time: f64,
    pub route: Option<String>,
    pub from: Option<String>,
    pub to: Option<String>,
    pub via: Option<String>,
    pub id: Option<String>,
    pub class: Option<String>,
    pub position: Option<f64>,
    pub speed: Option<f64>,
    pub end_position: Option<f64>,
    pub lane: Option<usize>,
    pub bus_line: Option<String>,
    pub stops: Option<String>,
}

impl TripRow {
    pub const COLUMNS: [Column; 13] = [
        Column::required(&["time", "arrivaltime", "depart"]).of(Dimension::Time),
        Column::optional(&["route", "links"]),
        Column::optional(&["from", "origin"]),
        Column::optional(&["to", "destination"]),
        Column::optional(&["via"]),
        Column::optional(&["id", "name"]),
        Column::optional(&["class", "vehicleclass"]),
        Column::optional(&["position", "pos"]).of(Dimension::Length),
        Column::optional(&["speed"]).of(Dimension::Speed),
        Column::optional(&["endposition"]).of(Dimension::Length),
        Column::optional(&["lane"]),
        Column::optional(&["line"]),
        Column::optional(&["stops"]),
    ];

    pub fn all_in(sheet: &Sheet) -> Result<Vec<Self>, InputError> {
        let [
            time,
            route,
            from,
            to,
            via,
            id,
            class,
            position,
            speed,
            end_position,
            lane,
            line,
            stops,
        ] = std::array::from_fn(|place| place);
        let (table, mut trips) =
            (Table::open(sheet, &Self::COLUMNS)?.at_most(limits::TRIPS)?, Vec::new());
        if table.heading(route).or(table.heading(from)).is_none() {
            let cause = "in a network, trips need the column `route`, or `from` and `to`";
            return Err(sheet.error(cause).at_line(table.header().line()));
        }
        table.for_each(|record| {
            let text = |column| record.text(column).map(str::to_owned);
            let rank = |text: &str| {
                text.parse().map_err(|_| record.error(lane, "a lane is a whole number from 0"))
            };
            record.required(time)?;
            trips.push(TripRow {
                line: record.line(),
                time: record.measure(time, Dimension::Time)?.unwrap_or_default(),
                route: text(route),
                from: text(from),
                to: text(to),
                via: text(via),
                id: text(id),
                class: text(class),
                position: record.measure(position, Dimension::Length)?,
                speed: record.measure(speed, Dimension::Speed)?,
                end_position: record.measure(end_position, Dimension::Length)?,
                lane: record.text(lane).map(rank).transpose()?,
                bus_line: text(line),
                stops: text(stops),
            });
            Ok(())
        })?;
        Ok(trips)
    }
}
