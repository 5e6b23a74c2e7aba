//! Joins each vehicle's row to its segments, its class and its way through the intersection.

use crate::finding::Findings;
use crate::model::{BRANCHES, Class};
use crate::{Model, Rule, Run, Segment, Vehicle, slack};

pub(crate) struct Trip<'a> {
    pub row: &'a Vehicle,
    pub segments: &'a [Segment],
    pub class: &'a Class,
    pub movement: usize,
    /// The movements that may not be in the intersection with it.
    pub conflicts: &'a [usize],
    /// Its highest speed up to the stop line.
    pub lane_limit: f64,
    /// Its highest speed from the stop line on.
    pub path_limit: f64,
    /// Where its front is when its rear leaves the intersection.
    pub exit_position: f64,
}

impl Trip<'_> {
    /// When its segments start and end; `None` if it has none.
    pub fn time_on_road(&self) -> Option<(f64, f64)> {
        Some((self.segments.first()?.start_time, self.segments.last()?.end_time))
    }

    /// When its front is first clearly past the stop line.
    pub fn time_inside(&self) -> Option<f64> {
        self.segments.iter().find_map(|segment| segment.time_past(slack::POSITION))
    }

    /// Its segments from the one that holds `time`.
    pub fn segments_from(&self, time: f64) -> &[Segment] {
        let begun = self.segments.partition_point(|segment| segment.start_time <= time);
        &self.segments[begun.saturating_sub(1)..]
    }
}

/// A trip for each vehicle that the model has a place for. The others are findings.
pub(crate) fn assemble<'a>(model: &'a Model, run: &'a Run, out: &mut Findings) -> Vec<Trip<'a>> {
    let mut trips = Vec::new();
    for row in &run.vehicles {
        let segments = run.segments.get(&row.vehicle).map_or(&[][..], Vec::as_slice);
        match trip(model, row, segments) {
            Some(trip) => trips.push(trip),
            None => {
                let detail = "its branch, lane, turn or class is not in the model".into();
                out.of_vehicle(Rule::Accounting, row.vehicle, detail);
            }
        }
    }
    trips
}

fn trip<'a>(model: &'a Model, row: &'a Vehicle, segments: &'a [Segment]) -> Option<Trip<'a>> {
    let layout = &model.layout;
    let branch = BRANCHES.get(row.branch.checked_sub(1)?)?;
    let lane = layout.lanes.get(row.lane).filter(|lane| lane.branch == *branch)?;
    let class = model.classes.iter().find(|class| class.name == row.class)?;
    let mut movements = layout.movements.iter().enumerate();
    let (movement, path) =
        movements.find(|(_, path)| path.lane == row.lane && path.turn == row.turn)?;
    Some(Trip {
        row,
        segments,
        class,
        movement,
        conflicts: layout.conflicts.get(movement)?,
        lane_limit: lane.speed_limit.min(class.top_speed),
        path_limit: path.speed_limit.min(class.top_speed),
        exit_position: path.length + class.length,
    })
}
