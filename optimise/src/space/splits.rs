//! Sharing a cycle among phases, none of which gets less than its least.

use crate::timing::{Phase, Timing};

const ROUNDING: f64 = 1e-6;

/// Splits are whole seconds, as SUMO runs them, unless the signal already has tenths.
fn tick(timing: &Timing) -> f64 {
    let is_whole = |time: f64| (time - time.round()).abs() < ROUNDING;
    if timing.phases.iter().all(|phase| is_whole(phase.clearance())) { 1.0 } else { 0.1 }
}

fn least_split(phase: &Phase, tick: f64) -> f64 {
    ((phase.least + phase.clearance()) / tick - ROUNDING).ceil() * tick
}

pub(super) fn least_cycle(timing: &Timing) -> f64 {
    (timing.longest_path(|phase| least_split(phase, tick(timing))) - ROUNDING).ceil()
}

/// Scales weights to a sum of 1. Any below 0 count as 0, and if all do they are equal.
fn shares(weights: &[f64]) -> impl Iterator<Item = f64> {
    let total: f64 = weights.iter().map(|weight| weight.max(0.0)).sum();
    let equal = 1.0 / weights.len() as f64;
    weights.iter().map(move |weight| if total > ROUNDING { weight.max(0.0) / total } else { equal })
}

/// Gives each part its least, and shares the rest of `total` by weight, in whole ticks.
fn share(total: f64, leasts: &[f64], weights: &[f64], tick: f64) -> Vec<f64> {
    let spare = ((total - leasts.iter().sum::<f64>()) / tick).round().max(0.0);
    let (mut so_far, mut given) = (0.0, 0.0);
    let part = |(least, share): (&f64, f64)| {
        so_far += share;
        let before = std::mem::replace(&mut given, (so_far * spare).round());
        least + (given - before) * tick
    };
    leasts.iter().zip(shares(weights)).map(part).collect()
}

/// The weights of each barrier and of each phase at which [`fill`] gives a timing's own splits.
pub(super) fn weights(timing: &Timing) -> (Vec<f64>, Vec<f64>) {
    let spare = |phase: &Phase| phase.green - phase.least;
    let of_barrier = |rings: &Vec<Vec<usize>>| {
        timing.longest_ring(rings, Phase::split)
            - timing.longest_ring(rings, |it| it.split() - spare(it))
    };
    let barriers: Vec<f64> = timing.barriers.iter().map(of_barrier).collect();
    let mut phases = vec![0.0; timing.phases.len()];
    for ring in timing.barriers.iter().flatten() {
        let own: Vec<f64> = ring.iter().map(|&place| spare(&timing.phases[place])).collect();
        ring.iter().zip(shares(&own)).for_each(|(&place, share)| phases[place] = share);
    }
    (shares(&barriers).collect(), phases)
}

/// Sets the greens so that every ring fills each of its barriers, and the barriers fill `cycle`.
pub(super) fn fill(timing: &mut Timing, cycle: f64, barriers: &[f64], phases: &[f64]) {
    let tick = tick(timing);
    let least = |rings: &Vec<Vec<usize>>| timing.longest_ring(rings, |it| least_split(it, tick));
    let leasts: Vec<f64> = timing.barriers.iter().map(least).collect();
    let is_used =
        |(least, weight): (&f64, &f64)| if *least > 0.0 { weight.max(2.0 * ROUNDING) } else { 0.0 };
    let weights: Vec<f64> = leasts.iter().zip(barriers).map(is_used).collect();
    for (rings, length) in timing.barriers.iter().zip(share(cycle, &leasts, &weights, tick)) {
        for ring in rings {
            let (leasts, weights): (Vec<f64>, Vec<f64>) =
                ring.iter().map(|&it| (least_split(&timing.phases[it], tick), phases[it])).unzip();
            for (&place, split) in ring.iter().zip(share(length, &leasts, &weights, tick)) {
                let phase = &mut timing.phases[place];
                phase.green = split - phase.clearance();
            }
        }
    }
}
