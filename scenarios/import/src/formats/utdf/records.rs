//! The sections of a UTDF file. Each row is a named record of one node, with a cell for each
//! column.

use std::collections::HashMap;

use junctura_input::{InputError, Row, Sheet};

use super::headings::Kind;

/// The name of the only record that a node has in `[Nodes]`.
pub(super) const NODE: &str = "node";

#[derive(Default)]
pub(super) struct Section {
    kind: Kind,
    /// That of its headings.
    line: usize,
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
    has_cell(row, "RECORDNAME")
}

fn has_cell(row: &Row, text: &str) -> bool {
    row.cells().any(|cell| cell.eq_ignore_ascii_case(text))
}

impl Sections {
    /// A section is told by its title, or else by its headings, as older versions have no titles.
    pub fn read(sheet: &Sheet) -> Result<Self, InputError> {
        let (mut sections, mut rows) = (Sections::default(), sheet.rows());
        // The section being read; or the title whose headings are to come, and its first other row.
        let (mut current, mut titled, mut stray) = (None, None, None::<Row>);
        while let Some(row) = rows.next_row()? {
            if is_header(row) || has_cell(row, "INTID") {
                (current, stray) = (sections.open(titled.take(), row, sheet)?, None);
            } else if row.cell(0).starts_with('[') {
                sections.refuse_headless(titled, stray.take(), sheet)?;
                (current, titled) = (None, Kind::titled(row.cell(0)));
            } else if row.width() > 1 {
                match current {
                    Some(kind) => sections.of_kind(kind).add(row, sheet)?,
                    None => stray = stray.or_else(|| Some(row.clone())),
                }
            }
        }
        sections.refuse_headless(titled, stray, sheet)?;
        sections.lanes.check_has(&["Lanes", "Volume"], sheet)?;
        Ok(sections)
    }

    /// Begins the section that has these headings, unless it is none that is read.
    fn open(
        &mut self,
        titled: Option<Kind>,
        row: &Row,
        sheet: &Sheet,
    ) -> Result<Option<Kind>, InputError> {
        let headings: Vec<String> = row.cells().map(str::to_lowercase).collect();
        let Some(kind) = titled.or_else(|| Kind::with_headings(&headings)) else { return Ok(None) };
        let fault = |cause: String| sheet.error(cause).at_line(row.line());
        kind.check_headings(&headings).map_err(fault)?;
        let section = self.of_kind(kind);
        if !section.headings.is_empty() {
            return Err(fault("this section comes twice".to_owned()));
        }
        (section.kind, section.line, section.headings) = (kind, row.line(), headings);
        Ok(Some(kind))
    }

    /// A titled section with rows and no headings has lost them, or had them renamed.
    fn refuse_headless(
        &mut self,
        titled: Option<Kind>,
        first_row: Option<Row>,
        sheet: &Sheet,
    ) -> Result<(), InputError> {
        titled
            .zip(first_row)
            .map_or(Ok(()), |(kind, row)| self.open(Some(kind), &row, sheet).map(drop))
    }

    fn of_kind(&mut self, kind: Kind) -> &mut Section {
        match kind {
            Kind::Network => &mut self.network,
            Kind::Nodes => &mut self.nodes,
            Kind::Links => &mut self.links,
            Kind::Lanes => &mut self.lanes,
            Kind::Plans => &mut self.plans,
            Kind::Phases => &mut self.phases,
        }
    }
}

/// A node's id, which a spreadsheet may have turned from `75` into `75.0`.
pub(super) fn node_id(text: &str) -> String {
    text.parse::<f64>().map_or_else(|_| text.to_owned(), |number| number.to_string())
}

impl Section {
    fn add(&mut self, row: &Row, sheet: &Sheet) -> Result<(), InputError> {
        let node = self.column("intid").map(|column| node_id(row.cell(column))).unwrap_or_default();
        let name = self.column("recordname").map_or(NODE, |column| row.cell(column));
        let records = self.rows.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            HashMap::new()
        });
        let name: String = name.to_lowercase().split_whitespace().collect();
        let is_vital = [NODE, "volume", "lanes", "shared"].contains(&name.as_str());
        let fault = |cause: &str| Err(sheet.error(cause).at_line(row.line()));
        if is_vital && row.width() > self.headings.len() {
            return fault("the row has more cells than its section has headings");
        }
        for (heading, cell) in self.headings.iter().zip(row.cells()) {
            if let Err(cause) = self.kind.check_column(&name, heading)
                && sheet.number(cell.trim_start_matches('*')).is_ok_and(|figure| figure != 0.0)
            {
                return Err(sheet.error(cause).at_line(self.line));
            }
        }
        if records.insert(name, row.clone()).is_some() && is_vital {
            return fault("this record comes twice for one node");
        }
        Ok(())
    }

    /// Without these records at any node, there would seem to be no lanes or no traffic.
    fn check_has(&self, records: &[&str], sheet: &Sheet) -> Result<(), InputError> {
        let is_missing =
            |name: &&&str| self.rows.values().all(|own| !own.contains_key(&name.to_lowercase()));
        match records.iter().find(is_missing).filter(|_| !self.rows.is_empty()) {
            Some(name) => {
                let cause = format!("{} has no record named {name}", self.kind.title());
                Err(sheet.error(cause).at_line(self.line))
            }
            None => Ok(()),
        }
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

    /// The line and the column of a cell, if the node has that record.
    pub fn place(&self, record: &str, column: usize) -> Option<(usize, usize)> {
        Some((self.rows?.get(record)?.line(), column))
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
