//! The road: lanes, the movements that leave them, and which movements conflict.

use serde::{Deserialize, Serialize};

use super::meeting::Trace;
use crate::{Crosswalk, Meeting, MeetingKind, Point, SetupError};

/// A leg of the intersection, named for the side its traffic enters from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Branch {
    /// Branch 1; its traffic is southbound.
    North,
    /// Branch 2; its traffic is westbound.
    East,
    /// Branch 3; its traffic is northbound.
    South,
    /// Branch 4; its traffic is eastbound.
    West,
}

impl Branch {
    /// Every branch, clockwise from the north.
    pub const ALL: [Branch; 4] = [Branch::North, Branch::East, Branch::South, Branch::West];

    /// The place in [`Branch::ALL`].
    pub fn index(self) -> usize {
        self as usize
    }

    /// The number used in scenarios and results, 1 to 4.
    pub fn number(self) -> u8 {
        self as u8 + 1
    }

    /// The compass name, in lower case.
    pub fn name(self) -> &'static str {
        ["north", "east", "south", "west"][self.index()]
    }

    /// The branch by which a vehicle from this one leaves.
    pub fn exit_for(self, turn: Turn) -> Branch {
        Branch::ALL[(self.index() + turn.index()) % 4]
    }
}

/// What a vehicle does in the intersection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[allow(missing_docs)]
pub enum Turn {
    UTurn,
    Left,
    Through,
    Right,
}

impl Turn {
    /// Every turn, in the clockwise order of the exits.
    pub const ALL: [Turn; 4] = [Turn::UTurn, Turn::Left, Turn::Through, Turn::Right];

    /// The place in [`Turn::ALL`].
    pub fn index(self) -> usize {
        self as usize
    }

    /// The name used in scenarios and results.
    pub fn name(self) -> &'static str {
        ["u-turn", "left", "through", "right"][self.index()]
    }

    /// The letter used in lane lists such as `"TR"`.
    pub fn letter(self) -> char {
        ['U', 'L', 'T', 'R'][self.index()]
    }
}

/// The side of the road that traffic keeps to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[allow(missing_docs)]
pub enum Side {
    #[default]
    Right,
    Left,
}

/// The lengths, in metres, of a lane's three zones, in the order a vehicle meets them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[allow(missing_docs)]
pub struct Zones {
    pub staging: f64,
    pub mid: f64,
    pub exit: f64,
}

/// An inbound lane. Positions on it run from `-length()` to the stop line at 0.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Lane {
    /// The branch it belongs to.
    pub branch: Branch,
    /// Its place on the branch, from 0 beside the centre line.
    pub rank: usize,
    /// Its zones.
    pub zones: Zones,
    /// The speed limit up to the stop line, m/s.
    pub speed_limit: f64,
    /// If it is a turn bay, how far before the line it opens, m. Vehicles change into it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub bay: Option<f64>,
    /// Whether it is reserved for automated vehicles.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub automated: bool,
}

impl Lane {
    /// A lane with these properties.
    pub fn new(branch: Branch, rank: usize, zones: Zones, speed_limit: f64) -> Self {
        Lane { branch, rank, zones, speed_limit, bay: None, automated: false }
    }

    /// The distance from the lane's start to the stop line, m.
    pub fn length(&self) -> f64 {
        self.zones.staging + self.zones.mid + self.zones.exit
    }
}

/// Names a lane of a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct LaneId {
    /// An index into [`Network::links`](crate::Network::links).
    pub link: usize,
    /// An index into [`Link::lanes`](crate::Link::lanes).
    pub rank: usize,
}

/// One path across the intersection: a turn taken from one lane.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Movement {
    /// The lane it starts from, as an index into [`Layout::lanes`].
    pub lane: usize,
    /// Its turn.
    pub turn: Turn,
    /// The length of the path, m. A vehicle exits when its rear has covered it.
    pub length: f64,
    /// The speed limit from the stop line on, m/s; never above the lane's.
    pub speed_limit: f64,
    /// The lane that it leads into, if the road goes on. Movements that share one merge there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exit: Option<LaneId>,
    /// The time, s, between cars with [`Habits`](crate::Habits) that leave a queue by it, in place
    /// of their own.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub saturation_headway: Option<f64>,
    /// Whether its vehicles enter the junction even if they could not leave it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_block: bool,
}

