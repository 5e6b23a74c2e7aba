//! Count tables with a row for each movement and a column for each interval.

use junctura_engine::Turn;
use junctura_input::{InputError, Row, Sheet, excerpt};

use super::captions::Captions;
use super::headings::{self, Direction, is_moment};
use super::labels::Labels;
use super::movements::{self, Heading, Spelling};
use super::turns::Way;
use super::{Count, Counts, Entry, Stamp, TimeColumn, classes};
use crate::notes::Notes;

const ROWS_SEARCHED: usize = 100;
const FEWEST_TIMES: usize = 2;
const NO_MOVEMENT: &str =
    "the row names no movement; start it with one such as NBL, or a direction and a turn";

/// The counts, or `None` if the sheet is not such a table.
pub(super) fn read(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Counts>, InputError> {
    let Some(header) = find_header(sheet)? else { return Ok(None) };
    let mut reader = Reader::new(sheet, header, notes)?;
    let (mut rows, mut captions, mut entries) = (sheet.rows(), Captions::default(), Vec::new());
    while let Some(row) = rows.next_row()? {
        if is_header(row) {
            captions.read_corner(row);
        }
        if captions.read(row, !entries.is_empty()) || row.line() <= reader.header.line() {
            continue;
        }
        if is_header(row) {
            reader.header = row.clone();
        } else if captions.is_not_motor_traffic {
            notes.skip("Rows under a caption of pedestrians or bicycles", 1);
        } else {
            for mut entry in reader.entries(row, notes)? {
                captions.apply(&mut entry, notes);
                entries.push(entry);
            }
            super::check_size(entries.len(), sheet, row)?;
        }
    }
    let heading = reader.header.cell(reader.label_count - 1);
    let time_column =
        TimeColumn { heading: String::new(), marks_ends: headings::marks_ends(heading) };
    Ok(Some(Counts { entries, time_column }))
}

/// A row of times, with a movement among the labels of the rows below it.
fn find_header(sheet: &Sheet) -> Result<Option<Row>, InputError> {
    let (mut rows, mut header) = (sheet.rows(), None);
    for _ in 0..ROWS_SEARCHED {
        let Some(row) = rows.next_row()? else { break };
        let names_movement = |cell| {
            let spelling = Spelling::default();
            spelling
                .movement(cell)
                .or(spelling.way(cell))
                .or(movements::two_letters(cell))
                .is_some()
        };
        if header.is_none() && is_header(row) {
            header = Some(row.clone());
        } else if header.is_some() && row.cells().any(names_movement) {
            return Ok(header);
        }
    }
    Ok(None)
}

/// Whether a row has labels and then only times, perhaps with totals among them.
fn is_header(row: &Row) -> bool {
    let times = row.cells().filter(|cell| is_time(cell)).count();
    let has_figures = row.cells().any(|cell| cell.len() != 4 && cell.parse::<f64>().is_ok());
    let is_counts = row.cells().any(|cell| Spelling::default().movement(cell).is_some());
    times >= FEWEST_TIMES && !is_time(row.cell(0)) && !has_figures && !is_counts
}

/// Without a colon, only a leading 0 tells a time such as `0715` from a count.
fn is_time(cell: &str) -> bool {
    is_moment(cell) || (cell.len() == 4 && cell.starts_with('0') && cell.parse::<u16>().is_ok())
}

struct Reader<'a> {
    sheet: &'a Sheet,
    header: Row,
    /// How many columns come before the times.
    label_count: usize,
    labels: Labels,
    spelling: Spelling,
    date_column: Option<usize>,
    // Merged cells leave these on their first row only.
    direction: Option<(Direction, bool)>,
    way: Option<Way>,
    class: Option<String>,
}

impl<'a> Reader<'a> {
    fn new(sheet: &'a Sheet, header: Row, notes: &mut Notes) -> Result<Self, InputError> {
        let label_count = header.cells().take_while(|cell| !is_time(cell)).count();
        let columns: Vec<(usize, &str)> = header.cells().enumerate().take(label_count).collect();
        let is_about_site = |own: &(usize, &str)| super::sites::is_heading(own.1);
        let is_about_class = |own: &(usize, &str)| headings::is_named(own.1, headings::CLASS);
        let named = columns.iter().copied().filter(|own| is_about_site(own) || is_about_class(own));
        let labels = Labels::find(sheet, header.line(), &Vec::from_iter(named), notes)?;
        let date_column = columns.iter().position(|own| headings::is_named(own.1, headings::DATE));
        let (mut rows, mut texts) = (sheet.rows(), Vec::new());
        while let Some(row) = rows.next_row()? {
            texts.extend(row.cells().take(label_count).map(str::to_owned));
            super::check_size(texts.len(), sheet, row)?;
        }
        let spelling = Spelling::of(texts.iter().map(String::as_str));
        let (direction, way, class) = (None, None, None);
        Ok(Reader {
            sheet,
            header,
            label_count,
            labels,
            spelling,
            date_column,
            direction,
            way,
            class,
        })
    }

