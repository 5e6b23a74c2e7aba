//! What right of way depends on: the kind of turn, and whose paths it meets.

use junctura_engine::{Layout, MovementSet, Side, Turn};

/// A turn, whichever side traffic keeps to. Other things being equal, the lesser goes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Manoeuvre {
    /// Straight on.
    Through,
    /// The turn on the kerb side: right, in right-hand traffic.
    Kerbside,
    /// The turn across oncoming traffic.
    Across,
    /// Back the way it came.
    UTurn,
}

impl Manoeuvre {
    /// What `movement` does.
    pub fn of(layout: &Layout, movement: usize) -> Self {
        match (layout.movements()[movement].turn, layout.footprint().side) {
            (Turn::Through, _) => Manoeuvre::Through,
            (Turn::UTurn, _) => Manoeuvre::UTurn,
            (Turn::Right, Side::Right) | (Turn::Left, Side::Left) => Manoeuvre::Kerbside,
            _ => Manoeuvre::Across,
        }
    }

    /// The movements that do this.
    pub fn movements(self, layout: &Layout) -> MovementSet {
        (0..layout.movements().len()).filter(|&m| Manoeuvre::of(layout, m) == self).collect()
    }
}

/// The movements whose paths cross or merge with that of `movement`.
pub fn paths_met(layout: &Layout, movement: usize) -> MovementSet {
    layout.meetings(movement).iter().map(|meeting| meeting.other).collect()
}
