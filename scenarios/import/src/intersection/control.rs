//! What controls a site, and the phases of the signals that are compared with it.

use junctura_engine::{Branch, Side, Turn};
use junctura_scenarios::RingDesign;

use super::{DEFAULT_SPEED_LIMIT, Movement, Road, Site};
use crate::Drivers;
use crate::plan::{Movements, Phase, Phasing, Plan};

/// A turn across traffic gets a phase of its own above this rate, veh/h, or above these products
/// with the opposing rate, for one, two or more opposing lanes. Turns on the kerb side oppose
/// it too.
const BUSY_TURN: f64 = 240.0;
const CROSS_PRODUCTS: [f64; 3] = [50_000.0, 90_000.0, 110_000.0];
/// The yellow lets a driver react, s, and then brake at this rate, m/s².
const PERCEPTION: f64 = 1.0;
const COMFORTABLE_BRAKING: f64 = 3.0;
const SHORTEST_YELLOW: f64 = 3.0;
const ALL_RED: f64 = 2.0;
/// The shortest and longest actuated greens, s.
const TURN_GREENS: (f64, f64) = (5.0, 25.0);
const MAIN_GREENS: (f64, f64) = (10.0, 60.0);

#[derive(Clone, Debug, Default)]
pub(crate) enum Control {
    /// The source does not say.
    #[default]
    Unknown,
    Signal(Plan),
    /// These branches go first. The others stop, or only give way.
    Priority {
        major: Vec<Branch>,
        stops: bool,
    },
    RightBeforeLeft,
    AllWayStop,
    Roundabout(RingDesign),
}

impl Site {
    fn movements(&self) -> Movements {
        let of_road = |(branch, road): (Branch, &Road)| {
            let turns = road.lanes.iter().flatten();
            turns.map(|&turn| Movement { branch, turn }.number()).collect::<Vec<_>>()
        };
        self.legs().flat_map(of_road).collect()
    }

    pub(super) fn fit_control(&mut self) {
        let (all, totals, side) = (self.movements(), self.demand.totals(), self.side);
        let clash = |a, b| gives_way(Movement::numbered(a), Movement::numbered(b), side);
        match &mut self.control {
            Control::Signal(plan) => {
                plan.fit(self.demand.origin, &all);
                let mut unserved = plan.unserved(&all).into_iter().map(Movement::numbered);
                let stuck = unserved.find(|own| totals[own.branch.index()][own.turn.index()] > 0.0);
                let Some(stuck) = stuck else {
                    self.phasing = Some(plan.phasing(&all, clash));
                    return;
                };
                self.notes.warn(format!("The signal plan is not used: {stuck} never has green."));
                self.control = Control::Unknown;
            }
            Control::Priority { major, .. } => {
                major.retain(|&own| all.iter().any(|&it| Movement::numbered(it).branch == own));
                self.notes.approximate("Drivers give way by the Highway Capacity Manual's gaps.");
            }
            _ => {}
        }
        if self.drivers == Drivers::Human {
            let mut phasing = self.usual_phasing(&all);
            phasing.complete(&all, clash);
            self.phasing = Some(phasing);
            self.notes.approximate(
                "There is no signal plan, so `signal` has Webster's timing for the mean demand. \
                 Busy turns across traffic get a phase of their own, and nobody turns on red.",
            );
        } else {
            self.notes.approximate(
                "There is no signal plan, so the signals have default phases and times.",
            );
        }
    }

