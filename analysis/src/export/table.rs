//! A table as CSV.

use std::fmt::Write as _;
use std::io::{self, Write};

use junctura_engine::Model;

use crate::classes::class_of;
use crate::error::{Result, StoreError};
use crate::parquet::Cell;
use crate::roads::network_of;
use crate::store::Scan;
use crate::text::spreadsheet_text;
use crate::{Resimulator, Store, Table};

impl Store {
    /// Writes a table as CSV, for one run or all, in the order it was stored. Segments and stays
    /// that were not stored are made by simulating again. For results of another model they are
    /// those of [new runs](Store::rerun), and a last column, `departs`, says if a row's run departs
    /// from the stored one.
    ///
    /// # Errors
    /// If the run is not stored, or reading, simulating or writing fails.
    pub fn export_csv(
        &self,
        table: Table,
        run: Option<u64>,
        resimulator: &dyn Resimulator,
        out: impl Write,
    ) -> Result<()> {
        let is_simulated =
            matches!(table, Table::Segments | Table::Stays) && !self.has_trajectories();
        let runs = run.map_or_else(|| self.finished(), |run| vec![run]);
        if is_simulated && let Some(new) = self.rerun(&runs, resimulator)? {
            return new.export_csv(table, run, resimulator, out);
        }
        let mut scan = self.scan(table, &[], run)?;
        let mut csv = Csv { writer: csv::Writer::from_writer(out), number: String::new() };
        if table == Table::Vehicles && self.is_first_format() {
            self.add_automated(scan, resimulator, &mut csv)?;
        } else if is_simulated {
            csv.line(scan.names().chain(self.is_rerun().then_some("departs")).map(Cell::Text))?;
            runs.into_iter().try_for_each(|run| match table {
                Table::Stays => self.simulate_stays(run, resimulator, &mut csv),
                _ => self.simulate_segments(run, resimulator, &mut csv),
            })?;
        } else {
            csv.line(scan.names().map(Cell::Text))?;
            while let Some((columns, row)) = scan.next()? {
                csv.line(columns.iter().map(|column| column.cell(row)))?;
            }
        }
        csv.writer.flush().map_err(StoreError::Output)
    }

    /// Writes the vehicles of format 1, with the `automated` of each one's class.
    fn add_automated<W: Write>(
        &self,
        mut scan: Scan,
        resimulator: &dyn Resimulator,
        csv: &mut Csv<W>,
    ) -> Result<()> {
        csv.line(scan.names().chain(["automated"]).map(Cell::Text))?;
        let names = scan.names().position(|name| name == "class").unwrap_or_default();
        let mut last: Option<(u64, Model)> = None;
        while let Some((columns, row)) = scan.next()? {
            let run = columns[0].count(row).unwrap_or_default();
            let (_, model) = match &mut last {
                Some(known) if known.0 == run => known,
                last => last.insert((run, self.model(run, resimulator)?)),
            };
            let Some(class) = class_of(model, &columns[names], None, row) else {
                return Err(scan.damaged("a vehicle's class is not in the scenario"));
            };
            let automated = Cell::Flag(model.classes[class].automated);
            csv.line(columns.iter().map(|column| column.cell(row)).chain([automated]))?;
        }
        Ok(())
    }

    fn departs(&self, run: u64) -> Option<Cell<'static>> {
        self.is_rerun().then(|| Cell::Flag(self.departure_of(run).is_some()))
    }

    fn simulate_segments<W: Write>(
        &self,
        run: u64,
        resimulator: &dyn Resimulator,
        csv: &mut Csv<W>,
    ) -> Result<()> {
        let departs = self.departs(run);
        self.try_tracks(run, 0.0..=f64::INFINITY, resimulator, &mut |track, _| {
            track.segments.iter().try_for_each(|s| {
                let keys = [run, track.vehicle].map(|key| Cell::Int(key as i64));
                let numbers = [s.start_time, s.end_time, s.position, s.speed, s.acceleration]
                    .map(Cell::Float);
                csv.line(
                    keys.into_iter().chain(numbers).chain([Cell::Text(&s.mode)]).chain(departs),
                )
            })
        })
    }

    fn simulate_stays<W: Write>(
        &self,
        run: u64,
        resimulator: &dyn Resimulator,
        csv: &mut Csv<W>,
    ) -> Result<()> {
        let model = self.model(run, resimulator)?;
        let (network, departs) = (network_of(&model), self.departs(run));
        let index = |index: Option<usize>| index.map_or(Cell::Null, |it| Cell::Int(it as i64));
        self.try_tracks(run, 0.0..=f64::INFINITY, resimulator, &mut |track, _| {
            track.stays.iter().chain(&track.withdrawn).try_for_each(|stay| {
                let keys = [run, track.vehicle].map(|key| Cell::Int(key as i64));
                let name = Cell::Text(&network.links[stay.link].name);
                let lane = [name, index(Some(stay.link)), index(stay.rank)];
                let numbers = [stay.line, stay.start_time, stay.end_time].map(Cell::Float);
                let way =
                    [index(stay.movement), Cell::Flag(stay.by_rule), Cell::Flag(stay.managed)];
                csv.line(keys.into_iter().chain(lane).chain(numbers).chain(way).chain(departs))
            })
        })
    }
}

struct Csv<W: Write> {
    writer: csv::Writer<W>,
    number: String,
}

impl<W: Write> Csv<W> {
    fn line<'a>(&mut self, mut cells: impl Iterator<Item = Cell<'a>>) -> Result<()> {
        let written = cells
            .try_for_each(|cell| self.field(cell))
            .and_then(|()| self.writer.write_record(None::<&[u8]>));
        written.map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => StoreError::Output(error),
            other => StoreError::Output(io::Error::other(format!("{other:?}"))),
        })
    }

    fn field(&mut self, cell: Cell<'_>) -> csv::Result<()> {
        self.number.clear();
        // Writing to a string cannot fail.
        let _ = match cell {
            Cell::Text(text) => return self.writer.write_field(&*spreadsheet_text(text)),
            Cell::Null => Ok(()),
            Cell::Int(value) => write!(self.number, "{value}"),
            Cell::Float(value) => write!(self.number, "{value:?}"),
            Cell::Flag(value) => write!(self.number, "{value}"),
        };
        self.writer.write_field(&self.number)
    }
}
