//! Reads one row of a wide count table.

use std::rc::Rc;

use junctura_input::{Dimension, InputError, Row, Sheet, excerpt, parse_quantity, split_date};

use super::header::{Counted, Header};
use super::headings::{self, CLASS, DATE, END, NODE, START};
use super::{Entry, Stamp, TimeColumn};
use crate::model::Notes;
use crate::model::compass::Approach;

/// Where the parts of a data row are.
pub(super) struct Plan<'a> {
    sheet: &'a Sheet,
    header: &'a Header,
    /// How far data lies to the right of its heading, in a header with no cell for the time.
    shift: usize,
    pub time: Option<usize>,
    end: Option<usize>,
    date: Option<usize>,
    node: Option<usize>,
    pub class: Option<usize>,
    pub time_column: TimeColumn,
    /// The columns of each approach's turns, and that of their total.
    approach_totals: Vec<(Vec<usize>, usize)>,
    /// A row with more cells than this has a stray separator in it.
    width: usize,
    /// A column among the counts that has a figure and no heading.
    unheaded: Option<usize>,
}

fn is_clock(cell: &str) -> bool {
    let time = split_date(cell).1;
    let says_half = time.ends_with(['m', 'M']) && parse_quantity(time, Dimension::Time).is_ok();
    time.starts_with(char::is_numeric) && (time.contains(':') || says_half)
}

pub(super) fn is_moment(cell: &str) -> bool {
    is_clock(cell) || split_date(cell).0.is_some()
}

/// `None` unless every approach has a total, as a lone one is the whole intersection's.
fn approach_totals(header: &Header) -> Option<Vec<(Vec<usize>, usize)>> {
    let with_total = |movements: &[Counted]| {
        let turns: Vec<usize> = movements.iter().map(|movement| movement.column).collect();
        let mut beside = (turns.last()? + 1..)
            .take(3)
            .take_while(|&column| header.movements.iter().all(|m| m.column != column));
        Some((turns, beside.find(|&column| headings::is_total(header.turns().cell(column)))?))
    };
    header.movements.chunk_by(|a, b| a.approach == b.approach).map(with_total).collect()
}

impl<'a> Plan<'a> {
    /// Columns with no heading are told by what `first`, the first row of data, has in them.
    pub fn new(sheet: &'a Sheet, header: &'a Header, first: &Row) -> Self {
        let first_movement = header.movements[0].column;
        // An index may come before the time, unless the header has a place for the time after the counts.
        let has_index = header.column(START).or(header.column(END)).is_none()
            && is_moment(first.cell(first_movement + 1));
        let is_label =
            |&(place, cell): &(usize, &str)| is_moment(cell) || (place == 0 && has_index);
        let shift =
            match first.cells().skip(first_movement).enumerate().take_while(is_label).count() {
                0 if first_movement == 0 => {
                    first.width().saturating_sub(header.turns().width()).min(1)
                }
                moments => moments,
            };
        let place = |column: usize| if column < first_movement { column } else { column + shift };
        let named = |names| header.column(names).map(|(column, heading)| (place(column), heading));
        let (start, end) = (named(START), named(END));
        let mut clocks = (0..first.width()).filter(|&column| is_clock(first.cell(column)));
        let date = (0..first.width())
            .find(|&column| matches!(split_date(first.cell(column)), (Some(_), "")));
        let unnamed_first =
            (shift == 1 || first_movement == 1 && header.turns().cell(0).is_empty()).then_some(0);
        let time =
            start.or(end).map(|(column, _)| column).or_else(|| clocks.next()).or(unnamed_first);
        let next_clock = time.map(|time| time + 1).filter(|&next| is_clock(first.cell(next)));
        let unknown =
            time.filter(|&time| time < first_movement).map_or("", |time| header.turns().cell(time));
        let heading = start.or(end).map_or(unknown, |(_, heading)| heading);
        let is_unheaded = |&column: &usize| {
            let is_read = [time, next_clock, date].contains(&Some(column));
            !is_read
                && header.is_blank_at(column - shift)
                && sheet.count(first.cell(column)).is_ok()
        };
        Plan {
            unheaded: (first_movement + shift..first.width()).find(is_unheaded),
            sheet,
            header,
            shift,
            approach_totals: approach_totals(header).unwrap_or_default(),
            width: first.width().max(header.width() + shift),
            time,
            end: start.and(end).map(|(column, _)| column).or(next_clock),
            date: named(DATE).map(|(column, _)| column).or(date),
            node: named(NODE).map(|(column, _)| column),
            class: named(CLASS).map(|(column, _)| column),
            time_column: TimeColumn {
                heading: heading.to_owned(),
                marks_ends: headings::marks_ends(heading),
            },
        }
    }

