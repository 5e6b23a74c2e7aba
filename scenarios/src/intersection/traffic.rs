//! What a policy may know about the demand beforehand.

use junctura_engine::{Layout, MovementSet};

/// The demand in outline, for timing a plan or checking a precondition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traffic {
    /// The mean flow of each movement in vehicles a second, with each turn spread over its lanes so
    /// as to even them out. `None` for the paper's generator, whose flow depends on the policy.
    pub flows: Option<Vec<f64>>,
    /// The share of each class.
    pub shares: Vec<f64>,
    /// For each lane, the position nearest the line at which a vehicle can arrive.
    pub nearest_arrivals: Vec<f64>,
    /// If vehicles arrive only at multiples of some time, that time.
    pub period: Option<f64>,
}

/// Spreads the flow of each turn over the movements that make it, as drivers who pick the emptiest
/// lane would.
pub(crate) fn movement_flows(layout: &Layout, turns: &[(MovementSet, f64)]) -> Vec<f64> {
    const ROUNDS: usize = 30;
    let movements = layout.movements();
    let mut spread = vec![1.0; movements.len()];
    let is_fixed = layout.lanes().iter().all(|lane| lane.rank == 0);
    for _ in 0..if is_fixed { 1 } else { ROUNDS } {
        let mut loads = vec![f64::MIN_POSITIVE; layout.lanes().len()];
        movements.iter().zip(&spread).for_each(|(movement, flow)| loads[movement.lane] += flow);
        for &(options, flow) in turns {
            options.iter().for_each(|movement| spread[movement] /= loads[movements[movement].lane]);
            let total =
                options.iter().map(|movement| spread[movement]).sum::<f64>().max(f64::MIN_POSITIVE);
            options.iter().for_each(|movement| spread[movement] = spread[movement] / total * flow);
        }
    }
    spread
}
