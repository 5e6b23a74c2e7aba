//! The people who came to a run's crosswalks.

use std::ops::RangeInclusive;

use junctura_engine::Model;

use crate::error::Result;
use crate::roads::JunctionNames;
use crate::{Store, Table};

/// One person at one crosswalk. They wait at an end, and then walk to the other at a steady speed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Walk {
    /// Their number.
    pub person: u64,
    /// An index into the model's junctions.
    pub junction: usize,
    /// An index into that junction's crosswalks.
    pub crosswalk: usize,
    /// Whether they set off from its second end.
    pub is_reversed: bool,
    /// When they came to the kerb.
    pub arrival_time: f64,
    /// When they set off, and when they were across or would have been. `None` if they never went.
    pub walking: Option<[f64; 2]>,
}

impl Store {
    /// Those who waited or walked during `window`.
    ///
    /// # Errors
    /// If the run is not stored, or the pedestrians table cannot be read.
    pub fn walks(&self, run: u64, window: RangeInclusive<f64>, model: &Model) -> Result<Vec<Walk>> {
        const COLUMNS: [&str; 7] =
            ["person", "junction", "crosswalk", "reversed", "speed", "arrival_time", "start_time"];
        if !self.manifest().people {
            return Ok(Vec::new());
        }
        let (junctions, mut walks) = (JunctionNames::new(model), Vec::new());
        let mut scan = self.scan(Table::Pedestrians, &COLUMNS, Some(run))?;
        while let Some(([person, junction, name, reversed, speed, arrival, start], row)) =
            scan.next()?
        {
            let place = junctions.find(junction.text(row)).and_then(|junction| {
                let crosswalks = model.layout_at(junction).crosswalks();
                let index = crosswalks.iter().position(|it| it.name == name.text(row))?;
                Some((junction, index, crosswalks[index].length))
            });
            let Some((junction, crosswalk, length)) = place else {
                return Err(scan.damaged("a crosswalk is not in the scenario"));
            };
            let walking = start.float(row).zip(speed.float(row));
            let walk = Walk {
                person: person.count(row).unwrap_or_default(),
                junction,
                crosswalk,
                is_reversed: reversed.is_set(row),
                arrival_time: arrival.float(row).unwrap_or_default(),
                walking: walking.map(|(start, speed)| [start, start + length / speed]),
            };
            walks.extend(walk.is_during(&window).then_some(walk));
        }
        Ok(walks)
    }
}

impl Walk {
    /// Whether they wait or walk at some time in `window`.
    pub fn is_during(&self, window: &RangeInclusive<f64>) -> bool {
        self.arrival_time <= *window.end()
            && self.walking.is_none_or(|[_, end]| end >= *window.start())
    }
}
