//! The sections of a UTDF file. Each row is a named record of one node, with a cell for each
//! column.

use std::collections::HashMap;

use junctura_input::{InputError, Row, Sheet};

use crate::intersection::compass::{Approach, movement_code};

/// The name of the only record that a node has in `[Nodes]`.
pub(super) const NODE: &str = "node";

#[derive(Default)]
pub(super) struct Section {
    /// In lower case.
    headings: Vec<String>,
    /// By node, and then by the record's name in lower case with no spaces.
    rows: HashMap<String, HashMap<String, Row>>,
    /// In the order of the file.
    pub nodes: Vec<String>,
}

#[derive(Default)]
pub(super) struct Sections {
    pub network: Section,
    /// A row for each node, which is its record [`NODE`].
    pub nodes: Section,
    pub links: Section,
    pub lanes: Section,
    pub plans: Section,
    pub phases: Section,
}

pub(super) fn is_header(row: &Row) -> bool {
    row.cell(0).eq_ignore_ascii_case("RECORDNAME")
}

impl Sections {
    /// Sections are told by their headings, as older versions have no `[Lanes]` line above them.
    pub fn read(sheet: &Sheet) -> Result<Self, InputError> {
        let (mut sections, mut rows) = (Sections::default(), sheet.rows());
        let mut current: Option<&mut Section> = None;
        while let Some(row) = rows.next_row()? {
            if is_header(row) || row.cell(0).eq_ignore_ascii_case("INTID") {
                let headings: Vec<String> = row.cells().map(str::to_lowercase).collect();
                current = sections.with_headings(&headings);
                match &mut current {
                    Some(section) if section.headings.is_empty() => section.headings = headings,
                    Some(_) => {
                        return Err(sheet.error("this section comes twice").at_line(row.line()));
                    }
                    None => {}
                }
            } else if row.cell(0).starts_with('[') {
                current = None;
            } else if let Some(section) = current.as_mut().filter(|_| row.width() > 1) {
                section.add(row, sheet)?;
            }
        }
        Ok(sections)
    }

    fn with_headings(&mut self, headings: &[String]) -> Option<&mut Section> {
        let has = |test: fn(&str) -> bool| headings.iter().any(|heading| test(heading));
        if !has(|heading| heading == "intid") {
            Some(&mut self.network)
        } else if headings[0] == "intid" {
            has(|heading| heading == "x").then_some(&mut self.nodes)
        } else if has(|heading| movement_code(heading).is_some()) {
            Some(&mut self.lanes)
        } else if has(|heading| Approach::from_heading(heading).is_some()) {
            Some(&mut self.links)
        } else if has(|heading| phase_number(heading).is_some()) {
            Some(&mut self.phases)
        } else {
            has(|heading| heading == "data").then_some(&mut self.plans)
        }
    }
}

/// The phase that a heading such as `d2` stands for.
pub(super) fn phase_number(heading: &str) -> Option<u8> {
    heading.strip_prefix('d')?.parse().ok()
}

/// A node's id, which a spreadsheet may have turned from `75` into `75.0`.
pub(super) fn node_id(text: &str) -> String {
    text.parse::<f64>().map_or_else(|_| text.to_owned(), |number| number.to_string())
}

impl Section {
    fn add(&mut self, row: &Row, sheet: &Sheet) -> Result<(), InputError> {
        let node = self.column("intid").map(|column| node_id(row.cell(column))).unwrap_or_default();
        let records = self.rows.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            HashMap::new()
        });
        let name = if self.headings[0] == "intid" { NODE } else { row.cell(0) };
        let name: String = name.to_lowercase().split_whitespace().collect();
        let is_vital = [NODE, "volume", "lanes", "shared"].contains(&name.as_str());
        let fault = |cause: &str| Err(sheet.error(cause).at_line(row.line()));
        if is_vital && row.width() > self.headings.len() {
            return fault("the row has more cells than its section has headings");
        }
        if records.insert(name, row.clone()).is_some() && is_vital {
            return fault("this record comes twice for one node");
        }
        Ok(())
    }

    pub fn column(&self, heading: &str) -> Option<usize> {
        self.headings.iter().position(|known| known == heading)
    }

    /// The columns whose headings `read` understands.
    pub fn columns<T>(&self, read: impl Fn(&str) -> Option<T>) -> impl Iterator<Item = (usize, T)> {
        self.headings
            .iter()
            .enumerate()
            .filter_map(move |(column, heading)| Some((column, read(heading)?)))
    }

    /// The records of one node; the network's settings are those of the node with no name.
    pub fn of<'a>(&'a self, node: &str, sheet: &'a Sheet) -> Records<'a> {
        Records { section: self, rows: self.rows.get(node), sheet }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Records<'a> {
    pub section: &'a Section,
    rows: Option<&'a HashMap<String, Row>>,
    sheet: &'a Sheet,
}

impl<'a> Records<'a> {
    /// A cell, unless it is empty.
    pub fn text(&self, record: &str, column: usize) -> Option<&'a str> {
        Some(self.rows?.get(record)?.cell(column)).filter(|cell| !cell.is_empty())
    }

    pub fn number(&self, record: &str, column: usize) -> Result<Option<f64>, InputError> {
        let Some(cell) = self.text(record, column) else { return Ok(None) };
        // Synchro marks a value that the user has overridden with a star.
        self.sheet
            .number(cell.trim_start_matches('*'))
            .map(Some)
            .map_err(|cause| self.error(record, column, &cause))
    }

    /// The number under a heading, if the section has it.
    pub fn under(&self, record: &str, heading: &str) -> Result<Option<f64>, InputError> {
        self.section.column(heading).map_or(Ok(None), |column| self.number(record, column))
    }

    /// A number from 0 to `most`.
    pub fn amount(
        &self,
        record: &str,
        column: usize,
        most: f64,
    ) -> Result<Option<f64>, InputError> {
        match self.number(record, column)? {
            Some(value) if !(0.0..=most).contains(&value) => {
                Err(self.error(record, column, &format!("expected a number from 0 to {most}")))
            }
            value => Ok(value),
        }
    }

    pub fn error(&self, record: &str, column: usize, cause: &str) -> InputError {
        let error = self.sheet.error(cause).in_column(self.section.headings[column].to_uppercase());
        self.rows
            .and_then(|rows| rows.get(record))
            .into_iter()
            .fold(error, |error, row| error.at_line(row.line()))
    }
}
