//! Reads text and tables the way people save them.
//!
//! [`read_text`] decodes a file, [`Sheet`] splits it into rows of cells, and [`Table`] finds named
//! columns in a sheet. [`ArrivalRow`] and [`CountRow`] read the two demand tables on top of them.
//! [`Contents`] reads a file that may be a workbook.

mod calendar;
mod demand;
mod error;
mod file;
mod moments;
mod names;
mod number;
mod quantity;
mod sheet;
mod table;
mod text;
mod workbook;

pub use calendar::{Calendar, carry_past_midnight, split_date, split_moment};
pub use demand::{ArrivalRow, CountRow};
pub use error::InputError;
pub use file::{Contents, read_text, read_text_within};
pub use names::{excerpt, nearest, parse_branch, parse_turn};
pub use quantity::{Dimension, QuantityError, is_clock_time, parse_quantity};
pub use sheet::{Row, Rows, Sheet};
pub use table::{Column, Record, Table};
pub use text::{DecodeError, decode};
