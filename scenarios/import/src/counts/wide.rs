//! Count tables with a column for each movement, or for each turn of the approach that a row names.

use junctura_input::{Dimension, InputError, Row, Sheet, excerpt, parse_quantity, split_date};

use super::header::Header;
use super::headings::{self, CLASS, DATE, END, NODE, START};
use super::{Counts, Entry, Stamp, TimeColumn};
use crate::model::Notes;

/// Where the parts of a data row are.
struct Plan<'a> {
    sheet: &'a Sheet,
    header: &'a Header,
    /// How far data lies to the right of its heading, in a header with no cell for the time.
    shift: usize,
    time: Option<usize>,
    end: Option<usize>,
    date: Option<usize>,
    node: Option<usize>,
    class: Option<usize>,
    time_column: TimeColumn,
    /// The columns of each approach's turns, and that of their total.
    approach_totals: Vec<(Vec<usize>, usize)>,
    /// A row with more cells than this has a stray separator in it.
    width: usize,
}

/// The counts, or `None` if the sheet is not such a table.
pub(super) fn read(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Counts>, InputError> {
    let Some(header) = Header::find(sheet, notes)? else { return Ok(None) };
    let (mut rows, mut plan, mut entries, mut is_past_total) = (sheet.rows(), None, Vec::new(), false);
    let mut other_header = None;
    while let Some(row) = rows.next_row()? {
        let has_figures = row.cells().skip(1).any(|cell| cell.contains(char::is_numeric));
        let is_unit_or_remark = !has_figures && !row.cells().any(is_moment);
        if row.line() <= header.turns().line() || header.is_repeated_by(row) {
            continue;
        }
        if !row.cells().any(is_moment) && plan.is_some() && header.is_contradicted_by(row) {
            other_header.get_or_insert(row.line());
            continue;
        }
        if is_unit_or_remark {
            continue;
        }
        let plan: &Plan<'_> = plan.get_or_insert_with(|| Plan::new(sheet, &header, row));
        let mut labels =
            [Some(0), plan.time, plan.class, plan.approaches()].into_iter().flatten().map(|column| row.cell(column));
        let is_total = labels.any(|cell| headings::is_total(cell) && !cell.to_lowercase().starts_with("all"));
        // Below a total come shares, peak-hour factors and the like, which have a word for a time.
        let is_summary = is_past_total && plan.time.is_some_and(|time| !row.cell(time).starts_with(char::is_numeric));
        is_past_total |= is_total;
        if is_total || is_summary {
            notes.skip("Rows of totals and summaries", 1);
        } else if plan.class.is_some_and(|class| headings::is_not_motor_traffic(row.cell(class))) {
            notes.skip("Rows of pedestrians or bicycles", 1);
        } else if let Some(line) = other_header {
            let cause = "this header differs from the first; give every block the same columns, in the same order";
            return Err(sheet.error(cause).at_line(line));
        } else {
            entries.push(plan.entry(row, notes)?);
        }
    }
    let plan =
        plan.ok_or_else(|| sheet.error("there are no counts below the header").at_line(header.turns().line()))?;
    if let (None, None, Some(second)) = (plan.time, header.approaches, entries.get(1)) {
        return Err(sheet.error("there is no column of times; add one headed `time`").at_line(second.stamp.line));
    }
    plan.note_other_columns(notes);
    let are_rates = header.movements.iter().any(|&(column, ..)| headings::is_hourly_rate(header.turns().cell(column)));
    Ok(Some(Counts { entries, time_column: plan.time_column, are_rates, may_repeat: false }))
}

fn is_clock(cell: &str) -> bool {
    let time = split_date(cell).1;
    let says_half = time.ends_with(['m', 'M']) && parse_quantity(time, Dimension::Time).is_ok();
    time.starts_with(char::is_numeric) && (time.contains(':') || says_half)
}

fn is_moment(cell: &str) -> bool {
    is_clock(cell) || split_date(cell).0.is_some()
}

/// `None` unless every approach has a total, as a lone one is the whole intersection's.
fn approach_totals(header: &Header) -> Option<Vec<(Vec<usize>, usize)>> {
    let with_total = |movements: &[(usize, _, _)]| {
        let turns: Vec<usize> = movements.iter().map(|&(column, ..)| column).collect();
        let mut beside =
            (turns.last()? + 1..).take(3).take_while(|&column| header.movements.iter().all(|m| m.0 != column));
        Some((turns, beside.find(|&column| headings::is_total(header.turns().cell(column)))?))
    };
    header.movements.chunk_by(|a, b| a.1 == b.1).map(with_total).collect()
}

impl<'a> Plan<'a> {
    /// Columns with no heading are told by what `first`, the first row of data, has in them.
    fn new(sheet: &'a Sheet, header: &'a Header, first: &Row) -> Self {
        let first_movement = header.movements[0].0;
        let shift = match first.cells().skip(first_movement).take_while(|cell| is_moment(cell)).count() {
            0 if first_movement == 0 => first.width().saturating_sub(header.turns().width()).min(1),
            moments => moments,
        };
        let place = |column: usize| if column < first_movement { column } else { column + shift };
        let named = |names| header.column(names).map(|(column, heading)| (place(column), heading));
        let (start, end) = (named(START), named(END));
        let mut clocks = (0..first.width()).filter(|&column| is_clock(first.cell(column)));
        let date = (0..first.width()).find(|&column| matches!(split_date(first.cell(column)), (Some(_), "")));
        let unnamed_first = (shift == 1 || first_movement == 1 && header.turns().cell(0).is_empty()).then_some(0);
        let time = start.or(end).map(|(column, _)| column).or_else(|| clocks.next()).or(unnamed_first);
        let next_clock = time.map(|time| time + 1).filter(|&next| is_clock(first.cell(next)));
        let unknown = time.filter(|&time| time < first_movement).map_or("", |time| header.turns().cell(time));
        let heading = start.or(end).map_or(unknown, |(_, heading)| heading);
        Plan {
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
            time_column: TimeColumn { heading: heading.to_owned(), marks_ends: headings::marks_ends(heading) },
        }
    }

    fn approaches(&self) -> Option<usize> {
        self.header.approaches.map(|(column, _)| column + self.shift)
    }

    fn entry(&self, row: &Row, notes: &mut Notes) -> Result<Entry, InputError> {
        let fault = |cause: String| self.sheet.error(cause).at_line(row.line());
        let text = |column: Option<usize>| column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        let time = self.time.map_or(Some("0:00"), |time| text(Some(time)));
        let time = time.ok_or_else(|| fault("the time is missing; fill it in or remove the row".to_owned()))?;
        if row.width() > self.width {
            return Err(fault(
                "the row has more cells than the header; put quotes around 1,200 and the like".to_owned(),
            ));
        }
        let mut counts = Vec::new();
        let named = text(self.approaches()).unwrap_or("");
        let own = self.header.approaches.and_then(|(_, is_side)| headings::approach_in(named, is_side, notes));
        for &(column, approach, turn) in &self.header.movements {
            let approach = approach.or(own).ok_or_else(|| fault(headings::no_approach(named)))?;
            let (cell, place) = (row.cell(column + self.shift), column + self.shift + 1);
            if headings::is_blank(cell) {
                notes.skip("Cells with no count, taken as 0", 1);
            }
            let count = if headings::is_blank(cell) { Ok(0) } else { self.sheet.count(cell) };
            let name = || format!("{place} ({} {})", approach.heading(), turn.name());
            counts.push((approach, turn, count.map_err(|cause| fault(cause).in_column(name()))?));
        }
        if !self.totals_agree(row) {
            notes.warn(format!(
                "On line {}, an approach's total is not the sum of its turns; the turns are used.",
                row.line()
            ));
        }
        let stamp = Stamp::new(row.line(), text(self.date), time, text(self.end));
        Ok(Entry {
            stamp,
            node: text(self.node).map(str::to_owned),
            class: text(self.class).map(str::to_owned),
            counts,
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

    fn note_other_columns(&self, notes: &mut Notes) {
        for (column, heading) in self.header.turns().cells().enumerate() {
            let is_read = self.header.movements.iter().any(|movement| movement.0 == column)
                || self.header.approaches.is_some_and(|(approaches, _)| approaches == column)
                || heading == self.time_column.heading
                || [START, END, DATE, NODE, CLASS].iter().any(|names| headings::is_named(heading, names));
            if is_read || heading.is_empty() {
                continue;
            }
            let is_among_counts = self.header.movements.iter().any(|movement| movement.0 + 1 == column);
            if is_among_counts && !headings::is_total(heading) && !headings::is_not_motor_traffic(heading) {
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
