//! Saturation flows, as a class, a lane or a turn gives them.

use crate::Rate;
use crate::error::{Fault, within};

/// The least and the most, veh/h.
const FLOWS: [f64; 2] = [300.0, 4000.0];

/// The time between vehicles at a saturation flow.
pub(crate) fn headway(key: &str, flow: Rate) -> Result<f64, Fault> {
    let [least, most] = FLOWS;
    Ok(3600.0 / within(key, flow.0, least, most, "veh/h")?)
}
