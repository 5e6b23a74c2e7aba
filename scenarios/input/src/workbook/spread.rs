//! How much memory an OpenDocument workbook would take.
//!
//! A few bytes can repeat a row or a cell any number of times, and calamine writes out every one,
//! with the empty cells between them, as it opens the file.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

/// Of all the sheets.
#[derive(Debug, Default, PartialEq)]
pub(super) struct Spread {
    /// The empty ones among them included.
    pub cells: usize,
    /// Of the cells that hold something, as XML, with every repeat written out.
    pub bytes: usize,
}

/// Where the reading is in a sheet.
#[derive(Default)]
struct Cursor {
    row: usize,
    column: usize,
    rows_repeated: usize,
    /// The copies of the current cell; none if it is empty.
    copies: usize,
    /// Up to the last row and column that hold something.
    height: usize,
    width: usize,
    /// The cells before the last of each row, which are kept even if they are empty.
    leading: usize,
    last_cell_width: usize,
}

impl Cursor {
    fn start_row(&mut self, row: &BytesStart<'_>) {
        self.rows_repeated = count(row, "table:number-rows-repeated");
        self.row = self.row.saturating_add(self.rows_repeated);
        (self.column, self.last_cell_width, self.copies) = (0, 0, 0);
    }

    fn start_cell(&mut self, cell: &BytesStart<'_>) {
        let width = count(cell, "table:number-columns-repeated");
        self.leading = self.leading.saturating_add(self.last_cell_width);
        (self.column, self.last_cell_width) = (self.column.saturating_add(width), width);
        let is_content = |key: &str| key.starts_with("office:") || key == "table:formula";
        self.copies = 0;
        if cell.attributes().with_checks(false).flatten().any(|it| is_content(it.key.as_ref())) {
            self.copies = width.saturating_mul(self.rows_repeated);
            (self.height, self.width) = (self.row, self.width.max(self.column));
        }
    }

    fn cells(&self) -> usize {
        self.height.saturating_mul(self.width).max(self.leading)
    }
}

/// An attribute that says how many there are of something. calamine takes 0 for 1 in places.
fn count(element: &BytesStart<'_>, name: &str) -> usize {
    let attribute = element.try_get_attribute(name).ok().flatten();
    let number = attribute.map(|it| it.value.parse().unwrap_or(usize::MAX));
    number.unwrap_or(1).max(1)
}

/// Measures `content.xml`.
pub(super) fn measure(content: impl BufRead) -> Result<Spread, quick_xml::Error> {
    let (mut reader, mut buffer) = (Reader::from_reader(content), Vec::new());
    reader.config_mut().check_end_names = false;
    let (mut spread, mut cursor) = (Spread::default(), Cursor::default());
    loop {
        buffer.clear();
        let (before, mut spaces) = (reader.buffer_position(), 0);
        match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => match element.name().as_ref() {
                "table:table-row" => cursor.start_row(&element),
                "table:table-cell" | "table:covered-table-cell" => cursor.start_cell(&element),
                "text:s" => spaces = count(&element, "text:c"),
                _ => {}
            },
            Event::End(element) if element.name().as_ref() == "table:table" => {
                spread.cells = spread.cells.saturating_add(std::mem::take(&mut cursor).cells());
            }
            Event::Eof => {
                return Ok(Spread { cells: spread.cells.saturating_add(cursor.cells()), ..spread });
            }
            _ => {}
        }
        let length = ((reader.buffer_position() - before) as usize).saturating_add(spaces);
        spread.bytes = spread.bytes.saturating_add(length.saturating_mul(cursor.copies));
    }
}
