//! What the lights show, and the rule that this makes for each movement.

use std::collections::BTreeSet;

use junctura_engine::{Decisions, Event, Layout, MovementSet, Note, OptionError, Rule, View};
use junctura_priority::{Manoeuvre, Terms, paths_met};

use crate::Aspects;
use crate::clearance::{Clearance, Runners};
use crate::walks::WalkLights;

/// The Highway Capacity Manual's critical gap and follow-up time, s, for a permitted turn.
const PERMITTED_GAPS: (f64, f64) = (4.5, 2.5);
/// Its values for a right turn from a stop.
const ON_RED_GAPS: (f64, f64) = (6.2, 3.3);
/// How many changes of the lights are kept.
const MOST_CHANGES: usize = 32;

#[derive(Clone, Debug)]
struct Head {
    name: String,
    meets: MovementSet,
    /// Those that go first when they are shown the same light.
    betters: MovementSet,
    turns_across: bool,
    terms: Terms,
}

/// The rules that change when the lights do. A signal goes through the same few again and again.
#[derive(Clone, Debug)]
struct Change {
    lights: (Option<Aspects>, Aspects),
    rules: Vec<(usize, Option<Rule>)>,
}

/// The lights of a junction. This is where the two kinds of clearance differ: timed lights leave a
/// rule standing for each movement, and lights that wait direct each vehicle.
#[derive(Clone, Debug)]
pub(crate) struct Heads {
    /// One to a movement, if they are timed.
    heads: Vec<Head>,
    /// If they wait.
    runners: Option<Runners>,
    shown: Option<Aspects>,
    noted: Option<Note>,
    changes: Vec<Change>,
    /// If any crosswalk has a signal.
    pub walks: Option<Box<WalkLights>>,
}

impl Heads {
    pub fn new(layout: &Layout, terms: &[Terms]) -> Result<Self, OptionError> {
        terms.iter().try_for_each(Terms::check)?;
        if terms.iter().any(|terms| terms.stops_first.is_some()) {
            let cause = "`stop` is for junctions with no signal; a signal has `turn_on_red`";
            return Err(OptionError::new("movement", cause));
        }
        let head = |movement: usize| {
            let (meets, own) = (paths_met(layout, movement), Manoeuvre::of(layout, movement));
            let terms = terms.get(movement).copied().unwrap_or_default();
            let by_rank = meets.iter().filter(|&other| Manoeuvre::of(layout, other) < own);
            Head {
                name: layout.movement_name(movement),
                meets,
                betters: terms.yields_to.unwrap_or_else(|| by_rank.collect()),
                turns_across: own >= Manoeuvre::Across,
                terms,
            }
        };
        let heads = (0..layout.movements().len()).map(head).collect();
        Ok(Heads {
            heads,
            runners: None,
            shown: None,
            noted: None,
            changes: Vec::new(),
            walks: None,
        })
    }

    pub fn waiting(clearance: Clearance) -> Self {
        let runners = Some(Runners::new(clearance));
        Heads {
            heads: Vec::new(),
            runners,
            shown: None,
            noted: None,
            changes: Vec::new(),
            walks: None,
        }
    }

    pub fn waits(&self) -> bool {
        self.runners.is_some()
    }

    /// Says whether the intersection has just emptied for lights that wait.
    #[inline]
    pub fn on_event(&mut self, event: Event<'_>, decisions: &mut Decisions) -> bool {
        self.runners.as_mut().is_some_and(|runners| runners.on_event(event, decisions))
    }

    /// Runs the walk signals, and says whether the event was for them.
    #[inline]
    pub fn run_walks(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        let Some(walks) = &mut self.walks else { return false };
        let is_theirs = walks.on_event(event, view, decisions);
        if is_theirs {
            let (phase, aspects) = walks.asked();
            self.show(phase, aspects, view, decisions);
        }
        is_theirs
    }

    /// Has lights that wait find out whom for, as all movements but `keeping` lose their green.
    #[inline]
    pub fn end_green(&mut self, keeping: MovementSet, view: &View<'_>, decisions: &mut Decisions) {
        self.runners.iter_mut().for_each(|runners| runners.end_green(keeping, view, decisions));
    }

    /// Whether a yellow, or else an all-red, must go on past its time.
    #[inline]
    pub fn hold(&self, is_yellow: bool) -> bool {
        self.runners.as_ref().is_some_and(|runners| runners.hold(is_yellow))
    }

    /// Says which clearance applies.
    pub fn clearance_line(&self) -> String {
        match self.runners {
            Some(_) => {
                "clearance \"wait\": each green waits until the intersection is empty".into()
            }
            None => "clearance \"timed\": yellow and all-red keep to the clock".into(),
        }
    }

    pub fn all(&self) -> MovementSet {
        (0..self.heads.len()).collect()
    }

