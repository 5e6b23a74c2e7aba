//! The forms that a summary is written in.

/// How [`Summary::render`](crate::Summary::render) writes a summary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned tables for a terminal. A large sweep is cut short, and says so.
    Table,
    /// A line for each row. Of [`Summary::notes`](crate::Summary::notes) it has only the assumptions, in a column.
    Csv,
    /// One object, with an element of `rows` for each row.
    Json,
    /// The tables, in full.
    Markdown,
}
