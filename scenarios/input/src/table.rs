//! Named columns in a sheet: finds the header, its units, and the data rows below it.

use std::fmt::Display;

use crate::names::{excerpt, spells};
use crate::quantity::Unit;
use crate::{Dimension, InputError, Row, Sheet};

/// How far down a header may be.
const ROWS_SEARCHED: usize = 100;

/// A column that a reader looks for.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    names: &'static [&'static str],
    required: bool,
    dimension: Option<Dimension>,
}

impl Column {
    /// A column that must be there. `names` are its name and then any aliases, in lower case with
    /// no spaces; a heading with an earlier name wins over one with a later name.
    pub const fn required(names: &'static [&'static str]) -> Self {
        Column { names, required: true, dimension: None }
    }

    /// A column that may be left out; `names` are as for [`Column::required`].
    pub const fn optional(names: &'static [&'static str]) -> Self {
        Column { names, required: false, dimension: None }
    }

    /// The same column, holding quantities; its heading may name their unit.
    #[must_use]
    pub const fn of(self, dimension: Dimension) -> Self {
        Column { dimension: Some(dimension), ..self }
    }

    fn name(&self) -> &'static str {
        self.names[0]
    }

    /// Which of the names `heading` has, and the unit beside it, as in `speed (km/h)` or
    /// `speed_kmh`.
    fn matching<'h>(&self, heading: &'h str) -> Option<(usize, &'h str)> {
        let rank = |name: &str| self.names.iter().position(|known| spells(name, known));
        let (name, unit) = split_brackets(heading);
        rank(name).map(|rank| (rank, unit)).or_else(|| {
            heading.match_indices(['_', ' ', ',', '/', '.']).take(8).find_map(|(at, _)| {
                let unit =
                    heading[at + 1..].trim().trim_start_matches("in ").trim_start_matches("in_");
                let unit = if self.dimension == Some(Dimension::Speed) && unit == "ms" {
                    "m/s"
                } else {
                    unit
                };
                Some((rank(&heading[..at])?, unit)).filter(|_| self.unit(unit).is_some())
            })
        })
    }

    fn unit(&self, name: &str) -> Option<Unit> {
        Unit::named(name, self.dimension?).ok()
    }
}

fn split_brackets(heading: &str) -> (&str, &str) {
    let parts = heading.split_once(['(', '[', '（']);
    parts.map_or((heading, ""), |(name, rest)| {
        (name, rest.trim_end_matches([')', ']', '）']).trim())
    })
}

/// Where a column was found, and the unit of its bare numbers.
#[derive(Clone, Copy, Debug)]
struct Found {
    index: usize,
    unit: Option<Unit>,
}

/// A sheet with a header. Columns are known by their place in the list that it was opened with.
#[derive(Debug)]
pub struct Table<'a> {
    sheet: &'a Sheet,
    columns: &'a [Column],
    header: Row,
    found: Vec<Option<Found>>,
    /// The last line of the header, which may have a row of units.
    header_end: usize,
}

impl<'a> Table<'a> {
    /// Whether the sheet has a header with all of the required `columns`.
    pub fn is_in(sheet: &Sheet, columns: &[Column]) -> bool {
        best_header(sheet, columns).is_ok_and(|header| missing(&header, columns).is_none())
    }

    /// Finds the header below any title, and the `columns` in it.
    ///
    /// # Errors
    /// If a required column is missing, or a column is misspelt, repeated or in a wrong unit.
    pub fn open(sheet: &'a Sheet, columns: &'a [Column]) -> Result<Self, InputError> {
        let header = best_header(sheet, columns)?;
        let mut table =
            Table { sheet, columns, header_end: header.line(), header, found: Vec::new() };
        table.found =
            columns.iter().map(|column| table.locate(column)).collect::<Result<_, _>>()?;
        if let Some(column) = missing(&table.header, columns) {
            let cause =
                format!("the column `{}` is missing; {}", column.name(), expectation(columns));
            return Err(sheet.error(cause).at_line(table.header.line()));
        }
        table.read_units_row()?;
        Ok(table)
    }

    /// Refuses a table of more rows than this, before any is kept.
    ///
    /// # Errors
    /// If it has more.
    pub fn at_most(self, rows: usize) -> Result<Self, InputError> {
        if self.sheet.has_more_than(rows, self.header_end) {
            return Err(self
                .sheet
                .error(format!("the table has more than the limit of {rows} rows")));
        }
        Ok(self)
    }