    /// A phase for each road, after one for its turns across traffic if they are busy.
    fn usual_phasing(&self, all: &Movements) -> Phasing {
        let mut phasing = Phasing::default();
        for first in &Branch::ALL[..2] {
            let branches = [*first, first.exit_for(Turn::Through)];
            let on_road = |own: &&usize| branches.contains(&Movement::numbered(**own).branch);
            let mut main: Movements = all.iter().filter(on_road).copied().collect();
            let crosses = |own: &&usize| is_across(Movement::numbered(**own).turn, self.side);
            phasing.permitted.extend(main.iter().filter(crosses));
            let roads = branches.iter().filter_map(|branch| self.roads[branch.index()].as_ref());
            let limits = roads.map(|road| road.speed_limit.unwrap_or(DEFAULT_SPEED_LIMIT));
            let yellow = PERCEPTION + limits.fold(0.0, f64::max) / (2.0 * COMFORTABLE_BRAKING);
            let yellow = ((2.0 * yellow).ceil() / 2.0).max(SHORTEST_YELLOW);
            let phase = |movements, range| Phase {
                movements,
                range: Some(range),
                yellow,
                all_red: ALL_RED,
            };
            if branches.iter().any(|&branch| self.needs_turn_phase(branch)) {
                let mut turns = Movements::new();
                for branch in branches {
                    let lanes = self.turn_lanes(branch);
                    turns.extend(lanes.iter().flatten());
                    // From two lanes abreast, drivers cannot see the gaps.
                    main.retain(|own| lanes.len() < 2 || !lanes.iter().any(|it| it.contains(own)));
                }
                phasing.phases.push(phase(turns, TURN_GREENS));
            }
            phasing.phases.extend((!main.is_empty()).then(|| phase(main, MAIN_GREENS)));
        }
        phasing
    }

    /// The movements of each lane that only turns across traffic.
    fn turn_lanes(&self, branch: Branch) -> Vec<Movements> {
        let lanes = self.roads[branch.index()].iter().flat_map(|road| &road.lanes);
        let lanes = lanes.filter(|lane| lane.iter().all(|&turn| is_across(turn, self.side)));
        lanes
            .map(|lane| lane.iter().map(|&turn| Movement { branch, turn }.number()).collect())
            .collect()
    }

    fn needs_turn_phase(&self, branch: Branch) -> bool {
        let (peaks, opposite) = (self.demand.peak_rates(), branch.exit_for(Turn::Through).index());
        let lanes = self.roads[opposite].iter().flat_map(|road| &road.lanes);
        let opposing_lanes = lanes.filter(|lane| lane.contains(&Turn::Through)).count();
        let across = Turn::ALL.into_iter().filter(|&turn| is_across(turn, self.side));
        let turning: f64 = across.map(|turn| peaks[branch.index()][turn.index()]).sum();
        let oncoming = Turn::ALL.into_iter().filter(|&turn| !is_across(turn, self.side));
        let product = turning * oncoming.map(|turn| peaks[opposite][turn.index()]).sum::<f64>();
        match (self.turn_lanes(branch).len(), opposing_lanes) {
            (0, _) | (_, 0) => false,
            (1, lanes) => turning > BUSY_TURN || product > CROSS_PRODUCTS[lanes.min(3) - 1],
            _ => true,
        }
    }
}

fn is_across(turn: Turn, side: Side) -> bool {
    turn == Turn::UTurn || turn == if side == Side::Right { Turn::Left } else { Turn::Right }
}

pub(super) fn gives_way(own: Movement, other: Movement, side: Side) -> bool {
    let rank = |it: Movement| (it.turn != Turn::Through, is_across(it.turn, side), it);
    conflict(own, other, side) && rank(own) > rank(other)
}

/// Whether two movements merge or cross. Entries and exits are points on a circle, and paths are
/// chords.
pub(super) fn conflict(first: Movement, second: Movement, side: Side) -> bool {
    let flip = usize::from(side == Side::Left);
    let chord = |movement: Movement| {
        (2 * movement.branch.index() + flip, 2 * movement.exit().index() + 1 - flip)
    };
    let ((from, to), (other_from, other_to)) = (chord(first), chord(second));
    let is_inside = |point: usize| from.min(to) < point && point < from.max(to);
    from != other_from && (to == other_to || is_inside(other_from) != is_inside(other_to))
}