impl Movement {
    /// A movement with these properties.
    pub fn new(lane: usize, turn: Turn, length: f64, speed_limit: f64) -> Self {
        let (exit, saturation_headway) = (None, None);
        Movement { lane, turn, length, speed_limit, exit, saturation_headway, may_block: false }
    }
}

/// A set of indices into [`Layout::movements`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "Vec<usize>", try_from = "Vec<usize>")]
pub struct MovementSet(u128);

impl MovementSet {
    /// The set with no movement in it.
    pub const EMPTY: MovementSet = MovementSet(0);
    const CAPACITY: usize = u128::BITS as usize;

    /// Whether `movement` is in the set.
    #[inline]
    pub fn contains(self, movement: usize) -> bool {
        movement < Self::CAPACITY && self.0 >> movement & 1 == 1
    }

    /// Whether the set is empty.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// The movements in either set.
    #[inline]
    pub fn union(self, other: Self) -> Self {
        MovementSet(self.0 | other.0)
    }

    /// The movements in both sets.
    #[inline]
    pub fn intersection(self, other: Self) -> Self {
        MovementSet(self.0 & other.0)
    }

    /// The movements in this set and not in `other`.
    #[inline]
    pub fn without(self, other: Self) -> Self {
        MovementSet(self.0 & !other.0)
    }

    /// The members, in ascending order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let lowest = (rest != 0).then(|| rest.trailing_zeros() as usize)?;
            rest &= rest - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<usize> for MovementSet {
    /// Indices that no layout can have (128 and up) are left out.
    fn from_iter<I: IntoIterator<Item = usize>>(movements: I) -> Self {
        MovementSet(
            movements.into_iter().filter(|&m| m < Self::CAPACITY).fold(0, |set, m| set | 1 << m),
        )
    }
}

impl From<MovementSet> for Vec<usize> {
    fn from(set: MovementSet) -> Self {
        set.iter().collect()
    }
}

impl TryFrom<Vec<usize>> for MovementSet {
    type Error = SetupError;

    fn try_from(movements: Vec<usize>) -> Result<Self, SetupError> {
        SetupError::unless(
            movements.iter().all(|&m| m < Self::CAPACITY),
            "a movement index is out of range",
        )?;
        Ok(movements.into_iter().collect())
    }
}

/// The shape of the intersection on the ground. Motion does not depend on it; drawings do.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Footprint {
    /// The side of the square between the stop lines, m.
    pub size: f64,
    /// The width of a lane, m.
    pub lane_width: f64,
    /// The side traffic keeps to.
    pub side: Side,
}

impl Footprint {
    /// A footprint with these properties.
    pub fn new(size: f64, lane_width: f64, side: Side) -> Self {
        Footprint { size, lane_width, side }
    }
}

/// An intersection: lanes, movements, the conflict table and the conflict zones.
///
/// ```
/// use junctura_engine::{Branch, Layout, Turn};
///
/// let layout = Layout::paper();
/// let north = layout.movements_for(Branch::North, Turn::Through).iter().next().unwrap();
/// assert_eq!(layout.movement_name(north), "north-through");
/// // It has the intersection to itself, though its path meets only those of the cross street.
/// assert_eq!(layout.conflicts(north).iter().count(), 3);
/// assert_eq!(layout.meetings(north).len(), 2);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    lanes: Vec<Lane>,
    movements: Vec<Movement>,
    conflicts: Vec<MovementSet>,
    #[serde(default)]
    meetings: Vec<Vec<Meeting>>,
    footprint: Footprint,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    crosswalks: Vec<Crosswalk>,
}

