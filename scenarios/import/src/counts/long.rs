//! Count tables with a row for each interval and movement.

use junctura_engine::Turn;
use junctura_input::{Column, Dimension, InputError, Record, Sheet, Table, excerpt};

use super::headings::{self, approach_in, no_approach};
use super::{Counts, Entry, Stamp, TimeColumn};
use crate::model::Notes;
use crate::model::compass::Approach;

const START: usize = 0;
const COUNT: usize = 1;
const END: usize = 2;
const SIDE: usize = 3;
const HEADING: usize = 4;
const TURN: usize = 5;
const DATE: usize = 6;
const NODE: usize = 7;
const CLASS: usize = 8;

const NO_APPROACHES: &str =
    "no column says where the vehicles come from; add `approach`, or movements such as NBL";

const COLUMNS: [Column; 9] = [
    Column::required(headings::START).of(Dimension::Time),
    Column::required(&["count", "volume", "vehicles", "vol", "counts", "vehiclecount", "flow"]),
    Column::optional(headings::END).of(Dimension::Time),
    Column::optional(headings::SIDE),
    Column::optional(headings::HEADING),
    Column::optional(&[
        "turn",
        "movement",
        "movementtype",
        "turningmovement",
        "maneuver",
        "manoeuvre",
    ]),
    Column::optional(headings::DATE),
    Column::optional(headings::NODE),
    Column::optional(headings::CLASS),
];

pub(super) fn is_in(sheet: &Sheet) -> bool {
    Table::is_in(sheet, &COLUMNS)
}

pub(super) fn read(sheet: &Sheet, notes: &mut Notes) -> Result<Counts, InputError> {
    let table = Table::open(sheet, &COLUMNS)?;
    approach_column(&table).ok_or_else(|| sheet.error(NO_APPROACHES))?;
    let mut entries = Vec::new();
    table.for_each(|record| {
        let labels = || [SIDE, HEADING, TURN].into_iter().filter_map(|column| record.text(column));
        if labels().any(headings::is_not_motor_traffic) {
            notes.skip("Rows of pedestrians or bicycles", 1);
        } else if labels().any(headings::is_total) {
            notes.skip("Rows of totals", 1);
        } else {
            entries.push(entry(record, &table, sheet, notes)?);
        }
        Ok(())
    })?;
    for heading in table.other_headings() {
        notes.ignore(format!("The column {}.", excerpt(heading)));
    }
    let time_column =
        TimeColumn { heading: table.heading(START).unwrap_or("").to_owned(), marks_ends: false };
    let are_rates = table.heading(COUNT).is_some_and(headings::is_hourly_rate);
    Ok(Counts { entries, time_column, are_rates, may_repeat: true })
}

/// The first column that could say where vehicles come from.
fn approach_column(table: &Table<'_>) -> Option<usize> {
    [SIDE, HEADING, TURN].into_iter().find(|&column| table.heading(column).is_some())
}

fn entry(
    record: Record<'_>,
    table: &Table<'_>,
    sheet: &Sheet,
    notes: &mut Notes,
) -> Result<Entry, InputError> {
    let (approach, turn) = movement(record, table, notes)?;
    let count = match record.text(COUNT).filter(|cell| !headings::is_blank(cell)) {
        Some(cell) => sheet.count(cell).map_err(|cause| record.error(COUNT, cause))?,
        None => {
            notes.skip("Cells with no count, taken as 0", 1);
            0
        }
    };
    Ok(Entry {
        stamp: Stamp::new(
            record.line(),
            record.text(DATE),
            record.required(START)?,
            record.text(END),
        ),
        node: record.text(NODE).map(str::to_owned),
        class: record.text(CLASS).map(str::to_owned),
        counts: vec![(approach, turn, count)],
        cells: None,
    })
}

fn movement(
    record: Record<'_>,
    table: &Table<'_>,
    notes: &mut Notes,
) -> Result<(Approach, Turn), InputError> {
    let side = record.text(SIDE).and_then(|cell| approach_in(cell, true, notes));
    let approach = side.or_else(|| approach_in(record.text(HEADING)?, false, notes));
    let whole = record.text(TURN).and_then(headings::movement);
    let Some(approach) = approach.or(whole.map(|(direction, _)| direction.approach(true))) else {
        let column = approach_column(table).unwrap_or(SIDE);
        let cause = if column == TURN {
            NO_APPROACHES.to_owned()
        } else {
            no_approach(record.text(column).unwrap_or(""))
        };
        return Err(record.error(column, cause));
    };
    if table.heading(TURN).is_none() {
        notes.approximate("There is no `turn` column, so every vehicle goes through.");
        return Ok((approach, Turn::Through));
    }
    let cell = record.required(TURN)?;
    let unknown = || {
        record.error(
            TURN,
            format!("{} is not a turn; expected left, through, right or u-turn", excerpt(cell)),
        )
    };
    Ok((
        approach,
        whole.map(|(_, turn)| turn).or_else(|| headings::turn(cell)).ok_or_else(unknown)?,
    ))
}
