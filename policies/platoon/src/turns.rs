//! The bound on how long a lane waits for its turn.

use junctura_engine::{Layout, Model, OptionError};
use junctura_reservation::Ledger;

/// The first vehicle without a booking in a lane.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    pub lane: usize,
    pub movement: usize,
    /// The soonest it could cross if it had only its own lane to mind.
    pub earliest: f64,
    /// When its wait began: when it was ready, or its leader crossed if that was later.
    pub since: f64,
}

/// Every waiting lane is owed one slot, an equal share of the bound, that ends within the bound.
#[derive(Clone)]
pub(crate) struct WaitBound {
    pub max_wait: f64,
    slot: f64,
    /// The heads that have waited longer than the one on offer, each with the end of its slot.
    elders: Vec<(Head, f64)>,
}

impl WaitBound {
    pub fn new(model: &Model, max_wait: Option<f64>) -> Result<Self, OptionError> {
        let longest = model.classes.iter().map(|class| class.length).fold(0.0, f64::max);
        let paths = model.layout.movements().iter();
        let crossing = paths
            .map(|path| (path.length + longest) / model.lane_limits(path.lane).crossing_speed)
            .fold(0.0, f64::max);
        let lanes = model.layout.lanes().len() as f64;
        let max_wait = max_wait.unwrap_or((2.0 * lanes * crossing).max(60.0));
        if max_wait.is_nan() || max_wait < lanes * crossing {
            let cause = format!(
                "{max_wait} s is too short: one vehicle from each lane takes {:.2} s",
                lanes * crossing
            );
            return Err(OptionError::new("max_wait", cause));
        }
        Ok(WaitBound { max_wait, slot: max_wait / lanes, elders: Vec::new() })
    }

    /// The lane to serve instead, if letting `offered` cross until `exit_time` would leave a lane
    /// that has waited longer without its slot.
    pub fn objection(
        &mut self,
        offered: Head,
        exit_time: f64,
        heads: impl Iterator<Item = Head>,
        ledger: &Ledger,
        layout: &Layout,
    ) -> Option<usize> {
        self.elders.clear();
        self.elders.extend(heads.filter(|head| head.since < offered.since).map(|head| (head, 0.0)));
        self.elders.sort_by(|a, b| a.0.since.total_cmp(&b.0.since));
        let mut delays_one = false;
        for place in 0..self.elders.len() {
            let head = self.elders[place].0;
            let rivals = layout.conflicts(head.movement);
            let mut start = head.earliest.max(ledger.free_from(head.movement));
            if rivals.contains(offered.movement) && exit_time > start {
                (start, delays_one) = (exit_time, true);
            }
            let before =
                self.elders[..place].iter().filter(|(other, _)| rivals.contains(other.movement));
            let end = before.fold(start, |start, &(_, end)| start.max(end)) + self.slot;
            if delays_one && end > head.since + self.max_wait {
                return Some(self.elders[0].0.lane);
            }
            self.elders[place].1 = end;
        }
        None
    }
}
