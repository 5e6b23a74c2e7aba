//! The table of people: a row for each person and crosswalk.

use junctura_input::{Column, Dimension, InputError, Sheet, Table};

use crate::limits;

/// Quantities are SI.
pub(crate) struct PersonRow {
    pub line: usize,
    pub time: f64,
    pub junction: Option<String>,
    /// A crosswalk's name, or a leg's.
    pub crosswalk: String,
    pub speed: Option<f64>,
}

impl PersonRow {
    pub const COLUMNS: [Column; 4] = [
        Column::required(&["time", "arrivaltime"]).of(Dimension::Time),
        Column::optional(&["junction"]),
        Column::required(&["crosswalk", "leg"]),
        Column::optional(&["speed"]).of(Dimension::Speed),
    ];

    pub fn all_in(sheet: &Sheet) -> Result<Vec<Self>, InputError> {
        let [time, junction, crosswalk, speed] = std::array::from_fn(|place| place);
        let (table, mut people) =
            (Table::open(sheet, &Self::COLUMNS)?.at_most(limits::TRIPS)?, Vec::new());
        table.for_each(|record| {
            record.required(time)?;
            people.push(PersonRow {
                line: record.line(),
                time: record.measure(time, Dimension::Time)?.unwrap_or_default(),
                junction: record.text(junction).map(str::to_owned),
                crosswalk: record.required(crosswalk)?.to_owned(),
                speed: record.measure(speed, Dimension::Speed)?,
            });
            Ok(())
        })?;
        Ok(people)
    }
}
