//! One intersection and its traffic, whatever format they came from.

pub(crate) mod compass;
mod control;
mod demand;
mod fit;
pub(crate) mod lanes;
mod loads;

use std::collections::BTreeMap;
use std::fmt;

use junctura_engine::{Branch, Side, Turn};

use crate::notes::Notes;
use crate::plan::Phasing;
use crate::traffic::Fleet;
use crate::{Drivers, ImportError};
pub(crate) use control::Control;
pub(crate) use demand::{Demand, Flow, Vehicle};
pub(crate) use lanes::Lane;

/// A scenario's branch length, m, unless it gives another.
pub(crate) const DEFAULT_LENGTH: f64 = 210.0;
/// A scenario's speed limit, m/s, unless it gives another.
pub(crate) const DEFAULT_SPEED_LIMIT: f64 = 60.0 / 3.6;

/// A turn from a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Movement {
    pub branch: Branch,
    pub turn: Turn,
}

impl Movement {
    pub fn between(branch: Branch, exit: Branch) -> Self {
        Movement { branch, turn: Turn::ALL[(4 + exit.index() - branch.index()) % 4] }
    }

    /// What a signal plan knows it by.
    pub fn number(self) -> usize {
        Turn::ALL.len() * self.branch.index() + self.turn.index()
    }

    pub fn numbered(number: usize) -> Self {
        let turns = Turn::ALL.len();
        Movement { branch: Branch::ALL[number / turns], turn: Turn::ALL[number % turns] }
    }

    pub fn exit(self) -> Branch {
        self.branch.exit_for(self.turn)
    }
}

impl fmt::Display for Movement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}-{}", self.branch.name(), self.turn.name())
    }
}

/// One leg. With no lanes it is only an exit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Road {
    /// What the source calls it.
    pub name: String,
    pub street: Option<String>,
    pub lanes: Vec<Lane>,
    pub length: Option<f64>,
    pub speed_limit: Option<f64>,
    /// For each lane that is a bay, the turn that it is for and its length.
    pub bays: Vec<(Turn, f64)>,
    /// The saturation flow, in cars an hour, of each lane that is meant for a turn.
    pub flows: BTreeMap<Turn, f64>,
}

impl Road {
    /// The length of each lane that is a bay. A turn's bays are its lanes nearest the road's edges.
    pub fn bay_lengths(&self) -> Vec<Option<f64>> {
        let mut lengths = vec![None; self.lanes.len()];
        let length = self.length.unwrap_or(DEFAULT_LENGTH);
        for &(turn, bay) in self.bays.iter().filter(|&&(_, bay)| bay < length) {
            let is_free =
                |&lane: &usize| self.lanes[lane].contains(&turn) && lengths[lane].is_none();
            let mut free = (0..self.lanes.len()).filter(is_free);
            if let Some(lane) = if turn == Turn::Right { free.next_back() } else { free.next() } {
                lengths[lane] = Some(bay);
            }
        }
        if lengths.iter().all(Option::is_some) {
            lengths.fill(None);
        }
        lengths
    }
}

#[derive(Debug)]
pub(crate) struct Site {
    pub title: String,
    /// What it was read from, as in "imported from ...".
    pub format: &'static str,
    pub side: Side,
    /// In the order of [`Branch::ALL`].
    pub roads: [Option<Road>; 4],
    pub fleet: Fleet,
    pub demand: Demand,
    pub drivers: Drivers,
    pub control: Control,
    /// Its node and the text of its source, if that is UTDF.
    pub utdf: Option<(String, String)>,
    /// The phases of the signals that time themselves, unless they are the default ones.
    pub phasing: Option<Phasing>,
    /// The time of day at the source's time 0, s, if it is not midnight.
    pub clock: Option<f64>,
    pub notes: Notes,
}

impl Site {
    pub fn new(title: String, format: &'static str) -> Self {
        let (roads, fleet, demand, control, phasing, clock, utdf, notes) = Default::default();
        let (side, drivers) = (Side::Right, Drivers::Automated);
        Site {
            title,
            format,
            side,
            roads,
            fleet,
            demand,
            drivers,
            control,
            phasing,
            clock,
            utdf,
            notes,
        }
    }

    pub fn error(&self, cause: impl Into<String>) -> ImportError {
        ImportError::Site { site: self.title.escape_debug().to_string(), cause: cause.into() }
    }

    pub fn legs(&self) -> impl Iterator<Item = (Branch, &Road)> {
        Branch::ALL
            .into_iter()
            .zip(&self.roads)
            .filter_map(|(branch, road)| Some((branch, road.as_ref()?)))
    }

    /// For sources with no geometry: asks `design` for the lanes of each branch with traffic, given
    /// the peak rate of each turn.
    pub fn give_lanes(&mut self, design: impl Fn([f64; 4]) -> Vec<Lane>) {
        for (road, peaks) in self.roads.iter_mut().zip(self.demand.peak_rates()) {
            if peaks.iter().any(|&peak| peak > 0.0) {
                road.get_or_insert_default().lanes = design(peaks);
            }
        }
    }
}
