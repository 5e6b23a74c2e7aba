//! The columns beside the counts, which say what site, class and minute a row is of.

use std::collections::BTreeSet;

use junctura_input::{InputError, Row, Sheet, excerpt};

use super::headings::{self, is_moment, is_named};
use super::{classes, sites};
use crate::notes::Notes;

const HOURS: &[&str] = &["hour", "hours", "hr", "hh", "h", "starthour", "heure", "stunde", "hora"];
const MINUTES: &[&str] = &["minute", "minutes", "min", "mm", "startminute", "minuto"];
/// Columns that may vary within one site.
const HARMLESS: [&str; 12] = [
    "day", "weekday", "dow", "period", "peak", "weather", "note", "notes", "comment", "comments",
    "lane", "detector",
];
/// Enough different values to tell what a column holds.
const MOST_VALUES: usize = 500;

#[derive(Default)]
pub(super) struct Labels {
    sites: Vec<usize>,
    pub class: Option<usize>,
    /// The columns of hours and of minutes, where they are apart.
    pub clock: Option<(usize, usize)>,
}

/// A column that holds no counts, and the different values in it.
struct Candidate<'a> {
    column: usize,
    heading: &'a str,
    values: BTreeSet<String>,
}

impl Labels {
    /// Tells `columns` by their headings, or else by what they hold below `header_line`.
    pub fn find(
        sheet: &Sheet,
        header_line: usize,
        columns: &[(usize, &str)],
        notes: &mut Notes,
    ) -> Result<Self, InputError> {
        let (candidates, rows) = survey(sheet, header_line, columns)?;
        let named = |names| candidates.iter().find(|own| is_named(own.heading, names));
        let class = named(headings::CLASS).or(candidates.iter().find(|own| own.holds_classes()));
        let has_whole_time = candidates.iter().any(Candidate::is_whole_time);
        let clock = named(HOURS).zip(named(MINUTES)).filter(|_| !has_whole_time);
        let sites = candidates.iter().filter(|own| own.holds_sites());
        let labels = Labels {
            sites: sites.map(|own| own.column).collect(),
            class: class.map(|own| own.column),
            clock: clock.map(|(hours, minutes)| (hours.column, minutes.column)),
        };
        let unread = candidates.iter().filter(|own| !labels.reads(own.column));
        for own in unread.filter(|own| labels.sites.is_empty() && own.parts_rows_in_groups(rows)) {
            notes.warn(format!(
                "The column {} has {} values, and the rows of all are taken as one site. If it \
                 tells sites or classes apart, head it `intersection` or `class`.",
                excerpt(own.heading),
                own.values.len()
            ));
        }
        Ok(labels)
    }

    pub fn reads(&self, column: usize) -> bool {
        self.sites.contains(&column)
            || self.class == Some(column)
            || self.clock.is_some_and(|(hours, minutes)| column == hours || column == minutes)
    }

    pub fn site(&self, row: &Row) -> Vec<String> {
        self.sites.iter().map(|&column| row.cell(column).to_owned()).collect()
    }

    pub fn class<'r>(&self, row: &'r Row) -> Option<&'r str> {
        Some(row.cell(self.class?)).filter(|cell| !cell.is_empty() && *cell != "NA")
    }

    /// The row's time, if its hour and its minute are apart and it has an hour.
    pub fn time(&self, row: &Row) -> Option<String> {
        let (hours, minutes) = self.clock?;
        let (hour, minute) = (row.cell(hours), row.cell(minutes).trim_start_matches(':'));
        // The hour may be `7`, `7:00` or `7 AM`.
        let digits = hour.split(|c: char| !c.is_ascii_digit()).next().filter(|d| !d.is_empty())?;
        let half_of_day = hour.trim_start_matches(|c: char| !c.is_alphabetic());
        let minute = minute.strip_suffix(".0").unwrap_or(minute);
        let padding = if minute.len() == 1 { "0" } else { "" };
        Some(format!("{digits}:{padding}{minute}{half_of_day}"))
    }
}

/// The values of each column in the rows of figures, and how many such rows there are.
fn survey<'a>(
    sheet: &Sheet,
    header_line: usize,
    columns: &[(usize, &'a str)],
) -> Result<(Vec<Candidate<'a>>, usize), InputError> {
    let new = |&(column, heading)| Candidate { column, heading, values: BTreeSet::new() };
    let mut candidates: Vec<Candidate<'a>> = columns.iter().map(new).collect();
    let (mut rows, mut count) = (sheet.rows(), 0);
    while let Some(row) = rows.next_row()? {
        if row.line() <= header_line || !row.cells().skip(1).any(headings::is_figure) {
            continue;
        }
        count += 1;
        for own in candidates.iter_mut().filter(|own| own.values.len() < MOST_VALUES) {
            let cell = row.cell(own.column);
            if !cell.is_empty() && !own.values.contains(cell) && !row.says_total(own.column) {
                own.values.insert(cell.to_owned());
            }
        }
    }
    Ok((candidates, count))
}

impl Candidate<'_> {
    fn mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        let passing = self.values.iter().filter(|value| test(value)).count();
        passing > 0 && passing * 2 >= self.values.len()
    }

    fn holds_classes(&self) -> bool {
        !sites::is_heading(self.heading) && self.mostly(classes::mentions_class)
    }

    fn holds_sites(&self) -> bool {
        sites::is_heading(self.heading) || self.mostly(sites::names_two_streets)
    }

    fn is_whole_time(&self) -> bool {
        is_named(self.heading, headings::START)
            && !is_named(self.heading, HOURS)
            && self.values.iter().any(|value| value.contains(':') && !value.contains(":00"))
    }

    /// Whether it has a few names or ids, each on several rows.
    fn parts_rows_in_groups(&self, rows: usize) -> bool {
        let words = headings::words(self.heading);
        let is_id = words.last().is_some_and(|word| word == "id");
        let has_names = self.mostly(|value| !headings::is_figure(value) && !is_moment(value));
        (2..=rows / 2).contains(&self.values.len())
            && (is_id || has_names)
            && !is_named(self.heading, headings::START)
            && !words.iter().any(|word| HARMLESS.contains(&word.as_str()))
    }
}
