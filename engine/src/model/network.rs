//! Junctions, the links between them, and routes along those.

use serde::{Deserialize, Serialize};

use crate::math::tolerance;
use crate::{BusStop, LaneId, Layout, MeetingKind, Movement, Point, SetupError, StopCall, Turn};

/// A road that runs one way, from one junction or the outside to the next stop line or a dead end.
///
/// Positions on it run from `-length` to 0 at its end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Link {
    /// The name used in scenarios and results.
    pub name: String,
    /// Its length, m.
    pub length: f64,
    /// The speed limit of all its lanes, m/s.
    pub speed_limit: f64,
    /// The classes that have a lower limit, each with that. It also holds on the paths to and from
    /// the link.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub class_limits: Vec<(usize, f64)>,
    /// Its lanes by rank, from 0 beside the centre line.
    pub lanes: Vec<LinkLane>,
    /// Whether it is part of a roundabout's ring, round which vehicles only follow one another.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_ring: bool,
    /// Its bus stops.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub stops: Vec<BusStop>,
}

impl Link {
    /// A link with these properties.
    pub fn new(name: String, length: f64, speed_limit: f64, lanes: Vec<LinkLane>) -> Self {
        let (class_limits, stops) = (Vec::new(), Vec::new());
        Link { name, length, speed_limit, class_limits, lanes, is_ring: false, stops }
    }
}

/// One lane of a link.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LinkLane {
    /// The name used in exports.
    pub name: String,
    /// If it is a turn bay, how far before the link's end it opens, m.
    pub bay: Option<f64>,
    /// The classes that may use it; by default, all.
    pub classes: Option<Vec<usize>>,
    /// Whether it is reserved for the automated ones among them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub automated: bool,
    /// Its middle on the ground, over the link's whole length. Motion does not depend on it.
    pub shape: Vec<Point>,
}

impl LinkLane {
    /// A lane that is open to all, over the link's whole length.
    pub fn new(name: String, shape: Vec<Point>) -> Self {
        LinkLane { name, bay: None, classes: None, automated: false, shape }
    }
}

/// An intersection in a network.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Junction {
    /// The name used in scenarios and results.
    pub name: String,
    /// What its policy sees. A lane's zones are the last part of its link, and a movement with
    /// no exit leaves the network.
    pub layout: Layout,
    /// Which lane of the network each of the layout's lanes is.
    pub inbound: Vec<LaneId>,
    /// Its middle on the ground.
    pub position: Point,
    /// Each movement's path on the ground. Motion does not depend on it.
    pub paths: Vec<Vec<Point>>,
    /// The signal controller that it shares with other junctions. Their policies can
    /// [tell each other their calls](crate::Decisions::share_calls).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub controller: Option<String>,
}

impl Junction {
    /// A junction on the ground, with a path for each movement.
    pub fn new(
        name: String,
        layout: Layout,
        inbound: Vec<LaneId>,
        position: Point,
        paths: Vec<Vec<Point>>,
    ) -> Self {
        Junction { name, layout, inbound, position, paths, controller: None }
    }
}

/// Junctions and the links between them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Network {
    /// A link is known everywhere by its index here.
    pub links: Vec<Link>,
    /// A junction is known everywhere by its index here.
    pub junctions: Vec<Junction>,
    /// The rings of junctions that results show as one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roundabouts: Vec<Roundabout>,
    /// The names of the bus lines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lines: Vec<String>,
}

impl Network {
    /// A network of these parts.
    pub fn new(links: Vec<Link>, junctions: Vec<Junction>) -> Self {
        Network { links, junctions, roundabouts: Vec::new(), lines: Vec::new() }
    }

    /// One intersection as a network. A branch that has a turn bay is one link; otherwise vehicles
    /// keep their lanes, and each lane is a link of its own.
    pub fn single(layout: &Layout) -> Self {
        let lanes = layout.lanes();
        let (mut links, mut inbound) = (Vec::<Link>::new(), Vec::<LaneId>::new());
        for (index, lane) in lanes.iter().enumerate() {
            let has_bay = lanes.iter().any(|l| l.branch == lane.branch && l.bay.is_some());
            let sibling = lanes[..index].iter().position(|l| has_bay && l.branch == lane.branch);
            let link = sibling.map_or(links.len(), |sibling| inbound[sibling].link);
            if sibling.is_none() {
                let name = lane.branch.name().to_owned();
                links.push(Link::new(name, lane.length(), lane.speed_limit, Vec::new()));
            }
            inbound.push(LaneId { link, rank: links[link].lanes.len() });
            links[link].lanes.push(LinkLane {
                bay: lane.bay,
                automated: lane.automated,
                ..LinkLane::new(String::new(), vec![])
            });
        }
        let junction = Junction::new(String::new(), layout.clone(), inbound, [0.0; 2], vec![]);
        Network::new(links, vec![junction])
    }

    /// The junctions that results name: the network's own, and then each roundabout as one.
    pub fn shown_junctions(&self) -> impl Iterator<Item = &Junction> {
        self.junctions.iter().chain(self.roundabouts.iter().map(|it| &it.outline))
    }

