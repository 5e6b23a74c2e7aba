//! Roundabouts: rings of junctions that are laid out from a diameter, or drawn link by link.

mod lone;
mod outline;
mod ring;

use junctura_engine::OptionError;
pub use lone::LoneRoundabout;
pub(super) use outline::{Passage, Passages, add_drawn};
pub(super) use ring::{Entry, Exit, Ring};

/// By the number of lanes, in m: the usual diameter, and the least.
const DIAMETERS: [(f64, f64); 2] = [(40.0, 15.0), (55.0, 30.0)];
const GREATEST_DIAMETER: f64 = 200.0;

/// Critical gaps and follow-up times, s, with which entries carry what the Highway Capacity Manual's
/// curves give. `docs/model/roundabouts.md` has the fit.
const INTO_ONE_LANE: [f64; 2] = [4.45, 2.7];
const INTO_OUTER_LANE: [f64; 2] = [4.2, 2.5];
const INTO_INNER_LANE: [f64; 2] = [4.45, 2.6];

/// The size of a roundabout.
#[derive(Clone, Copy, Debug)]
pub struct RingDesign {
    /// From one give-way line to the one opposite, m.
    pub diameter: f64,
    /// Round the ring.
    pub lanes: usize,
}

impl RingDesign {
    /// By default, the diameter is the usual one for the lanes.
    ///
    /// # Errors
    /// If either is out of range.
    pub fn new(diameter: Option<f64>, lanes: usize) -> Result<Self, OptionError> {
        let Some(&(usual, least)) = DIAMETERS.get(lanes.wrapping_sub(1)) else {
            return Err(OptionError::new(
                "lanes",
                format!("a roundabout has 1 or 2 lanes, not {lanes}"),
            ));
        };
        let diameter = OptionError::check_range(
            "diameter",
            diameter.unwrap_or(usual),
            least..=GREATEST_DIAMETER,
        )?;
        Ok(RingDesign { diameter, lanes })
    }

    /// The design in range that is nearest to this one and, if any is, at most `room` across.
    pub fn nearest(diameter: Option<f64>, lanes: usize, room: f64) -> Self {
        let most = diameter.unwrap_or(f64::INFINITY).min(room);
        let lanes = if lanes > 1 && most >= DIAMETERS[1].1 { 2 } else { 1 };
        let (usual, least) = DIAMETERS[lanes - 1];
        RingDesign {
            diameter: diameter.unwrap_or(usual).min(room).clamp(least, GREATEST_DIAMETER),
            lanes,
        }
    }
}

/// The critical gap and follow-up time into the lane of this rank, on a ring of so many.
pub(super) fn entry_gaps(lanes: usize, rank: usize) -> [f64; 2] {
    match lanes {
        1 => INTO_ONE_LANE,
        _ if rank + 1 == lanes => INTO_OUTER_LANE,
        _ => INTO_INNER_LANE,
    }
}