    /// The row of headings.
    pub fn header(&self) -> &Row {
        &self.header
    }

    /// The place of a column in the rows, counted from 0, if the table has it.
    pub fn position(&self, column: usize) -> Option<usize> {
        self.found[column].map(|found| found.index)
    }

    /// The heading of a column, if the table has it.
    pub fn heading(&self, column: usize) -> Option<&str> {
        self.found[column].map(|found| self.header.cell(found.index))
    }

    /// The headings of the columns that are not read.
    pub fn other_headings(&self) -> impl Iterator<Item = &str> {
        let is_read = |index| self.found.iter().flatten().any(|found| found.index == index);
        self.header
            .cells()
            .enumerate()
            .filter(move |&(index, cell)| !cell.is_empty() && !is_read(index))
            .map(|(_, cell)| cell)
    }

    /// Calls `read` on each data row in turn, leaving out totals, comments and repeats of the
    /// header.
    ///
    /// # Errors
    /// The first that `read` gives, or if a row has more cells than the header.
    pub fn for_each(
        &self,
        mut read: impl FnMut(Record<'_>) -> Result<(), InputError>,
    ) -> Result<(), InputError> {
        let width = self.header.width();
        let required = self.columns.iter().zip(&self.found).filter(|(column, _)| column.required);
        let keys: Vec<usize> =
            required.filter_map(|(_, found)| found.map(|found| found.index)).collect();
        let mut rows = self.sheet.rows();
        while let Some(row) = rows.next_row()? {
            let is_data = row.line() > self.header_end
                && !row.cell(0).starts_with("# ")
                && !keys.iter().chain(&[0]).any(|&index| row.says_total(index))
                && !row.cells().eq(self.header.cells());
            if !is_data {
                continue;
            }
            if row.width() > width {
                let cause = format!(
                    "the row has {} cells and the header only {width}; give every column a \
                     heading, and put quotes around a value with a separator in it, such as a \
                     decimal comma",
                    row.width()
                );
                return Err(self.sheet.error(cause).at_line(row.line()));
            }
            read(Record { table: self, row })?;
        }
        Ok(())
    }

    fn locate(&self, column: &Column) -> Result<Option<Found>, InputError> {
        let fault = |cause: String| self.sheet.error(cause).at_line(self.header.line());
        let headings = self.header.cells().enumerate();
        let mut matches: Vec<_> =
            headings.filter_map(|(index, cell)| Some((column.matching(cell)?, index))).collect();
        matches.sort_unstable_by_key(|&((rank, _), _)| rank);
        match (&matches[..], column.dimension) {
            ([], _) => {
                match self.header.cells().find(|heading| self.is_misspelling(heading, column)) {
                    Some(heading) => Err(fault(format!(
                        "unknown column {}; did you mean `{}`?",
                        excerpt(heading),
                        column.name()
                    ))),
                    None => Ok(None),
                }
            }
            ([((first, _), _), ((second, _), _), ..], _) if first == second => Err(fault(format!(
                "there are two `{}` columns; remove or rename one",
                column.name()
            ))),
            (&[((_, unit), index), ..], Some(dimension)) if !unit.is_empty() => {
                Unit::named(unit, dimension)
                    .map(|unit| Some(Found { index, unit: Some(unit) }))
                    .map_err(|error| fault(error.to_string()).in_column(column.name()))
            }
            (&[(_, index), ..], _) => Ok(Some(Found { index, unit: None })),
        }
    }

    fn is_misspelling(&self, heading: &str, column: &Column) -> bool {
        let name = split_brackets(heading).0.trim().to_lowercase();
        let allowed = if column.name().len() > 6 { 2 } else { 1 };
        // `date` is one letter from too many honest headings, such as `data` and `rate`.
        column.name() != "date"
            && name.len() < 20
            && strsim::osa_distance(&name, column.name()) <= allowed
            && self.columns.iter().all(|other| other.matching(heading).is_none())
    }

    /// Takes units from the row below the header, if it has units and no numbers.
    fn read_units_row(&mut self) -> Result<(), InputError> {
        let mut rows = self.sheet.rows();
        while rows.next_row()?.is_some_and(|row| row.line() < self.header.line()) {}
        let Some(row) = rows.next_row()? else { return Ok(()) };
        let mut units = Vec::new();
        for (place, (column, found)) in self.columns.iter().zip(&self.found).enumerate() {
            let (Some(found), Some(_)) = (found, column.dimension) else { continue };
            let name = row.cell(found.index).trim_matches(['(', ')', '[', ']']);
            match column.unit(name) {
                Some(unit) => units.push((place, Found { index: found.index, unit: Some(unit) })),
                None if ["", "-"].contains(&name) => {}
                None => return Ok(()),
            }
        }
        for (place, found) in units {
            self.found[place] = Some(found);
            self.header_end = row.line();
        }
        Ok(())
    }
}

fn missing<'c>(header: &Row, columns: &'c [Column]) -> Option<&'c Column> {
    columns.iter().find(|column| {
        column.required && header.cells().all(|cell| column.matching(cell).is_none())
    })
}

