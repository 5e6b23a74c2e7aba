//! A vehicle's time in one lane.

use junctura_engine::{Link, StayRecord, VehicleId};

use crate::parquet::Column;

/// A vehicle's time in one lane. Its fields are those of its [`StayRecord`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Stay {
    pub link: usize,
    pub rank: Option<usize>,
    pub line: f64,
    pub start_time: f64,
    pub end_time: f64,
    pub movement: Option<usize>,
    pub by_rule: bool,
    pub managed: bool,
}

impl Stay {
    pub(crate) fn of(record: &StayRecord) -> Self {
        let StayRecord { link, rank, line, start_time, end_time, movement, by_rule, .. } = *record;
        Stay { link, rank, line, start_time, end_time, movement, by_rule, managed: record.managed }
    }

    /// The rank at which it is drawn on `link`, which is its own. The verge is drawn as the lane beside
    /// the kerb, and a bus bay one lane further out, where the link may have no lane.
    pub fn drawn_rank(&self, link: &Link) -> usize {
        let bays = link.stops.iter().filter(|stop| stop.is_bay).map(|stop| stop.rank + 1);
        self.rank.or_else(|| bays.max()).unwrap_or(link.lanes.len() - 1)
    }

    /// Whether it ended with no crossing, no lane change, and before the vehicle's last did.
    pub(crate) fn is_withdrawn(&self, all: &[Stay]) -> bool {
        let is_change = |next: &Stay| {
            (next.link, next.start_time) == (self.link, self.end_time) && next.rank != self.rank
        };
        self.movement.is_none()
            && !all.iter().any(is_change)
            && all.iter().any(|other| other.end_time > self.end_time)
    }

    /// A whole row of the stays table, as its vehicle and its stay. A null where there must be a
    /// value becomes one that fits no model.
    pub(crate) fn read(columns: &[Column], row: usize) -> Option<(VehicleId, Self)> {
        let [_, vehicle, _, link, rank, line, start, end, path, by_rule, managed] = columns else {
            return None;
        };
        let [line, start_time, end_time] =
            [line, start, end].map(|column| column.float(row).unwrap_or(f64::NAN));
        let (link, rank) = (link.index(row).unwrap_or(usize::MAX), rank.index(row));
        let (movement, by_rule) = (path.index(row), by_rule.is_set(row));
        let managed = managed.is_set(row);
        let stay = Stay { link, rank, line, start_time, end_time, movement, by_rule, managed };
        Some((vehicle.count(row)?, stay))
    }
}
