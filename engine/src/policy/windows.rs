//! The times for which a manager has promised vehicles the intersection.

use crate::MovementSet;
use crate::math::{Pick, tolerance};

/// Reserved windows, each of which keeps some movements out of one vehicle's way for a time.
///
/// A window may be for the whole intersection, with [all that conflict](crate::Layout::conflicts)
/// as its rivals, or for one conflict zone, with the other movement alone. `H` names its holder.
///
/// ```
/// use junctura_engine::{Layout, Windows};
///
/// let (layout, mut windows) = (Layout::paper(), Windows::default());
/// windows.reserve("first", 0, layout.conflicts(0), [10.0, 12.0]);
/// assert!(windows.end_of_clashes(1, layout.conflicts(1), [11.0, 13.0]) > Some(12.0));
/// assert_eq!(windows.end_of_clashes(0, layout.conflicts(0), [11.0, 13.0]), None);
/// ```
#[derive(Clone, Debug)]
pub struct Windows<H> {
    all: Vec<Window<H>>,
}

#[derive(Clone, Debug)]
struct Window<H> {
    holder: H,
    /// One movement, as a set because that is quicker to test.
    movement: MovementSet,
    rivals: MovementSet,
    times: [f64; 2],
}

impl<H> Default for Windows<H> {
    fn default() -> Self {
        Windows { all: Vec::new() }
    }
}

impl<H> Windows<H> {
    /// Keeps `rivals` out of the way of a vehicle of `movement`, between two times.
    #[inline]
    pub fn reserve(&mut self, holder: H, movement: usize, rivals: MovementSet, times: [f64; 2]) {
        self.all.push(Window { holder, movement: [movement].into_iter().collect(), rivals, times });
    }

    /// Gives up the windows for whose holder and end `is_over` is true.
    #[inline]
    pub fn release(&mut self, is_over: impl Fn(&H, f64) -> bool) {
        self.all.retain(|window| !is_over(&window.holder, window.times[1]));
    }

    /// The earliest start for a window that is to follow all those which this one would overlap;
    /// `None` if it overlaps none.
    #[inline]
    pub fn end_of_clashes(
        &self,
        movement: usize,
        rivals: MovementSet,
        times: [f64; 2],
    ) -> Option<f64> {
        let (movement, mut end) = ([movement].into_iter().collect(), f64::NEG_INFINITY);
        for other in self.all.iter().filter(|it| !it.movement.intersection(rivals).is_empty()) {
            let overlaps = other.times[0] < times[1] && times[0] < other.times[1];
            if overlaps && !other.rivals.intersection(movement).is_empty() {
                end = end.greater(other.times[1]);
            }
        }
        (end > f64::NEG_INFINITY).then_some(end + tolerance::PAUSE)
    }
}
