//! The options of the ring-and-barrier controller.

use junctura_engine::{Layout, OptionError};
use junctura_scenarios::{Metres, Seconds};
use junctura_signal::{Coordination, Nema, NemaPhase, NemaSettings, Recall, Reference};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::movements::{MovementOptions, Names, TurnOnRed, named, terms, turns_on_red};
use super::people::{CrosswalkOptions, PriorityOptions, walk_timings};
use crate::Context;

/// A ring-and-barrier (NEMA) controller, free or coordinated.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub(super) struct NemaOptions {
    /// The phases: [{ number = 2, movements = ["west"] }, ...]; by default the standard eight.
    phase: Option<Vec<PhaseOptions>>,
    /// Each ring's phases between barriers; by default [[[1, 2], [3, 4]], [[5, 6], [7, 8]]].
    rings: Option<Vec<Vec<Vec<u32>>>>,
    /// The movements that are always green, and give way.
    free: Option<Names>,
    /// true for turns on the kerb side, or a list of movements that may go on red after stopping.
    turn_on_red: Option<TurnOnRed>,
    /// The movements that are in no phase on purpose.
    closed: Option<Names>,
    /// The cycle to keep to; without one, it runs free.
    cycle: Option<Seconds>,
    /// A time at which the reference point falls; 0 by default.
    /// In a network, "green-wave" works it out for each signal.
    offset: Option<Seconds>,
    /// The phases that hold their green to the end of their split; by default 2 and 6.
    coordinated: Option<Vec<u32>>,
    /// What the offset refers to: "first-green" (the default), "last-green", "yellow", "end" or
    /// "cycle".
    reference: Option<ReferenceOption>,
    /// "fixed" (the default) lets any phase use time that others left; "floating" does not.
    force_off: Option<ForceOff>,
    /// Later timings: [{ from = "1 h", cycle = 100, offset = 5, splits = [...] }].
    plan: Option<Vec<PlanOptions>>,
    /// Gaps and right of way by movement: [{ name = "north-left", critical_gap = 5 }].
    movement: Option<Vec<MovementOptions>>,
    /// Walk signals by crosswalk: [{ name = "east", walk = 7, clearance = 12, lead = 3 }].
    crosswalk: Option<Vec<CrosswalkOptions>>,
    /// Priority for buses: { classes = ["bus"], extension = 15, early_green = true }.
    priority: Option<PriorityOptions>,
}

/// One phase.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PhaseOptions {
    /// Its name in `rings`.
    number: u32,
    /// The movements that it protects.
    movements: Option<Names>,
    /// The movements that give way in it.
    permitted: Option<Names>,
    /// 5 s by default.
    min_green: Option<Seconds>,
    /// From a conflicting call; by default 30 s, or no limit if there is a cycle.
    max_green: Option<Seconds>,
    /// Green gaps out when its detectors have been empty for this long; 3 s by default.
    passage: Option<Seconds>,
    /// The length of its detectors, which end at the line; 15 m by default.
    detector: Option<Metres>,
    /// 3 s by default.
    yellow: Option<Seconds>,
    /// 1 s by default.
    all_red: Option<Seconds>,
    /// "none" (the default), "min", "max" or "pedestrian".
    recall: Option<RecallOption>,
    /// Walk and flashing don't-walk together, for pedestrian recall.
    pedestrian: Option<Seconds>,
    /// Whether it comes on beside another ring's phase when its own ring has no call.
    dual_entry: Option<bool>,
    /// Its share of the cycle; by default its maximum green, yellow and all-red.
    split: Option<Seconds>,
    /// The least split that `optimise` may give it, as for pedestrians who seldom call.
    min_split: Option<Seconds>,
}

/// A later timing.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PlanOptions {
    /// When it takes over: a time into the run, or a time of day.
    from: Seconds,
    /// Its cycle.
    cycle: Seconds,
    /// A time at which its reference point falls.
    #[serde(default)]
    offset: Seconds,
    /// A split for each entry of `phase`.
    splits: Vec<Seconds>,
}

#[derive(Clone, Copy, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum RecallOption {
    None,
    Min,
    Max,
    Pedestrian,
}

#[derive(Clone, Copy, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum ReferenceOption {
    FirstGreen,
    LastGreen,
    Yellow,
    End,
    Cycle,
}

#[derive(PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum ForceOff {
    Fixed,
    Floating,
}

