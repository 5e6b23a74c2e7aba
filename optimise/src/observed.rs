//! Counts and travel times from the field, and how far a run is from them.

use std::path::Path;

use junctura_engine::MovementSet;
use junctura_input::{Dimension, InputError, Row, Sheet, excerpt, parse_quantity, read_text};
use junctura_scenarios::{Point, find_name, movements_named, unknown_name};

use crate::trips::{Passage, Trips, layout_at};

const COLUMNS: [&str; 7] = ["junction", "movement", "begin", "end", "count", "travel_time", "from"];

/// The vehicles that crossed a line by some movements, within a period.
struct Observation {
    junction: usize,
    movements: MovementSet,
    period: std::ops::Range<f64>,
    count: Option<f64>,
    travel_time: Option<f64>,
    /// The junction at whose line the travel time starts; by default it starts with the trip.
    from: Option<usize>,
}

pub(crate) struct Observed(Vec<Observation>);

impl Observed {
    pub fn read(path: &Path, point: &Point) -> Result<Self, InputError> {
        let sheet = Sheet::new(path, read_text(path)?);
        let (mut rows, mut all) = (sheet.rows(), Vec::new());
        let mut headings = Vec::new();
        for heading in rows.next_row()?.iter().flat_map(|row| row.cells()) {
            let unknown = || sheet.error(unknown_name("column", heading, COLUMNS));
            let name = COLUMNS[find_name(heading, COLUMNS).ok_or_else(unknown)?];
            if headings.contains(&name) {
                return Err(sheet.error(format!("there are two columns `{name}`")));
            }
            headings.push(name);
        }
        while let Some(row) = rows.next_row()? {
            let cells = Cells { sheet: &sheet, headings: &headings, row, point };
            all.push(cells.observation().map_err(|cause| sheet.error(cause).at_line(row.line()))?);
        }
        if all.is_empty() {
            return Err(sheet.error("it has no observation"));
        }
        Ok(Observed(all))
    }

    /// The root mean square of the relative errors, in per cent.
    pub fn error(&self, trips: &Trips, point: &Point) -> f64 {
        let passages = trips.passages(&point.model);
        let errors: Vec<f64> = self.0.iter().flat_map(|it| it.errors(trips, &passages)).collect();
        100.0 * (errors.iter().map(|error| error * error).sum::<f64>() / errors.len() as f64).sqrt()
    }
}

impl Observation {
    fn errors(&self, trips: &Trips, passages: &[Passage]) -> impl Iterator<Item = f64> {
        let (mut count, mut times) = (0.0, Vec::new());
        for trip in passages.chunk_by(|a, b| a.vehicle == b.vehicle) {
            let Some(place) = trip.iter().position(|passage| self.covers(passage)) else {
                continue;
            };
            let start = match self.from {
                Some(from) => {
                    trip[..place].iter().rfind(|it| it.junction == from).map(|it| it.line_time)
                }
                None => trips.arrival_time(trip[0].vehicle),
            };
            count += 1.0;
            times.extend(start.map(|start| trip[place].line_time - start));
        }
        // With nobody to time, the error is as large as the time itself.
        let mean_time = times.iter().sum::<f64>() / times.len().max(1) as f64;
        let pairs = [self.count.map(|it| (count, it)), self.travel_time.map(|it| (mean_time, it))];
        pairs.into_iter().flatten().map(|(run, seen)| (run - seen) / seen.max(1.0))
    }

    fn covers(&self, passage: &Passage) -> bool {
        passage.junction == self.junction
            && self.movements.contains(passage.movement)
            && self.period.contains(&passage.line_time)
    }
}

struct Cells<'a> {
    sheet: &'a Sheet,
    headings: &'a [&'static str],
    row: &'a Row,
    point: &'a Point,
}

impl Cells<'_> {
    fn observation(&self) -> Result<Observation, String> {
        if self.row.cells().skip(self.headings.len()).any(|cell| !cell.is_empty()) {
            return Err("the row has more cells than there are headings".into());
        }
        let junction = match self.junction("junction")? {
            None if self.point.model.network.is_some() => return Err("name its `junction`".into()),
            junction => junction.unwrap_or(0),
        };
        let name = self.text("movement").ok_or("name its `movement`, such as NBL or north-left")?;
        let period = self.time("begin")?.unwrap_or(0.0)..self.time("end")?.unwrap_or(f64::INFINITY);
        let count = self.text("count").map(|cell| self.sheet.count(cell)).transpose()?;
        let observation = Observation {
            junction,
            movements: movements_named(layout_at(&self.point.model, junction), name)?,
            count: count.map(|count| count as f64),
            travel_time: self.time("travel_time")?,
            from: self.junction("from")?,
            period,
        };
        match observation {
            Observation { count: None, travel_time: None, .. } => {
                Err("give a `count` or a `travel_time`".into())
            }
            _ if observation.period.is_empty() => Err("`end` must be after `begin`".into()),
            _ => Ok(observation),
        }
    }

    fn text(&self, column: &str) -> Option<&str> {
        let place = self.headings.iter().position(|&heading| heading == column)?;
        Some(self.row.cell(place)).filter(|cell| !cell.is_empty())
    }

    fn junction(&self, column: &str) -> Result<Option<usize>, String> {
        let names = self.point.sites().iter().map(|site| site.name.as_str());
        let find = |name| {
            find_name(name, names.clone())
                .ok_or_else(|| unknown_name("junction", name, names.clone()))
        };
        self.text(column).map(find).transpose()
    }

    /// A time of day is refused, since it would be taken for so many hours into the run.
    fn time(&self, column: &str) -> Result<Option<f64>, String> {
        let Some(cell) = self.text(column) else { return Ok(None) };
        let with_unit =
            || parse_quantity(cell, Dimension::Time).ok().filter(|_| !cell.contains(':'));
        match self.sheet.number(cell).ok().or_else(with_unit) {
            Some(time) if time >= 0.0 => Ok(Some(time)),
            _ => Err(format!(
                "`{column}` must be a time such as 90 or 15 min, not {}",
                excerpt(cell)
            )),
        }
    }
}
