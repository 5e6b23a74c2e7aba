//! One signal's timing as numbers.

use super::{Gene, splits};
use crate::timing::{Mode, Timing};

/// The first steps: of a cycle, a longest green and a gap as logarithms, of a share of the spare
/// time, of an offset in cycles, and of a least green in seconds.
const CYCLE_STEP: f64 = 0.12;
const LONGEST_STEP: f64 = 0.3;
const GAP_STEP: f64 = 0.25;
const SHARE_STEP: f64 = 0.12;
const OFFSET_STEP: f64 = 0.15;
const LEAST_STEP: f64 = 1.5;
/// A choice is made where its number is positive. It starts within a step of that, so both are tried.
const UNCHOSEN: f64 = -0.7;
const CHOICE_RANGE: f64 = 1.5;
/// In seconds: the most added to a least green, and the ranges unless the signal is outside them.
const MOST_ADDED: f64 = 20.0;
const LONGEST_GREEN: f64 = 120.0;
const GAPS: [f64; 2] = [1.0, 6.0];

/// The shortest and longest cycle, s.
pub(super) type Cycles = [f64; 2];

pub(super) fn cycle_gene([low, high]: Cycles, signal: Option<usize>) -> Gene {
    Gene { low: libm::log(low), high: libm::log(high), step: CYCLE_STEP, signal }
}

pub(super) struct Genome {
    pub present: Timing,
    pub signal: usize,
    /// Those that it could run.
    pub cycles: Cycles,
    /// Whether it runs the common cycle, or half of it, and not one of its own.
    pub is_coordinated: bool,
    pub has_offset: bool,
}

impl Genome {
    /// Its genes, each with the value that gives `timing`. [`Genome::decode`] reads the same order.
    pub fn encode(&self, timing: &Timing, common: f64) -> Vec<(Gene, f64)> {
        let gene = |low, high, step| Gene { low, high, step, signal: Some(self.signal) };
        let scaled = |low, high, step, value| {
            (gene(libm::log(low), libm::log(high), step), libm::log(value))
        };
        let choice = |is_made: bool| {
            (gene(-CHOICE_RANGE, CHOICE_RANGE, 1.0), if is_made { -UNCHOSEN } else { UNCHOSEN })
        };
        let mut genes = Vec::new();
        if let Mode::Actuated(gaps) = &timing.mode {
            for (own, was) in timing.phases.iter().zip(&self.present.phases) {
                genes.push((gene(-LEAST_STEP, MOST_ADDED, LEAST_STEP), own.least - was.least));
                genes.push(scaled(
                    was.least,
                    LONGEST_GREEN.max(was.green),
                    LONGEST_STEP,
                    own.green,
                ));
            }
            let gaps = gaps.iter().map(|gap| gap.max(0.1));
            genes.extend(gaps.map(|gap| scaled(GAPS[0].min(gap), GAPS[1].max(gap), GAP_STEP, gap)));
            return genes;
        }
        genes.push(match self.is_coordinated {
            true => choice(timing.cycle() < 0.6 * common),
            false => (cycle_gene(self.cycles, Some(self.signal)), libm::log(timing.cycle())),
        });
        let (barriers, phases) = splits::weights(timing);
        let share = gene(-0.5 * SHARE_STEP, 1.0, SHARE_STEP);
        genes.extend(barriers.into_iter().chain(phases).map(|weight| (share, weight)));
        genes.extend(timing.swaps.iter().map(|_| choice(false)));
        if let (Mode::Clock(offset), true) = (&timing.mode, self.has_offset) {
            let whole = if self.is_coordinated { common } else { timing.cycle() };
            genes.push((gene(f64::NEG_INFINITY, f64::INFINITY, OFFSET_STEP), offset / whole));
        }
        genes
    }

    pub fn decode(&self, values: &mut impl Iterator<Item = f64>, common: f64) -> Timing {
        let (mut timing, mut next) = (self.present.clone(), || values.next().unwrap_or_default());
        if let Mode::Actuated(gaps) = &mut timing.mode {
            for phase in &mut timing.phases {
                phase.least += next().round().max(0.0);
                phase.green = libm::exp(next()).round().max(phase.least);
            }
            gaps.iter_mut().for_each(|gap| *gap = (10.0 * libm::exp(next())).round() / 10.0);
            return timing;
        }
        let cycle = match (self.is_coordinated, next()) {
            (true, half) if half > 0.0 && common / 2.0 >= self.cycles[0] && common % 2.0 == 0.0 => {
                common / 2.0
            }
            (true, _) => common,
            (false, own) => libm::exp(own).round().clamp(self.cycles[0], self.cycles[1]),
        };
        let barriers: Vec<f64> = timing.barriers.iter().map(|_| next()).collect();
        let phases: Vec<f64> = timing.phases.iter().map(|_| next()).collect();
        splits::fill(&mut timing, cycle, &barriers, &phases);
        self.present.swaps.iter().filter(|_| next() > 0.0).for_each(|&pair| timing.swap(pair));
        if let Mode::Clock(offset) = &mut timing.mode {
            let whole = if self.is_coordinated { common } else { cycle };
            let wished = if self.has_offset { (next() * whole).round() } else { *offset };
            *offset = wished.rem_euclid(cycle);
        }
        timing
    }
}