impl Layout {
    /// Builds a layout. `conflict` is asked once about each pair of movements from different
    /// lanes; movements of one lane never conflict, since safe following keeps them apart.
    /// A conflict's zone is the whole of both paths, until [`Layout::with_meetings`] places it.
    ///
    /// # Errors
    /// If a length or limit is not positive and finite, or lanes and movements do not match up.
    pub fn new(
        lanes: Vec<Lane>,
        movements: Vec<Movement>,
        footprint: Footprint,
        conflict: impl Fn(usize, usize) -> bool,
    ) -> Result<Self, SetupError> {
        let clash = |a: usize, b: usize| {
            movements[a].lane != movements[b].lane && conflict(a.min(b), a.max(b))
        };
        let all = 0..movements.len();
        let conflicts =
            all.clone().map(|a| all.clone().filter(|&b| clash(a, b)).collect()).collect();
        let (meetings, crosswalks) = (Vec::new(), Vec::new());
        let mut layout = Layout { lanes, movements, conflicts, meetings, footprint, crosswalks };
        layout.validate()?;
        let whole = |movement: usize| [0.0, layout.movements[movement].length];
        let meetings = |own: usize| {
            let kind = MeetingKind::Whole;
            let meeting = |other| Meeting { other, kind, own: whole(own), others: whole(other) };
            layout.conflicts[own].iter().map(meeting).collect()
        };
        layout.meetings = all.map(meetings).collect();
        Ok(layout)
    }

    /// Places the conflict zones, given each movement's path on the ground, such as those of
    /// [`Layout::paths`]. `meet` is asked once about each pair of movements from different lanes.
    ///
    /// # Panics
    /// Unless each movement has a path of at least two points.
    #[must_use]
    pub fn with_meetings(
        mut self,
        paths: &[Vec<Point>],
        meet: impl Fn(usize, usize) -> Option<MeetingKind>,
    ) -> Self {
        /// Paths whose middles are this near, in m, are too near for two vehicles to pass.
        const VEHICLE_WIDTH: f64 = 2.0;
        const SHARE_OF_LANE: f64 = 0.75;
        let width = VEHICLE_WIDTH.min(SHARE_OF_LANE * self.footprint.lane_width);
        let count = self.movements.len();
        let traces: Vec<Trace> =
            (0..count).map(|m| Trace::new(&paths[m], self.movements[m].length)).collect();
        self.meetings = vec![Vec::new(); count];
        for (a, b) in (0..count).flat_map(|a| (a + 1..count).map(move |b| (a, b))) {
            let is_apart = self.movements[a].lane != self.movements[b].lane;
            let Some(kind) = is_apart.then(|| meet(a, b)).flatten() else { continue };
            let own = traces[a].stretch_near(&traces[b], kind, width);
            let others = traces[b].stretch_near(&traces[a], kind, width);
            self.meetings[a].push(Meeting { other: b, kind, own, others });
            self.meetings[b].push(Meeting { other: a, kind, own: others, others: own });
        }
        self
    }

    /// The same with these crosswalks, in place of any that it had.
    #[must_use]
    pub fn with_crosswalks(self, crosswalks: Vec<Crosswalk>) -> Self {
        Layout { crosswalks, ..self }
    }

    /// The paper's layout: four single lanes, no turns, one branch at a time.
    pub fn paper() -> Self {
        let (size, speed_limit) = (12.0, 60.0 / 3.6);
        let zones = Zones { staging: 70.0, mid: 70.0, exit: 70.0 };
        let layout = Layout {
            lanes: Branch::ALL.map(|branch| Lane::new(branch, 0, zones, speed_limit)).to_vec(),
            movements: (0..4)
                .map(|lane| Movement::new(lane, Turn::Through, size, speed_limit))
                .collect(),
            conflicts: (0..4).map(|a| (0..4).filter(|&b| b != a).collect()).collect(),
            meetings: Vec::new(),
            footprint: Footprint::new(size, 3.0, Side::Right),
            crosswalks: Vec::new(),
        };
        let paths = layout.paths();
        layout.with_meetings(&paths, |a, b| (a % 2 != b % 2).then_some(MeetingKind::Crossing))
    }

