//! `kind = "grid"`: rows and columns of the scenario's intersection.

use junctura_engine::{
    Branch, Junction, LaneId, Layout, Link, LinkLane, MeetingKind, Network, Point, Side, Turn,
};

use super::shape::outward;
use super::zones::{SHARE_OF_LINK, fitted};
use super::{Control, Graph, Road, check_meetings, meetings_in};
use crate::error::{Fault, within};
use crate::intersection::layout::{self, TurnTable};
use crate::limits;
use crate::schema::{File, NetworkSection};

/// In m.
const DEFAULT_SPACING: f64 = 400.0;
const SHORTEST_LINK: f64 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct Grid {
    rows: usize,
    columns: usize,
    spacing: f64,
}

/// Rows are lettered as a spreadsheet's columns are.
pub(super) fn junction_name(row: usize, column: usize) -> String {
    const LETTERS: usize = 26;
    let places = std::iter::successors(Some(row), |rest| (rest / LETTERS).checked_sub(1));
    let mut letters: Vec<char> = places.map(|it| char::from(b'A' + (it % LETTERS) as u8)).collect();
    letters.reverse();
    format!("{}{}", String::from_iter(letters), column + 1)
}

fn opposite(branch: Branch) -> Branch {
    branch.exit_for(Turn::Through)
}

impl Grid {
    pub fn new(section: &NetworkSection) -> Result<Self, Fault> {
        let count = |key: &str, given: Option<usize>| {
            let count = given.unwrap_or(1);
            within(key, count as f64, 1.0, limits::JUNCTIONS as f64, "").map(|_| count)
        };
        let rows = count("network.rows", section.rows)?;
        let columns = count("network.columns", section.columns)?;
        if rows * columns > limits::JUNCTIONS {
            let (size, limit) = (rows * columns, limits::JUNCTIONS);
            let cause = format!("that makes {size} junctions; the limit is {limit}");
            return Err(Fault::new("network.columns", cause));
        }
        let spacing = section.spacing.map_or(DEFAULT_SPACING, |spacing| spacing.0);
        let spacing = within("network.spacing", spacing, SHORTEST_LINK, limits::LINK_LENGTH, "m")?;
        Ok(Grid { rows, columns, spacing })
    }

    pub fn is_one_junction(self) -> bool {
        self.rows * self.columns == 1
    }

    fn neighbour(self, junction: usize, side: Branch) -> Option<usize> {
        let (row, column) = (junction / self.columns, junction % self.columns);
        match side {
            Branch::North => (row > 0).then(|| junction - self.columns),
            Branch::East => (column + 1 < self.columns).then_some(junction + 1),
            Branch::South => (row + 1 < self.rows).then_some(junction + self.columns),
            Branch::West => (column > 0).then(|| junction - 1),
        }
    }

    fn joins_on(self, side: Branch) -> bool {
        1 < if matches!(side, Branch::North | Branch::South) { self.rows } else { self.columns }
    }

    fn name(self, junction: usize) -> String {
        junction_name(junction / self.columns, junction % self.columns)
    }

    fn position(self, junction: usize) -> Point {
        let (row, column) = (junction / self.columns, junction % self.columns);
        [column as f64 * self.spacing, (self.rows - 1 - row) as f64 * self.spacing]
    }

    pub fn build(self, file: &File, demanded: &TurnTable) -> Result<Road, Fault> {
        let pattern = layout::resolve(file, demanded)?;
        check_meetings("network", self.rows * self.columns * meetings_in(&pattern))?;
        let has_lanes = |branch: &Branch| pattern.lanes().iter().any(|it| it.branch == *branch);
        let branches: Vec<Branch> = Branch::ALL.into_iter().filter(has_lanes).collect();
        let plan = Plan { grid: self, paths: pattern.paths(), pattern: &pattern, branches };
        plan.check(file)?;

        let all = 0..self.rows * self.columns;
        let approaches = all.clone().flat_map(|at| plan.branches.iter().map(move |&it| (at, it)));
        let network = Network::new(
            approaches.clone().map(|(at, branch)| plan.link(at, branch)).collect(),
            all.clone().map(|at| plan.junction(at)).collect::<Result<_, _>>()?,
        );
        let outer = approaches.filter(|&(at, branch)| self.neighbour(at, branch).is_none());
        let controls = vec![Control::Signal; all.len()];
        Ok(Road {
            graph: Graph::new(&network, &controls, 0),
            entries: outer.map(|(at, branch)| (plan.link_index(at, branch), branch)).collect(),
            assumptions: layout::unaudited_pairs(&pattern).into_iter().chain(plan.note()).collect(),
            network,
            controls,
            streets: Default::default(),
            is_grid: true,
            warnings: Vec::new(),
        })
    }
}

