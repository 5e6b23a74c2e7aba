//! A ring-and-barrier controller, as UTDF and SUMO's NEMA programs describe it.

use std::collections::BTreeSet;

use super::{Movements, Phase, Phasing};

/// Times nearer than this are the same, s.
const ROUNDING: f64 = 1e-3;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Recall {
    #[default]
    None,
    Min,
    Max,
    /// With the time for the walk and the flashing don't-walk, s.
    Pedestrian(f64),
}

/// Times are in seconds.
#[derive(Clone, Debug, Default)]
pub(crate) struct RingPhase {
    pub number: u8,
    pub barrier: u8,
    pub ring: u8,
    pub protected: Movements,
    pub permitted: Movements,
    pub split: f64,
    /// What its pedestrians need, if that is more than the least green.
    pub min_split: Option<f64>,
    pub min_green: f64,
    pub max_green: Option<f64>,
    pub passage: Option<f64>,
    /// The length of its detectors, m.
    pub detector: Option<f64>,
    pub yellow: f64,
    pub all_red: f64,
    pub recall: Recall,
    pub dual_entry: bool,
}

/// The signal of a crosswalk.
#[derive(Clone, Debug)]
pub(crate) struct Walk {
    pub crosswalk: String,
    /// The number of the phase that it walks in.
    pub phase: u8,
    /// The walk and the flashing don't-walk, s.
    pub times: Option<[f64; 2]>,
    pub has_recall: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Controller {
    /// By barrier, then ring, then in the order they run.
    pub phases: Vec<RingPhase>,
    /// Movements that are always green, and give way.
    pub free: Movements,
    pub turn_on_red: Movements,
    /// `None` if it runs free.
    pub cycle: Option<f64>,
    /// A time at which the rings start.
    pub offset: f64,
    pub coordinated: Vec<u8>,
    /// Whether a phase that starts early is still held to its split.
    pub has_floating_force_offs: bool,
    pub walks: Vec<Walk>,
}

impl RingPhase {
    pub fn green(&self) -> f64 {
        self.split - self.yellow - self.all_red
    }
}

impl Controller {
    /// For each ring, its phases between each pair of barriers.
    pub fn rings(&self) -> Vec<Vec<Vec<&RingPhase>>> {
        let distinct = |part: fn(&RingPhase) -> u8| self.phases.iter().map(part).collect();
        let (rings, barriers): (BTreeSet<u8>, BTreeSet<u8>) =
            (distinct(|phase| phase.ring), distinct(|phase| phase.barrier));
        let between = |ring: u8, barrier: u8| {
            self.phases.iter().filter(|own| (own.ring, own.barrier) == (ring, barrier)).collect()
        };
        let ring = |&ring: &u8| barriers.iter().map(|&barrier| between(ring, barrier)).collect();
        rings.iter().map(ring).collect()
    }

    /// When each phase starts if all take their splits, and when the last ends.
    pub fn starts(&self) -> (Vec<f64>, f64) {
        let (mut starts, mut end) = (Vec::new(), 0.0_f64);
        for between_barriers in self.phases.chunk_by(|a, b| a.barrier == b.barrier) {
            let barrier = end;
            for ring in between_barriers.chunk_by(|a, b| a.ring == b.ring) {
                let mut time = barrier;
                for phase in ring {
                    starts.push(time);
                    time += phase.split;
                }
                end = end.max(time);
            }
        }
        (starts, end)
    }

    pub fn fills(&self, cycle: f64) -> bool {
        (self.starts().1 - cycle).abs() < ROUNDING
    }

    /// A movement with no phase becomes free, as nothing else would ever let it go.
    pub(super) fn fit(&mut self, origin: f64, all: &Movements) {
        self.offset = self.cycle.map_or(0.0, |cycle| (self.offset - origin).rem_euclid(cycle));
        let signalled = all - &self.free;
        self.free = all.clone();
        for phase in &mut self.phases {
            phase.protected = &phase.protected & &signalled;
            phase.permitted = &phase.permitted & &signalled;
            self.free = &self.free - &(&phase.protected | &phase.permitted);
        }
        self.turn_on_red = &(&self.turn_on_red & all) - &self.free;
    }

    /// If all phases take their splits.
    pub(super) fn green_share(&self, movement: usize) -> f64 {
        let (starts, cycle) = self.starts();
        let serves =
            |it: &RingPhase| it.protected.contains(&movement) || it.permitted.contains(&movement);
        let timed = self.phases.iter().zip(starts).filter(|(phase, _)| serves(phase));
        let mut greens: Vec<_> =
            timed.map(|(phase, start)| (start, start + phase.green())).collect();
        greens.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut total, mut until) = (0.0, 0.0_f64);
        for (start, end) in greens {
            total += (end - start.max(until)).max(0.0);
            until = until.max(end);
        }
        if self.free.contains(&movement) { 1.0 } else { total / cycle }
    }

    /// A phase for each set of the rings' phases that run together.
    pub(super) fn phasing(&self) -> Phasing {
        let starts = self.starts().0;
        let mut moments = starts.clone();
        moments.sort_by(f64::total_cmp);
        let (permitted, turn_on_red) = (self.free.clone(), self.turn_on_red.clone());
        let mut phasing = Phasing { permitted, turn_on_red, ..Phasing::default() };
        for moment in moments.into_iter().map(|moment| moment + ROUNDING) {
            let timed = self.phases.iter().zip(&starts);
            let running =
                timed.filter(|(own, start)| (0.0..own.split).contains(&(moment - *start)));
            let mut phase = Phase::default();
            for (own, _) in running {
                let movements = &own.protected | &own.permitted;
                if movements.is_empty() {
                    continue;
                }
                phase.movements.extend(movements.union(&self.free));
                phasing.permitted.extend(&own.permitted);
                let (least, most) = phase.range.unwrap_or((f64::INFINITY, f64::INFINITY));
                phase.range = Some((least.min(own.min_green), most.min(own.green())));
                phase.yellow = phase.yellow.max(own.yellow);
                phase.all_red = phase.all_red.max(own.all_red);
            }
            let is_new = phasing.phases.iter().all(|known| known.movements != phase.movements);
            phasing.phases.extend((is_new && !phase.movements.is_empty()).then_some(phase));
        }
        if phasing.phases.is_empty() {
            phasing.phases.push(Phase { movements: self.free.clone(), ..Phase::default() });
        }
        phasing
    }
}
