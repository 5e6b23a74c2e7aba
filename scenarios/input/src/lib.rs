//! Reads text and tables the way people save them.
//!
//! [`read_text`] decodes a file, [`Sheet`] splits it into rows of cells, and [`Table`] finds named
//! columns in a sheet. [`read_arrivals`] and [`read_counts`] read the two demand tables on top of them.

mod calendar;
mod demand;
mod error;
mod names;
mod number;
mod quantity;
mod sheet;
mod table;
mod text;

pub use calendar::{Calendar, split_date};
pub use demand::{ArrivalRow, CountRow, read_arrivals, read_counts};
pub use error::InputError;
pub use names::{excerpt, nearest, parse_branch, parse_turn};
pub use quantity::{Dimension, QuantityError, parse_quantity};
pub use sheet::{Row, Rows, Sheet};
pub use table::{Column, Record, Table};
pub use text::{DecodeError, decode, read_text};
