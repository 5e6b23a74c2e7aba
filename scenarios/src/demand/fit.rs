//! Whether the arrivals at one intersection fit its road.

use junctura_engine::{Branch, Lane, Model, Turn};

use super::Source;
use super::stream::Open;
use super::volumes::volumes;
use crate::error::Fault;
use crate::fleet::{Fleet, Roster, Spread};
use crate::intersection::layout::TurnTable;
use crate::intersection::reserved;
use crate::intersection::traffic::{Traffic, movement_flows};

/// A speed this little above the limit, in m/s, is the limit rounded up.
const SPEED_ROUNDING: f64 = 0.05;
/// A vehicle must be able to stop at least this far, in m, before the line.
const STOPPING_MARGIN: f64 = 1.0;

impl Source {
    /// The demand in outline, once every arrival is known to fit the road.
    pub fn traffic(&self, model: &Model, roster: &Roster) -> Result<Traffic, Fault> {
        let (spreads, shares) = (&roster.spreads, roster.shares.clone());
        let lanes = model.layout.lanes();
        let mut nearest_arrivals = Vec::new();
        for lane in lanes {
            let nearest = if matches!(self, Source::Paper(_)) {
                -(lane.zones.mid + lane.zones.exit)
            } else {
                -lane.length()
            };
            check_arrival(model, spreads, lane, Some(nearest), None).map_err(|cause| {
                Fault::new(format!("branch.{}.length", lane.branch.name()), cause)
            })?;
            nearest_arrivals.push(nearest);
        }
        let (open, file, horizon) = match self {
            Source::Open(arrivals) => (&arrivals.open, &arrivals.file, arrivals.horizon),
            Source::Paper(_) if lanes.iter().any(|lane| lane.bay.is_some()) => {
                let cause = "the paper's generator fills whole lanes, so it cannot serve turn bays";
                return Err(Fault::new("demand.kind", cause));
            }
            Source::Paper(settings) => {
                return Ok(Traffic {
                    flows: None,
                    shares,
                    nearest_arrivals,
                    period: Some(settings.period),
                });
            }
        };
        for (index, stream) in open
            .streams
            .iter()
            .enumerate()
            .filter(|(_, stream)| stream.speed.is_some() && !stream.periods.is_empty())
        {
            for lane in lanes.iter().filter(|lane| lane.branch == stream.branch) {
                check_arrival(model, spreads, lane, None, stream.speed)
                    .map_err(|cause| Fault::new(format!("demand.flow.{index}.speed"), cause))?;
            }
        }
        for (file, row) in file.iter().flat_map(|file| file.rows.iter().map(move |row| (file, row)))
        {
            for (lane, nearest) in lanes
                .iter()
                .zip(&mut nearest_arrivals)
                .filter(|(lane, _)| lane.branch == row.branch)
            {
                check_arrival(model, spreads, lane, row.position, row.speed)
                    .map_err(|cause| file.fault(row.line, cause))?;
                *nearest = row.position.map_or(*nearest, |position| position.max(*nearest));
            }
        }
        let volumes = volumes(open, horizon);
        let turns = Branch::ALL.into_iter().flat_map(|branch| {
            Turn::ALL.map(|turn| {
                let flow = open.scale * volumes[branch.index()][turn.index()] / horizon;
                (model.layout.movements_for(branch, turn), flow)
            })
        });
        let flows = Some(movement_flows(&model.layout, &turns.collect::<Vec<_>>()));
        Ok(Traffic { flows, shares, nearest_arrivals, period: None })
    }

    /// Refuses demand that would need a human in a lane that is reserved for automated vehicles.
    pub fn check_humans(&self, model: &Model, fleet: &Fleet, assigned: bool) -> Result<(), Fault> {
        match (self.arrivals(), self.routed()) {
            _ if model.classes.iter().all(|class| class.automated) => Ok(()),
            (_, Some((open, journeys))) => journeys.check_humans(open, fleet, assigned),
            (Some(it), None) => reserved::check_turns(&model.layout, &human_turns(&it.open, fleet)),
            (None, None) => Err(Fault::new(
                "demand.kind",
                "the paper's generator fills every lane from one mix, so it cannot keep human \
                 drivers out of a reserved lane",
            )),
        }
    }
}

/// The turns that some human driver may take.
fn human_turns(open: &Open, fleet: &Fleet) -> TurnTable {
    let may_be_human = |class| fleet.chances(class).any(|(class, _)| fleet.has_humans(class));
    let streams = open.streams.iter().filter(|stream| may_be_human(stream.class));
    let listed =
        open.listed.iter().filter(|it| may_be_human(it.has_class.then_some(it.arrival.class)));
    let humans = Open::new(streams.cloned().collect(), listed.copied().collect(), &[], 1.0);
    volumes(&humans, f64::INFINITY).map(|turns| turns.map(|volume| volume > 0.0))
}

/// Checks that every class could arrive on the lane in this state, and still stop before the line.
fn check_arrival(
    model: &Model,
    spreads: &[Spread],
    lane: &Lane,
    position: Option<f64>,
    speed: Option<f64>,
) -> Result<(), String> {
    let (branch, start) = (lane.branch.name(), -lane.length());
    let (position, given) = (position.unwrap_or(start), speed);
    let speed = given.unwrap_or(lane.speed_limit);
    if !(0.0..=lane.speed_limit + SPEED_ROUNDING).contains(&speed) {
        return Err(format!(
            "the speed, {speed} m/s, is not between 0 and the {branch} branch's limit of {:.2} m/s",
            lane.speed_limit
        ));
    }
    if !(start - 1e-6..0.0).contains(&position) {
        return Err(format!(
            "the position, {position} m, is not on the {branch} branch, which runs from \
             {start} m to the line at 0"
        ));
    }
    model.classes.iter().zip(spreads).try_for_each(|(class, spread)| {
        let highest = class.top_speed.min(lane.speed_limit * spread.fastest());
        let speed = given.map_or(highest, |speed| speed.min(highest));
        let needed = speed * speed / (2.0 * class.braking) + STOPPING_MARGIN;
        if needed <= -position {
            return Ok(());
        }
        Err(format!(
            "a `{}` that arrives on the {branch} branch {:.1} m from the line at {speed:.2} m/s \
             cannot stop before it; that takes {needed:.1} m",
            class.name, -position
        ))
    })
}
