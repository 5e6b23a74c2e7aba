//! What a ring-and-barrier controller is programmed with. Times are in seconds.

use junctura_engine::{Branch, Layout, MovementSet, OptionError};
use junctura_priority::{Manoeuvre, Terms};

use crate::{CLEARANCES, GREENS, Recall, TransitPriority, USUAL_YELLOW, WalkTiming};

/// The maximum green of a phase that has none and is not held to a cycle.
pub(super) const USUAL_MAX_GREEN: f64 = 30.0;

/// One phase of a [`Nema`](crate::Nema) controller.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct NemaPhase {
    /// Its name in the rings.
    pub number: u32,
    /// The movements that have right of way in it.
    pub protected: MovementSet,
    /// The movements that give way in it, even if they are listed as protected too.
    pub permitted: MovementSet,
    /// The shortest green, which for pedestrian recall includes their time.
    pub min_green: f64,
    /// The longest green after a conflicting call: by default 30 s, or none if coordinated.
    pub max_green: Option<f64>,
    /// Green gaps out when its detectors have been empty for this long.
    pub passage: f64,
    /// The length of its detectors, m, which end at the line.
    pub detector: f64,
    /// Its yellow.
    pub yellow: f64,
    /// Its all-red.
    pub all_red: f64,
    /// Whether it is called without traffic.
    pub recall: Recall,
    /// Whether it comes on beside another ring's phase when its own ring has no call.
    pub dual_entry: bool,
}

impl NemaPhase {
    /// A phase with no movements, and the usual times.
    pub fn new(number: u32) -> Self {
        NemaPhase {
            number,
            protected: MovementSet::EMPTY,
            permitted: MovementSet::EMPTY,
            min_green: 5.0,
            max_green: None,
            passage: 3.0,
            detector: 15.0,
            yellow: USUAL_YELLOW,
            all_red: 1.0,
            recall: Recall::None,
            dual_entry: false,
        }
    }

    /// The standard eight, less those that the layout has no use for. Turns across traffic have
    /// the odd phases if their lanes are their own, and are otherwise permitted.
    pub fn standard(layout: &Layout) -> Vec<Self> {
        const NUMBERS: [(Branch, u32, u32); 4] = [
            (Branch::West, 2, 5),
            (Branch::North, 4, 7),
            (Branch::East, 6, 1),
            (Branch::South, 8, 3),
        ];
        let across = Manoeuvre::Across.movements(layout).union(Manoeuvre::UTurn.movements(layout));
        let mut phases = Vec::new();
        for (branch, main_number, turn_number) in NUMBERS {
            let all = 0..layout.movements().len();
            let own: MovementSet = all.filter(|&m| layout.branch_of(m) == branch).collect();
            let turns = own.intersection(across);
            let lane_of =
                |movement: usize| layout.movements_from(layout.movements()[movement].lane);
            let mut main = NemaPhase::new(main_number);
            (main.protected, main.dual_entry) = (own.without(turns), true);
            if turns.iter().all(|turn| lane_of(turn).without(turns).is_empty()) {
                phases.push(NemaPhase { protected: turns, ..NemaPhase::new(turn_number) });
            } else {
                main.permitted = turns;
            }
            phases.push(main);
        }
        phases.retain(|phase| !phase.movements().is_empty());
        // Between junctions there is no cross street for people to walk with.
        for (number, its_barrier) in [(2, [1, 2, 5, 6]), (4, [3, 4, 7, 8])] {
            let is_unused = phases.iter().all(|phase| !its_barrier.contains(&phase.number));
            phases.extend(
                (is_unused && !layout.crosswalks().is_empty()).then(|| NemaPhase::new(number)),
            );
        }
        phases.sort_by_key(|phase| phase.number);
        phases
    }

    /// Its share of a cycle if none is given: its maximum green, yellow and all-red.
    pub fn usual_split(&self) -> f64 {
        self.max_green.unwrap_or(USUAL_MAX_GREEN.max(self.min_green)) + self.clearance()
    }

    pub(super) fn movements(&self) -> MovementSet {
        self.protected.union(self.permitted)
    }

    pub(super) fn clearance(&self) -> f64 {
        self.yellow + self.all_red
    }

    pub(super) fn check(&self, index: usize) -> Result<(), OptionError> {
        let values = [
            ("min_green", self.min_green, GREENS),
            ("max_green", self.max_green.unwrap_or(self.min_green), self.min_green..=*GREENS.end()),
            ("passage", self.passage, 0.0..=60.0),
            ("detector", self.detector, 0.0..=1000.0),
            ("yellow", self.yellow, CLEARANCES),
            ("all_red", self.all_red, CLEARANCES),
        ];
        for (key, value, range) in values {
            OptionError::check_range(&format!("phase.{index}.{key}"), value, range)?;
        }
        Ok(())
    }
}

/// The point of the cycle that falls at the offset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reference {
    /// The start of the first coordinated phase's split.
    #[default]
    FirstGreen,
    /// The start of the last coordinated phase's split.
    LastGreen,
    /// The first coordinated phase to turn yellow.
    Yellow,
    /// The first end of a coordinated phase's split.
    End,
    /// The start of the rings as they are written.
    Cycle,
}

/// A cycle and its splits.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Coordination {
    /// When it takes over; 0 for the first.
    pub from: f64,
    /// The cycle.
    pub cycle: f64,
    /// A time at which the [`Reference`] falls.
    pub offset: f64,
    /// The green, yellow and all-red of each of [`NemaSettings::phases`].
    pub splits: Vec<f64>,
}

/// All that a [`Nema`](crate::Nema) controller is told.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NemaSettings {
    /// The phases, in any order.
    pub phases: Vec<NemaPhase>,
    /// For each ring, the numbers of its phases between each pair of barriers; by default the
    /// standard two rings.
    pub rings: Option<Vec<Vec<Vec<u32>>>>,
    /// The movements that are always green, and give way.
    pub free: MovementSet,
    /// The movements that may go on red, after stopping.
    pub turn_on_red: MovementSet,
    /// The movements that are in no phase on purpose.
    pub closed: MovementSet,
    /// The timings, in order. With none, the controller runs free.
    pub plans: Vec<Coordination>,
    /// The numbers of the phases that keep to the cycle; by default 2 and 6.
    pub coordinated: Option<Vec<u32>>,
    /// What the offsets refer to.
    pub reference: Reference,
    /// Whether a phase that is not coordinated is held to its split even if it starts early.
    pub floating_force_offs: bool,
    /// An entry for each movement, or none.
    pub terms: Vec<Terms>,
    /// An entry for each crosswalk, or none. Their phases are places in [`NemaSettings::phases`].
    pub walks: Vec<WalkTiming>,
    /// Priority for buses.
    pub priority: Option<TransitPriority>,
}
