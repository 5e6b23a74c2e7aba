//! Delay on each link of a network.

use junctura_engine::Model;

use super::traffic::Traffic;
use crate::Store;
use crate::error::Result;
use crate::roads::network_of;

/// The traffic that left a link across its junction.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkDelay {
    /// How many vehicles did.
    pub vehicles: u64,
    /// Their mean delay since the junction before, in s; `None` if there were none.
    pub mean_delay: Option<f64>,
}

impl Store {
    /// The delay on each link of a network in one run, in the order of the links. It is that of the
    /// crossings at the link's end, by vehicles that arrived after the warm-up.
    ///
    /// # Errors
    /// If the run is not stored, or its tables cannot be read.
    pub fn link_delays(&self, run: u64, model: &Model) -> Result<Vec<LinkDelay>> {
        let network = network_of(model);
        let mut sums = vec![(0, 0.0); network.links.len()];
        for (passages, junction) in
            Traffic::read(self, run, model)?.junctions.iter().zip(network.shown_junctions())
        {
            for passage in passages {
                let Some(delay) = passage.measured_delay() else { continue };
                let lane = junction.layout.movements()[passage.movement].lane;
                let (count, total) = &mut sums[junction.inbound[lane].link];
                (*count, *total) = (*count + 1, *total + delay);
            }
        }
        let link = |(vehicles, total): (u64, f64)| LinkDelay {
            vehicles,
            mean_delay: (vehicles > 0).then(|| total / vehicles as f64),
        };
        Ok(sums.into_iter().map(link).collect())
    }
}
