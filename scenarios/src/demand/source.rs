//! A point's demand, from which each replication's arrivals are drawn.

use std::sync::Arc;

use junctura_engine::{Demand, Model, Sink};

use super::arrivals::Arrivals;
use super::generator::{self, Generator};
use super::request::Request;
use super::routed::{self, Assignment, Journeys, Routed};
use super::stream::{Merged, Open};
use super::volumes::{expected, volumes};
use crate::cache::Last;
use crate::error::{Fault, within};
use crate::fleet::Roster;
use crate::intersection::layout::TurnTable;
use crate::limits;
use crate::network::{Road, Site};
use crate::random::Seed;
use crate::schema::{DemandKind, DemandSection};

/// An empty road for this long, in s, before the first arrival is more than chance.
const LONG_WAIT: f64 = 900.0;

pub(crate) enum Source {
    Open(Arc<Arrivals>),
    Paper(generator::Settings),
}

impl Source {
    /// `last` is the demand of the last network, which most points share.
    pub fn new(
        request: &Request<'_>,
        road: Option<&Arc<Road>>,
        last: &Last<Arrivals>,
    ) -> Result<Self, Fault> {
        let Request { section, stop, fleet, .. } = *request;
        section.refuse_unused_keys(road.is_some())?;
        within("demand.duration", request.duration(), 0.0, limits::TIME, "s")?;
        let Some(road) = road else {
            section.refuse_network_keys()?;
            return Ok(match section.kind {
                DemandKind::Paper => Source::Paper(request.paper()?),
                _ => Source::Open(Arc::new(Arrivals::at_one_intersection(request)?)),
            });
        };
        let section = DemandSection { automated: None, pedestrians: None, ..section.clone() };
        // The cached demand keeps its road alive, so no other road can have that address.
        let key = format!("{:?}", (Arc::as_ptr(road), section, stop, &fleet.shares));
        last.get(key, || Arrivals::in_network(request, road)).map(Source::Open)
    }

    pub(super) fn arrivals(&self) -> Option<&Arrivals> {
        match self {
            Source::Open(arrivals) => Some(arrivals),
            Source::Paper(_) => None,
        }
    }

    pub(super) fn routed(&self) -> Option<(&Arc<Open>, &Arc<Journeys>)> {
        self.arrivals().and_then(|arrivals| Some((&arrivals.open, arrivals.journeys.as_ref()?)))
    }

    pub fn sites(&self) -> Arc<[Site]> {
        self.arrivals().map(|arrivals| arrivals.sites.clone()).unwrap_or_default()
    }

    pub fn trip_names(&self) -> &[String] {
        self.routed().map_or(&[], |(_, journeys)| &journeys.trip_names)
    }

    pub fn lines(&self) -> &[String] {
        self.routed().map_or(&[], |(_, journeys)| &journeys.lines)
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

    /// Its arrivals are of the listed classes, until [`with_drivers`](super::with_drivers) has them.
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