    /// The rule of `movement` under settled `aspects`; `None` if it must stop.
    pub fn rule(&self, movement: usize, aspects: &Aspects) -> Option<Rule> {
        let head = self.heads.get(movement)?;
        let is_on_red = aspects.after_stop.contains(movement);
        let (above, alike) = if is_on_red {
            (aspects.green().union(aspects.yellow), aspects.after_stop)
        } else if aspects.permitted.contains(movement) {
            (aspects.protected.union(aspects.yellow), aspects.permitted)
        } else if aspects.protected.contains(movement) {
            (MovementSet::EMPTY, aspects.protected)
        } else {
            return None;
        };
        let foes = above.union(alike.intersection(head.betters)).intersection(head.meets);
        let (critical_gap, follow_up) = if is_on_red { ON_RED_GAPS } else { PERMITTED_GAPS };
        let mut rule = Rule::give_way(foes, critical_gap, follow_up);
        (rule.stops_first, rule.waits_inside) = (is_on_red, head.turns_across && !is_on_red);
        Some(head.terms.applied_to(rule))
    }

    /// The movements that have green under `aspects`, but give way.
    pub fn giving_way(&self, aspects: &Aspects) -> MovementSet {
        let has_foes = |&m: &usize| self.rule(m, aspects).is_some_and(|rule| !rule.foes.is_empty());
        aspects.green().iter().filter(has_foes).collect()
    }

    /// Changes the lights to settled `aspects`, and notes them as part of `phase`.
    pub fn show(
        &mut self,
        phase: usize,
        mut aspects: Aspects,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) {
        if let Some(walks) = &mut self.walks {
            aspects = walks.led(phase, aspects, view.now());
        }
        if let Some(runners) = &mut self.runners {
            runners.show(aspects.green(), view, decisions);
        } else if self.shown != Some(aspects) {
            let before = self.shown.replace(aspects);
            let known = self.changes.iter().position(|it| it.lights == (before, aspects));
            let index = known.unwrap_or_else(|| self.work_out_change(before, aspects));
            for &(movement, rule) in &self.changes[index].rules {
                match rule {
                    Some(rule) => decisions.open(movement, rule),
                    None => decisions.close(movement),
                }
            }
        }
        let note = Note::Lights { phase, green: aspects.green(), yellow: aspects.yellow };
        if self.noted.replace(note) != Some(note) {
            decisions.note(note);
        }
    }

    /// Returns its place among the changes that are kept.
    #[cold]
    fn work_out_change(&mut self, before: Option<Aspects>, after: Aspects) -> usize {
        let rules = (0..self.heads.len()).map(|movement| (movement, self.rule(movement, &after)));
        let is_new = |&(movement, rule): &_| before.and_then(|it| self.rule(movement, &it)) != rule;
        let change = Change { lights: (before, after), rules: rules.filter(is_new).collect() };
        self.changes.truncate(MOST_CHANGES - 1);
        self.changes.push(change);
        self.changes.len() - 1
    }

    pub fn names(&self, movements: MovementSet) -> String {
        let names: BTreeSet<&str> = movements.iter().map(|m| self.heads[m].name.as_str()).collect();
        Vec::from_iter(names).join(", ")
    }

    /// Such as `; giving way: north-left`, or nothing if there are no `movements`.
    pub fn clause(&self, label: &str, movements: MovementSet) -> String {
        if movements.is_empty() {
            return String::new();
        }
        format!("; {label}: {}", self.names(movements))
    }

    /// A line for each of `sets` that has any movement.
    pub fn lines(&self, sets: &[(&str, MovementSet)]) -> Vec<String> {
        let sets = sets.iter().filter(|(_, set)| !set.is_empty());
        sets.map(|&(label, set)| format!("{label}: {}", self.names(set))).collect()
    }

    /// Checks that the layout has all of `movements`.
    pub fn check_known(&self, option: &str, movements: MovementSet) -> Result<(), OptionError> {
        match movements.without(self.all()).iter().next() {
            Some(movement) => {
                Err(OptionError::new(option, format!("the layout has no movement #{movement}")))
            }
            None => Ok(()),
        }
    }

    /// Checks that each movement is either `served` or `closed` on purpose.
    pub fn check_served(
        &self,
        option: &str,
        served: MovementSet,
        closed: MovementSet,
    ) -> Result<(), OptionError> {
        self.check_known(option, served.union(closed))?;
        let (forgotten, both) =
            (self.all().without(served).without(closed), served.intersection(closed));
        if !both.is_empty() {
            let cause = format!("{} cannot both be closed and be let go", self.names(both));
            return Err(OptionError::new("closed", cause));
        }
        if !forgotten.is_empty() {
            let cause = format!(
                "no phase has {}, which would never get green; if that is meant, use `closed`",
                self.names(forgotten)
            );
            return Err(OptionError::new(option, cause));
        }
        Ok(())
    }
}
