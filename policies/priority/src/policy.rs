//! The junction with no signal.

use std::collections::BTreeSet;

use junctura_engine::{
    Branch, Decisions, Event, Layout, MovementSet, OptionError, Policy, Rule, Turn, View,
};

use crate::gaps::base_gaps;
use crate::{Manoeuvre, Terms, paths_met};

/// Who goes first where two paths meet.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RightOfWay {
    /// Traffic from these branches. The others have stop signs.
    TwoWayStop(Vec<Branch>),
    /// Traffic from these branches. The others have give-way signs.
    GiveWay(Vec<Branch>),
    /// Traffic from the driver's right, and oncoming traffic before a turn across it.
    RightBeforeLeft,
    /// Traffic from the driver's left, and oncoming traffic before a turn across it.
    LeftBeforeRight,
    /// Whoever [`Terms::yields_to`] names, and otherwise the first to come.
    Listed,
}

impl RightOfWay {
    fn major(&self) -> Option<&[Branch]> {
        match self {
            RightOfWay::TwoWayStop(major) | RightOfWay::GiveWay(major) => Some(major),
            _ => None,
        }
    }

    fn yields(&self, layout: &Layout, own: usize, other: usize) -> bool {
        let (branch, others_branch) = (layout.branch_of(own), layout.branch_of(other));
        let lies = |turn: Turn| branch.exit_for(turn) == others_branch;
        let is_crossing_road = lies(Turn::Left) || lies(Turn::Right);
        match self {
            RightOfWay::TwoWayStop(major) | RightOfWay::GiveWay(major) => {
                rank(layout, major, other) < rank(layout, major, own)
            }
            RightOfWay::RightBeforeLeft if is_crossing_road => lies(Turn::Right),
            RightOfWay::LeftBeforeRight if is_crossing_road => lies(Turn::Left),
            RightOfWay::Listed => false,
            _ => Manoeuvre::of(layout, other) < Manoeuvre::of(layout, own),
        }
    }
}

/// The Highway Capacity Manual's order of movements; the lesser goes first.
fn rank(layout: &Layout, major: &[Branch], movement: usize) -> impl Ord + use<> {
    let is_minor = !major.contains(&layout.branch_of(movement));
    let manoeuvre = Manoeuvre::of(layout, movement);
    (is_minor, is_minor && manoeuvre != Manoeuvre::Kerbside, manoeuvre)
}

/// The road that runs through a T, or else has more lanes, then more flow, then runs east to west.
/// `flows` has a value for each movement, or none.
pub fn major_road(layout: &Layout, flows: &[f64]) -> Vec<Branch> {
    let weight = |road: [Branch; 2]| {
        let is_on_road = |&movement: &usize| road.contains(&layout.branch_of(movement));
        let movements = || (0..layout.movements().len()).filter(is_on_road);
        let runs_through = movements().any(|m| layout.movements()[m].turn == Turn::Through);
        let lanes = layout.lanes().iter().filter(|lane| road.contains(&lane.branch));
        let entries: BTreeSet<Branch> = lanes.clone().map(|lane| lane.branch).collect();
        let flow: f64 = movements().filter_map(|movement| flows.get(movement)).sum();
        (runs_through, entries.len(), lanes.count(), flow)
    };
    let (north_south, east_west) = ([Branch::North, Branch::South], [Branch::East, Branch::West]);
    if weight(north_south) > weight(east_west) { north_south } else { east_west }.to_vec()
}

/// Opens every movement for good, each on its own terms.
///
/// ```
/// use junctura_engine::{Branch, Layout};
/// use junctura_priority::{Priority, RightOfWay};
///
/// let signs = RightOfWay::TwoWayStop(vec![Branch::East, Branch::West]);
/// let from_north = Priority::new(&Layout::paper(), &signs, &[])?.rules()[0];
/// assert!(from_north.stops_first && from_north.critical_gap == 6.5);
/// # Ok::<(), junctura_engine::OptionError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Priority {
    rules: Vec<Rule>,
    names: Vec<String>,
}

impl Priority {
    /// `terms` has an entry for each movement, or none.
    ///
    /// # Errors
    /// If a value is out of range, or no traffic enters by the major road.
    pub fn new(
        layout: &Layout,
        right_of_way: &RightOfWay,
        terms: &[Terms],
    ) -> Result<Self, OptionError> {
        terms.iter().try_for_each(Terms::check)?;
        if let Some(major) = right_of_way.major()
            && !layout.lanes().iter().any(|lane| major.contains(&lane.branch))
        {
            return Err(OptionError::new("major", "it must name a branch that has lanes"));
        }
        let movements = 0..layout.movements().len();
        let terms_of = |movement: usize| terms.get(movement).copied().unwrap_or_default();
        Ok(Priority {
            rules: movements.clone().map(|m| rule(layout, right_of_way, m, terms_of(m))).collect(),
            names: movements.map(|movement| layout.movement_name(movement)).collect(),
        })
    }

    /// The rule of each movement.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    fn describe(&self, movement: usize) -> String {
        let (name, rule) = (&self.names[movement], self.rules[movement]);
        let foes: BTreeSet<&str> = rule.foes.iter().map(|foe| self.names[foe].as_str()).collect();
        match (foes.is_empty(), rule.stops_first) {
            (true, false) => format!("{name}: has right of way"),
            (true, true) => format!("{name}: stops; follow-up {:.1} s", rule.follow_up),
            (false, stops) => format!(
                "{name}: {}gives way to {}; gap {:.1} s, follow-up {:.1} s",
                if stops { "stops, and " } else { "" },
                Vec::from_iter(foes).join(", "),
                rule.critical_gap,
                rule.follow_up
            ),
        }
    }
}

fn rule(layout: &Layout, right_of_way: &RightOfWay, movement: usize, terms: Terms) -> Rule {
    let met = paths_met(layout, movement);
    let by_rank = || met.iter().filter(|&foe| right_of_way.yields(layout, movement, foe)).collect();
    let foes: MovementSet = terms.yields_to.unwrap_or_else(by_rank).intersection(met);

    let (branch, manoeuvre) = (layout.branch_of(movement), Manoeuvre::of(layout, movement));
    let foes_branches: Vec<Branch> = foes.iter().map(|foe| layout.branch_of(foe)).collect();
    let is_major = match right_of_way.major() {
        Some(major) => major.contains(&branch),
        None => {
            let oncoming = branch.exit_for(Turn::Through);
            !foes.is_empty() && foes_branches.iter().all(|&other| other == oncoming)
        }
    };
    let through_lanes = |&road: &Branch| layout.movements_for(road, Turn::Through).iter().count();
    let lanes = right_of_way.major().unwrap_or(&foes_branches).iter().map(through_lanes).max();
    let (critical_gap, follow_up) = base_gaps(manoeuvre, is_major, lanes.unwrap_or(1));

    let mut rule = Rule::give_way(foes, critical_gap, follow_up);
    rule.stops_first = !is_major && matches!(right_of_way, RightOfWay::TwoWayStop(_));
    terms.applied_to(rule)
}

impl Policy for Priority {
    fn on_event(&mut self, event: Event<'_>, _: &View<'_>, decisions: &mut Decisions) {
        if matches!(event, Event::Start) {
            for (movement, &rule) in self.rules.iter().enumerate() {
                decisions.open(movement, rule);
            }
        }
    }

    fn constants(&self) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let lines = (0..self.rules.len()).map(|movement| self.describe(movement));
        lines.filter(|line| seen.insert(line.clone())).collect()
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }

    fn into_send(self: Box<Self>) -> Option<Box<dyn Policy + Send>> {
        Some(self)
    }
}
