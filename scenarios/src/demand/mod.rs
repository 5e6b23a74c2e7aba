//! From the `[demand]` table to a source of arrivals.

mod explicit;
mod generator;
mod inputs;
mod poisson;
mod random;
mod stream;
mod traffic;

use std::sync::Arc;

use explicit::Names;
use generator::Generator;
pub(crate) use inputs::Inputs;
use inputs::Rows;
use junctura_engine::{Branch, Demand, Lane, Model, Stop, Turn, VehicleClass};
use junctura_input::ArrivalRow;
pub(crate) use random::Seed;
use stream::{Merged, Open};
pub use traffic::Traffic;

use crate::error::{Fault, within};
use crate::layout::TurnTable;
use crate::schema::{DemandKind, DemandSection};
use crate::{Seconds, limits};

const DEFAULT_MU: f64 = 1.0;
const DEFAULT_PERIOD: Seconds = Seconds(3.77);
/// A speed this little above the limit, in m/s, is the limit rounded up.
const SPEED_ROUNDING: f64 = 0.05;
/// A vehicle must be able to stop at least this far, in m, before the line.
const STOPPING_MARGIN: f64 = 1.0;
/// An empty road for this long, in s, before the first arrival is more than chance.
const LONG_WAIT: f64 = 900.0;

pub(crate) enum Source {
    Open {
        open: Arc<Open>,
        /// The file of single vehicles, for placing an error at its row.
        file: Option<Arc<Rows<ArrivalRow>>>,
        /// The time over which mean flows are taken.
        horizon: f64,
        /// About the file that it was read from.
        warning: Option<String>,
    },
    Paper(generator::Settings),
}

impl DemandSection {
    /// Writes out the defaults that depend on the kind alone.
    pub(crate) fn fill_defaults(&mut self) {
        match self.kind {
            DemandKind::Poisson => drop(self.rate.get_or_insert(poisson::DEFAULT_RATE)),
            DemandKind::Paper => {
                (self.mu, self.period) =
                    (self.mu.or(Some(DEFAULT_MU)), self.period.or(Some(DEFAULT_PERIOD)))
            }
            _ => {}
        }
    }

    fn refuse_unused_keys(&self) -> Result<(), Fault> {
        use DemandKind::{Counts, File, Flows, Paper, Poisson};
        let keys: [(&str, bool, &[DemandKind]); 10] = [
            ("rate", self.rate.is_some(), &[Poisson]),
            ("duration", self.duration.is_some(), &[Poisson, Paper]),
            ("turns", self.turns.is_some(), &[Poisson]),
            ("speed", self.speed.is_some(), &[Poisson]),
            ("steps", self.steps.is_some(), &[Poisson]),
            ("path", self.path.is_some(), &[File, Counts, Flows]),
            ("start", self.start.is_some(), &[File, Counts, Flows]),
            ("flow", self.flow.is_some(), &[Flows]),
            ("mu", self.mu.is_some(), &[Paper]),
            ("period", self.period.is_some(), &[Paper]),
        ];
        let name = |kind: &DemandKind| format!("{kind:?}").to_lowercase();
        keys.iter().find(|(_, given, kinds)| *given && !kinds.contains(&self.kind)).map_or(
            Ok(()),
            |(key, _, kinds)| {
                let cause = format!(
                    "this key has no meaning for `kind = \"{}\"`; it is for \"{}\"",
                    name(&self.kind),
                    name(&kinds[0])
                );
                Err(Fault::new(format!("demand.{key}"), cause))
            },
        )
    }
}

