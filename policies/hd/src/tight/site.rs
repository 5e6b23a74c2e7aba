//! What is fixed at a junction: every pace, and the headways between them.

use std::cell::{Cell, OnceCell};

use junctura_engine::{Model, MovementSet};

use super::headway::{drift, headway};
use super::pace::{GEARS, Pace, TOP_GEAR};
use super::street;

/// Names a [`Pace`].
pub(super) type PaceId = usize;

#[derive(Clone)]
pub(super) struct Site {
    pub model: Model,
    /// As [`Config::passengers`](crate::Config::passengers) gives them.
    pub passengers: Vec<f64>,
    /// The movements that pass over a crosswalk, and the end of people's last window.
    pub held: (MovementSet, f64),
    paces: Vec<Pace>,
    /// For each movement, those that it conflicts, merges or shares a lane with, and itself.
    ties: Vec<MovementSet>,
    /// Headway and drift, by follower and then leader. Few are ever needed, so each is worked out
    /// when first asked for.
    known: Vec<OnceCell<Row>>,
}

type Row = Box<[Cell<Option<Spacing>>]>;

/// The time needed behind a leader, and more for each metre that it has to go.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub headway: f64,
    pub drift: f64,
}

impl Site {
    pub fn new(model: &Model, nominal_speed: Option<f64>) -> Self {
        let (layout, movements) = (&model.layout, model.layout.movements());
        let nominal_speed = nominal_speed.unwrap_or(f64::INFINITY);
        let mut paces = Vec::new();
        for movement in 0..movements.len() {
            for class in 0..model.classes.len() {
                let pace = |gear| Pace::new(model, movement, class, gear, nominal_speed);
                paces.extend((0..GEARS.len()).map(pace));
            }
        }
        let ties_of = |own: usize| {
            let path = &movements[own];
            let merging = (0..movements.len())
                .filter(|&other| path.exit.is_some() && movements[other].exit == path.exit);
            let met = || layout.meetings(own).iter().map(|zone| zone.other).collect();
            let rivals = if model.on_street { met() } else { layout.conflicts(own) };
            rivals.union(layout.movements_from(path.lane)).union(merging.collect())
        };
        let ties: Vec<MovementSet> = (0..movements.len()).map(ties_of).collect();
        let (known, held) = (vec![OnceCell::new(); paces.len()], (MovementSet::EMPTY, 0.0));
        Site { model: model.clone(), passengers: Vec::new(), held, known, paces, ties }
    }

    #[inline]
    pub fn pace_id(&self, movement: usize, class: usize, gear: usize) -> PaceId {
        (movement * self.model.classes.len() + class) * GEARS.len() + gear
    }

    #[inline]
    pub fn pace(&self, id: PaceId) -> &Pace {
        &self.paces[id]
    }

    /// How much longer than foreseen a window lasts.
    pub fn leeway(&self) -> f64 {
        if self.model.on_street { street::LEEWAY } else { 0.0 }
    }

    pub fn movements(&self) -> usize {
        self.ties.len()
    }

    pub fn lane_of(&self, movement: usize) -> usize {
        self.model.layout.movements()[movement].lane
    }

    /// The movements whose vehicles this one's must be timed against.
    #[inline]
    pub fn tied_to(&self, movement: usize) -> MovementSet {
        self.ties[movement]
    }

    pub fn ties_of(&self, movements: MovementSet) -> MovementSet {
        movements.iter().fold(MovementSet::EMPTY, |all, movement| all.union(self.ties[movement]))
    }

    /// The spacing of two paces whose movements are tied.
    #[inline]
    pub fn spacing(&self, leader: PaceId, follower: PaceId) -> Spacing {
        let blank = || vec![Cell::new(None); self.paces.len()].into_boxed_slice();
        let known = &self.known[follower].get_or_init(blank)[leader];
        known.get().unwrap_or_else(|| {
            let spacing = self.work_out(&self.paces[leader], &self.paces[follower]);
            known.set(Some(spacing));
            spacing
        })
    }

    /// A movement's constants for the first class, for people to read.
    pub fn describe(&self, movement: usize) -> String {
        let id = |gear| self.pace_id(movement, 0, gear);
        let headway = |gear| format!("{:.2}", self.spacing(id(gear), id(gear)).headway);
        let top = self.pace(id(TOP_GEAR));
        format!(
            "lane {}, {}, {}: nominal speed {:.2} m/s, {:.2} s inside, headway by gear {} s",
            self.lane_of(movement),
            self.model.layout.movement_name(movement),
            top.class.name,
            top.nominal_speed(),
            top.slowest.exit_time,
            (0..GEARS.len()).map(headway).collect::<Vec<_>>().join(", "),
        )
    }

    #[cold]
    fn work_out(&self, leader: &Pace, follower: &Pace) -> Spacing {
        let shares_lane = self.lane_of(leader.movement) == self.lane_of(follower.movement);
        if self.model.on_street {
            return Spacing { headway: street::headway(&self.model, leader, follower), drift: 0.0 };
        }
        Spacing {
            headway: headway(&self.model, leader, follower),
            drift: if shares_lane { drift(leader, follower) } else { 0.0 },
        }
    }
}
