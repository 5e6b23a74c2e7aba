//! Workbooks. Each sheet becomes comma-separated text, with a line for each of its rows.

mod spread;

use std::fmt::Display;
use std::io::{self, BufReader, Cursor, Read};
use std::path::Path;

use calamine::{
    Cell, Data, DataRef, ExcelDateTime, Reader, SheetType, Sheets, Xls, XlsError, XlsOptions,
    open_workbook_auto_from_rs,
};
use chrono::{NaiveDate, TimeDelta};

use crate::{InputError, Sheet, excerpt};

/// The most that a workbook may hold, both as its unpacked parts and as the text of its cells.
const SIZE_LIMIT: usize = 256 << 20;
/// In the rectangles that hold the cells of an `.xls` or `.ods` workbook, which are read whole. It is
/// a full sheet of the first.
const MOST_CELLS: usize = 1 << 24;
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
const OLD_OFFICE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";
const MINUTE_MS: i64 = 60_000;
const DAY_MS: i64 = 24 * 60 * MINUTE_MS;
/// Times are stored as fractions of a day, which may miss the minute that they show by this much.
const ROUNDING_MS: i64 = 50;
/// A smaller number of days is a clock that has run past midnight, and not a date in 1900.
const EARLIEST_DATE: f64 = 60.0;

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

pub(crate) fn is_in(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_SIGNATURE) || bytes.starts_with(OLD_OFFICE_SIGNATURE)
}

/// The sheets that have anything in them.
pub(crate) fn sheets(path: &Path, bytes: &[u8]) -> Result<Vec<Sheet>, InputError> {
    let fault = |cause| InputError::new(path, cause);
    let mut book = open(bytes).map_err(fault)?;
    let worksheets =
        book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let (mut sheets, mut room) = (Vec::new(), SIZE_LIMIT);
    for name in names {
        let text = text_of(&mut book, &name, room).map_err(|cause| fault(cause).in_sheet(&name))?;
        room = room.saturating_sub(text.len());
        if !text.is_empty() {
            sheets.push(Sheet::of_workbook(path, name, text));
        }
    }
    if sheets.is_empty() {
        return Err(fault("the workbook is empty".to_owned()));
    }
    Ok(sheets)
}

fn open(bytes: &[u8]) -> Result<Book<'_>, String> {
    if bytes.starts_with(ZIP_SIGNATURE) {
        check_unpacked_size(bytes, SIZE_LIMIT)?;
        check_spread(bytes)?;
        return open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| unreadable());
    }
    let mut options = XlsOptions::default();
    options.max_cells = MOST_CELLS;
    Xls::new_with_options(Cursor::new(bytes), options).map(Sheets::Xls).map_err(|error| match error
    {
        XlsError::CellLimitExceeded { .. } => too_many_cells(),
        _ => unreadable(),
    })
}

fn too_many_cells() -> String {
    format!(
        "the workbook spreads over more than {MOST_CELLS} cells; clear any stray cell far from the \
         table, or save it as .xlsx"
    )
}

fn unreadable() -> String {
    "this is an archive, or an Excel workbook that is damaged or has a password; unpack the \
     archive, or save the workbook again"
        .to_owned()
}

fn damaged(error: impl Display) -> String {
    format!("the workbook is damaged: {}", excerpt(&error.to_string()))
}

fn too_large() -> String {
    format!("the workbook unpacks to more than {} MiB; save the sheet as CSV", SIZE_LIMIT >> 20)
}

/// Unpacks every part to measure it, as the sizes that an archive states may be false.
fn check_unpacked_size(bytes: &[u8], limit: usize) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| unreadable())?;
    let mut room = limit as u64;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|_| unreadable())?;
        let size = io::copy(&mut part.take(room + 1), &mut io::sink()).map_err(damaged)?;
        room = room.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn check_spread(bytes: &[u8]) -> Result<(), String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|_| unreadable())?;
    let Ok(content) = archive.by_name("content.xml") else { return Ok(()) };
    match spread::measure(BufReader::new(content)).map_err(damaged)? {
        spread if spread.cells > MOST_CELLS => Err(too_many_cells()),
        spread if spread.bytes > SIZE_LIMIT => Err(too_large()),
        _ => Ok(()),
    }
}