impl PhaseOptions {
    fn build(&self, layout: &Layout, index: usize) -> Result<NemaPhase, OptionError> {
        let key = |name: &str| format!("phase.{index}.{name}");
        let or = |given: Option<Seconds>, usual: f64| given.map_or(usual, |time| time.0);
        let mut phase = NemaPhase::new(self.number);
        phase.protected = named(layout, &key("movements"), &self.movements)?;
        phase.permitted = named(layout, &key("permitted"), &self.permitted)?;
        phase.min_green = or(self.min_green, phase.min_green);
        phase.max_green = self.max_green.map(|time| time.0);
        phase.passage = or(self.passage, phase.passage);
        phase.detector = self.detector.map_or(phase.detector, |length| length.0);
        phase.yellow = or(self.yellow, phase.yellow);
        phase.all_red = or(self.all_red, phase.all_red);
        phase.dual_entry = self.dual_entry.unwrap_or(false);
        phase.recall = match self.recall {
            None | Some(RecallOption::None) => Recall::None,
            Some(RecallOption::Min | RecallOption::Pedestrian) => Recall::Min,
            Some(RecallOption::Max) => Recall::Max,
        };
        OptionError::check_range(&key("min_split"), or(self.min_split, 0.0), 0.0..=7200.0)?;
        let walk =
            OptionError::check_range(&key("pedestrian"), or(self.pedestrian, 0.0), 0.0..=600.0)?;
        if self.recall == Some(RecallOption::Pedestrian) && walk > phase.min_green {
            phase.min_green = walk;
            phase.max_green = phase.max_green.map(|most| most.max(walk));
        }
        Ok(phase)
    }
}

impl NemaOptions {
    fn plans(&self, phases: &[NemaPhase]) -> Result<Vec<Coordination>, OptionError> {
        let given = self.phase.as_deref().unwrap_or_default();
        let Some(cycle) = self.cycle else {
            let needs_cycle = [
                ("offset", self.offset.is_some()),
                ("coordinated", self.coordinated.is_some()),
                ("reference", self.reference.is_some()),
                ("force_off", self.force_off.is_some()),
                ("plan", self.plan.is_some()),
                ("phase", given.iter().any(|phase| phase.split.is_some())),
            ];
            return match needs_cycle.iter().find(|(_, is_given)| *is_given) {
                Some((key, _)) => Err(OptionError::new(key, "splits and offsets need a `cycle`")),
                None => Ok(Vec::new()),
            };
        };
        let plan = |from: Seconds, cycle: Seconds, offset: Seconds, splits: Vec<f64>| {
            let mut plan = Coordination::default();
            (plan.from, plan.cycle, plan.offset, plan.splits) = (from.0, cycle.0, offset.0, splits);
            plan
        };
        let split = |(index, phase): (usize, &NemaPhase)| {
            let split = given.get(index).and_then(|options| options.split);
            split.map_or(phase.usual_split(), |time| time.0)
        };
        let splits = phases.iter().enumerate().map(split).collect();
        let mut plans = vec![plan(Seconds(0.0), cycle, self.offset.unwrap_or_default(), splits)];
        for later in self.plan.iter().flatten() {
            let splits = later.splits.iter().map(|time| time.0).collect();
            plans.push(plan(later.from, later.cycle, later.offset, splits));
        }
        Ok(plans)
    }

    pub fn build(self, context: &Context<'_>) -> Result<Nema, OptionError> {
        let layout = &context.model.layout;
        let mut settings = NemaSettings::default();
        settings.phases = match &self.phase {
            Some(given) => {
                let phases = given.iter().enumerate();
                phases.map(|(index, phase)| phase.build(layout, index)).collect::<Result<_, _>>()?
            }
            None => NemaPhase::standard(layout),
        };
        let is_idle = |it: &PhaseOptions| {
            it.pedestrian.is_some() && it.recall != Some(RecallOption::Pedestrian)
        };
        let given = [("pedestrian", self.phase.iter().flatten().any(is_idle))];
        context.idle_options.add(&given, "it is for a phase with `recall = \"pedestrian\"`");
        settings.plans = self.plans(&settings.phases)?;
        settings.free = named(layout, "free", &self.free)?;
        settings.closed = named(layout, "closed", &self.closed)?;
        settings.turn_on_red = turns_on_red(layout, self.turn_on_red.as_ref(), settings.closed)?;
        settings.terms = terms(layout, self.movement.as_deref())?;
        settings.walks = walk_timings(layout, self.crosswalk.as_deref())?;
        for number in settings.walks.iter_mut().flat_map(|timing| &mut timing.phases).flatten() {
            let place = settings.phases.iter().position(|phase| phase.number as usize == *number);
            let missing = || OptionError::new("crosswalk", format!("there is no phase {number}"));
            *number = place.ok_or_else(missing)?;
        }
        settings.priority = self.priority.as_ref().map(|it| it.build(context.model)).transpose()?;
        settings.floating_force_offs = self.force_off == Some(ForceOff::Floating);
        settings.reference = match self.reference {
            None | Some(ReferenceOption::FirstGreen) => Reference::FirstGreen,
            Some(ReferenceOption::LastGreen) => Reference::LastGreen,
            Some(ReferenceOption::Yellow) => Reference::Yellow,
            Some(ReferenceOption::End) => Reference::End,
            Some(ReferenceOption::Cycle) => Reference::Cycle,
        };
        (settings.rings, settings.coordinated) = (self.rings, self.coordinated);
        Nema::new(context.model, settings)
    }
}
