//! A ring of junctions, seen as one.

use serde::{Deserialize, Serialize};

use crate::{Junction, LaneId, Movement, Network, SetupError};

/// A roundabout as results show it. Vehicles drive its junctions and links like any others.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Roundabout {
    /// The whole as one junction, with a movement from each entry lane to each exit.
    pub outline: Junction,
    /// Its junctions, as indices into [`Network::junctions`](crate::Network::junctions).
    pub junctions: Vec<usize>,
    /// For each movement of the outline, the junction at which it leaves the ring.
    pub leaves_at: Vec<usize>,
}

impl Roundabout {
    /// A roundabout of these parts.
    pub fn new(outline: Junction, junctions: Vec<usize>, leaves_at: Vec<usize>) -> Self {
        Roundabout { outline, junctions, leaves_at }
    }

    /// The movements of the outline that enter by `lane` and leave at `junction`.
    pub fn movements(&self, lane: LaneId, junction: usize) -> impl Iterator<Item = usize> {
        let movements = self.outline.layout.movements().iter().zip(&self.leaves_at).enumerate();
        let fits = move |(_, (movement, exit)): &(usize, (&Movement, &usize))| {
            self.outline.inbound[movement.lane] == lane && **exit == junction
        };
        movements.filter(fits).map(|(index, _)| index)
    }

    pub(super) fn validate(&self, network: &Network) -> Result<(), SetupError> {
        self.outline.layout.validate()?;
        network.validate_inbound(&self.outline)?;
        SetupError::unless(
            self.leaves_at.len() == self.outline.layout.movements().len()
                && self.junctions.iter().all(|&it| it < network.junctions.len()),
            "a roundabout does not match its junctions",
        )
    }
}
