//! Changing from one phase to any other.

use junctura_engine::{Decisions, Event, Layout, MovementSet, OptionError, Rule, Timer, View};
use junctura_priority::{Terms, paths_met};

use crate::heads::Heads;
use crate::{Aspects, CLEARANCES, Clearance, Phases, USUAL_YELLOW};

/// The phases of a signal that keeps to the clock, and what comes between them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Phasing {
    /// The movements of each phase, which may be none. By default, the usual plan for the layout.
    pub phases: Option<Vec<MovementSet>>,
    /// The movements that give way to any in their phase whose path they meet.
    pub permitted: MovementSet,
    /// The movements that may go on red, after stopping.
    pub turn_on_red: MovementSet,
    /// The movements that are in no phase on purpose.
    pub closed: MovementSet,
    /// The yellow, s, of all phases or of each; 3 s by default.
    pub yellow: Option<Vec<f64>>,
    /// The all-red, s, of all phases or of each; none by default.
    pub all_red: Option<Vec<f64>>,
    /// An entry for each movement, or none.
    pub terms: Vec<Terms>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Interval {
    Green,
    Yellow,
    AllRed,
}

/// Turns "go to this phase" into yellow, all-red and green, so that no choice is unsafe.
///
/// A controller passes it every event, and calls [`Sequencer::change_to`] when it likes. The first
/// phase is green at the start. [`Timer::Signal`] is the controller's during green, and the
/// sequencer's otherwise.
///
/// ```
/// use junctura_engine::{Decisions, Event, Policy, View};
/// use junctura_signal::Sequencer;
///
/// /// Gives green to the vehicle that came last.
/// struct Fickle(Sequencer);
///
/// impl Policy for Fickle {
///     fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
///         self.0.on_event(event, view, decisions);
///         if let Some(last) = view.vehicles().max_by_key(|vehicle| vehicle.id)
///             && let Some(phase) =
///                 self.0.phases().sets().iter().position(|set| set.contains(last.movement))
///         {
///             self.0.change_to(phase, view, decisions);
///         }
///     }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Sequencer {
    pub(crate) heads: Heads,
    phases: Phases,
    permitted: MovementSet,
    turn_on_red: MovementSet,
    closed: MovementSet,
    pub(crate) yellows: Vec<f64>,
    pub(crate) all_reds: Vec<f64>,
    phase: usize,
    next: usize,
    interval: Interval,
    since: f64,
    /// When the current yellow or all-red ends.
    until: f64,
    /// The interval that lasts, past its time, until it is released.
    held: Option<Interval>,
}

impl Sequencer {
    /// Checks `phasing` against the layout.
    ///
    /// # Errors
    /// If a phase holds a conflict in which neither is permitted, a movement is forgotten, or a
    /// time is out of range.
    pub fn new(layout: &Layout, phasing: &Phasing) -> Result<Self, OptionError> {
        let Phasing { permitted, turn_on_red, closed, .. } = *phasing;
        let heads = Heads::new(layout, &phasing.terms)?;
        let sets = match &phasing.phases {
            Some(sets) => sets.clone(),
            None => usual_phases(layout, permitted, closed),
        };
        if sets.is_empty() {
            return Err(OptionError::new("phases", "there must be at least one phase"));
        }
        let served = sets.iter().fold(turn_on_red, |all, &set| all.union(set));
        heads.check_served("phases", served, closed)?;
        for (number, set) in sets.iter().enumerate() {
            check_clear(layout, number, set.without(permitted))?;
        }
        let phases = Phases::named(layout, sets);
        let times = |option: &str, given: &Option<Vec<f64>>, usual: f64| {
            phases.spread_within(option, given.as_deref().unwrap_or(&[usual]), &CLEARANCES)
        };
        let yellows = times("yellow", &phasing.yellow, USUAL_YELLOW)?;
        let all_reds = times("all_red", &phasing.all_red, 0.0)?;
        Ok(Sequencer {
            permitted,
            turn_on_red,
            closed,
            ..Sequencer::of(heads, phases, yellows, all_reds)
        })
    }

