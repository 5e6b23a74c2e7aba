//! Counts and travel times from the field, and how far a run is from them.

use std::path::Path;

use junctura_engine::MovementSet;
use junctura_input::{Column, Dimension, InputError, Record, Sheet, Table, read_text};
use junctura_scenarios::{Point, find_name, movements_named, unknown_name};

use crate::trips::{Passage, Trips};

const COLUMNS: [Column; 7] = [
    Column::optional(&["junction", "intersection", "node"]),
    Column::required(&["movement"]),
    Column::optional(&["begin", "start"]).of(Dimension::Time),
    Column::optional(&["end"]).of(Dimension::Time),
    Column::optional(&["count", "vehicles"]),
    Column::optional(&["traveltime"]).of(Dimension::Time),
    Column::optional(&["from"]),
];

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
        let mut all = Vec::new();
        Table::open(&sheet, &COLUMNS)?.for_each(|record| {
            all.push(Observation::read(record, &sheet, point)?);
            Ok(())
        })?;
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
    fn read(record: Record<'_>, sheet: &Sheet, point: &Point) -> Result<Self, InputError> {
        let [junction, movement, begin, end, count, travel_time, from] =
            std::array::from_fn(|it| it);
        let place = match junction_in(record, junction, point)? {
            None if point.model.network.is_some() => {
                return Err(record.error(junction, "name the junction"));
            }
            place => place.unwrap_or(0),
        };
        let movements = movements_named(point.model.layout_at(place), record.required(movement)?);
        let vehicles = record.text(count).map(|cell| sheet.count(cell)).transpose();
        let own = Observation {
            junction: place,
            movements: movements.map_err(|cause| record.error(movement, cause))?,
            period: time_in(record, begin)?.unwrap_or(0.0)
                ..time_in(record, end)?.unwrap_or(f64::INFINITY),
            count: vehicles.map_err(|cause| record.error(count, cause))?.map(|it| it as f64),
            travel_time: time_in(record, travel_time)?,
            from: junction_in(record, from, point)?,
        };
        match own.count.or(own.travel_time) {
            None => Err(record.error(count, "give a `count` or a `travel_time`")),
            _ if own.period.is_empty() => Err(record.error(end, "it must be after `begin`")),
            _ => Ok(own),
        }
    }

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

fn junction_in(
    record: Record<'_>,
    column: usize,
    point: &Point,
) -> Result<Option<usize>, InputError> {
    let names = point.sites().iter().map(|site| site.name.as_str());
    let unknown = |name| record.error(column, unknown_name("junction", name, names.clone()));
    record
        .text(column)
        .map(|it| find_name(it, names.clone()).ok_or_else(|| unknown(it)))
        .transpose()
}

/// A time of day is refused, since it would be taken for so many hours into the run.
fn time_in(record: Record<'_>, column: usize) -> Result<Option<f64>, InputError> {
    let time = record.measure(column, Dimension::Time)?;
    if time.is_some_and(|time| time < 0.0) || record.text(column).is_some_and(|it| it.contains(':'))
    {
        return Err(record.error(column, "expected a length of time, such as 90 or 15 min"));
    }
    Ok(time)
}
