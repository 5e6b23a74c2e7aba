//! Count tables with a column for each movement, or for each turn of the approach that a row names.

use junctura_input::{InputError, Row, Sheet};

use super::captions::{Captions, caption};
use super::header::Header;
use super::headings::{self, is_moment};
use super::plan::Plan;
use super::{Counts, Entry};
use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// What the rows above say of those below.
#[derive(Default)]
struct Block {
    /// From a caption such as `Southbound`.
    approach: Option<Approach>,
    captions: Captions,
    /// From a caption above a block with a row for each approach and no column of times.
    caption_time: Option<String>,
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
    let (mut rows, mut entries) = (sheet.rows(), Vec::new());
    let mut plan: Option<Plan<'_>> = None;
    let mut block = Block { sums: vec![0; header.movements.len()], ..Block::default() };
    while let Some(row) = rows.next_row()? {
        if block.takes_as_caption(row, &header, plan.is_some()) {
            continue;
        }
        if row.line() <= header.line() || block.takes_as_text(row, &header, plan.is_some()) {
            continue;
        }
        let plan = match &mut plan {
            Some(plan) => plan,
            none => none.insert(Plan::new(sheet, &header, row, notes)?),
        };
        if block.is_summary(row, plan) {
            notes.skip("Rows of totals and summaries", 1);
        } else if block.captions.is_not_motor_traffic {
            notes.skip("Rows under a caption of pedestrians or bicycles", 1);
        } else if let Some(line) = block.other_header {
            let cause = "this header differs from the first; give every block the same columns, in \
                         the same order";
            return Err(sheet.error(cause).at_line(line));
        } else {
            entries.extend(block.entries(row, plan, notes)?);
            super::check_size(entries.len(), sheet, row)?;
        }
    }
    let plan = plan.ok_or_else(|| {
        sheet.error("there are no counts below the header").at_line(header.line())
    })?;
    let second = entries.iter().find(|entry| {
        let first = &entries[0];
        entry.stamp.line != first.stamp.line
            && (&entry.site, entry.series()) == (&first.site, first.series())
    });
    if let (None, None, None, Some(second)) =
        (plan.time, plan.within_time(), block.approach, second)
    {
        return Err(sheet
            .error("there is no column of times; add one headed `time`")
            .at_line(second.stamp.line));
    }
    plan.note_other_columns(notes);
    Ok(Some(Counts { entries, time_column: plan.time_column }))
}

impl Block {
    fn entries(
        &mut self,
        row: &Row,
        plan: &Plan<'_>,
        notes: &mut Notes,
    ) -> Result<Vec<Entry>, InputError> {
        let cell =
            plan.time.map_or(self.caption_time.as_deref().unwrap_or("0:00"), |time| row.cell(time));
        let time = plan.labels.time(row).unwrap_or_else(|| cell.to_owned());
        if !time.is_empty() || plan.within_time().is_none() || plan.labels.clock.is_some() {
            self.time = time;
        }
        let mut entries = plan.entries(row, &self.time, self.approach, notes)?;
        entries.iter_mut().for_each(|entry| self.captions.apply(entry, notes));
        for (sum, figure) in self.sums.iter_mut().zip(plan.figures(row)) {
            *sum = sum.saturating_add(figure);
        }
        Ok(entries)
    }

    /// Whether the row only names the time, site or class of the block below it.
    fn takes_as_caption(&mut self, row: &Row, header: &Header, is_below_data: bool) -> bool {
        let is_clock = |text: &&str| headings::is_clock(text) && header.approaches.is_some();
        if let Some(time) = caption(row).filter(is_clock) {
            self.caption_time = Some(time.to_owned());
            self.time = time.to_owned();
        } else if !self.captions.read(row, is_below_data) {
            if header.is_repeated_after_corner_by(row) {
                self.captions.read_corner(row);
            }
            return false;
        }
        self.sums.fill(0);
        true
    }

    /// Whether the row is a caption, a header, units or a remark, rather than figures.
    fn takes_as_text(&mut self, row: &Row, header: &Header, is_below_data: bool) -> bool {
        if row.cells().any(is_moment) && !header.is_repeated_by(row) {
            return false;
        }
        if let Some(caption) = caption(row).filter(|_| is_below_data) {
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
        let columns =
            [Some(0), plan.time, plan.labels.class, plan.approaches()].into_iter().flatten();
        // With a time of its own, `Total` among the classes is the class of all vehicles.
        let is_class = |column| plan.labels.class == Some(column) && time.is_some_and(is_moment);
        let mut labels = columns.filter(|&column| !is_class(column)).map(|column| row.cell(column));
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