    /// An entry for each of the row's times.
    fn entries(&mut self, row: &Row, notes: &mut Notes) -> Result<Vec<Entry>, InputError> {
        let sheet = self.sheet;
        let fault = |cause: String| sheet.error(cause).at_line(row.line());
        let is_movement = self.read_labels(row);
        if row.width() <= self.label_count {
            return Ok(Vec::new());
        }
        let is_on_foot = row.cells().take(self.label_count).any(classes::is_on_foot);
        let is_on_crosswalk = !is_movement && is_on_foot && self.direction.is_some();
        if !is_movement && !is_on_crosswalk {
            let things = self.why_skipped(row).ok_or_else(|| fault(NO_MOVEMENT.to_owned()))?;
            notes.skip(things, 1);
            return Ok(Vec::new());
        }
        if row.width() > self.header.width() {
            return Err(fault("the row has more cells than there are times".to_owned()));
        }
        let way = if is_on_crosswalk { Some(Way::By(Turn::Through.into())) } else { self.way };
        let ((direction, is_side), way) =
            self.direction.zip(way).ok_or_else(|| fault(NO_MOVEMENT.to_owned()))?;
        let approach = direction.resolve(is_side || matches!(way, Way::To(_)), notes);
        let turns = way.turns(approach).map_err(fault)?;
        let date = self.date_column.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
        let are_rates = row.cells().take(self.label_count).any(headings::is_hourly_rate);
        let mut entries = Vec::new();
        for (column, time) in self.header.cells().enumerate().skip(self.label_count) {
            if !is_time(time) && time.parse::<u16>().is_err() {
                if !time.is_empty() || !row.cell(column).is_empty() {
                    notes.ignore(format!("Columns headed {}.", excerpt(time)));
                }
                continue;
            }
            let count = Count::read(row.cell(column), approach, turns, sheet, notes)
                .map_err(|cause| fault(cause).in_column(column + 1))?;
            entries.push(Entry {
                site: self.labels.site(row),
                class: self.class.clone(),
                is_on_crosswalk,
                counts: vec![Count { is_rate: are_rates, ..count }],
                ..Entry::new(Stamp::new(row.line(), date, time, None))
            });
        }
        Ok(entries)
    }

    /// Takes in what the row's labels say, and returns whether they make it a row of counts.
    fn read_labels(&mut self, row: &Row) -> bool {
        let (mut has_way, mut has_class, mut has_total) = (false, false, false);
        for (column, cell) in row.cells().enumerate().take(self.label_count) {
            let title = self.header.cell(column);
            let is_side = [headings::SIDE, headings::ORIGIN]
                .iter()
                .any(|names| headings::is_named(title, names));
            let exit = movements::exit(cell).filter(|_| headings::is_named(title, headings::EXIT));
            let heading = match exit {
                Some(exit) => Some(Heading { direction: None, way: Way::To(exit), class: None }),
                None if is_side && headings::direction(cell).is_some() => {
                    self.spelling.movement(cell)
                }
                None => self.heading(cell),
            };
            if self.labels.class == Some(column) && !cell.is_empty() {
                (self.class, has_class) = (Some(cell.to_owned()), true);
            } else if self.labels.reads(column) && !row.says_total(column) {
                continue;
            } else if let Some(Heading { direction, way, class }) = heading {
                self.direction = direction.map(|own| (own, is_side)).or(self.direction);
                self.class = class.or(self.class.take().filter(|_| self.label_count > 1));
                (self.way, has_way) = (Some(way), true);
            } else if headings::is_total(cell) && !cell.to_lowercase().starts_with("all ") {
                has_total = true;
            } else if let Some(direction) = headings::direction(cell) {
                (self.direction, self.way) = (Some((direction, is_side)), None);
            } else if let Some(class) = classes::named(cell) {
                // `Peds` among the turns is one row, and no class of the rows below it.
                if classes::is_not_motor_traffic(class) && self.class.is_none() && !has_way {
                    return false;
                }
                (self.class, has_class) = (Some(class.to_owned()), true);
            }
        }
        !has_total && (has_way || (has_class && self.way.is_some()))
    }

    fn heading(&self, cell: &str) -> Option<Heading> {
        let spelling = self.spelling;
        spelling.movement(cell).or(spelling.way(cell)).or(movements::two_letters(cell))
    }

    fn why_skipped(&self, row: &Row) -> Option<&'static str> {
        let labels = || row.cells().take(self.label_count);
        let is_summary = |cell| headings::is_total(cell) || headings::is_named(cell, &["phf"]);
        if labels().any(classes::is_not_motor_traffic) {
            Some("Rows of pedestrians or bicycles")
        } else {
            labels().any(is_summary).then_some("Rows of totals and summaries")
        }
    }
}
