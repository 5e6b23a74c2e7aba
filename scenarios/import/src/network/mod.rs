//! A whole network and its traffic, whatever format they came from.

mod demand;
mod fit;
mod loads;
mod made_up;
mod meetings;
mod stops;

use junctura_engine::{Side, Turn};
use junctura_scenarios::RingDesign;

use crate::notes::Notes;
use crate::plan::{Movements, Plan};
use crate::traffic::{Access, Fleet, SpeedLimits};
use crate::{ImportError, ImportOptions};
pub(crate) use demand::{Call, Demand, Journey, Split, Stream, Trip, Way};
pub(crate) use stops::Stop;

/// Metres east and north.
pub(crate) type Point = [f64; 2];

#[derive(Debug, Default)]
pub(crate) struct Map {
    pub title: String,
    /// What it was read from, as in "imported from ...".
    pub format: &'static str,
    pub side: Side,
    pub lane_width: Option<f64>,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub stops: Vec<Stop>,
    pub fleet: Fleet,
    /// The lanes that each class may use. If it is empty, all may use any.
    pub access: Vec<Access>,
    pub demand: Demand,
    /// The time of day at time 0, s.
    pub clock: Option<f64>,
    /// Whether trips with no route are left out, and are no error.
    pub ignores_route_errors: bool,
    /// Whether its signals' timings are the source's, and not guessed.
    pub has_own_timings: bool,
    /// The text of its source, if that is UTDF.
    pub utdf: Option<String>,
    pub notes: Notes,
}

#[derive(Debug, Default)]
pub(crate) struct Node {
    pub name: String,
    pub at: Point,
    /// The distance across, m.
    pub size: Option<f64>,
    pub control: Control,
    /// The name of its signal, which other nodes may share.
    pub controller: Option<String>,
    /// A signal knows them by their place.
    pub paths: Vec<Path>,
    pub crosswalks: Vec<Crosswalk>,
}

#[derive(Debug)]
pub(crate) struct Crosswalk {
    pub name: String,
    /// The links that it lies across.
    pub links: Vec<usize>,
    pub length: Option<f64>,
    pub width: Option<f64>,
}

#[derive(Debug, Default)]
pub(crate) enum Control {
    /// The links that look like the main road go first.
    #[default]
    Unmarked,
    /// Each path says which it yields to.
    Listed,
    /// These inbound links go first.
    Major(Vec<usize>),
    RightBeforeLeft,
    AllWayStop,
    /// As `Listed`, but those that merge take turns.
    Zipper,
    /// Its paths say only which turns there are.
    Roundabout(RingDesign),
    Signal(Option<Plan>),
}

#[derive(Debug, Default)]
pub(crate) struct Link {
    pub name: String,
    pub street: Option<String>,
    /// The nodes at its start and its end.
    pub ends: [usize; 2],
    pub length: f64,
    pub speed_limit: f64,
    /// Those of each kind of vehicle, if the source tells them apart.
    pub limits: SpeedLimits,
    /// Once it is fitted, the classes whose limit is below `speed_limit`.
    pub class_limits: Vec<(usize, f64)>,
    /// Its centre line, unless that is straight or its lanes have shapes.
    pub shape: Vec<Point>,
    /// From the centre line out.
    pub lanes: Vec<Lane>,
    pub is_ring: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Lane {
    pub name: Option<String>,
    pub shape: Vec<Point>,
    /// How far before the link's end it opens, m.
    pub bay: Option<f64>,
    /// Of human drivers, in cars an hour.
    pub saturation_flow: Option<f64>,
    /// `None` lets every class in.
    pub access: Option<Access>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LaneId {
    pub link: usize,
    pub rank: usize,
}

/// A way across a node, from one lane to another.
#[derive(Debug, Default)]
pub(crate) struct Path {
    pub from: LaneId,
    pub to: LaneId,
    pub turn: Option<Turn>,
    pub shape: Vec<Point>,
    pub length: Option<f64>,
    pub speed_limit: Option<f64>,
    pub meets: Movements,
    pub yields: Movements,
    pub has_stop_sign: bool,
    /// Whether drivers enter it with no room to leave it.
    pub may_block: bool,
    /// How its drivers give way, if the source says.
    pub manner: Option<Manner>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Manner {
    /// How near the line a driver must be to see whether to go, m.
    pub sight: f64,
    pub waits_inside: bool,
    pub critical_gap: f64,
    pub follow_up: f64,
}

impl Map {
    pub fn new(file: &str, format: &'static str, options: &ImportOptions) -> Self {
        let mut map = Map { title: format!("The network in {file}"), format, ..Map::default() };
        map.has_own_timings = true;
        (map.ignores_route_errors, map.fleet.is_noisy) =
            (options.ignore_route_errors, options.noise);
        map
    }

    /// Refuses traffic that has no route, or else notes that it is left out.
    pub fn route_error(&mut self, cause: &str, vehicles: u64) -> Result<(), ImportError> {
        const NO_ROUTE: &str = "Vehicles with no route";
        if !self.ignores_route_errors {
            return Err(self.error(format!("{cause}; --ignore-route-errors leaves such trips out")));
        }
        if !self.notes.skipped.contains_key(NO_ROUTE) {
            self.notes.warn(format!("Trips with no route are left out. The first: {cause}."));
        }
        self.notes.skip(NO_ROUTE, vehicles);
        Ok(())
    }

    /// Drivers who dawdle need longer gaps, and follow up more slowly.
    pub fn add_noise(&mut self) {
        /// The share by which they do, over their `sigma`.
        const HESITATION: f64 = 0.5;
        let factor = 1.0 + HESITATION * self.fleet.median_sigma();
        let paths = self.nodes.iter_mut().flat_map(|node| &mut node.paths);
        for manner in paths.filter_map(|path| path.manner.as_mut()) {
            manner.critical_gap *= factor;
            manner.follow_up *= factor;
        }
    }

    /// Whether a lane with this access is closed to any class.
    pub fn bars_some(&self, access: Access) -> bool {
        self.access.iter().any(|class| class & access == 0)
    }

    pub fn error(&self, cause: impl Into<String>) -> ImportError {
        ImportError::Site { site: self.title.escape_debug().to_string(), cause: cause.into() }
    }
}

impl Node {
    pub fn movements(&self) -> Movements {
        (0..self.paths.len()).collect()
    }

    /// Whether any of its paths comes or leaves by this link.
    pub fn uses(&self, link: usize) -> bool {
        self.paths.iter().any(|path| path.from.link == link || path.to.link == link)
    }

    pub fn plan(&self) -> Option<&Plan> {
        match &self.control {
            Control::Signal(plan) => plan.as_ref(),
            _ => None,
        }
    }
}

pub(crate) fn distance(from: Point, to: Point) -> f64 {
    ((to[0] - from[0]).powi(2) + (to[1] - from[1]).powi(2)).sqrt()
}
