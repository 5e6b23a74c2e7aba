//! What a policy runs at each junction, for the optimiser. It is no part of the released interface.

use junctura_scenarios::{Point, ScenarioError};

pub use crate::builtin::FixedTiming;
pub use crate::junctions::Chosen;
use crate::{Experiment, Run};

/// The junctions that a policy is given, in order, with any green wave worked out.
///
/// # Errors
/// If its options are not valid.
pub fn chosen(
    experiment: &Experiment<'_>,
    point: &Point,
    policy: usize,
) -> Result<Vec<Chosen>, ScenarioError> {
    experiment.with_builder(point, Run { policy, ..Run::default() }, |builder| builder.chosen())
}
