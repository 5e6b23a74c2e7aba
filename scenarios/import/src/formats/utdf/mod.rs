//! Synchro's Universal Traffic Data Format.

mod balance;
mod controller;
mod file;
mod groups;
mod map;
mod records;
mod roundabout;
mod site;

use junctura_input::{InputError, Sheet};

pub(crate) use map::read_map;
use records::is_header;
pub(crate) use site::read;

const ROWS_SEARCHED: usize = 30;

pub(crate) fn is_in(sheet: &Sheet) -> Result<bool, InputError> {
    let mut rows = sheet.rows();
    for _ in 0..ROWS_SEARCHED {
        if rows.next_row()?.is_some_and(is_header) {
            return Ok(true);
        }
    }
    Ok(false)
}