impl Source {
    pub fn new(
        section: &DemandSection,
        stop: &Stop,
        possible: &TurnTable,
        classes: &[VehicleClass],
        shares: Vec<f64>,
        inputs: &Inputs,
    ) -> Result<Self, Fault> {
        section.refuse_unused_keys()?;
        let has_stop = stop.time.is_some() || stop.vehicles.is_some();
        let duration = section
            .duration
            .map(|time| within("demand.duration", time.0, 0.0, limits::TIME, "s"))
            .transpose()?;
        let is_endless = duration.is_none()
            && stop.time.is_none()
            && matches!(section.kind, DemandKind::Poisson | DemandKind::Paper);
        if section.kind == DemandKind::Paper {
            if is_endless && !has_stop {
                let cause = "the run could never end, because the paper's generator does not stop; \
                             give `stop.time`, `stop.vehicles` or `demand.duration`";
                return Err(Fault::new("demand.kind", cause));
            }
            return Ok(Source::Paper(generator::Settings {
                mu: within("demand.mu", section.mu.unwrap_or(DEFAULT_MU), 1e-6, 1e6, "")?,
                period: within(
                    "demand.period",
                    section.period.unwrap_or(DEFAULT_PERIOD).0,
                    0.05,
                    600.0,
                    "s",
                )?,
                duration: duration.unwrap_or(limits::TIME),
                shares,
            }));
        }

        let names = Names { possible, classes };
        let start = section.start.map_or(0.0, |time| time.0);
        let path = || {
            section
                .path
                .as_deref()
                .ok_or_else(|| Fault::new("demand.kind", "this kind needs a `path` to a CSV file"))
        };
        let reads_vehicles = section.kind == DemandKind::File
            || (section.kind == DemandKind::Flows && section.path.is_some());
        let file = reads_vehicles.then(|| inputs.arrivals(path()?)).transpose()?;
        let listed = file.as_ref().map_or(Ok(Vec::new()), |file| names.vehicles(file, start))?;
        let mut warning = file.as_ref().and_then(|file| file.warning.clone());
        let streams = match section.kind {
            DemandKind::Poisson => poisson::streams(
                section,
                duration.unwrap_or(if has_stop { limits::TIME } else { 3600.0 }),
                possible,
            )?,
            DemandKind::Counts => {
                let counts = inputs.counts(path()?)?;
                warning.clone_from(&counts.warning);
                names.counts(&counts, start)?
            }
            _ => section
                .flow
                .iter()
                .flatten()
                .enumerate()
                .map(|(index, flow)| names.flow(index, flow, start))
                .collect::<Result<_, _>>()?,
        };
        let open = Open { streams, listed, shares };
        let horizon = horizon(&open, stop, is_endless && has_stop)?;
        Ok(Source::Open { open: Arc::new(open), file, horizon, warning })
    }

    /// The turns that some vehicle may take.
    pub fn demanded(&self) -> TurnTable {
        match self {
            Source::Open { open, .. } => {
                volumes(open, f64::INFINITY).map(|turns| turns.map(|volume| volume > 0.0))
            }
            Source::Paper(_) => TurnTable::default(),
        }
    }

