//! Transit signal priority: which buses are near enough to ask for it, and what they are granted.

use junctura_engine::{Decisions, Event, Handle, MovementSet, OptionError, Timer, View};

const REQUEST_TIMER: Timer = Timer::Other(u16::MAX - 2);
/// A bus that is creeping up on the place where it asks is looked at no oftener than this, in s.
const FINEST_LOOK: f64 = 0.5;

/// Green extension and early green for some classes of vehicle. Times are in seconds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TransitPriority {
    /// The classes that ask for it, as indices into the model's.
    pub classes: Vec<usize>,
    /// A vehicle asks from this far before the line, at the speed limit, once it has left any stop.
    pub notice: f64,
    /// Its green is held until it has crossed, up to this long past the green's latest end.
    pub extension: f64,
    /// Whether the greens before its own end at their minimum.
    pub early_green: bool,
}

impl TransitPriority {
    /// With 15 s of notice and of extension, and early green.
    pub fn new(classes: Vec<usize>) -> Self {
        TransitPriority { classes, notice: 15.0, extension: 15.0, early_green: true }
    }
}

/// The vehicles with priority that are on their way to the line.
#[derive(Clone, Debug)]
pub(crate) struct Requests {
    terms: TransitPriority,
    coming: Vec<Handle>,
    /// The movements of those that are asking.
    pub movements: MovementSet,
}

impl Requests {
    pub fn new(terms: TransitPriority) -> Result<Box<Self>, OptionError> {
        OptionError::check_range("priority.notice", terms.notice, 0.0..=300.0)?;
        OptionError::check_range("priority.extension", terms.extension, 0.0..=300.0)?;
        Ok(Box::new(Requests { terms, coming: Vec::new(), movements: MovementSet::EMPTY }))
    }

    /// Says whether the requests have changed.
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        match event {
            Event::Entered(it)
                if self.terms.classes.contains(&it.class) && !it.must_change_lanes =>
            {
                self.coming.push(it.handle);
            }
            Event::Approached(it) | Event::Withdrawn(it) if self.coming.contains(&it.handle) => {
                self.coming.retain(|&handle| handle != it.handle);
            }
            Event::Timer(REQUEST_TIMER) => {}
            _ => return false,
        }
        let (mut asking, mut due) = (Vec::new(), f64::INFINITY);
        for bus in self.coming.iter().filter_map(|&handle| view.vehicle(handle)) {
            match -bus.position / bus.limits.top_speed - self.terms.notice {
                early_by if early_by > 0.0 => due = due.min(view.now() + early_by.max(FINEST_LOOK)),
                _ => asking.push(bus.movement),
            }
        }
        decisions.wake(REQUEST_TIMER, due);
        let asking = asking.into_iter().collect();
        std::mem::replace(&mut self.movements, asking) != asking
    }

    /// When a green for `served` is to end, which would otherwise do so at `usual` and at `latest`
    /// at the most. Those in `waiting` have red, and it may be cut short for them.
    pub fn green_end(&self, [served, waiting]: [MovementSet; 2], [usual, latest]: [f64; 2]) -> f64 {
        let asks = |movements: MovementSet| !self.movements.intersection(movements).is_empty();
        if asks(served) && self.terms.extension > 0.0 {
            latest + self.terms.extension
        } else if asks(waiting) && self.terms.early_green && !asks(served) {
            f64::NEG_INFINITY
        } else {
            usual
        }
    }

    pub fn describe(&self) -> String {
        let TransitPriority { notice, extension, early_green, .. } = self.terms;
        let early = if early_green { ", and early green" } else { "" };
        format!(
            "priority from {notice:.1} s before the line: up to {extension:.1} s of extension{early}"
        )
    }
}
