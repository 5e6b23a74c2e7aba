//! Count tables with a row for each interval and movement.

use std::collections::{BTreeSet, HashMap};

use junctura_engine::Turn;
use junctura_input::{Column, Dimension, InputError, Record, Sheet, Table, excerpt, parse_branch};

use super::headings::{self, approach_in, is_named, no_approach};
use super::labels::Labels;
use super::movements::{self, Heading, Spelling};
use super::turns::Turns;
use super::{Count, Counts, Entry, Stamp, TimeColumn, classes};
use crate::intersection::compass::Approach;
use crate::notes::Notes;

// Places in the list of columns.
const START: usize = 0;
const COUNT: usize = 1;
const END: usize = 2;
const SIDE: usize = 3;
const HEADING: usize = 4;
const TURN: usize = 5;
const DATE: usize = 6;
const ORIGIN: usize = 7;
const EXIT: usize = 8;
const CLASS: usize = 9;
const NODE: usize = 10;

const COUNTS: &[&str] = &["count", "volume", "vehicles", "vol", "counts", "vehiclecount", "flow"];
const TURNS: &[&str] =
    &["turn", "movement", "movementtype", "turningmovement", "maneuver", "manoeuvre"];
/// The columns that make a table of counts. It may lack times, or have a column for each class.
const REQUIRED: [[usize; 2]; 6] =
    [[START, COUNT], [COUNT, TURN], [COUNT, EXIT], [START, TURN], [START, EXIT], [TURN, TURN]];
const FEWEST_CLASS_COLUMNS: usize = 2;
const ROWS_SEARCHED: usize = 100;

const NO_APPROACHES: &str =
    "no column says where the vehicles come from; add `approach`, or movements such as NBL";

/// The counts, or `None` if the sheet is not such a table.
pub(super) fn read(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Counts>, InputError> {
    let are_legs = from_and_to_are_legs(sheet)?;
    for required in REQUIRED {
        let columns = columns(required, are_legs);
        if !Table::is_in(sheet, &columns) {
            continue;
        }
        // With no column of counts it may be a table of arrivals, whose faults are not ours.
        let table = match Table::open(sheet, &columns) {
            Err(_) if !required.contains(&COUNT) => continue,
            opened => opened?,
        };
        if required.contains(&COUNT) || class_columns(&table).len() >= FEWEST_CLASS_COLUMNS {
            return Reader::new(&table, sheet, notes)?.read(notes).map(Some);
        }
    }
    Ok(None)
}

fn columns(required: [usize; 2], are_legs: bool) -> Vec<Column> {
    // `from` and `to` end each of the lists that they may belong to.
    let keep_last_if = |names: &'static [&'static str], is_kept| {
        if is_kept { names } else { &names[..names.len() - 1] }
    };
    let names = [
        keep_last_if(headings::START, !are_legs),
        COUNTS,
        keep_last_if(headings::END, !are_legs),
        headings::SIDE,
        headings::HEADING,
        TURNS,
        headings::DATE,
        keep_last_if(headings::ORIGIN, are_legs),
        keep_last_if(headings::EXIT, are_legs),
        // These two are listed so that a misspelt one is refused.
        &["class"],
        &["intersection"],
    ];
    let column = |(place, names)| {
        let column = if required.contains(&place) {
            Column::required(names)
        } else {
            Column::optional(names)
        };
        if [START, END].contains(&place) { column.of(Dimension::Time) } else { column }
    };
    names.into_iter().enumerate().map(column).collect()
}

/// Whether `from` and `to` hold legs, rather than times, going by the first row below them.
fn from_and_to_are_legs(sheet: &Sheet) -> Result<bool, InputError> {
    let mut rows = sheet.rows();
    for _ in 0..ROWS_SEARCHED {
        let Some(row) = rows.next_row()? else { break };
        let Some(column) = row.cells().position(|cell| is_named(cell, &["from", "to"])) else {
            continue;
        };
        let has_start =
            row.cells().any(|c| is_named(c, headings::START) && !is_named(c, &["from"]));
        let has_from = row.cells().any(|cell| is_named(cell, &["from"]));
        let Some(cell) = rows.next_row()?.map(|row| row.cell(column)) else { break };
        let is_numbered = has_start && has_from && parse_branch(cell).is_some();
        return Ok(cell.starts_with(char::is_alphabetic) || is_numbered);
    }
    Ok(false)
}

