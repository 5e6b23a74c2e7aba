//! Reads one row of a wide count table.

use std::rc::Rc;

use junctura_input::{InputError, Row, Sheet, excerpt, split_date};

use super::header::{Counted, Header};
use super::headings::{self, DATE, END, START, is_clock, is_moment};
use super::labels::Labels;
use super::{Count, Entry, Stamp, TimeColumn, classes, people};
use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// Where the parts of a data row are.
pub(super) struct Plan<'a> {
    sheet: &'a Sheet,
    header: &'a Header,
    /// How far data lies to the right of its heading, in a header with no cell for the time.
    shift: usize,
    pub time: Option<usize>,
    end: Option<usize>,
    date: Option<usize>,
    pub labels: Labels,
    are_rates: bool,
    crosswalks: Vec<(usize, Option<Approach>)>,
    pub time_column: TimeColumn,
    /// The columns of each approach's turns, and that of their total.
    approach_totals: Vec<(Vec<usize>, usize)>,
    /// A row with more cells than this has a stray separator in it.
    width: usize,
    /// A column among the counts that has a figure and no heading.
    unheaded: Option<usize>,
}

/// How far data lies to the right of its heading, going by `first`, the first row of data.
fn shift(header: &Header, first: &Row) -> usize {
    let first_movement = header.movements[0].column;
    // An index may come before the time, unless the header has a place for the time further on.
    let has_index = header.column(START).or(header.column(END)).is_none()
        && is_moment(first.cell(first_movement + 1));
    let is_label = |&(place, cell): &(usize, &str)| is_moment(cell) || (place == 0 && has_index);
    match first.cells().skip(first_movement).enumerate().take_while(is_label).count() {
        0 if first_movement == 0 => first.width().saturating_sub(header.turns().width()).min(1),
        moments => moments,
    }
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
    pub fn new(
        sheet: &'a Sheet,
        header: &'a Header,
        first: &Row,
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let (first_movement, shift) = (header.movements[0].column, shift(header, first));
        let placed = |(column, heading): (usize, &'a str)| {
            (if column < first_movement { column } else { column + shift }, heading)
        };
        let others: Vec<_> = header.other_columns().into_iter().map(placed).collect();
        let labels = Labels::find(sheet, header.line(), &others, notes)?;
        let named = |names| header.column(names).map(placed);
        let (start, end) = match labels.clock {
            Some((hours, _)) => (Some((hours, "")), None),
            None => (named(START), named(END)),
        };
        let mut clocks = (0..first.width()).filter(|&column| is_clock(first.cell(column)));
        let date = (0..first.width())
            .find(|&column| matches!(split_date(first.cell(column)), (Some(_), "")));
        let unnamed_first =
            (shift == 1 || first_movement == 1 && header.turns().cell(0).is_empty()).then_some(0);
        let time =
            start.or(end).map(|(column, _)| column).or_else(|| clocks.next()).or(unnamed_first);
        let next_clock = time
            .map(|time| time + 1)
            .filter(|&next| labels.clock.is_none() && is_clock(first.cell(next)));
        let unknown =
            time.filter(|&time| time < first_movement).map_or("", |time| header.turns().cell(time));
        let heading = start.or(end).map_or(unknown, |(_, heading)| heading);
        let is_unheaded = |&column: &usize| {
            let is_read = [time, next_clock, date].contains(&Some(column));
            !is_read
                && header.is_blank_at(column - shift)
                && sheet.count(first.cell(column)).is_ok()
        };
        Ok(Plan {
            unheaded: (first_movement + shift..first.width()).find(is_unheaded),
            sheet,
            header,
            shift,
            approach_totals: approach_totals(header).unwrap_or_default(),
            width: first.width().max(header.width() + shift),
            time,
            end: start.and(end).map(|(column, _)| column).or(next_clock),
            date: named(DATE).map(|(column, _)| column).or(date),
            labels,
            crosswalks: header.crosswalks(),
            are_rates: header
                .movements
                .iter()
                .any(|own| headings::is_hourly_rate(header.turns().cell(own.column))),
            time_column: TimeColumn {
                heading: heading.to_owned(),
                marks_ends: headings::marks_ends(heading),
            },
        })
    }

    pub fn approaches(&self) -> Option<usize> {
        self.header.approaches.map(|approaches| approaches.column + self.shift)
    }

    /// The column that tells apart rows of the same time, which may then share one merged cell for
    /// it.
    pub fn within_time(&self) -> Option<usize> {
        self.approaches().or(self.labels.class)
    }

    /// The row's counts, in the order of the header's columns; a cell that is not one is 0.
    pub fn figures<'r>(&'r self, row: &'r Row) -> impl Iterator<Item = u64> {
        let cells =
            self.header.movements.iter().map(|movement| row.cell(movement.column + self.shift));
        cells.map(|cell| self.sheet.count(cell).unwrap_or(0))
    }

    /// An entry for each class in the row. `time` is the row's own or one that it shares, and
    /// `caption` the approach of its block, if that is not the header's.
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
        let column = self.header.approaches;
        let own = column.and_then(|own| headings::approach_in(named, own.names_sides, notes));
        for &Counted { column, approach, way, ref class } in &self.header.movements {
            let approach =
                caption.or(approach).or(own).ok_or_else(|| fault(headings::no_approach(named)))?;
            let turns = way.turns(approach).map_err(fault)?;
            let name = || format!("{} ({} {turns})", column + self.shift + 1, approach.heading());
            let mut count =
                Count::read(row.cell(column + self.shift), approach, turns, self.sheet, notes)
                    .map_err(|cause| fault(cause).in_column(name()))?;
            count.is_rate = self.are_rates;
            let class = class.as_deref().or(self.labels.class(row));
            match entries.iter_mut().find(|entry| entry.class.as_deref() == class) {
                Some(entry) => entry.counts.push(count),
                None => entries.push(Entry {
                    site: self.labels.site(row),
                    class: class.map(str::to_owned),
                    counts: vec![count],
                    cells: Some(cells.clone()),
                    ..Entry::new(Stamp::new(row.line(), text(self.date), time, text(self.end)))
                }),
            }
        }
        if entries.len() == 1 && !self.totals_agree(row) {
            notes.warn(format!(
                "On line {}, an approach's total is not the sum of its turns; the turns are used.",
                row.line()
            ));
        }
        entries.extend(self.people(row, &entries[0], caption.or(own), notes));
        Ok(entries)
    }

    /// The people of a row, beside one of its entries of vehicles.
    fn people(
        &self,
        row: &Row,
        beside: &Entry,
        own: Option<Approach>,
        notes: &mut Notes,
    ) -> Option<Entry> {
        let count = |&(column, leg): &(usize, Option<Approach>)| {
            let count =
                people::count(row.cell(column + self.shift), own.or(leg)?, self.sheet, notes)?;
            Some(Count { is_rate: self.are_rates, ..count })
        };
        let counts: Vec<Count> = self.crosswalks.iter().filter_map(count).collect();
        (!counts.is_empty()).then(|| Entry {
            site: beside.site.clone(),
            class: self.labels.class(row).map(str::to_owned),
            counts,
            cells: beside.cells.clone(),
            is_on_crosswalk: true,
            ..Entry::new(beside.stamp.clone())
        })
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
                || self.header.approaches.is_some_and(|own| own.column == column)
                || self.labels.reads(column)
                || self.crosswalks.iter().any(|own| own.0 == column)
                || heading == self.time_column.heading
                || [START, END, DATE].iter().any(|names| headings::is_named(heading, names));
            if is_read || heading.is_empty() {
                continue;
            }
            let is_among_counts = self.header.movements.iter().any(|own| own.column + 1 == column)
                || classes::take_from(heading).1.is_some();
            if is_among_counts
                && !headings::is_total(heading)
                && !classes::is_not_motor_traffic(heading)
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
