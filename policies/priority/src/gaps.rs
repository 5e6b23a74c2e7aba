//! The Highway Capacity Manual's base critical gaps and follow-up times at a two-way stop.

use crate::Manoeuvre;

/// A critical gap and a follow-up time, s, for major roads of one, two and three lanes each way.
type Row = [(f64, f64); 3];

const MAJOR_TURN: Row = [(4.1, 2.2), (4.1, 2.2), (5.3, 3.1)];
const MAJOR_U_TURN: Row = [(6.4, 2.5), (6.4, 2.5), (5.6, 2.3)];
const MINOR_KERBSIDE: Row = [(6.2, 3.3), (6.9, 3.3), (7.1, 3.9)];
const MINOR_THROUGH: Row = [(6.5, 4.0); 3];
const MINOR_ACROSS: Row = [(7.1, 3.5), (7.5, 3.5), (6.4, 3.8)];

/// The critical gap and follow-up time against a road with `lanes` through lanes each way.
pub(crate) fn base_gaps(manoeuvre: Manoeuvre, is_major: bool, lanes: usize) -> (f64, f64) {
    let row = match (is_major, manoeuvre) {
        (true, Manoeuvre::UTurn) => MAJOR_U_TURN,
        (true, _) => MAJOR_TURN,
        (false, Manoeuvre::Kerbside) => MINOR_KERBSIDE,
        (false, Manoeuvre::Through) => MINOR_THROUGH,
        (false, _) => MINOR_ACROSS,
    };
    row[lanes.clamp(1, row.len()) - 1]
}
