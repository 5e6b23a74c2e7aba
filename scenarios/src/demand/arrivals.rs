//! Open demand, put together for one intersection or for a network.

use std::sync::Arc;

use junctura_engine::Branch;
use junctura_input::ArrivalRow;

use super::explicit::Names;
use super::poisson::{self, stages};
use super::request::{Request, missing_path};
use super::routed::{self, Journeys};
use super::stream::Open;
use super::tables::Rows;
use crate::error::Fault;
use crate::network::{Road, Site};
use crate::schema::DemandKind;

/// Demand that does not depend on the policy.
pub(crate) struct Arrivals {
    pub(super) open: Arc<Open>,
    /// The file of single vehicles, for placing an error at its row.
    pub(super) file: Option<Arc<Rows<ArrivalRow>>>,
    /// The time over which mean flows are taken.
    pub(super) horizon: f64,
    /// About the file that it was read from.
    pub(super) warning: Option<String>,
    /// In a network, where vehicles go, and what that brings to each junction.
    pub(super) journeys: Option<Arc<Journeys>>,
    pub(super) sites: Arc<[Site]>,
}

impl Arrivals {
    pub(super) fn at_one_intersection(request: &Request<'_>) -> Result<Self, Fault> {
        let Request { section, possible, fleet, tables, .. } = *request;
        let (names, start) = (Names { possible, fleet }, request.start());
        let path = || section.path.as_deref().ok_or_else(missing_path);
        let reads_vehicles = section.kind == DemandKind::File
            || (section.kind == DemandKind::Flows && section.path.is_some());
        let file = reads_vehicles.then(|| tables.arrivals(path()?)).transpose()?;
        let listed = file.as_ref().map_or(Ok(Vec::new()), |file| names.vehicles(file, start))?;
        let mut warning = file.as_ref().and_then(|file| file.warning.clone());
        let streams = match section.kind {
            DemandKind::Poisson => {
                let stages = stages(section, request.duration(), possible)?;
                let stream = |branch| poisson::stream(section, &stages, branch);
                Branch::ALL.into_iter().map(stream).collect::<Result<_, _>>()?
            }
            DemandKind::Counts => {
                let counts = tables.counts(path()?)?;
                warning.clone_from(&counts.warning);
                names.counts(&counts, start)?
            }
            _ => {
                let flows = section.flow.iter().flatten().enumerate();
                flows
                    .map(|(index, flow)| names.flow(index, flow, start))
                    .collect::<Result<_, _>>()?
            }
        };
        let open = Arc::new(Open::new(streams, listed, &fleet.shares, request.scale()?));
        let horizon = request.horizon(&open)?;
        Ok(Arrivals { open, file, horizon, warning, journeys: None, sites: Arc::default() })
    }

    pub(super) fn in_network(request: &Request<'_>, road: &Arc<Road>) -> Result<Self, Fault> {
        let (open, journeys, warning) = routed::resolve(request, road)?;
        let horizon = request.horizon(&open)?;
        let sites = journeys.sites(&open, request.fleet, horizon)?.into();
        let (open, journeys) = (Arc::new(open), Some(Arc::new(journeys)));
        Ok(Arrivals { open, file: None, horizon, warning, journeys, sites })
    }
}