    #[inline]
    pub(crate) fn lone_roundabout(&self) -> Option<&Roundabout> {
        self.roundabouts.first().filter(|it| it.outline.name.is_empty())
    }

    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        SetupError::unless(!self.junctions.is_empty(), "a network needs a junction")?;
        self.links.iter().try_for_each(validate_link)?;
        self.roundabouts.iter().try_for_each(|it| it.validate(self))?;
        let mut ends_at = vec![None; self.links.len()];
        for (index, junction) in self.junctions.iter().enumerate() {
            junction.layout.validate()?;
            self.validate_inbound(junction)?;
            self.validate_exits(junction)?;
            for lane in &junction.inbound {
                let is_alone = *ends_at[lane.link].get_or_insert(index) == index;
                SetupError::unless(is_alone, "a link ends at two junctions")?;
            }
        }
        Ok(())
    }

    fn lane(&self, id: LaneId) -> Option<(&Link, &LinkLane)> {
        let link = self.links.get(id.link)?;
        Some((link, link.lanes.get(id.rank)?))
    }

    fn validate_inbound(&self, junction: &Junction) -> Result<(), SetupError> {
        let (lanes, inbound) = (junction.layout.lanes(), &junction.inbound);
        let fits = |(index, &id): (usize, &LaneId)| {
            let lane = &lanes[index];
            !inbound[..index].contains(&id)
                && self.lane(id).is_some_and(|(link, _)| {
                    lane.length() <= link.length + tolerance::POSITION
                        && lane.speed_limit == link.speed_limit
                })
        };
        SetupError::unless(
            inbound.len() == lanes.len() && inbound.iter().enumerate().all(fits),
            "each inbound lane needs its own lane of a link, as long as it and with its limit",
        )
    }

    fn validate_exits(&self, junction: &Junction) -> Result<(), SetupError> {
        let fits = |movement: &crate::Movement| {
            movement.exit.is_none_or(|id| {
                self.lane(id).is_some_and(|(link, lane)| {
                    lane.bay.is_none() && movement.speed_limit <= link.speed_limit
                })
            })
        };
        let (layout, exit) = (&junction.layout, |it: usize| junction.layout.movements()[it].exit);
        let is_only_lane = |id| self.lane(id).is_some_and(|(link, _)| link.lanes.len() == 1);
        for own in 0..layout.movements().len() {
            let mut zips = layout.meetings(own).iter().filter(|it| it.kind == MeetingKind::Zip);
            let is_sound =
                zips.all(|it| exit(it.other) == exit(own) && exit(own).is_some_and(is_only_lane));
            SetupError::unless(is_sound, "paths that zip must lead into a link's only lane")?;
        }
        SetupError::unless(
            junction.layout.movements().iter().all(fits),
            "a movement must lead to a lane that is no bay, and be no faster than its link",
        )
    }
}

fn validate_link(link: &Link) -> Result<(), SetupError> {
    let positive = |value: f64| value.is_finite() && value > 0.0;
    SetupError::unless(
        positive(link.length) && positive(link.speed_limit),
        "a link's length and speed limit must be positive",
    )?;
    SetupError::unless(
        link.class_limits.iter().all(|&(_, limit)| positive(limit) && limit <= link.speed_limit),
        "a class's limit on a link must be positive, and no higher than the link's",
    )?;
    let is_on_link = |stop: &BusStop| {
        stop.rank < link.lanes.len()
            && (-link.length..=0.0).contains(&stop.position)
            && stop.length >= 0.0
    };
    SetupError::unless(link.stops.iter().all(is_on_link), "a bus stop is not on its link")?;
    SetupError::unless(
        link.lanes.iter().any(|lane| lane.bay.is_none())
            && link.lanes.iter().all(|lane| lane.bay.is_none_or(positive)),
        "a link needs a lane that is no bay, and a bay a positive length",
    )
}

/// The way that one vehicle takes through a network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    /// Its links in order, as indices into [`Network::links`]. It picks its own lanes.
    pub links: Vec<usize>,
    /// What it does on the last.
    pub end: RouteEnd,
    /// Its calls at bus stops, in order.
    pub calls: Vec<StopCall>,
    /// The bus line that it is, as an index into [`Network::lines`].
    pub line: Option<usize>,
}

impl Route {
    /// A route along these links.
    pub fn new(links: Vec<usize>, end: RouteEnd) -> Self {
        Route { links, end, calls: Vec::new(), line: None }
    }
}

/// How a trip ends.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum RouteEnd {
    /// When its front reaches this position on its last link; 0 is the link's end.
    At(f64),
    /// When its rear leaves the last link's junction, by this turn out of the network.
    Out(Turn),
}

/// A bit for each thing that traffic may call for. Policies that share them agree on their meaning.
pub type Calls = u128;

/// A roundabout as results show it. Vehicles drive its junctions and links like any others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Roundabout {
    /// The whole as one junction, with a movement from each entry lane to each exit.
    pub outline: Junction,
    /// Its junctions, as indices into [`Network::junctions`](crate::Network::junctions).
    pub junctions: Vec<usize>,
    /// For each movement of the outline, the junction at which it leaves the ring.
    pub leaves_at: Vec<usize>,
}

impl Roundabout {
    /// A roundabout of these parts.
    pub fn new(outline: Junction, junctions: Vec<usize>, leaves_at: Vec<usize>) -> Self {
        Roundabout { outline, junctions, leaves_at }
    }

    /// The movements of the outline that enter by `lane` and leave at `junction`.
    pub fn movements(&self, lane: LaneId, junction: usize) -> impl Iterator<Item = usize> {
        let movements = self.outline.layout.movements().iter().zip(&self.leaves_at).enumerate();
        let fits = move |(_, (movement, exit)): &(usize, (&Movement, &usize))| {
            self.outline.inbound[movement.lane] == lane && **exit == junction
        };
        movements.filter(fits).map(|(index, _)| index)
    }

    fn validate(&self, network: &Network) -> Result<(), SetupError> {
        self.outline.layout.validate()?;
        network.validate_inbound(&self.outline)?;
        SetupError::unless(
            self.leaves_at.len() == self.outline.layout.movements().len()
                && self.junctions.iter().all(|&it| it < network.junctions.len()),
            "a roundabout does not match its junctions",
        )
    }
}
