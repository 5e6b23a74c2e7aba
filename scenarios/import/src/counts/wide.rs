//! Count tables with a column for each movement, or for each turn of the approach that a row names.

use junctura_input::{InputError, Row, Sheet};

use super::Counts;
use super::header::Header;
use super::headings;
use super::plan::{Plan, is_moment};
use crate::model::Notes;
use crate::model::compass::Approach;

/// What the rows above say of those below.
#[derive(Default)]
struct Block {
    /// From a caption such as `Southbound`.
    approach: Option<Approach>,
    is_not_motor_traffic: bool,
    /// The line of a header that differs from the first.
    other_header: Option<usize>,
    is_past_total: bool,
    /// The last time, which a merged cell shares with the rows below it.
    time: String,
    /// Of each column of counts, by which a total with no label is known.
    sums: Vec<u64>,
}

/// The counts, or `None` if the sheet is not such a table.
pub(super) fn read(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Counts>, InputError> {
    let Some(header) = Header::find(sheet, notes)? else { return Ok(None) };
    let (mut rows, mut plan, mut entries) = (sheet.rows(), None, Vec::new());
    let mut block = Block { sums: vec![0; header.movements.len()], ..Block::default() };
    while let Some(row) = rows.next_row()? {
        if row.line() <= header.line() || block.takes_as_text(row, &header, plan.is_some()) {
            continue;
        }
        let plan: &Plan<'_> = plan.get_or_insert_with(|| Plan::new(sheet, &header, row));
        if block.is_summary(row, plan) {
            notes.skip("Rows of totals and summaries", 1);
        } else if block.is_not_motor_traffic {
            notes.skip("Rows of pedestrians or bicycles", 1);
        } else if let Some(line) = block.other_header {
            let cause = "this header differs from the first; give every block the same columns, in the same order";
            return Err(sheet.error(cause).at_line(line));
        } else {
            let time = plan.time.map_or("0:00", |time| row.cell(time));
            if !time.is_empty() || plan.within_time().is_none() {
                time.clone_into(&mut block.time);
            }
            entries.extend(plan.entries(row, &block.time, block.approach, notes)?);
            block
                .sums
                .iter_mut()
                .zip(plan.figures(row))
                .for_each(|(sum, figure)| *sum = sum.saturating_add(figure));
        }
    }
    let plan = plan.ok_or_else(|| {
        sheet.error("there are no counts below the header").at_line(header.line())
    })?;
    let second = entries.iter().find(|entry| entry.stamp.line != entries[0].stamp.line);
    if let (None, None, None, Some(second)) =
        (plan.time, plan.within_time(), block.approach, second)
    {
        return Err(sheet
            .error("there is no column of times; add one headed `time`")
            .at_line(second.stamp.line));
    }
    plan.note_other_columns(notes);
    let are_rates = header
        .movements
        .iter()
        .any(|counted| headings::is_hourly_rate(header.turns().cell(counted.column)));
    Ok(Some(Counts { entries, time_column: plan.time_column, are_rates, may_repeat: false }))
}

impl Block {
    /// Whether the row is a caption, a header, units or a remark, rather than figures.
    fn takes_as_text(&mut self, row: &Row, header: &Header, is_below_data: bool) -> bool {
        if row.cells().any(is_moment) && !header.is_repeated_by(row) {
            return false;
        }
        let mut filled = row.cells().filter(|cell| !cell.is_empty());
        if let (Some(caption), None, true) = (filled.next(), filled.next(), is_below_data) {
            // `Cars and bicycles` heads no block of bicycles alone.
            let mut parts = caption.split([',', '&', '/']).flat_map(|part| part.split(" and "));
            self.is_not_motor_traffic = parts.all(headings::is_not_motor_traffic);
            let direction = headings::direction(caption).filter(|_| header.has_one_approach());
            self.approach = direction.map(|direction| direction.approach(false)).or(self.approach);
        }
        if is_below_data && header.is_contradicted_by(row) {
            self.other_header.get_or_insert(row.line());
            return true;
        }
        let has_figures = row.cells().skip(1).any(|cell| cell.contains(char::is_numeric));
        !has_figures || header.is_repeated_by(row) || headings::is_named(row.cell(0), &["lanes"])
    }

    fn is_summary(&mut self, row: &Row, plan: &Plan<'_>) -> bool {
        let time = plan.time.map(|time| row.cell(time));
        let columns = [Some(0), plan.time, plan.class, plan.approaches()].into_iter().flatten();
        let mut labels = columns.map(|column| row.cell(column));
        let is_total = labels
            .clone()
            .any(|cell| headings::is_total(cell) && !cell.to_lowercase().starts_with("all"))
            || time.is_some()
                && labels.all(str::is_empty)
                && plan.figures(row).eq(self.sums.iter().copied());
        // Below a total come shares, peak-hour factors and the like, which have a word for a time.
        let shares_time =
            time == Some("") && plan.within_time().is_some_and(|c| !row.cell(c).is_empty());
        let is_summary = self.is_past_total
            && !shares_time
            && time.is_some_and(|time| !time.starts_with(char::is_numeric));
        self.is_past_total |= is_total;
        is_total || is_summary
    }
}