    pub fn approaches(&self) -> Option<usize> {
        self.header.approaches.map(|(column, _)| column + self.shift)
    }

    /// The column that tells apart rows of the same time, which may then share one merged cell for it.
    pub fn within_time(&self) -> Option<usize> {
        self.approaches().or(self.class)
    }

    /// The row's counts, in the order of the header's columns; a cell that is not one is 0.
    pub fn figures<'r>(&'r self, row: &'r Row) -> impl Iterator<Item = u64> {
        let cells =
            self.header.movements.iter().map(|movement| row.cell(movement.column + self.shift));
        cells.map(|cell| self.sheet.count(cell).unwrap_or(0))
    }

    /// An entry for each class in the row. `time` is the row's own or one that it shares, and `caption`
    /// the approach of its block, if that is not the header's.
    pub fn entries(
        &self,
        row: &Row,
        time: &str,
        caption: Option<Approach>,
        notes: &mut Notes,
    ) -> Result<Vec<Entry>, InputError> {
        let fault = |cause: String| self.sheet.error(cause).at_line(row.line());
        let text = |column: Option<usize>| {
            column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty())
        };
        if time.is_empty() {
            return Err(fault("the time is missing; fill it in or remove the row".to_owned()));
        }
        if row.width() > self.width {
            return Err(fault(
                "the row has more cells than the header; put quotes around 1,200 and the like"
                    .to_owned(),
            ));
        }
        let cells: Rc<str> = Vec::from_iter(row.cells().take(row.width())).join("\t").into();
        let mut entries: Vec<Entry> = Vec::new();
        let named = text(self.approaches()).unwrap_or("");
        let own = self
            .header
            .approaches
            .and_then(|(_, is_side)| headings::approach_in(named, is_side, notes));
        for &Counted { column, approach, turn, ref class } in &self.header.movements {
            let approach =
                caption.or(approach).or(own).ok_or_else(|| fault(headings::no_approach(named)))?;
            let (cell, place) = (row.cell(column + self.shift), column + self.shift + 1);
            if headings::is_blank(cell) {
                notes.skip("Cells with no count, taken as 0", 1);
            }
            let count = if headings::is_blank(cell) { Ok(0) } else { self.sheet.count(cell) };
            let name = || format!("{place} ({} {})", approach.heading(), turn.name());
            let count = (approach, turn, count.map_err(|cause| fault(cause).in_column(name()))?);
            let class = class.as_deref().or(text(self.class));
            match entries.iter_mut().find(|entry| entry.class.as_deref() == class) {
                Some(entry) => entry.counts.push(count),
                None => entries.push(Entry {
                    stamp: Stamp::new(row.line(), text(self.date), time, text(self.end)),
                    node: text(self.node).map(str::to_owned),
                    class: class.map(str::to_owned),
                    counts: vec![count],
                    cells: Some(cells.clone()),
                }),
            }
        }
        if entries.len() == 1 && !self.totals_agree(row) {
            notes.warn(format!(
                "On line {}, an approach's total is not the sum of its turns; the turns are used.",
                row.line()
            ));
        }
        Ok(entries)
    }

    /// A total beside an approach's turns is a check that the columns were matched rightly.
    fn totals_agree(&self, row: &Row) -> bool {
        let count = |column: usize| self.sheet.count(row.cell(column + self.shift)).ok();
        self.approach_totals.iter().all(|(turns, total)| {
            let vehicles: u64 = turns.iter().copied().filter_map(count).sum();
            let with_pedestrians: u64 = (turns[0]..*total).filter_map(count).sum();
            count(*total).is_none_or(|total| total == vehicles || total == with_pedestrians)
        })
    }

    pub fn note_other_columns(&self, notes: &mut Notes) {
        if let Some(column) = self.unheaded {
            notes.warn(format!(
                "Column {} has no heading, so any vehicles in it are left out.",
                column + 1
            ));
        }
        for (column, heading) in self.header.turns().cells().enumerate() {
            let is_read = self.header.movements.iter().any(|movement| movement.column == column)
                || self.header.approaches.is_some_and(|(approaches, _)| approaches == column)
                || heading == self.time_column.heading
                || [START, END, DATE, NODE, CLASS]
                    .iter()
                    .any(|names| headings::is_named(heading, names));
            if is_read || heading.is_empty() {
                continue;
            }
            let is_among_counts =
                self.header.movements.iter().any(|movement| movement.column + 1 == column);
            if is_among_counts
                && !headings::is_total(heading)
                && !headings::is_not_motor_traffic(heading)
            {
                notes.warn(format!(
                    "The column {} names no movement, so any vehicles in it are left out.",
                    excerpt(heading)
                ));
            } else {
                notes.ignore(format!("Columns headed {}.", excerpt(heading)));
            }
        }
    }
}