fn class_columns<'t>(table: &'t Table<'_>) -> Vec<(usize, &'t str)> {
    let headings = table.header().cells().enumerate();
    headings.filter_map(|(column, heading)| Some((column, classes::named(heading)?))).collect()
}

struct Reader<'a> {
    table: &'a Table<'a>,
    sheet: &'a Sheet,
    labels: Labels,
    /// The columns of figures, each with its class if the heading is one.
    figures: Vec<(usize, Option<&'a str>)>,
    /// What each value in the column of turns means, as a long table has few and repeats them.
    meanings: HashMap<String, Heading>,
}

impl<'a> Reader<'a> {
    fn new(table: &'a Table<'a>, sheet: &'a Sheet, notes: &mut Notes) -> Result<Self, InputError> {
        approach_column(table).ok_or_else(|| sheet.error(NO_APPROACHES))?;
        let by_class = class_columns(table);
        let figures: Vec<_> = match table.position(COUNT) {
            Some(column) if by_class.len() < FEWEST_CLASS_COLUMNS => vec![(column, None)],
            total => {
                let classes = by_class.into_iter().map(|(column, class)| (column, Some(class)));
                let mut figures: Vec<_> = classes.collect();
                if figures.iter().all(|own| !own.1.is_some_and(classes::is_every_class)) {
                    figures.extend(total.map(|column| (column, Some("total"))));
                }
                figures
            }
        };
        let taken =
            [COUNT, END, SIDE, HEADING, TURN, DATE, ORIGIN, EXIT].map(|c| table.position(c));
        let is_other = |&(column, _): &(usize, &str)| {
            !taken.contains(&Some(column)) && figures.iter().all(|own| own.0 != column)
        };
        let others: Vec<_> = table.header().cells().enumerate().filter(is_other).collect();
        let labels = Labels::find(sheet, table.header().line(), &others, notes)?;
        let known = [START, CLASS, NODE].map(|column| table.position(column));
        for (column, heading) in others {
            if !labels.reads(column) && !known.contains(&Some(column)) && !heading.is_empty() {
                notes.ignore(format!("The column {}.", excerpt(heading)));
            }
        }
        let mut turns = BTreeSet::new();
        table.for_each(|record| {
            turns.extend(record.text(TURN).map(str::to_owned));
            Ok(())
        })?;
        let spelling = Spelling::of(turns.iter().map(String::as_str));
        let meaning = |cell: String| {
            let heading = spelling.movement(&cell).or_else(|| spelling.way(&cell))?;
            Some((cell, heading))
        };
        let meanings = turns.into_iter().filter_map(meaning).collect();
        Ok(Reader { table, sheet, labels, figures, meanings })
    }

    fn read(&self, notes: &mut Notes) -> Result<Counts, InputError> {
        let mut entries = Vec::new();
        self.table.for_each(|record| {
            let columns = [SIDE, HEADING, TURN, ORIGIN, EXIT];
            let labels = || columns.into_iter().filter_map(|column| record.text(column));
            if let Some(leg) = self.crossed_leg(record, notes) {
                let entries_of_people =
                    self.entries(record, (leg, Turn::Through.into(), None), notes)?;
                let on_crosswalk = |entry| Entry { is_on_crosswalk: true, ..entry };
                entries.extend(entries_of_people.into_iter().map(on_crosswalk));
            } else if labels().any(classes::is_not_motor_traffic) {
                notes.skip("Rows of pedestrians or bicycles", 1);
            } else if labels().any(headings::is_total) {
                notes.skip("Rows of totals", 1);
            } else {
                let movement = self.movement(record, notes)?;
                entries.extend(self.entries(record, movement, notes)?);
            }
            super::check_size(entries.len(), self.sheet, record.row())
        })?;
        let heading = self.table.heading(START).unwrap_or("").to_owned();
        Ok(Counts { entries, time_column: TimeColumn { heading, marks_ends: false } })
    }

