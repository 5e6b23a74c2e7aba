//! The one reader of delimited text: finds the separator and yields rows of trimmed cells.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{Read, Take};
use std::path::{Path, PathBuf};

use crate::names::{excerpt, spells};
use crate::number::{Mark, Reading, plain, read_number, split_unit};
use crate::quantity::{Unit, measure, settle};
use crate::{Dimension, InputError, QuantityError};

/// In the order of preference, when they are equally common.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];
const LINES_SAMPLED: usize = 200;
const BYTES_SAMPLED_OF_LINE: usize = 1 << 16;
const WIDEST_ROW: usize = 20_000;
/// In bytes.
const LONGEST_ROW: u64 = 16 << 20;
const LARGEST_COUNT: f64 = 1e12;

/// A file of rows and cells, parted by commas, semicolons, tabs or bars.
#[derive(Debug)]
pub struct Sheet {
    path: PathBuf,
    name: Option<String>,
    text: String,
    separator: u8,
    marks_in_use: OnceCell<[bool; 2]>,
}

impl Sheet {
    /// A sheet of text that is already decoded; `path` names it in messages.
    pub fn new(path: &Path, text: String) -> Self {
        let separator = declared_separator(&text).unwrap_or_else(|| commonest_separator(&text));
        Sheet { path: path.to_owned(), name: None, text, separator, marks_in_use: OnceCell::new() }
    }

    pub(crate) fn of_workbook(path: &Path, name: String, text: String) -> Self {
        let (path, name) = (path.to_owned(), Some(name));
        Sheet { path, name, text, separator: b',', marks_in_use: OnceCell::new() }
    }

    /// Its name, if it is a sheet of a workbook.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The rows, from the top, without blank rows, rows of dashes, comments and code fences.
    pub fn rows(&self) -> Rows<'_> {
        let mut builder = csv::ReaderBuilder::new();
        builder.has_headers(false).flexible(true).delimiter(self.separator);
        let reader = builder.from_reader(self.text.as_bytes().take(0));
        Rows { sheet: self, reader, row: Row::default() }
    }

    /// Its text, as it was read.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Its text with some cells, by line and column, replaced by numbers to the hundredth.
    pub fn with_numbers(&self, numbers: &BTreeMap<(usize, usize), f64>) -> String {
        let separator = char::from(self.separator).to_string();
        let mark =
            if self.is_decimal(Mark::Comma) == Some(true) && separator != "," { "," } else { "." };
        let edited = |(line, text): (usize, &str)| {
            let own = text.trim_end_matches(['\r', '\n']);
            let mut cells: Vec<String> = own.split(&separator).map(str::to_owned).collect();
            for (&(_, column), number) in numbers.range((line, 0)..(line + 1, 0)) {
                cells.resize(cells.len().max(column + 1), String::new());
                cells[column] = ((number * 100.0).round() / 100.0).to_string().replace('.', mark);
            }
            cells.join(&separator) + &text[own.len()..]
        };
        (1..).zip(self.text.split_inclusive('\n')).map(edited).collect()
    }

    /// Whether more than `rows` lines with something on them follow this one.
    pub(crate) fn has_more_than(&self, rows: usize, line: usize) -> bool {
        let mut lines = self.text.lines().skip(line).filter(|line| !line.is_empty());
        self.text.len() > rows && lines.nth(rows).is_some()
    }

    /// An error about this file.
    pub fn error(&self, cause: impl Display) -> InputError {
        let error = InputError::new(&self.path, cause);
        match &self.name {
            Some(name) => error.in_sheet(name),
            None => error,
        }
    }

    /// Reads a cell as a finite number, with this file's decimal mark.
    ///
    /// # Errors
    /// With the cause, if it is not a number or is ambiguous.
    pub fn number(&self, cell: &str) -> Result<f64, String> {
        let reading = read_number(&plain(cell))
            .ok_or_else(|| format!("{} is not a number", excerpt(cell)))?;
        settle(reading, cell, |mark| self.is_decimal(mark)).map_err(|error| error.to_string())
    }

    /// Reads a cell as a number of vehicles.
    ///
    /// # Errors
    /// With the cause, if it is not a whole number from 0.
    pub fn count(&self, cell: &str) -> Result<u64, String> {
        match self.number(cell)? {
            value if value > LARGEST_COUNT => {
                Err(format!("{} is too large for a count of vehicles", excerpt(cell)))
            }
            value if value >= 0.0 && value.fract() == 0.0 => Ok(value as u64),
            _ => Err(format!("{} is not a count; expected a whole number from 0", excerpt(cell))),
        }
    }

    pub(crate) fn quantity(
        &self,
        cell: &str,
        dimension: Dimension,
        unit: Unit,
    ) -> Result<f64, QuantityError> {
        measure(cell, dimension, unit, |mark| self.is_decimal(mark))
    }

    /// Whether `mark` starts a fraction in `1,250` or `1.250`, going by the file's other numbers
    /// and, failing that, by what is usual with its separator.
    fn is_decimal(&self, mark: Mark) -> Option<bool> {
        match (*self.marks_in_use.get_or_init(|| self.find_marks()), self.separator, mark) {
            ([true, false], ..) | ([false, false], b',', _) => Some(mark == Mark::Point),
            ([false, true], ..) => Some(mark == Mark::Comma),
            ([false, false], b';', Mark::Comma) | ([false, false], b'\t' | b'|', Mark::Point) => {
                Some(true)
            }
            ([true, true], b',', Mark::Point) => Some(true),
            _ => None,
        }
    }

    /// Whether any number certainly has a decimal point, and whether any has a decimal comma.
    fn find_marks(&self) -> [bool; 2] {
        let mut found = [false; 2];
        if self.separator == b',' && !self.text.contains('"') {
            return found;
        }
        let mut rows = self.rows();
        while let Ok(Some(row)) = rows.next_row() {
            for cell in row.cells() {
                if let Some(Reading::Certain(_, Some(mark))) =
                    read_number(split_unit(&plain(cell)).0)
                {
                    found[mark as usize] = true;
                }
            }
        }
        found
    }
}

