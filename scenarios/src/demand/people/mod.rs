//! From the `[[demand.pedestrians]]` tables to crosswalks, and the people who come to them.

mod places;
mod walking;

use std::sync::Arc;

use junctura_engine::{Demand, Model};
use places::Places;
use walking::{Comers, SPEED_RANGE, Stream, Walking};

use super::Request;
use super::explicit::time_since;
use crate::error::{Fault, within};
use crate::limits;
use crate::random::{Family, Seed};
use crate::schema::people::PedestrianSection;

/// Weidmann's mean walking speed, m/s.
const USUAL_SPEED: f64 = 1.34;
/// In m/s.
const SPEEDS: (f64, f64) = (0.2, 5.0);

/// A point's people, from which each replication's are drawn.
#[derive(Default)]
pub(crate) struct People {
    streams: Arc<[Stream]>,
    pub warnings: Vec<String>,
}

/// What the tables are read against.
struct Reader<'a> {
    request: &'a Request<'a>,
    places: Places<'a>,
    /// When people stop coming unless a table says.
    usual_end: f64,
    streams: Vec<Stream>,
    warnings: Vec<String>,
}

impl People {
    /// Gives `model` the crosswalks that they need. Vehicles arrive until `vehicles_end`.
    pub fn new(
        request: &Request<'_>,
        model: &mut Model,
        is_grid: bool,
        vehicles_end: f64,
    ) -> Result<Self, Fault> {
        let Some(sections) = &request.section.pedestrians else { return Ok(People::default()) };
        let usual_end = if request.has_duration() || vehicles_end <= 0.0 {
            request.duration()
        } else {
            vehicles_end
        };
        let places = Places::new(model, is_grid);
        let mut reader =
            Reader { request, places, usual_end, streams: Vec::new(), warnings: Vec::new() };
        for (index, section) in sections.iter().enumerate() {
            let key = format!("demand.pedestrians.{index}");
            let speed = section.speed.map_or(USUAL_SPEED, |speed| speed.0);
            let speed = within(&format!("{key}.speed"), speed, SPEEDS.0, SPEEDS.1, "m/s")?;
            match &section.path {
                Some(path) => reader.listed(section, path, (index, &key), speed)?,
                None => reader.drawn(section, (index, &key), speed)?,
            }
        }
        let horizon = request.stop.time.unwrap_or(f64::INFINITY);
        let expected: f64 = reader.streams.iter().map(|stream| stream.expected(horizon)).sum();
        if expected > limits::VEHICLES && request.stop.vehicles.is_none() {
            let cause =
                format!("that makes {expected:.0} people; the limit is {}", limits::VEHICLES);
            return Err(Fault::new("demand.pedestrians", cause));
        }
        Ok(People { streams: reader.streams.into(), warnings: reader.warnings })
    }

    /// The same vehicles, with one replication's people.
    pub fn beside(&self, vehicles: Box<dyn Demand>, seed: Seed) -> Box<dyn Demand> {
        if self.streams.is_empty() {
            return vehicles;
        }
        Box::new(Walking::new(vehicles, self.streams.clone(), seed.family(Family::Pedestrians)))
    }
}

impl Reader<'_> {
    fn drawn(
        &mut self,
        section: &PedestrianSection,
        (index, key): (usize, &str),
        speed: f64,
    ) -> Result<(), Fault> {
        let (start, part) = (self.request.start(), |name: &str| format!("{key}.{name}"));
        let time = |name: &str, given: Option<crate::Seconds>, usual: f64| {
            let given = given.map(|time| time_since(time.0, start)).transpose();
            Ok::<_, Fault>(given.map_err(|cause| Fault::new(part(name), cause))?.unwrap_or(usual))
        };
        let (begin, end) =
            (time("begin", section.begin, 0.0)?, time("end", section.end, self.usual_end)?);
        if end <= begin {
            let cause = format!("people stop coming at {end} s, which is not after they begin");
            return Err(Fault::new(part("end"), cause));
        }
        let comers = match (section.rate, section.count) {
            (Some(rate), None) => {
                let rate = within(&part("rate"), rate.0, 0.0, limits::RATE, "people an hour")?;
                Comers::AtRate(rate / 3600.0, [begin, end])
            }
            (None, Some(count)) => Comers::Counted(count, [begin, end]),
            _ => return Err(Fault::new(key, "give one of `rate`, `count` and `path`")),
        };
        let name = match (section.leg, section.crosswalk.as_deref()) {
            (Some(_), Some(_)) => {
                return Err(Fault::new(part("leg"), "give this or `crosswalk`, not both"));
            }
            (leg, crosswalk) => leg.map(|leg| leg.0.name()).or(crosswalk),
        };
        let found = self.places.find(section.junction.as_deref(), name);
        for place in found.map_err(|cause| Fault::new(key, cause))? {
            self.places.allow_for(place, (1.0 - SPEED_RANGE) * speed);
            self.streams.push(Stream { table: index, place, speed, comers: comers.clone() });
        }
        Ok(())
    }

    fn listed(
        &mut self,
        section: &PedestrianSection,
        path: &str,
        (index, key): (usize, &str),
        speed: f64,
    ) -> Result<(), Fault> {
        let PedestrianSection { junction, leg, crosswalk, rate, count, begin, end, .. } = section;
        if junction.is_some()
            || leg.is_some()
            || crosswalk.is_some()
            || count.is_some()
            || rate.is_some()
            || begin.or(*end).is_some()
        {
            return Err(Fault::new(key, "a table with a `path` takes no other key but `speed`"));
        }
        let file = self.request.tables.people(&format!("{key}.path"), path)?;
        let mut by_place = std::collections::BTreeMap::<_, Vec<_>>::new();
        for row in &file.rows {
            let fault = |cause| file.fault(row.line, cause);
            if row.speed.is_some_and(|speed| !(SPEEDS.0..=SPEEDS.1).contains(&speed)) {
                return Err(fault(format!(
                    "a speed must be from {} to {} m/s",
                    SPEEDS.0, SPEEDS.1
                )));
            }
            let time = time_since(row.time, self.request.start()).map_err(fault)?;
            for place in
                self.places.find(row.junction.as_deref(), Some(&row.crosswalk)).map_err(fault)?
            {
                self.places.allow_for(place, row.speed.unwrap_or((1.0 - SPEED_RANGE) * speed));
                by_place.entry(place).or_default().push((time, row.speed));
            }
        }
        for (place, mut people) in by_place {
            people.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.streams.push(Stream {
                table: index,
                place,
                speed,
                comers: Comers::Listed(people.into()),
            });
        }
        self.warnings.extend(file.warning.clone());
        Ok(())
    }
}
