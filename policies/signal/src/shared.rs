//! The detectors of all the junctions of one controller.
//!
//! Each junction runs its own copy of the controller. They stay in step because all see the same
//! calls at the same instants, and each does what is due before it takes in a change.

use junctura_engine::{Calls, Decisions, Event, MovementSet};

const BITS: usize = Calls::BITS as usize;

/// A group is a stage or a phase, with the movements that it serves at this junction.
#[derive(Clone, Debug)]
pub(crate) struct SharedCalls {
    groups: Vec<MovementSet>,
    own: Calls,
    others: Calls,
    /// For each bit, when its last call ended.
    vacated: Vec<f64>,
}

impl SharedCalls {
    pub fn new(groups: impl Iterator<Item = MovementSet>) -> Self {
        SharedCalls {
            groups: groups.collect(),
            own: 0,
            others: 0,
            vacated: vec![f64::NEG_INFINITY; BITS],
        }
    }

    /// Whether a group has a vehicle on a detector at any of the junctions.
    pub fn is_called(&self, group: usize) -> bool {
        (self.own | self.others) & bit(group) != 0
    }

    /// When a group's last vehicle left the detectors; infinity if one is still there.
    pub fn empty_since(&self, group: usize) -> f64 {
        if self.is_called(group) { f64::INFINITY } else { self.vacated[group % BITS] }
    }

    /// Takes in an event, after which these movements are `occupied` here and people call the groups
    /// in `pressed`. Says whether the controller's calls have changed.
    pub fn update(
        &mut self,
        event: Event<'_>,
        (occupied, pressed): (MovementSet, Calls),
        now: f64,
        decisions: &mut Decisions,
    ) -> bool {
        let before = self.own | self.others;
        let called =
            (0..self.groups.len()).filter(|&it| !self.groups[it].intersection(occupied).is_empty());
        let own = called.fold(pressed, |calls, group| calls | bit(group));
        if own != self.own {
            self.own = own;
            decisions.share_calls(own);
        }
        if let Event::Calls(others) = event {
            self.others = others;
        }
        let after = self.own | self.others;
        for group in (0..self.groups.len()).filter(|&group| before & !after & bit(group) != 0) {
            self.vacated[group % BITS] = now;
        }
        after != before
    }
}

/// Groups beyond the last bit share with earlier ones, which can only lengthen a green.
pub(crate) fn bit(group: usize) -> Calls {
    1 << (group % BITS)
}