/// The separator that a first line such as `sep=;` names for Excel.
fn declared_separator(text: &str) -> Option<u8> {
    match text.trim_start_matches('"').as_bytes() {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator, ..] if separator.is_ascii() => {
            Some(*separator)
        }
        _ => None,
    }
}

fn commonest_separator(text: &str) -> u8 {
    let mut lines_with = [0; SEPARATORS.len()];
    for line in text.lines().filter(|line| !line.trim().is_empty()).take(LINES_SAMPLED) {
        let line = &line[..line.floor_char_boundary(BYTES_SAMPLED_OF_LINE)];
        let unquoted: Vec<u8> =
            line.trim().split('"').step_by(2).flat_map(|part| part.bytes().chain([b'"'])).collect();
        let tab = unquoted.windows(2).any(|pair| pair[1] == b'\t' && !b",; \t".contains(&pair[0]));
        let (semicolon, bar) = (unquoted.contains(&b';'), unquoted.contains(&b'|'));
        // Beside another separator, a comma between digits is taken to be part of a number.
        let parts_cells = |three: &[u8]| {
            three[1] == b',' && !(three[0].is_ascii_digit() && three[2].is_ascii_digit())
        };
        let comma = if tab || semicolon || bar {
            unquoted.windows(3).any(parts_cells)
        } else {
            unquoted.contains(&b',')
        };
        for (lines, present) in lines_with.iter_mut().zip([tab, semicolon, bar, comma]) {
            *lines += usize::from(present);
        }
    }
    let most = lines_with.iter().copied().max().filter(|&most| most > 0);
    SEPARATORS
        .into_iter()
        .zip(lines_with)
        .find(|&(_, lines)| Some(lines) == most)
        .map_or(b',', |(found, _)| found)
}

/// A cursor over the rows of a [`Sheet`]. It reuses one row, so that long files cost no memory.
#[derive(Debug)]
pub struct Rows<'a> {
    sheet: &'a Sheet,
    /// Its source runs dry when a row is too long.
    reader: csv::Reader<Take<&'a [u8]>>,
    row: Row,
}

