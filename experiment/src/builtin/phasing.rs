//! The options that the signals with a list of phases share.

use junctura_engine::{Layout, MovementSet, OptionError};
use junctura_scenarios::{OneOrMany, Seconds};
use junctura_signal::{Clearance, Phases, Phasing, Sequencer};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::movements::{MovementOptions, Names, TurnOnRed, named, permitted, terms, turns_on_red};
use super::people::{CrosswalkOptions, walk_timings};

/// Declares a signal's options: its own, with their defaults, and those that all signals share.
/// Flattening a shared struct instead would cost errors their key.
macro_rules! signal_options {
    (
        $(#[$doc:meta])*
        $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ty = $default:expr,)* }
    ) => {
        $(#[$doc])*
        #[derive(Deserialize, Serialize, JsonSchema)]
        #[serde(default)]
        struct $name {
            $($(#[$field_doc])* $field: $type,)*
            /// The movements of each phase, as in [["north", "south"], ["east-left"], []]; by
            /// default, from the layout.
            phases: Option<Vec<Names>>,
            /// For all phases, or a list with one each. By default it lasts until those that
            /// could not stop have exited, as in the paper, or 3 s if `clearance` is "timed".
            yellow: Option<OneOrMany<Seconds>>,
            /// For all phases, or a list with one each.
            all_red: OneOrMany<Seconds>,
            /// The movements that give way to any in their phase whose path they meet.
            permitted: Option<Names>,
            /// true for turns on the kerb side, or a list of movements that may go on red after
            /// stopping.
            turn_on_red: Option<TurnOnRed>,
            /// The movements that are in no phase on purpose.
            closed: Option<Names>,
            /// "wait" holds each green back until the intersection is empty; "timed" keeps to the
            /// clock. By default it waits, unless another option or a crosswalk needs the clock.
            clearance: Option<ClearanceOption>,
            /// Gaps and right of way by movement: [{ name = "north-left", critical_gap = 5 }].
            movement: Option<Vec<MovementOptions>>,
            /// Walk signals by crosswalk: [{ name = "east", walk = 7, clearance = 12, lead = 3 }].
            crosswalk: Option<Vec<super::people::CrosswalkOptions>>,
        }

        impl Default for $name {
            fn default() -> Self {
                $name {
                    $($field: $default,)*
                    phases: None,
                    yellow: None,
                    all_red: OneOrMany::One(Seconds(0.0)),
                    permitted: None,
                    turn_on_red: None,
                    closed: None,
                    clearance: None,
                    movement: None,
                    crosswalk: None,
                }
            }
        }

        impl $name {
            fn shared(&self) -> Shared<'_> {
                Shared {
                    phases: self.phases.as_deref(),
                    yellow: self.yellow.as_ref(),
                    all_red: &self.all_red,
                    permitted: self.permitted.as_ref(),
                    turn_on_red: self.turn_on_red.as_ref(),
                    closed: self.closed.as_ref(),
                    clearance: self.clearance,
                    movement: self.movement.as_deref(),
                    crosswalk: self.crosswalk.as_deref(),
                }
            }
        }
    };
}
pub(super) use signal_options;

#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ClearanceOption {
    Wait,
    Timed,
}

pub(super) struct Shared<'a> {
    pub phases: Option<&'a [Names]>,
    pub yellow: Option<&'a OneOrMany<Seconds>>,
    pub all_red: &'a OneOrMany<Seconds>,
    pub permitted: Option<&'a Names>,
    pub turn_on_red: Option<&'a TurnOnRed>,
    pub closed: Option<&'a Names>,
    pub clearance: Option<ClearanceOption>,
    pub movement: Option<&'a [MovementOptions]>,
    pub crosswalk: Option<&'a [CrosswalkOptions]>,
}

pub(super) enum Lights {
    Waiting(Phases, Clearance),
    Timed(Box<Sequencer>),
}

pub(super) fn seconds(times: &OneOrMany<Seconds>) -> Vec<f64> {
    times.as_slice().iter().map(|time| time.0).collect()
}

impl Shared<'_> {
    /// `own` has the signal's own options that need the clock, and whether each is given.
    pub fn lights(&self, layout: &Layout, own: &[(&str, bool)]) -> Result<Lights, OptionError> {
        let is_list = |times: &OneOrMany<Seconds>| matches!(times, OneOrMany::Many(_));
        let mut phases = self.phases.unwrap_or_default().iter();
        let shared = [
            ("a phase with no movement", phases.any(|names| names.as_slice().is_empty())),
            ("a list of yellows", self.yellow.is_some_and(is_list)),
            ("a list of all-reds", is_list(self.all_red)),
            ("`permitted`", self.permitted.is_some()),
            ("`turn_on_red`", self.turn_on_red.is_some()),
            ("`closed`", self.closed.is_some()),
            ("`movement`", self.movement.is_some()),
            ("`crosswalk`", self.crosswalk.is_some()),
            ("a crosswalk", !layout.crosswalks().is_empty()),
        ];
        match (self.clearance, shared.iter().chain(own).find(|(_, is_given)| *is_given)) {
            (Some(ClearanceOption::Wait), Some((what, _))) => {
                Err(OptionError::new("clearance", format!("{what} needs it to be \"timed\"")))
            }
            (None | Some(ClearanceOption::Wait), None) => self.waiting(layout),
            _ => Ok(Lights::Timed(Box::new(self.sequencer(layout, None)?))),
        }
    }

    fn sets(&self, layout: &Layout) -> Result<Option<Vec<MovementSet>>, OptionError> {
        let set = |names| named(layout, "phases", names);
        self.phases.map(|phases| phases.iter().map(set).collect()).transpose()
    }

    fn waiting(&self, layout: &Layout) -> Result<Lights, OptionError> {
        let phases = match self.sets(layout)? {
            Some(sets) => Phases::new(layout, sets)?,
            None => Phases::for_layout(layout),
        };
        let only = |times: &OneOrMany<Seconds>| times.as_slice()[0].0;
        Ok(Lights::Waiting(phases, Clearance::new(self.yellow.map(only), only(self.all_red))?))
    }

    /// `usual_yellow` replaces the sequencer's own default.
    pub fn sequencer(
        &self,
        layout: &Layout,
        usual_yellow: Option<f64>,
    ) -> Result<Sequencer, OptionError> {
        let mut phasing = Phasing::default();
        phasing.phases = self.sets(layout)?;
        phasing.permitted = permitted(layout, self.permitted)?;
        phasing.closed = named(layout, "closed", self.closed)?;
        phasing.turn_on_red = turns_on_red(layout, self.turn_on_red, phasing.closed)?;
        phasing.yellow = self.yellow.map(seconds).or(usual_yellow.map(|time| vec![time]));
        phasing.all_red = Some(seconds(self.all_red));
        phasing.terms = terms(layout, self.movement)?;
        phasing.walks = walk_timings(layout, self.crosswalk)?;
        Sequencer::new(layout, &phasing)
    }
}
