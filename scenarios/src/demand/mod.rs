//! From the `[demand]` table to a source of arrivals.

mod driven;
mod explicit;
mod fit;
mod generator;
mod inputs;
mod poisson;
mod random;
mod request;
mod routed;
mod scale;
mod stream;
mod traffic;

use std::sync::Arc;

pub(crate) use driven::{Spread, with_drivers};
use generator::Generator;
pub(crate) use inputs::Inputs;
use inputs::Rows;
use junctura_engine::{Branch, Demand, Model, Sink, Stop, Turn};
use junctura_input::ArrivalRow;
pub(crate) use poisson::stages;
pub(crate) use random::{Family, Purpose, Seed};
pub(crate) use request::Request;
pub use routed::Assignment;
use routed::{Journeys, Routed};
use stream::{Merged, Open};
pub use traffic::Traffic;

use crate::drivers::Roster;
use crate::error::{Fault, within};
use crate::layout::TurnTable;
use crate::limits;
use crate::network::{Road, Site};
use crate::schema::{DemandKind, DemandSection};

/// An empty road for this long, in s, before the first arrival is more than chance.
const LONG_WAIT: f64 = 900.0;

pub(crate) enum Source {
    Open(Arc<Arrivals>),
    Paper(generator::Settings),
}

/// Demand that does not depend on the policy.
pub(crate) struct Arrivals {
    open: Arc<Open>,
    /// The file of single vehicles, for placing an error at its row.
    file: Option<Arc<Rows<ArrivalRow>>>,
    /// The time over which mean flows are taken.
    horizon: f64,
    /// About the file that it was read from.
    warning: Option<String>,
    /// In a network, where vehicles go, and what that brings to each junction.
    journeys: Option<Arc<Journeys>>,
    sites: Arc<[Site]>,
}

impl Source {
    pub fn new(request: &Request<'_>, road: Option<&Arc<Road>>) -> Result<Self, Fault> {
        let Request { section, stop, fleet, inputs, .. } = *request;
        section.refuse_unused_keys(road.is_some())?;
        within("demand.duration", request.duration(), 0.0, limits::TIME, "s")?;
        let Some(road) = road else {
            section.refuse_network_keys()?;
            return Ok(match section.kind {
                DemandKind::Paper => Source::Paper(request.paper()?),
                _ => Source::Open(Arc::new(request.at_one_intersection()?)),
            });
        };
        let section = DemandSection { automated: None, ..section.clone() };
        // The cached demand keeps its road alive, so no other road can have that address.
        let key = format!("{:?}", (Arc::as_ptr(road), section, stop, &fleet.shares));
        inputs.network_demand.get(key, || request.in_network(road)).map(Source::Open)
    }

    fn arrivals(&self) -> Option<&Arrivals> {
        match self {
            Source::Open(arrivals) => Some(arrivals),
            Source::Paper(_) => None,
        }
    }

    fn routed(&self) -> Option<(&Arc<Open>, &Arc<Journeys>)> {
        self.arrivals().and_then(|arrivals| Some((&arrivals.open, arrivals.journeys.as_ref()?)))
    }

    pub fn sites(&self) -> Arc<[Site]> {
        self.arrivals().map(|arrivals| arrivals.sites.clone()).unwrap_or_default()
    }

    pub fn trip_names(&self) -> &[String] {
        self.routed().map_or(&[], |(_, journeys)| &journeys.trip_names)
    }

    /// Whether some trip names only its ends.
    pub fn has_choice_of_route(&self) -> bool {
        self.routed().is_some_and(|(_, journeys)| journeys.has_choice())
    }

    pub fn assign<E>(
        &self,
        seed: Seed,
        most_runs: usize,
        run: impl FnMut(Box<dyn Demand>, &mut dyn Sink) -> Result<(), E>,
    ) -> Result<Option<Assignment>, E> {
        self.routed().map(|demand| routed::assign(demand, seed, most_runs, run)).transpose()
    }

    /// The turns that some vehicle may take.
    pub fn demanded(&self) -> TurnTable {
        let volumes = self.arrivals().map(|it| volumes(&it.open, f64::INFINITY));
        volumes.unwrap_or_default().map(|turns| turns.map(|volume| volume > 0.0))
    }

    /// Which of the listed classes a flow or a row names.
    pub fn named_classes(&self, listed: usize) -> Vec<bool> {
        let mut is_named = vec![false; listed];
        if let Some(Arrivals { open, .. }) = self.arrivals() {
            let of_streams = open.streams.iter().filter_map(|stream| stream.class);
            let of_rows = open.listed.iter().filter(|it| it.has_class).map(|it| it.arrival.class);
            of_streams.chain(of_rows).for_each(|class| is_named[class] = true);
        }
        is_named
    }

    /// Its arrivals are of the listed classes, until [`with_drivers`] has them.
    pub fn start(
        &self,
        model: &Model,
        roster: &Arc<Roster>,
        seed: Seed,
        routes: Option<&Assignment>,
    ) -> Box<dyn Demand> {
        match (self, self.routed()) {
            (_, Some((open, journeys))) => Box::new(Routed::new(open, journeys, routes, seed)),
            (Source::Open(arrivals), None) => Box::new(Merged::new(arrivals.open.clone(), seed)),
            (Source::Paper(settings), None) => Box::new(Generator::new(
                settings.clone(),
                roster.clone(),
                model.layout.lanes().len(),
                seed,
            )),
        }
    }

    /// A time by which arrivals have ended.
    pub fn end(&self) -> f64 {
        match self {
            Source::Open(arrivals) => arrivals.open.end(),
            Source::Paper(settings) => settings.duration,
        }
    }

    /// What is allowed, but probably not meant.
    pub fn warnings(&self, warmup: f64) -> Vec<String> {
        let Some(Arrivals { open, warning, .. }) = self.arrivals() else { return Vec::new() };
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
        self.arrivals().map(|arrivals| expected(&arrivals.open, arrivals.horizon))
    }
}

fn missing_path() -> Fault {
    Fault::new("demand.kind", "this kind needs a `path` to a CSV file")
}

fn no_lane(branch: Branch, turn: Turn) -> String {
    format!(
        "the {0} branch has no lane for `{1}`; see `branch.{0}.lanes` and `intersection.legs`",
        branch.name(),
        turn.name()
    )
}

fn expected(open: &Open, horizon: f64) -> f64 {
    open.scale * volumes(open, horizon).as_flattened().iter().sum::<f64>()
}

/// The vehicles expected by `horizon`, for each branch and turn, before any scale.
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
    let total = |horizon: f64| expected(open, horizon);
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