impl Rows<'_> {
    /// The next row, or `None` at the end.
    ///
    /// # Errors
    /// If a quote is left open, or the row is absurdly wide.
    pub fn next_row(&mut self) -> Result<Option<&Row>, InputError> {
        loop {
            let start = self.reader.position().clone();
            self.reader.get_mut().set_limit(LONGEST_ROW);
            let is_row = self.reader.read_record(&mut self.row.cells);
            if self.reader.get_ref().limit() == 0 {
                let cause = format!(
                    "the row is longer than the limit of {} MiB, or has a quote that is not closed",
                    LONGEST_ROW >> 20
                );
                return Err(self.sheet.error(cause).at_line(start.line() as usize));
            }
            if !is_row.map_err(|error| self.sheet.error(error))? {
                return Ok(None);
            }
            let source = &self.sheet.text.as_bytes()
                [start.byte() as usize..self.reader.position().byte() as usize];
            self.row.line =
                start.line() as usize + source.iter().take_while(|&&byte| byte == b'\n').count();
            let fault = |cause| Err(self.sheet.error(cause).at_line(self.row.line));
            // An open quote would swallow the rows below it without a trace.
            if self.row.cells.as_slice().contains('\n')
                && !quotes_close(source, self.sheet.separator)
            {
                return fault("a quote (\") is opened and not closed");
            }
            if self.row.cells.len() > WIDEST_ROW {
                return fault("the row has too many cells to be part of a table");
            }
            if !self.row.is_filler() {
                return Ok(Some(&self.row));
            }
        }
    }
}

/// Whether every quoted stretch that spans lines ends where a cell ends.
fn quotes_close(source: &[u8], separator: u8) -> bool {
    let pieces: Vec<&[u8]> = source.split(|&byte| byte == b'"').collect();
    let ends_cell =
        |after: &[u8]| after.first().is_none_or(|next| [separator, b'\n', b' '].contains(next));
    pieces.len() % 2 == 1
        && pieces[1..].chunks(2).all(|pair| !pair[0].contains(&b'\n') || ends_cell(pair[1]))
}

/// One row of a [`Sheet`].
#[derive(Clone, Debug, Default)]
pub struct Row {
    line: usize,
    cells: csv::StringRecord,
}

impl Row {
    /// The line it starts on, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The cell at `index`, counted from 0, without padding; empty beyond the row's end.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", tidy)
    }

    /// Every cell, without padding.
    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(tidy)
    }

    /// The number of cells up to the last that is not empty.
    pub fn width(&self) -> usize {
        (0..self.cells.len())
            .rfind(|&index| !self.cell(index).is_empty())
            .map_or(0, |last| last + 1)
    }

    /// Whether the cell at `index` labels a total.
    pub fn says_total(&self, index: usize) -> bool {
        let cell = self.cell(index).trim_end_matches(':');
        cell.starts_with(char::is_alphabetic)
            && ["total", "totals", "grandtotal", "subtotal", "sum"]
                .iter()
                .any(|word| spells(cell, word))
    }

    fn is_filler(&self) -> bool {
        let first = self.cell(0);
        let is_remark =
            first.starts_with("```") || first.starts_with("sep=") || first.starts_with('#');
        // A spreadsheet's `#N/A` is a value, and must be reported as a wrong one.
        let is_error_value =
            || first.starts_with("##") || first.ends_with(['!', '?']) || first == "#N/A";
        match self.width() {
            _ if self.cells().all(|cell| cell.bytes().all(|byte| byte == b'-')) => true,
            1 => is_remark && !is_error_value(),
            _ => false,
        }
    }
}

fn tidy(cell: &str) -> &str {
    if cell.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        return cell;
    }
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\0' || c == '\u{200B}');
    // Quotes are still there after padding, and in `="0700"`, which keeps Excel from reformatting a
    // cell.
    let quoted = cell
        .strip_prefix('=')
        .unwrap_or(cell)
        .strip_prefix('"')
        .and_then(|rest| rest.strip_suffix('"'));
    quoted.map_or(cell, str::trim)
}