    /// The demand in outline, once every arrival is known to fit the road.
    pub fn traffic(&self, model: &Model) -> Result<Traffic, Fault> {
        let lanes = model.layout.lanes();
        let mut nearest_arrivals = Vec::new();
        for lane in lanes {
            let nearest = if matches!(self, Source::Paper(_)) {
                -(lane.zones.mid + lane.zones.exit)
            } else {
                -lane.length()
            };
            check_arrival(model, lane, Some(nearest), None).map_err(|cause| {
                Fault::new(format!("branch.{}.length", lane.branch.name()), cause)
            })?;
            nearest_arrivals.push(nearest);
        }
        let (open, file, horizon) = match self {
            Source::Open { open, file, horizon, .. } => (open, file, *horizon),
            Source::Paper(settings) => {
                return Ok(Traffic {
                    flows: None,
                    shares: settings.shares.clone(),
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
                check_arrival(model, lane, None, stream.speed)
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
                check_arrival(model, lane, row.position, row.speed)
                    .map_err(|cause| file.fault(row.line, cause))?;
                *nearest = row.position.map_or(*nearest, |position| position.max(*nearest));
            }
        }
        let flows = volumes(open, horizon).map(|turns| turns.map(|volume| volume / horizon));
        let flows = Some(traffic::movement_flows(&model.layout, &flows));
        Ok(Traffic { flows, shares: open.shares.clone(), nearest_arrivals, period: None })
    }

    pub fn start(&self, model: &Model, seed: u64, replication: u64) -> Box<dyn Demand> {
        let seed = Seed::new(seed, replication);
        match self {
            Source::Open { open, .. } => Box::new(Merged::new(open.clone(), seed)),
            Source::Paper(settings) => {
                Box::new(Generator::new(settings.clone(), model.layout.lanes().len(), seed))
            }
        }
    }

    /// A time by which arrivals have ended.
    pub fn end(&self) -> f64 {
        match self {
            Source::Open { open, .. } => open.end(),
            Source::Paper(settings) => settings.duration,
        }
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self, warmup: f64) -> Vec<String> {
        let Source::Open { open, warning, .. } = self else { return Vec::new() };
        let begin =
            open.begin().filter(|begin| begin - warmup > LONG_WAIT.max(0.1 * (open.end() - begin)));
        let late = begin.map(|begin| {
            format!(
                "demand begins only at {begin} s, and throughput counts the empty time before; \
                 `demand.start` or `warmup` leaves it out"
            )
        });
        warning.iter().cloned().chain(late).collect()
    }

    /// About how many vehicles a run has, if that does not depend on the policy.
    pub fn expected_vehicles(&self) -> Option<f64> {
        let Source::Open { open, horizon, .. } = self else { return None };
        Some(volumes(open, *horizon).as_flattened().iter().sum())
    }
}

fn no_lane(branch: Branch, turn: Turn) -> String {
    format!(
        "the {0} branch has no lane for `{1}`; see `branch.{0}.lanes` and `intersection.legs`",
        branch.name(),
        turn.name()
    )
}

/// The vehicles expected by `horizon`, for each branch and turn.
fn volumes(open: &Open, horizon: f64) -> [[f64; 4]; 4] {
    let mut volumes = [[0.0; 4]; 4];
    for (stream, period) in open
        .streams
        .iter()
        .flat_map(|stream| stream.periods.iter().map(move |period| (stream, period)))
    {
        let expected = period.expected(horizon);
        volumes[stream.branch.index()]
            .iter_mut()
            .zip(period.turns)
            .for_each(|(volume, share)| *volume += share * expected);
    }
    for listed in open.listed.iter().take_while(|listed| listed.arrival.time <= horizon) {
        volumes[listed.arrival.branch.index()][listed.arrival.turn.index()] += 1.0;
    }
    volumes
}

/// About how long demand lasts, if the run can end and is not too large.
fn horizon(open: &Open, stop: &Stop, until_count: bool) -> Result<f64, Fault> {
    let total = |horizon: f64| volumes(open, horizon).as_flattened().iter().sum::<f64>();
    let mut horizon = open.end();
    if let Some(count) = stop.vehicles.filter(|_| until_count) {
        if total(horizon) < count as f64 {
            let cause = format!(
                "the run could never end: the demand does not bring {count} vehicles within {} s",
                limits::TIME
            );
            return Err(Fault::new("stop.vehicles", cause));
        }
        horizon = (horizon * count as f64 / total(horizon)).max(1.0);
    }
    horizon = stop.time.map_or(horizon, |time| horizon.min(time.max(1.0)));
    if total(horizon) > limits::VEHICLES {
        let cause = format!(
            "a run would have about {:.1e} vehicles; the limit is {:.0e}",
            total(horizon),
            limits::VEHICLES
        );
        return Err(Fault::new("demand.duration", cause));
    }
    Ok(horizon)
}

/// Checks that every class could arrive on the lane in this state, and still stop before the line.
fn check_arrival(
    model: &Model,
    lane: &Lane,
    position: Option<f64>,
    speed: Option<f64>,
) -> Result<(), String> {
    let (branch, start) = (lane.branch.name(), -lane.length());
    let (position, speed) = (position.unwrap_or(start), speed.unwrap_or(lane.speed_limit));
    if !(0.0..=lane.speed_limit + SPEED_ROUNDING).contains(&speed) {
        return Err(format!(
            "the speed, {speed} m/s, is not between 0 and the {branch} branch's limit of {:.2} m/s",
            lane.speed_limit
        ));
    }
    if !(start - 1e-6..0.0).contains(&position) {
        return Err(format!(
            "the position, {position} m, is not on the {branch} branch, which runs from {start} m to the line at 0"
        ));
    }
    model.classes.iter().try_for_each(|class| {
        let speed = speed.min(class.top_speed).min(lane.speed_limit);
        let needed = speed * speed / (2.0 * class.braking) + STOPPING_MARGIN;
        if needed <= -position {
            return Ok(());
        }
        Err(format!(
            "a `{}` that arrives on the {branch} branch {:.1} m from the line at {speed:.2} m/s cannot stop before it; that takes {needed:.1} m",
            class.name, -position
        ))
    })
}
