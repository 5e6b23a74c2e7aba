//! Changing from one phase to any other.

use junctura_engine::{Decisions, Event, Layout, MovementSet, OptionError, Rule, Timer, View};
use junctura_priority::{Terms, paths_met};

use crate::heads::Heads;
use crate::walks::{Crosswalks, Service, WalkLights, walking_with};
use crate::{Aspects, CLEARANCES, Clearance, Phases, USUAL_YELLOW, WalkTiming};

/// The phases of a signal that keeps to the clock, and what comes between them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Phasing {
    /// The movements of each phase, which may be none. By default, the usual plan for the layout,
    /// and a phase for people alone if a crosswalk needs one.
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
    /// An entry for each crosswalk, or none.
    pub walks: Vec<WalkTiming>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Interval {
    Green,
    /// Green still, until people have had their walk and clearance.
    Clearing,
    Yellow,
    AllRed,
}

/// Turns "go to this phase" into yellow, all-red and green, so that no choice is unsafe.
///
/// A controller passes it every event, and calls [`Sequencer::change_to`] when it likes. The first
/// phase is green at the start. [`Timer::Signal`] is the controller's during green, and the
/// sequencer's otherwise. It shows people a walk in the phases that suit their crosswalks, and uses
/// the timer `Other(u16::MAX - 1)` for that.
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
    /// For each phase, the crosswalks that walk in it.
    pub(crate) walks: Vec<Crosswalks>,
    /// Whether someone who comes too late for a walk is given another in the same green.
    recycles: bool,
}