/// A grid, with the intersection that it repeats.
struct Plan<'a> {
    grid: Grid,
    pattern: &'a Layout,
    paths: Vec<Vec<Point>>,
    /// Those that have inbound lanes. Each junction has a link for each.
    branches: Vec<Branch>,
}

impl Plan<'_> {
    fn inner_length(&self) -> f64 {
        self.grid.spacing - self.pattern.footprint().size
    }

    fn exit_side(&self, movement: usize) -> Branch {
        self.pattern.branch_of(movement).exit_for(self.pattern.movements()[movement].turn)
    }

    fn check(&self, file: &File) -> Result<(), Fault> {
        if self.inner_length() < SHORTEST_LINK {
            let size = self.pattern.footprint().size;
            let least = size + SHORTEST_LINK;
            let cause = format!("junctions are {size} m across, so it must be at least {least} m");
            return Err(Fault::new("network.spacing", cause));
        }
        for side in Branch::ALL.into_iter().filter(|&side| self.grid.joins_on(side)) {
            if file.intersection.legs.iter().all(|leg| leg.0 != side) {
                let cause = format!("this grid's junctions join by their {} legs", side.name());
                return Err(Fault::new("intersection.legs", cause));
            }
            let is_left_by = (0..self.paths.len()).any(|it| self.exit_side(it) == side);
            if is_left_by && !self.branches.contains(&opposite(side)) {
                let cause = format!(
                    "traffic that leaves a junction to the {} enters the next by this branch, so \
                     it needs a lane",
                    side.name()
                );
                return Err(Fault::new(format!("branch.{}.lanes", opposite(side).name()), cause));
            }
        }
        Ok(())
    }

    /// Says so, if zones have to shrink.
    fn note(&self) -> Option<String> {
        let (length, mut lanes) = (self.inner_length(), self.pattern.lanes().iter());
        let room = SHARE_OF_LINK * length;
        let lane = lanes.find(|lane| self.grid.joins_on(lane.branch) && lane.length() > room)?;
        let zones = fitted(lane.zones, room);
        Some(format!(
            "the links between junctions are {length:.0} m long, so their staging, mid and exit \
             zones shrink to fit the last half: to {:.0}, {:.0} and {:.0} m from the {}",
            zones.staging,
            zones.mid,
            zones.exit,
            lane.branch.name()
        ))
    }

    fn link_index(&self, junction: usize, branch: Branch) -> usize {
        junction * self.branches.len() + self.branches.partition_point(|&it| it < branch)
    }

    fn link(&self, junction: usize, branch: Branch) -> Link {
        let lanes: Vec<_> = self.pattern.lanes().iter().filter(|it| it.branch == branch).collect();
        let is_inner = self.grid.neighbour(junction, branch).is_some();
        let length = if is_inner { self.inner_length() } else { lanes[0].length() };
        let name = format!("{}-{}", self.grid.name(junction), branch.name());
        let (footprint, [x, y]) = (self.pattern.footprint(), self.grid.position(junction));
        let [east, north] = outward(branch);
        let kerb_side = if footprint.side == Side::Right { 1.0 } else { -1.0 };
        let link_lane = |lane: &&junctura_engine::Lane| {
            let across = kerb_side * (lane.rank as f64 + 0.5) * footprint.lane_width;
            let at = |out: f64| [x + out * east - across * north, y + out * north + across * east];
            let shape = vec![at(0.5 * footprint.size + length), at(0.5 * footprint.size)];
            let mut link_lane = LinkLane::new(format!("{name}_{}", lane.rank), shape);
            (link_lane.bay, link_lane.automated) = (lane.bay, lane.automated);
            link_lane
        };
        let link_lanes = lanes.iter().map(link_lane).collect();
        Link::new(name, length, lanes[0].speed_limit, link_lanes)
    }

    /// The lane of the next junction that a movement leads into, with its limit. Lanes that make
    /// the same turn keep side by side, against the kerb if they turn that way.
    fn exit(&self, junction: usize, movement: usize) -> Option<(LaneId, f64)> {
        let (pattern, side) = (self.pattern, self.exit_side(movement));
        let link = self.link_index(self.grid.neighbour(junction, side)?, opposite(side));
        let lanes = pattern.lanes().iter().filter(|it| it.branch == opposite(side));
        let lanes: Vec<_> = lanes.filter(|lane| lane.bay.is_none()).collect();
        let turn = pattern.movements()[movement].turn;
        let twins: Vec<usize> =
            pattern.movements_for(pattern.branch_of(movement), turn).iter().collect();
        let nth = twins.partition_point(|&twin| twin < movement);
        let place = match (turn, pattern.footprint().side) {
            (Turn::Through, _) | (Turn::Left, Side::Right) | (Turn::Right, Side::Left) => nth,
            _ => (lanes.len() + nth).saturating_sub(twins.len()),
        };
        let mut lane = lanes[place.min(lanes.len() - 1)];
        if lanes.iter().any(|it| it.automated) {
            // Through traffic keeps its lane, and none that may be human is led into a reserved one.
            let own = &pattern.lanes()[pattern.movements()[movement].lane];
            let rank = if turn == Turn::Through { own.rank } else { lane.rank };
            let open = lanes.iter().filter(|it| own.automated || !it.automated);
            lane = open.min_by_key(|it| it.rank.abs_diff(rank)).unwrap_or(&lane);
        }
        Some((LaneId { link, rank: lane.rank }, lane.speed_limit))
    }

    fn junction(&self, index: usize) -> Result<Junction, Fault> {
        let pattern = self.pattern;
        let (mut lanes, mut movements) = (pattern.lanes().to_vec(), pattern.movements().to_vec());
        for lane in lanes.iter_mut().filter(|it| self.grid.neighbour(index, it.branch).is_some()) {
            lane.zones = fitted(lane.zones, SHARE_OF_LINK * self.inner_length());
        }
        for (number, movement) in movements.iter_mut().enumerate() {
            if let Some((exit, limit)) = self.exit(index, number) {
                (movement.exit, movement.speed_limit) =
                    (Some(exit), movement.speed_limit.min(limit));
            }
        }
        let exits: Vec<Option<LaneId>> = movements.iter().map(|movement| movement.exit).collect();
        let merge = |a: usize, b: usize| exits[a].is_some() && exits[a] == exits[b];
        let conflict = |a, b| pattern.conflicts(a).contains(b) || merge(a, b);
        let meet = |a: usize, b: usize| {
            let drawn = pattern.meetings(a).iter().find(|meeting| meeting.other == b);
            drawn.map(|meeting| meeting.kind).or(merge(a, b).then_some(MeetingKind::Merge))
        };
        let lane_id = |it: &junctura_engine::Lane| LaneId {
            link: self.link_index(index, it.branch),
            rank: it.rank,
        };
        let inbound = lanes.iter().map(lane_id).collect();
        let layout = Layout::new(lanes, movements, pattern.footprint().clone(), conflict)
            .map_err(|error| Fault::new("network", error.to_string()))?
            .with_meetings(&self.paths, meet);
        let [x, y] = self.grid.position(index);
        let moved = |path: &Vec<Point>| path.iter().map(|at| [x + at[0], y + at[1]]).collect();
        let paths = self.paths.iter().map(moved).collect();
        Ok(Junction::new(self.grid.name(index), layout, inbound, [x, y], paths))
    }
}
