//! Any table of figures, aligned for a terminal or written as Markdown.

use crate::text::{markdown_text, printable};

/// A table of the summary, as text that has not been escaped.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextTable {
    /// What it shows.
    pub caption: String,
    /// Each column's name and unit.
    pub columns: Vec<(String, &'static str)>,
    /// How many of the first columns name the row, and are not figures.
    pub labels: usize,
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

impl TextTable {
    /// A table with no rows yet, whose first `labels` columns name a row.
    pub fn new(caption: String, columns: Vec<(String, &'static str)>, labels: usize) -> Self {
        TextTable { caption, columns, labels, rows: Vec::new() }
    }
}

pub(crate) fn or_dash(text: Option<String>) -> String {
    text.unwrap_or_else(|| "-".into())
}

/// A page's title and its verdict, if it has them.
pub(crate) type Head<'a> = [Option<&'a str>; 2];

pub(crate) fn terminal_page(head: Head<'_>, tables: &[TextTable], notes: &[String]) -> String {
    let title = head.into_iter().flatten().map(|title| printable(title) + "\n");
    let notes = (!notes.is_empty()).then(|| notes.join("\n") + "\n");
    title.chain(tables.iter().map(aligned)).chain(notes).collect::<Vec<_>>().join("\n")
}

fn aligned(table: &TextTable) -> String {
    let mut lines: Vec<Vec<String>> = vec![
        table.columns.iter().map(|(name, _)| printable(name)).collect(),
        table.columns.iter().map(|(_, unit)| (*unit).into()).collect(),
    ];
    lines.extend(table.rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()));
    for column in table.labels..table.columns.len() {
        // Padding the margins to one width lines up the means.
        let margin = |cell: &str| cell.split_once('±').map_or(0, |(_, margin)| margin.len());
        let widest = lines.iter().map(|line| margin(&line[column])).max().unwrap_or(0);
        for cell in lines.iter_mut().map(|line| &mut line[column]) {
            *cell = cell.replace('±', &format!("±{}", " ".repeat(widest - margin(cell))));
        }
    }
    let width =
        |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..table.columns.len()).map(width).collect();
    lines.insert(2, widths.iter().map(|&width| "-".repeat(width)).collect());
    let mut text = printable(&table.caption) + "\n";
    for line in lines {
        let pad = |(column, (cell, width)): (usize, (&String, &usize))| {
            let room = " ".repeat(width - cell.chars().count());
            if column < table.labels { format!("{cell}{room}") } else { room + cell }
        };
        text +=
            line.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end();
        text += "\n";
    }
    text
}

pub(crate) fn markdown_page(
    [title, verdict]: Head<'_>,
    tables: &[TextTable],
    notes: &[String],
) -> String {
    let line = |cells: Vec<String>| format!("| {} |\n", cells.join(" | "));
    let mut blocks: Vec<String> =
        title.iter().map(|title| format!("# {}\n", markdown_text(title))).collect();
    blocks.extend(verdict.map(|words| markdown_text(words) + "\n"));
    for table in tables {
        let heading =
            |(name, unit): &(String, &str)| markdown_text(format!("{name} {unit}").trim_end());
        let alignment = |column| if column < table.labels { "---" } else { "---:" }.to_owned();
        let mut text = format!("## {}\n\n", markdown_text(&table.caption));
        text += &line(table.columns.iter().map(heading).collect());
        text += &line((0..table.columns.len()).map(alignment).collect());
        text.extend(
            table.rows.iter().map(|row| line(row.iter().map(|cell| markdown_text(cell)).collect())),
        );
        blocks.push(text);
    }
    blocks.extend(notes.iter().map(|note| markdown_text(note) + "\n"));
    blocks.join("\n")
}