    /// The approach that a row's own columns name.
    fn approach(record: Record<'_>, notes: &mut Notes) -> Option<Approach> {
        let mut named = |column, is_side| approach_in(record.text(column)?, is_side, notes);
        named(SIDE, true).or_else(|| named(ORIGIN, true)).or_else(|| named(HEADING, false))
    }

    /// That of a row that has people on foot in place of a turn.
    fn crossed_leg(&self, record: Record<'_>, notes: &mut Notes) -> Option<Approach> {
        record.text(TURN).filter(|turn| classes::is_on_foot(turn))?;
        Self::approach(record, notes)
    }

    /// An entry for each column of figures.
    fn entries(
        &self,
        record: Record<'_>,
        (approach, turns, own_class): (Approach, Turns, Option<String>),
        notes: &mut Notes,
    ) -> Result<Vec<Entry>, InputError> {
        let row = record.row();
        let time = match self.labels.time(row) {
            Some(time) => Some(time),
            None if self.table.position(START).is_some() => {
                Some(record.required(START)?.to_owned())
            }
            None => row.cells().find(|cell| headings::is_clock(cell)).map(str::to_owned),
        };
        let stamp = Stamp::new(
            record.line(),
            record.text(DATE),
            time.as_deref().unwrap_or("0:00"),
            record.text(END),
        );
        let entry = |&(column, class): &(usize, Option<&str>)| {
            let heading = self.table.header().cell(column);
            let fault = |cause| match class {
                Some(_) => self.sheet.error(cause).at_line(row.line()).in_column(column + 1),
                None => record.error(COUNT, cause),
            };
            let count =
                Count::read(row.cell(column), approach, turns, self.sheet, notes).map_err(fault)?;
            Ok(Entry {
                site: self.labels.site(row),
                class: class.or(self.labels.class(row)).or(own_class.as_deref()).map(str::to_owned),
                counts: vec![Count { is_rate: headings::is_hourly_rate(heading), ..count }],
                may_repeat: time.is_some(),
                ..Entry::new(stamp.clone())
            })
        };
        self.figures.iter().map(entry).collect()
    }

    /// The row's approach and turns, and any class that its movement names.
    fn movement(
        &self,
        record: Record<'_>,
        notes: &mut Notes,
    ) -> Result<(Approach, Turns, Option<String>), InputError> {
        let meaning = record.text(TURN).and_then(|cell| self.meanings.get(cell));
        let own = Self::approach(record, notes);
        let of_movement = meaning.and_then(|heading| Some(heading.direction?.approach(true)));
        let approach = own.or(of_movement).ok_or_else(|| self.no_approach(record))?;
        if self.table.position(TURN).is_some() {
            let cell = record.required(TURN)?;
            let fault = |cause| record.error(TURN, cause);
            let heading = meaning.ok_or_else(|| {
                let expected = "expected left, through, right or u-turn";
                fault(format!("{} is not a turn; {expected}", excerpt(cell)))
            })?;
            return Ok((
                approach,
                heading.way.turns(approach).map_err(fault)?,
                heading.class.clone(),
            ));
        }
        if self.table.position(EXIT).is_some() {
            let cell = record.required(EXIT)?;
            let exit = movements::exit(cell).or_else(|| parse_branch(cell).map(Approach::from));
            let unknown =
                || format!("{} names no leg; expected one such as N or east", excerpt(cell));
            let turns = exit.ok_or_else(unknown).and_then(|exit| Turns::between(approach, exit));
            return Ok((approach, turns.map_err(|cause| record.error(EXIT, cause))?, None));
        }
        notes.approximate("There is no `turn` column, so every vehicle goes through.");
        Ok((approach, Turn::Through.into(), None))
    }

    fn no_approach(&self, record: Record<'_>) -> InputError {
        match approach_column(self.table).filter(|&column| column != TURN) {
            Some(column) => record.error(column, no_approach(record.text(column).unwrap_or(""))),
            None => record.error(TURN, NO_APPROACHES),
        }
    }
}

/// The first column that could say where vehicles come from.
fn approach_column(table: &Table<'_>) -> Option<usize> {
    [SIDE, ORIGIN, HEADING, TURN].into_iter().find(|&column| table.position(column).is_some())
}
