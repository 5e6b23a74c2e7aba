//! The two demand tables: a row a vehicle, and a row a count.

use junctura_engine::{Branch, Turn};

use crate::calendar::DAY;
use crate::moments::Moments;
use crate::{
    Column, Dimension, InputError, Record, Sheet, Table, excerpt, parse_branch, parse_turn,
};

/// As many as a run may have.
const MOST_ARRIVALS: usize = 100_000_000;
const BRANCH_COLUMN: Column = Column::required(&["branch", "approach", "leg"]);
const TURN_NAMES: &[&str] = &["turn", "movement", "turndirection", "turningmovement"];
const CLASS_COLUMN: Column = Column::optional(&["class", "vehicleclass"]);
const DATE_COLUMN: Column = Column::optional(&["date"]);

/// One vehicle of an arrivals table. Quantities are SI.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ArrivalRow {
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// When it arrives; a clock time counts from midnight, of the earliest date if there are dates.
    pub time: f64,
    /// Where it enters from.
    pub branch: Branch,
    /// Where on the branch it appears.
    pub position: Option<f64>,
    /// How fast it arrives.
    pub speed: Option<f64>,
    /// Which way it goes.
    pub turn: Option<Turn>,
    /// The name of its class.
    pub class: Option<String>,
}

impl ArrivalRow {
    /// The columns of an arrivals table.
    pub const COLUMNS: [Column; 7] = [
        Column::required(&["time", "arrivaltime", "timestamp"]).of(Dimension::Time),
        BRANCH_COLUMN,
        Column::optional(&["position", "arrivalposition", "pos"]).of(Dimension::Length),
        Column::optional(&["speed", "arrivalspeed", "velocity"]).of(Dimension::Speed),
        Column::optional(TURN_NAMES),
        CLASS_COLUMN,
        DATE_COLUMN,
    ];

    /// Reads every row of a sheet, in order.
    ///
    /// # Errors
    /// At the first fault in the sheet.
    pub fn all_in(sheet: &Sheet) -> Result<Vec<Self>, InputError> {
        let [time, branch, position, speed, turn, class, date] = std::array::from_fn(|place| place);
        let (mut arrivals, mut moments) = (Vec::new(), Moments::default());
        Table::open(sheet, &Self::COLUMNS)?.at_most(MOST_ARRIVALS)?.for_each(|record| {
            arrivals.push(ArrivalRow {
                line: record.line(),
                time: moments.read(record, time, date)?,
                branch: read_branch(record, branch)?,
                position: record.measure(position, Dimension::Length)?,
                speed: record.measure(speed, Dimension::Speed)?,
                turn: record.text(turn).map(|_| read_turn(record, turn)).transpose()?,
                class: record.text(class).map(str::to_owned),
            });
            Ok(())
        })?;
        moments.settle(arrivals.iter_mut().map(|arrival| &mut arrival.time), sheet)?;
        Ok(arrivals)
    }
}

/// The vehicles counted making one turn in one interval.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CountRow {
    /// Its line in the file, counted from 1.
    pub line: usize,
    /// When the interval starts, s; counted as [`ArrivalRow::time`] is.
    pub start: f64,
    /// When it ends, s; always after `start`.
    pub end: f64,
    /// Where the vehicles enter from.
    pub branch: Branch,
    /// Which way they go.
    pub turn: Turn,
    /// How many they are.
    pub count: u64,
    /// The name of their class.
    pub class: Option<String>,
}

impl CountRow {
    /// The columns of a table of counts.
    pub const COLUMNS: [Column; 7] = [
        Column::required(&["start", "starttime", "begin"]).of(Dimension::Time),
        Column::required(&["end", "endtime"]).of(Dimension::Time),
        BRANCH_COLUMN,
        Column::required(TURN_NAMES),
        Column::required(&["count", "volume", "vehicles"]),
        CLASS_COLUMN,
        DATE_COLUMN,
    ];

    /// Reads every row of a sheet, in order.
    ///
    /// # Errors
    /// At the first fault in the sheet.
    pub fn all_in(sheet: &Sheet) -> Result<Vec<Self>, InputError> {
        let [start, end, branch, turn, count, class, date] = std::array::from_fn(|place| place);
        let (mut counts, mut moments, mut ends_by_clock) =
            (Vec::new(), Moments::default(), Vec::new());
        Table::open(sheet, &Self::COLUMNS)?.for_each(|record| {
            counts.push(CountRow {
                line: record.line(),
                start: moments.read(record, start, date)?,
                end: moments.read(record, end, date)?,
                branch: read_branch(record, branch)?,
                turn: read_turn(record, turn)?,
                count: sheet
                    .count(record.required(count)?)
                    .map_err(|cause| record.error(count, cause))?,
                class: record.text(class).map(str::to_owned),
            });
            ends_by_clock.push(record.required(end)?.contains(':'));
            Ok(())
        })?;
        moments.settle(counts.iter_mut().flat_map(|row| [&mut row.start, &mut row.end]), sheet)?;
        for (row, by_clock) in counts.iter_mut().zip(ends_by_clock) {
            // 23:45 to 00:00 crosses midnight, but 08:00 to 07:00 is a slip.
            if by_clock && row.start - row.end >= DAY / 2.0 {
                row.end += DAY;
            }
            if row.end <= row.start {
                return Err(sheet
                    .error("the interval must end after it starts")
                    .at_line(row.line)
                    .in_column("end"));
            }
        }
        Ok(counts)
    }
}

fn read_branch(record: Record<'_>, column: usize) -> Result<Branch, InputError> {
    let text = record.required(column)?;
    let expected =
        "expected 1 to 4, north, east, south or west, or a direction of travel such as NB";
    parse_branch(text).ok_or_else(|| {
        record.error(column, format!("{} is not a branch; {expected}", excerpt(text)))
    })
}

fn read_turn(record: Record<'_>, column: usize) -> Result<Turn, InputError> {
    let text = record.required(column)?;
    let expected = "expected left, through, right or u-turn";
    parse_turn(text)
        .ok_or_else(|| record.error(column, format!("{} is not a turn; {expected}", excerpt(text))))
}
