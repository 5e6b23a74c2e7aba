//! What the vehicles' lights show.

use junctura_engine::MovementSet;

/// The lights at one instant. A movement in several sets takes the last, and one in none is red.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Aspects {
    /// Green, with right of way.
    pub protected: MovementSet,
    /// Green, but giving way to the protected.
    pub permitted: MovementSet,
    /// Red, but free to go after stopping and giving way to all with green.
    pub after_stop: MovementSet,
    /// Those that can stop must.
    pub yellow: MovementSet,
}

impl Aspects {
    pub(crate) fn green(&self) -> MovementSet {
        self.protected.union(self.permitted)
    }

    /// The same, with each movement in one set at most.
    pub(crate) fn settled(self) -> Self {
        let not_green = self.after_stop.union(self.yellow);
        Aspects {
            protected: self.protected.without(self.permitted).without(not_green),
            permitted: self.permitted.without(not_green),
            after_stop: self.after_stop.without(self.yellow),
            yellow: self.yellow,
        }
    }

    /// The same, with those of `turns` that are red free to go after stopping.
    pub(crate) fn turning_on_red(self, turns: MovementSet) -> Self {
        Aspects { after_stop: turns.without(self.green()).without(self.yellow), ..self }
    }
}