fn text_of(book: &mut Book<'_>, name: &str, room: usize) -> Result<String, String> {
    let mut page = Page { text: String::new(), row: 0, column: 0, room };
    // Cell by cell where calamine can, because a range fills memory up to any stray cell.
    match book {
        Sheets::Xlsx(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                page.write_cell(&cell)?;
            }
        }
        Sheets::Xlsb(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                page.write_cell(&cell)?;
            }
        }
        _ => {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                page.write(top as usize + row, left as usize + column, value)?;
            }
        }
    }
    Ok(page.text)
}

/// The text of a sheet so far, and the cell at which it ends.
struct Page {
    text: String,
    row: usize,
    column: usize,
    room: usize,
}

impl Page {
    fn write_cell(&mut self, cell: &Cell<DataRef<'_>>) -> Result<(), String> {
        let (row, column) = cell.get_position();
        self.write(row as usize, column as usize, &cell.get_value().clone().into())
    }

    fn write(&mut self, row: usize, column: usize, value: &Data) -> Result<(), String> {
        let cell = match value {
            Data::Empty => return Ok(()),
            Data::String(text) => {
                format!("\"{}\"", text.replace(['\r', '\n'], " ").replace('"', "\"\""))
            }
            Data::DateTime(moment) => moment_text(moment),
            Data::DurationIso(text) => iso_clock(text),
            other => other.to_string(),
        };
        if !self.text.is_empty() && (row, column) <= (self.row, self.column) {
            return Err(damaged("its cells are out of order"));
        }
        let line_ends = row - self.row;
        let commas = if line_ends > 0 { column } else { column - self.column };
        if self.text.len() + line_ends + commas + cell.len() > self.room {
            return Err(too_large());
        }
        self.text.extend(std::iter::repeat_n('\n', line_ends));
        self.text.extend(std::iter::repeat_n(',', commas));
        self.text.push_str(&cell);
        (self.row, self.column) = (row, column);
        Ok(())
    }
}

/// A time cell as `07:15:00`, `2024-03-05` or `2024-03-05 07:15:00`.
fn moment_text(moment: &ExcelDateTime) -> String {
    let days = moment.as_f64();
    if !(0.0..1e6).contains(&days) {
        return days.to_string();
    }
    if moment.is_duration() || days < EARLIEST_DATE {
        return clock_text(milliseconds(days));
    }
    let (year, month, day, hour, ..) = moment.to_ymd_hms_milli();
    let Some(date) = NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) else {
        return days.to_string();
    };
    match milliseconds(days.fract()) {
        0 => date.to_string(),
        DAY_MS if hour == 0 => date.to_string(),
        DAY_MS => (date + TimeDelta::days(1)).to_string(),
        time => format!("{date} {}", clock_text(time)),
    }
}

fn milliseconds(days: f64) -> i64 {
    let exact = (days * DAY_MS as f64).round() as i64;
    let minute = (exact + MINUTE_MS / 2) / MINUTE_MS * MINUTE_MS;
    if (exact - minute).abs() <= ROUNDING_MS { minute } else { exact }
}

fn clock_text(milliseconds: i64) -> String {
    let (minutes, seconds) = (milliseconds / MINUTE_MS, (milliseconds % MINUTE_MS) as f64 / 1000.0);
    format!("{:02}:{:02}:{seconds:02}", minutes / 60, minutes % 60)
}

/// OpenDocument writes 07:15 as `PT07H15M00S`.
fn iso_clock(text: &str) -> String {
    text.trim_start_matches("PT").trim_end_matches('S').replace(['H', 'M'], ":")
}

#[cfg(test)]
mod tests {
    use calamine::ExcelDateTimeType;

    use super::*;

    #[test]
    fn time_cells_read_as_they_are_shown() {
        for (days, text) in [
            (0.302083, "07:15:00"),
            (1.0, "24:00:00"),
            (12.5 / 86_400.0, "00:00:12.5"),
            (45_426.0, "2024-05-14"),
            (45_426.302_083_333, "2024-05-14 07:15:00"),
            (45_425.999_999_9, "2024-05-14"),
            (45_425.999_999_999_99, "2024-05-14"),
        ] {
            let moment = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, false);
            assert_eq!(moment_text(&moment), text);
        }
    }

    #[test]
    fn the_parts_of_a_workbook_share_one_limit() {
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for name in ["first", "second"] {
            archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
            io::copy(&mut io::repeat(b' ').take(5000), &mut archive).unwrap();
        }
        let bytes = archive.finish().unwrap().into_inner();
        assert_eq!(check_unpacked_size(&bytes, 10_000), Ok(()));
        assert_eq!(check_unpacked_size(&bytes, 9999), Err(too_large()));
    }
}
