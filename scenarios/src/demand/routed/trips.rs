//! From the table of trips to listed arrivals, each with its journey.

use junctura_engine::{Arrival, Branch};

use super::calls::Call;
use super::journey::{Planner, Way, checked_speed};
use crate::demand::explicit::time_since;
use crate::demand::stream::{Itinerary, Listed};
use crate::demand::tables::Rows;
use crate::demand::trip_row::TripRow;
use crate::error::Fault;

impl TripRow {
    fn listed(&self, number: u64, start: f64, planner: &mut Planner<'_>) -> Result<Listed, String> {
        fn links(text: Option<&String>) -> Vec<&str> {
            text.iter().flat_map(|text| text.split_whitespace()).collect()
        }
        if self.route.is_none() && self.to.is_none() {
            return Err("give a `route`, or `from` and `to`".into());
        }
        let class = planner.fleet.class_named(self.class.as_deref())?;
        let planned = planner.plan(&Way {
            route: links(self.route.as_ref()),
            from: self.from.as_deref(),
            via: links(self.via.as_ref()),
            to: self.to.as_deref(),
            turn: None,
            position: self.position,
            end_position: self.end_position,
            class,
            line: self.bus_line.as_deref(),
            calls: links(self.stops.as_ref())
                .into_iter()
                .map(Call::parse)
                .collect::<Result<_, _>>()?,
        })?;
        let mut arrival = Arrival::new(number, time_since(self.time, start)?, Branch::North);
        (arrival.position, arrival.speed) = (planned.position, checked_speed(self.speed)?);
        arrival.class = class.unwrap_or(0);
        arrival.rank = planner.graph.checked_lane(planned.link, self.lane)?;
        let itinerary = Some(Itinerary { link: planned.link, journey: planned.journey });
        Ok(Listed { arrival, has_class: class.is_some(), itinerary })
    }
}

pub(super) fn listed(
    file: &Rows<TripRow>,
    start: f64,
    planner: &mut Planner<'_>,
) -> Result<Vec<Listed>, Fault> {
    // Trips from one link are taken together, so that they share a search however many links
    // there are.
    let mut order: Vec<usize> = (0..file.rows.len()).collect();
    order.sort_by_key(|&number| &file.rows[number].from);
    let (mut listed, mut first_fault) = (vec![None; order.len()], None);
    for number in order {
        if first_fault.as_ref().is_none_or(|(first, _)| number < *first) {
            match file.rows[number].listed(number as u64, start, planner) {
                Ok(trip) => listed[number] = Some(trip),
                Err(cause) => first_fault = Some((number, cause)),
            }
        }
    }
    let Some((number, cause)) = first_fault else {
        return Ok(listed.into_iter().flatten().collect());
    };
    let row = &file.rows[number];
    let name = row.id.clone().unwrap_or_else(|| number.to_string());
    Err(file.fault(row.line, format!("trip `{name}`: {cause}")))
}

/// Each trip's id, or none at all if the file has none.
pub(super) fn names(file: &Rows<TripRow>) -> Result<Vec<String>, Fault> {
    if file.rows.iter().all(|row| row.id.is_none()) {
        return Ok(Vec::new());
    }
    let mut seen = std::collections::HashSet::new();
    let name = |(number, row): (usize, &TripRow)| {
        let name = row.id.clone().unwrap_or_else(|| number.to_string());
        if !seen.insert(name.clone()) {
            return Err(file.fault(row.line, format!("two trips have the id `{name}`")));
        }
        Ok(name)
    };
    file.rows.iter().enumerate().map(name).collect()
}