    /// Lights whose greens wait for the intersection to empty.
    pub(crate) fn waiting(phases: Phases, clearance: Clearance) -> Self {
        let each = |time: f64| vec![time; phases.sets().len()];
        let (yellows, all_reds) = (each(clearance.yellow.unwrap_or(0.0)), each(clearance.all_red));
        Sequencer::of(Heads::waiting(clearance), phases, yellows, all_reds)
    }

    fn of(heads: Heads, phases: Phases, yellows: Vec<f64>, all_reds: Vec<f64>) -> Self {
        Sequencer {
            heads,
            phases,
            permitted: MovementSet::EMPTY,
            turn_on_red: MovementSet::EMPTY,
            closed: MovementSet::EMPTY,
            yellows,
            all_reds,
            phase: 0,
            next: 0,
            interval: Interval::AllRed,
            since: 0.0,
            until: 0.0,
            held: None,
        }
    }

    /// The phases.
    pub fn phases(&self) -> &Phases {
        &self.phases
    }

    /// The phase that is green, or has just ended.
    pub fn phase(&self) -> usize {
        self.phase
    }

    /// Whether that phase is green.
    pub fn is_green(&self) -> bool {
        self.interval == Interval::Green
    }

    /// When the current green, yellow or all-red began.
    pub fn since(&self) -> f64 {
        self.since
    }

    /// The yellow and all-red after `phase`, together.
    ///
    /// # Panics
    /// If there is no such phase.
    pub fn clearance(&self, phase: usize) -> f64 {
        self.yellows[phase] + self.all_reds[phase]
    }

