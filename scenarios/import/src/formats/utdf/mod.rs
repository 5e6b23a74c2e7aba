//! Synchro's Universal Traffic Data Format.

mod balance;
mod controller;
mod file;
mod groups;
mod headings;
mod map;
mod people;
mod records;
mod rewrite;
mod roundabout;
mod site;

use junctura_input::{InputError, Row, Sheet};

use headings::Kind;
pub(crate) use map::read_map;
use records::is_header;
pub(crate) use rewrite::Rewriter;
pub(crate) use site::read;

const ROWS_SEARCHED: usize = 30;

pub(crate) fn is_in(sheet: &Sheet) -> Result<bool, InputError> {
    let mut rows = sheet.rows();
    let is_sign = |row: &Row| is_header(row) || Kind::titled(row.cell(0)) == Some(Kind::Network);
    for _ in 0..ROWS_SEARCHED {
        if rows.next_row()?.is_some_and(is_sign) {
            return Ok(true);
        }
    }
    Ok(false)
}