    pub(crate) fn validate(&self) -> Result<(), SetupError> {
        let positive = |value: f64| value.is_finite() && value > 0.0;
        let count = self.movements.len();
        SetupError::unless(
            (1..=MovementSet::CAPACITY).contains(&count),
            "a layout needs 1 to 128 movements",
        )?;
        SetupError::unless(
            self.conflicts.len() == count
                && self.conflicts.iter().flat_map(|set| set.iter()).all(|m| m < count),
            "the conflict table does not match the movements",
        )?;
        SetupError::unless(
            self.meetings.iter().flatten().all(|meeting| meeting.other < count),
            "the conflict zones do not match the movements",
        )?;
        SetupError::unless(
            self.crosswalks.len() <= Crosswalk::MOST
                && self.crosswalks.iter().all(|crosswalk| crosswalk.is_valid(count)),
            "there are too many crosswalks, or one does not match the movements",
        )?;
        for (index, lane) in self.lanes.iter().enumerate() {
            let Zones { staging, mid, exit } = lane.zones;
            SetupError::unless(
                [staging, mid, exit, lane.speed_limit].into_iter().all(positive),
                "a lane's zones and speed limit must be positive",
            )?;
            SetupError::unless(
                !self.movements_from(index).is_empty(),
                "every lane needs a movement",
            )?;
        }
        self.movements.iter().try_for_each(|movement| {
            let lane = self.lanes.get(movement.lane);
            SetupError::unless(
                positive(movement.length)
                    && positive(movement.speed_limit)
                    && movement.saturation_headway.is_none_or(positive)
                    && lane.is_some_and(|lane| movement.speed_limit <= lane.speed_limit),
                "a movement needs a lane, a positive length and headway, and a positive speed limit \
                 no higher than the lane's",
            )
        })
    }

    /// The inbound lanes. A lane is known everywhere by its index here.
    #[inline]
    pub fn lanes(&self) -> &[Lane] {
        &self.lanes
    }

    /// The movements. A movement is known everywhere by its index here.
    #[inline]
    pub fn movements(&self) -> &[Movement] {
        &self.movements
    }

    /// The movements that may not be in the intersection together with `movement`.
    #[inline]
    pub fn conflicts(&self, movement: usize) -> MovementSet {
        self.conflicts[movement]
    }

    /// The zones that `movement` shares with others. Vehicles under a [`Rule`](crate::Rule) keep
    /// out of each other's zones, and do not mind the conflict table.
    #[inline]
    pub fn meetings(&self, movement: usize) -> &[Meeting] {
        self.meetings.get(movement).map_or(&[], Vec::as_slice)
    }

    /// The movements that conflict with any of `movements`.
    pub fn conflicts_with_any(&self, movements: MovementSet) -> MovementSet {
        movements.iter().fold(MovementSet::EMPTY, |all, m| all.union(self.conflicts[m]))
    }

    /// The movements that start from `lane`.
    pub fn movements_from(&self, lane: usize) -> MovementSet {
        (0..self.movements.len()).filter(|&m| self.movements[m].lane == lane).collect()
    }

    /// The movements, one a lane, that make `turn` from `branch`.
    pub fn movements_for(&self, branch: Branch, turn: Turn) -> MovementSet {
        (0..self.movements.len())
            .filter(|&m| self.branch_of(m) == branch && self.movements[m].turn == turn)
            .collect()
    }

    /// The branch that `movement` starts from.
    #[inline]
    pub fn branch_of(&self, movement: usize) -> Branch {
        self.lanes[self.movements[movement].lane].branch
    }

    /// A name such as `north-left`, shared by the lanes that make the same turn.
    pub fn movement_name(&self, movement: usize) -> String {
        format!("{}-{}", self.branch_of(movement).name(), self.movements[movement].turn.name())
    }

    /// The pedestrian crossings. One is known everywhere by its index here.
    #[inline]
    pub fn crosswalks(&self) -> &[Crosswalk] {
        &self.crosswalks
    }

    /// The movements that pass over a crosswalk.
    pub fn movements_over(&self, crosswalk: usize) -> MovementSet {
        self.crosswalks[crosswalk].zones.iter().map(|zone| zone.movement).collect()
    }

    /// The shape on the ground.
    pub fn footprint(&self) -> &Footprint {
        &self.footprint
    }
}