    /// Moves the lights on if their time has come, and says whether a green has just begun.
    #[inline]
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        let is_due = matches!(event, Event::Start | Event::Timer(Timer::Signal));
        (self.heads.on_event(event, decisions) || is_due)
            && !self.is_green()
            && self.advance(view, decisions)
    }

    /// Ends the green, and says whether that of `next` has begun at once. It does nothing during
    /// a yellow or all-red, or if `next` is green already or is no phase.
    pub fn change_to(&mut self, next: usize, view: &View<'_>, decisions: &mut Decisions) -> bool {
        if !self.is_green() || next == self.phase || next >= self.phases.sets().len() {
            return false;
        }
        let now = view.now();
        (self.next, self.interval) = (next, Interval::Yellow);
        (self.since, self.until) = (now, now + self.yellows[self.phase]);
        if !self.needs_clearing(self.phase, next) {
            (self.interval, self.until) = (Interval::AllRed, now);
        }
        self.heads.end_green(self.phases.sets()[next], view, decisions);
        self.advance(view, decisions)
    }

    /// Lights that wait have nothing to clear if no movement loses its green.
    pub(crate) fn needs_clearing(&self, phase: usize, next: usize) -> bool {
        !(self.heads.waits()
            && self.phases.sets()[phase].without(self.phases.sets()[next]).is_empty())
    }

    fn advance(&mut self, view: &View<'_>, decisions: &mut Decisions) -> bool {
        let now = view.now();
        let is_over = |lights: &Self| {
            let is_yellow = lights.interval == Interval::Yellow;
            now >= lights.until
                && lights.held != Some(lights.interval)
                && !lights.heads.hold(is_yellow)
        };
        if self.interval == Interval::Yellow && is_over(self) {
            self.interval = Interval::AllRed;
            (self.since, self.until) = (now, now + self.all_reds[self.phase]);
        }
        if is_over(self) {
            (self.interval, self.since, self.phase) = (Interval::Green, now, self.next);
        } else if now < self.until {
            decisions.wake(Timer::Signal, self.until);
        }
        let aspects = match self.interval {
            Interval::Green => self.green(self.phase),
            Interval::Yellow => self.yellow(self.phase, self.next),
            Interval::AllRed => self.all_red(self.phase, self.next),
        };
        self.heads.show(self.phase, aspects, view, decisions);
        self.is_green()
    }

    /// From now on, each green waits for [`Sequencer::release`]: in all-red, or in yellow if
    /// `stretches_yellow` and yellow has no time of its own.
    pub(crate) fn hold_greens(&mut self, stretches_yellow: bool) {
        let in_yellow = stretches_yellow && self.yellows.iter().all(|&yellow| yellow == 0.0);
        self.held = Some(if in_yellow { Interval::Yellow } else { Interval::AllRed });
    }

    /// Ends the interval that is held, if it has had its time, and says whether green has begun.
    pub(crate) fn release(&mut self, view: &View<'_>, decisions: &mut Decisions) -> bool {
        if self.held != Some(self.interval) || view.now() < self.until {
            return false;
        }
        let held = self.held.take();
        let began = self.advance(view, decisions);
        self.held = held;
        began
    }

    /// The phase that is green and since when, or else the next and the earliest that it can be.
    pub(crate) fn coming_green(&self) -> (usize, f64) {
        match self.interval {
            Interval::Green => (self.phase, self.since),
            Interval::Yellow => (self.next, self.until + self.all_reds[self.phase]),
            Interval::AllRed => (self.next, self.until),
        }
    }

    pub(crate) fn turning_on_red(&self) -> MovementSet {
        self.turn_on_red
    }

    pub(crate) fn green(&self, phase: usize) -> Aspects {
        self.aspects(self.phases.sets()[phase], MovementSet::EMPTY)
    }

    pub(crate) fn yellow(&self, phase: usize, next: usize) -> Aspects {
        let (ending, coming) = (self.phases.sets()[phase], self.phases.sets()[next]);
        self.aspects(ending.intersection(coming), ending.without(coming))
    }

    pub(crate) fn all_red(&self, phase: usize, next: usize) -> Aspects {
        self.aspects(self.yellow(phase, next).green(), MovementSet::EMPTY)
    }

    fn aspects(&self, green: MovementSet, yellow: MovementSet) -> Aspects {
        let (protected, permitted) =
            (green.without(self.permitted), green.intersection(self.permitted));
        Aspects { protected, permitted, yellow, ..Aspects::default() }
            .turning_on_red(self.turn_on_red)
    }

    /// The rule of `movement` during the green of `phase`.
    pub(crate) fn rule(&self, movement: usize, phase: usize) -> Option<Rule> {
        self.heads.rule(movement, &self.green(phase))
    }

    /// A line for each phase, with what `timing` says of it, and then any exceptions.
    pub(crate) fn describe(&self, timing: impl Fn(usize) -> String) -> Vec<String> {
        let mut lines = self.phases.describe(|phase| {
            if self.heads.waits() {
                return timing(phase);
            }
            format!(
                "{}{}; yellow {:.1} s, all-red {:.1} s",
                self.heads.clause("giving way", self.heads.giving_way(&self.green(phase))),
                timing(phase),
                self.yellows[phase],
                self.all_reds[phase]
            )
        });
        let exceptions = [("on red", self.turn_on_red), ("never green", self.closed)];
        lines.extend(self.heads.lines(&exceptions));
        lines.push(self.heads.clearance_line());
        lines
    }
}

/// The movements whose paths meet that of `movement`, unless the conflict table allows it.
fn clashes(layout: &Layout, movement: usize) -> MovementSet {
    paths_met(layout, movement).intersection(layout.conflicts(movement))
}

fn usual_phases(layout: &Layout, permitted: MovementSet, closed: MovementSet) -> Vec<MovementSet> {
    // To permit a turn is to say that opposite branches may run together, whatever the table says.
    let phases = if permitted.is_empty() {
        Phases::for_layout(layout)
    } else {
        Phases::keeping_apart(layout, &|set| {
            let protected = set.without(permitted);
            protected.iter().all(|m| clashes(layout, m).intersection(protected).is_empty())
        })
    };
    phases.sets().iter().map(|set| set.without(closed)).filter(|set| !set.is_empty()).collect()
}

fn check_clear(layout: &Layout, number: usize, protected: MovementSet) -> Result<(), OptionError> {
    let clash = |a: usize| Some((a, clashes(layout, a).intersection(protected).iter().next()?));
    let Some((a, b)) = protected.iter().find_map(clash) else { return Ok(()) };
    let cause = format!(
        "phase {number} gives green to {} and {}, whose paths meet; separate them, or list the one \
         that gives way in `permitted`",
        layout.movement_name(a),
        layout.movement_name(b)
    );
    Err(OptionError::new("phases", cause))
}