/// The first row with every required column or, failing that, the row with the most known columns.
fn best_header(sheet: &Sheet, columns: &[Column]) -> Result<Row, InputError> {
    let mut best = (0, None);
    let mut rows = sheet.rows();
    for searched in 0..ROWS_SEARCHED {
        let row = match rows.next_row()? {
            Some(row) if missing(row, columns).is_none() => return Ok(row.clone()),
            Some(row) => row,
            None if searched == 0 => {
                return Err(sheet.error(format!("the file is empty; {}", expectation(columns))));
            }
            None => break,
        };
        let known = columns
            .iter()
            .filter(|column| row.cells().any(|cell| column.matching(cell).is_some()))
            .count();
        if known > best.0 {
            best = (known, Some(row.clone()));
        }
    }
    best.1.ok_or_else(|| {
        sheet.error(format!(
            "found no header row; {}, parted by commas, semicolons or tabs",
            expectation(columns)
        ))
    })
}

fn expectation(columns: &[Column]) -> String {
    let list = |required| {
        columns
            .iter()
            .filter(|column| column.required == required)
            .map(Column::name)
            .collect::<Vec<_>>()
            .join(", ")
    };
    format!("expected the columns {} (and optionally {})", list(true), list(false))
}

/// One data row of a [`Table`].
#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    table: &'a Table<'a>,
    row: &'a Row,
}

impl<'a> Record<'a> {
    /// The line it starts on, counted from 1.
    pub fn line(&self) -> usize {
        self.row.line()
    }

    /// The whole row, with the columns that the table does not know.
    pub fn row(&self) -> &'a Row {
        self.row
    }

    /// The text in a column, or `None` if the column is absent or the cell empty, which R writes as
    /// `NA`.
    pub fn text(&self, column: usize) -> Option<&'a str> {
        self.table.found[column]
            .map(|found| self.row.cell(found.index))
            .filter(|&cell| !cell.is_empty() && cell != "NA")
    }

    /// The text in a column that needs some.
    ///
    /// # Errors
    /// If the cell is empty.
    pub fn required(&self, column: usize) -> Result<&'a str, InputError> {
        self.text(column)
            .ok_or_else(|| self.error(column, "the cell is empty; fill it in or remove the row"))
    }

    /// An error about the cell in a column.
    pub fn error(&self, column: usize, cause: impl Display) -> InputError {
        self.table
            .sheet
            .error(cause)
            .at_line(self.line())
            .in_column(self.table.columns[column].name())
    }

    pub(crate) fn names_unit(&self, column: usize) -> bool {
        self.table.found[column].is_some_and(|found| found.unit.is_some())
    }

    /// The cell of a column of quantities, in SI; `None` as for [`Record::text`].
    ///
    /// # Errors
    /// If it is not a quantity of that dimension.
    pub fn measure(&self, column: usize, dimension: Dimension) -> Result<Option<f64>, InputError> {
        self.text(column).map(|text| self.quantity(column, text, dimension)).transpose()
    }

    /// Reads `text`, from a column of quantities, in that column's unit.
    pub(crate) fn quantity(
        &self,
        column: usize,
        text: &str,
        dimension: Dimension,
    ) -> Result<f64, InputError> {
        let unit = self.table.found[column].and_then(|found| found.unit).unwrap_or(Unit::BASE);
        self.table.sheet.quantity(text, dimension, unit).map_err(|error| self.error(column, error))
    }
}
