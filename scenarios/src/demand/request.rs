//! Reading the `[demand]` table: which keys each kind takes, and their defaults.

use junctura_engine::Stop;

use super::stream::Open;
use super::tables::Tables;
use super::volumes::horizon;
use super::{generator, poisson};
use crate::error::{Fault, within};
use crate::fleet::Fleet;
use crate::intersection::layout::TurnTable;
use crate::schema::{DemandKind, DemandSection};
use crate::{Seconds, limits};

/// In s.
const DEFAULT_DURATION: f64 = 3600.0;
const DEFAULT_ROUNDS: usize = 20;
const DEFAULT_MU: f64 = 1.0;
const DEFAULT_PERIOD: Seconds = Seconds(3.77);

/// What demand is made from.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub section: &'a DemandSection,
    pub stop: &'a Stop,
    pub possible: &'a TurnTable,
    pub fleet: &'a Fleet,
    pub tables: &'a Tables,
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

    pub(super) fn refuse_network_keys(&self) -> Result<(), Fault> {
        let keys = [("split", self.split.is_some()), ("assign", self.assign == Some(true))];
        keys.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(key, _)| {
            let cause = "this key needs a [network] of several junctions";
            Err(Fault::new(format!("demand.{key}"), cause))
        })
    }

    /// The most runs that an assignment of routes may take, if there is to be one.
    pub(crate) fn assignment_runs(&self) -> Result<Option<usize>, Fault> {
        let runs = self.assign_rounds.unwrap_or(DEFAULT_ROUNDS);
        within("demand.assign_rounds", runs as f64, 1.0, limits::ROUNDS as f64, "")?;
        if self.assign.is_none() && self.assign_rounds.is_some() {
            return Err(Fault::new("demand.assign_rounds", "this key needs `assign = true`"));
        }
        Ok((self.assign == Some(true)).then_some(runs))
    }

    pub(super) fn refuse_unused_keys(&self, is_network: bool) -> Result<(), Fault> {
        use DemandKind::{Counts, File, Flows, Paper, Poisson};
        let keys: [(&str, bool, &[DemandKind]); 11] = [
            ("rate", self.rate.is_some(), &[Poisson]),
            ("duration", self.duration.is_some(), &[Poisson, Paper]),
            (
                "turns",
                self.turns.is_some(),
                if is_network { &[Poisson, Flows] } else { &[Poisson] },
            ),
            ("split", self.split.is_some(), &[Poisson, Flows]),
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

impl Request<'_> {
    fn has_stop(&self) -> bool {
        self.stop.time.is_some() || self.stop.vehicles.is_some()
    }

    /// Whether its kind goes on for a [duration](Request::duration).
    pub(super) fn has_duration(&self) -> bool {
        matches!(self.section.kind, DemandKind::Poisson | DemandKind::Paper)
    }

    /// Whether only a count of vehicles could end the run.
    fn is_endless(&self) -> bool {
        self.section.duration.is_none() && self.stop.time.is_none() && self.has_duration()
    }

    pub(super) fn duration(&self) -> f64 {
        let usual = if self.has_stop() { limits::TIME } else { DEFAULT_DURATION };
        self.section.duration.map_or(usual, |time| time.0)
    }

    pub(super) fn start(&self) -> f64 {
        self.section.start.map_or(0.0, |time| time.0)
    }

    pub(super) fn scale(&self) -> Result<f64, Fault> {
        within("demand.scale", self.section.scale.unwrap_or(1.0), 0.0, limits::SCALE, "")
    }

    pub(super) fn horizon(&self, open: &Open) -> Result<f64, Fault> {
        horizon(open, self.stop, self.is_endless() && self.has_stop())
    }

    pub(super) fn paper(&self) -> Result<generator::Settings, Fault> {
        if self.is_endless() && !self.has_stop() {
            let cause = "the run could never end, because the paper's generator does not stop; \
                         give `stop.time`, `stop.vehicles` or `demand.duration`";
            return Err(Fault::new("demand.kind", cause));
        }
        if self.scale()? != 1.0 {
            let cause = "the paper's generator fills whatever room there is, so it has no flow to \
                         scale; a lower `mu` brings more traffic";
            return Err(Fault::new("demand.scale", cause));
        }
        let period = self.section.period.unwrap_or(DEFAULT_PERIOD).0;
        Ok(generator::Settings {
            mu: within("demand.mu", self.section.mu.unwrap_or(DEFAULT_MU), 1e-6, 1e6, "")?,
            period: within("demand.period", period, 0.05, 600.0, "s")?,
            duration: self.duration(),
            shares: self.fleet.shares.clone(),
        })
    }
}

pub(super) fn missing_path() -> Fault {
    Fault::new("demand.kind", "this kind needs a `path` to a CSV file")
}
