//! The workbook's timings, as a table for each signalised junction of a report.

use junctura_analysis::TextTable;
use junctura_optimise::Signal;

use crate::Point;
use crate::cli::workbook::{Cell, Row, timing_rows};

/// These hold for a whole signal, so its caption has them.
const IN_CAPTION: [&str; 4] = ["Junction", "Control", "Cycle (s)", "Offset (s)"];

pub(super) fn tables(signal: &Signal, point: &Point) -> Vec<(usize, TextTable)> {
    let rows = timing_rows(signal, point);
    let by_junction = rows.chunks((rows.len() / signal.junctions.len()).max(1));
    signal.junctions.iter().map(|it| it.junction).zip(by_junction.map(table)).collect()
}

fn words(cell: &Cell) -> Option<String> {
    match cell {
        Cell::Text(text) => Some(text.clone()).filter(|it| !it.is_empty()),
        Cell::Number(value) => Some(value.to_string()),
        Cell::Empty => None,
    }
}

fn caption(row: &Row) -> String {
    let part = |(heading, cell): &(&str, Cell)| match *heading {
        "Control" => {
            words(cell).map(|it| if it == "actuated" { "by detectors".into() } else { it })
        }
        "Cycle (s)" => Some(format!("cycle {} s", words(cell)?)),
        "Offset (s)" => Some(format!("offset {} s", words(cell)?)),
        _ => None,
    };
    row.iter().filter_map(part).collect::<Vec<_>>().join(", ")
}

fn table(rows: &[Row]) -> TextTable {
    let heading = |column: usize| rows[0][column].0;
    let cells = |column: usize| rows.iter().map(move |row| words(&row[column].1));
    let says_something = |&column: &usize| match heading(column) {
        "Barrier" | "Ring" => cells(column).any(|it| it.as_deref() != Some("1")),
        own => !IN_CAPTION.contains(&own) && cells(column).any(|it| it.is_some()),
    };
    let mut shown: Vec<usize> = (0..rows[0].len()).filter(says_something).collect();
    shown.sort_by_key(|&column| heading(column) != "Phase");
    let name_and_unit = |&column: &usize| match heading(column).strip_suffix(" (s)") {
        Some(name) => (name.to_lowercase(), "s"),
        None => (heading(column).to_lowercase(), ""),
    };
    let columns: Vec<_> = shown.iter().map(name_and_unit).collect();
    let labels = columns.iter().filter(|(_, unit)| unit.is_empty()).count();
    let mut table = TextTable::new(caption(&rows[0]), columns, labels);
    let line = |row: &Row| {
        shown.iter().map(|&column| words(&row[column].1).unwrap_or_else(|| "-".into())).collect()
    };
    table.rows = rows.iter().map(line).collect();
    table
}