impl Sequencer {
    /// Checks `phasing` against the layout.
    ///
    /// # Errors
    /// If a phase holds a conflict in which neither is permitted, a movement is forgotten, or a
    /// time is out of range.
    pub fn new(layout: &Layout, phasing: &Phasing) -> Result<Self, OptionError> {
        let Phasing { permitted, turn_on_red, closed, .. } = *phasing;
        let mut heads = Heads::new(layout, &phasing.terms)?;
        let sets = match &phasing.phases {
            Some(sets) => sets.clone(),
            None => with_all_walk(layout, usual_phases(layout, permitted, closed), phasing),
        };
        if sets.is_empty() {
            return Err(OptionError::new("phases", "there must be at least one phase"));
        }
        let served = sets.iter().fold(turn_on_red, |all, &set| all.union(set));
        heads.check_served("phases", served, closed)?;
        for (number, set) in sets.iter().enumerate() {
            check_clear(layout, number, set.without(permitted))?;
        }
        WalkLights::check(&phasing.walks, sets.len())?;
        let walks = walking_with(layout, &greens(&sets, permitted), &phasing.walks);
        heads.walks = WalkLights::new(layout, &phasing.walks, &walks);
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
            walks,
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
            walks: vec![0; phases.sets().len()],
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
            recycles: true,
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

    /// Whether people at a crosswalk are given a walk in `phase`.
    pub fn walks_in(&self, phase: usize, crosswalk: usize) -> bool {
        self.walks
            .get(phase)
            .is_some_and(|set| set.checked_shr(crosswalk as u32).unwrap_or(0) & 1 == 1)
    }

    /// Moves the lights on if their time has come, and says whether a green has just begun.
    #[inline]
    pub fn on_event(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        self.heads.run_walks(event, view, decisions);
        let is_due = matches!(event, Event::Start | Event::Timer(Timer::Signal));
        (self.heads.on_event(event, decisions) || is_due)
            && !self.is_green()
            && self.advance(view, decisions)
    }

    /// Ends the green, once any walk and its clearance are over, and says whether that of `next` has
    /// begun at once. It does nothing during a change, or if `next` is green already or is no phase.
    pub fn change_to(&mut self, next: usize, view: &View<'_>, decisions: &mut Decisions) -> bool {
        if !self.is_green() || next == self.phase || next >= self.phases.sets().len() {
            return false;
        }
        (self.next, self.interval, self.until) = (next, Interval::Clearing, self.walks_end());
        self.advance(view, decisions)
    }

    fn end_green(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let now = view.now();
        (self.interval, self.since) = (Interval::Yellow, now);
        self.until = now + self.yellows[self.phase];
        if !self.needs_clearing(self.phase, self.next) {
            (self.interval, self.until) = (Interval::AllRed, now);
        }
        self.heads.end_green(self.phases.sets()[self.next], view, decisions);
    }

    /// When the walks of this green, and their clearances, will be over.
    pub(crate) fn walks_end(&self) -> f64 {
        let walks = self.heads.walks.as_ref();
        walks.map_or(f64::NEG_INFINITY, |walks| walks.clear_at(self.walks[self.phase]))
    }

    /// Whether `next` would serve people who call, and whom the present phase does not.
    pub(crate) fn is_called_by_people(&self, next: usize) -> bool {
        let gaining = || self.walks[next] & !self.walks[self.phase];
        self.heads.walks.as_ref().is_some_and(|walks| walks.calls() & gaining() != 0)
    }

    /// Says whether a green may have more than one walk, as it may while nothing else waits.
    #[inline]
    pub(crate) fn recycle_walks(
        &mut self,
        recycles: bool,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) {
        if self.heads.walks.is_some() && std::mem::replace(&mut self.recycles, recycles) != recycles
        {
            self.serve_people(view, decisions);
        }
    }

    #[inline]
    fn serve_people(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        let (buffer, recycles) = (self.clearance(self.phase), self.recycles && self.is_green());
        let Some(walks) = &mut self.heads.walks else { return };
        let is_green = matches!(self.interval, Interval::Green | Interval::Clearing);
        let service = Service { since: self.since, ends: None, buffer, recycles };
        let served = if is_green { self.walks[self.phase] } else { 0 };
        walks.serve(|crosswalk| (served >> crosswalk & 1 == 1).then_some(service), view, decisions);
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
        if self.interval == Interval::Clearing && now >= self.until {
            self.end_green(view, decisions);
        }
        if self.interval == Interval::Yellow && is_over(self) {
            self.interval = Interval::AllRed;
            (self.since, self.until) = (now, now + self.all_reds[self.phase]);
        }
        if is_over(self) {
            // A crosswalk that walks in both phases begins anew, though no time comes between them.
            self.serve_people(view, decisions);
            (self.interval, self.since, self.phase) = (Interval::Green, now, self.next);
        } else if now < self.until {
            decisions.wake(Timer::Signal, self.until);
        }
        self.serve_people(view, decisions);
        let aspects = match self.interval {
            Interval::Green | Interval::Clearing => self.green(self.phase),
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
            Interval::Clearing => (self.next, self.until + self.clearance(self.phase)),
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
        let served = |(phase, &set)| (format!("phase {phase}"), set, self.clearance(phase));
        let served: Vec<_> = self.walks.iter().enumerate().map(served).collect();
        lines.extend(self.heads.walks.iter().flat_map(|walks| walks.describe(&served)));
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

fn greens(sets: &[MovementSet], permitted: MovementSet) -> Vec<Option<Aspects>> {
    let green = |set: &MovementSet| {
        let (protected, permitted) = (set.without(permitted), set.intersection(permitted));
        Some(Aspects { protected, permitted, ..Aspects::default() })
    };
    sets.iter().map(green).collect()
}

/// Adds a phase for people alone, if a crosswalk that is to have a signal could walk in no other.
fn with_all_walk(
    layout: &Layout,
    mut sets: Vec<MovementSet>,
    phasing: &Phasing,
) -> Vec<MovementSet> {
    let walks = walking_with(layout, &greens(&sets, phasing.permitted), &[]);
    let is_unserved = |crosswalk: usize| {
        walks.iter().all(|set| set >> crosswalk & 1 == 0)
            && phasing.walks.get(crosswalk).is_none_or(|timing| timing.phases.is_none())
    };
    sets.extend((0..layout.crosswalks().len()).any(is_unserved).then_some(MovementSet::EMPTY));
    sets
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
