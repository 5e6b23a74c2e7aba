//! Standing orders: the terms on which a movement's vehicles may cross.

use crate::MovementSet;

/// The terms on which vehicles take an [open](crate::Decisions::open) movement.
///
/// A vehicle decides at the point where it would have to brake for the line. It crosses only if
/// those that decided before it have left every conflict zone on its path, so no rule can cause a
/// collision. Otherwise it slows, and waits for the event that may let it go. Closing the
/// movement does not stop one that has decided to cross.
///
/// ```
/// use junctura_engine::{MovementSet, Rule};
///
/// let major: MovementSet = [1, 3].into_iter().collect();
/// let stop_sign = Rule::give_way(major, 6.5, 4.0).after_stopping();
/// assert!(stop_sign.stops_first && Rule::PROTECTED.foes.is_empty());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Rule {
    /// The movements that go first. Only those whose paths meet this one's matter.
    pub foes: MovementSet,
    /// It goes only if no foe will pass within this time, s.
    pub critical_gap: f64,
    /// The least time, s, between two vehicles of a lane that go.
    pub follow_up: f64,
    /// Whether it must come to rest at the line first.
    pub stops_first: bool,
    /// Whether a lane's first vehicle may move up to its foes' paths, and wait there. It keeps its
    /// rule, and so clears the intersection after its movement has closed.
    pub waits_inside: bool,
    /// How near the line, in m, it must be to see whether it can go.
    pub sight: f64,
}

impl Rule {
    /// It has right of way.
    pub const PROTECTED: Rule = Rule::give_way(MovementSet::EMPTY, 0.0, 0.0);

    /// It takes gaps in the traffic of `foes`.
    pub const fn give_way(foes: MovementSet, critical_gap: f64, follow_up: f64) -> Self {
        let sight = f64::INFINITY;
        Rule { foes, critical_gap, follow_up, stops_first: false, waits_inside: false, sight }
    }

    /// The same, from rest at the line.
    #[must_use]
    pub const fn after_stopping(self) -> Self {
        Rule { stops_first: true, ..self }
    }

    /// The same, with a place to wait inside.
    #[must_use]
    pub const fn waiting_inside(self) -> Self {
        Rule { waits_inside: true, ..self }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let times = 0.0..f64::INFINITY;
        times.contains(&self.critical_gap) && times.contains(&self.follow_up) && self.sight >= 0.0
    }
}
