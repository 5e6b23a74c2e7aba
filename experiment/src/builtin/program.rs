//! The options of a signal that is given light by light.

use junctura_engine::{Layout, OptionError};
use junctura_scenarios::Seconds;
use junctura_signal::{Aspects, Program, Stage, Timetable};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::movements::{MovementOptions, Names, named, terms};
use super::people::{CrosswalkOptions, crosswalks_named, walk_timings};
use crate::Context;

/// A signal that shows stages one after another, as SUMO's programs do.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub(super) struct ProgramOptions {
    /// The stages: [{ duration = 30, green = ["north"] }, { duration = 3, yellow = ["north"] }].
    stage: Option<Vec<StageOptions>>,
    /// A time at which the first stage begins.
    /// In a network, "green-wave" works it out for each signal.
    offset: Seconds,
    /// An actuated stage ends when no vehicle with green is within this time of the line.
    gap: Seconds,
    /// Later programs, which take over at once: [{ from = "1 h", stage = [...], offset = 0 }].
    plan: Option<Vec<PlanOptions>>,
    /// Gaps and right of way by movement: [{ name = "north-left", critical_gap = 5 }].
    movement: Option<Vec<MovementOptions>>,
    /// Walk signals by crosswalk: [{ name = "east", walk = 7, clearance = 12, lead = 3 }].
    crosswalk: Option<Vec<CrosswalkOptions>>,
}

impl Default for ProgramOptions {
    fn default() -> Self {
        let (offset, gap) = (Seconds(0.0), Seconds(3.0));
        ProgramOptions { stage: None, offset, gap, plan: None, movement: None, crosswalk: None }
    }
}

/// A time during which no light changes. A movement that is not named is red.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct StageOptions {
    /// How long it lasts.
    duration: Seconds,
    /// The least it lasts, if it is actuated.
    min_duration: Option<Seconds>,
    /// The most it lasts, if it is actuated.
    max_duration: Option<Seconds>,
    /// The least that `optimise` may give it; by default 5 s.
    min_green: Option<Seconds>,
    /// The movements with green.
    green: Option<Names>,
    /// Those with green that give way.
    permitted: Option<Names>,
    /// Those that may go after stopping.
    after_stop: Option<Names>,
    /// Those with yellow.
    yellow: Option<Names>,
    /// The crosswalks that show walk. One that no stage names walks in those that suit it.
    walk: Option<Names>,
    /// The stage that follows, from 0; by default the next in the list.
    next: Option<usize>,
}

/// A later program.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct PlanOptions {
    /// When it takes over: a time into the run, or a time of day.
    from: Seconds,
    /// Its stages.
    stage: Vec<StageOptions>,
    /// A time at which its first stage would begin.
    #[serde(default)]
    offset: Seconds,
}

fn stages(layout: &Layout, key: &str, given: &[StageOptions]) -> Result<Vec<Stage>, OptionError> {
    let stage = |(index, options): (usize, &StageOptions)| {
        let set = |name: &str, names: &Option<Names>| {
            named(layout, &format!("{key}.{index}.{name}"), names)
        };
        let least = options.min_green.unwrap_or_default().0;
        OptionError::check_range(&format!("{key}.{index}.min_green"), least, 0.0..=1e7)?;
        let mut aspects = Aspects::default();
        aspects.protected = set("green", &options.green)?;
        aspects.permitted = set("permitted", &options.permitted)?;
        aspects.after_stop = set("after_stop", &options.after_stop)?;
        aspects.yellow = set("yellow", &options.yellow)?;
        let mut stage = Stage::new(aspects, options.duration.0);
        stage.min_duration = options.min_duration.unwrap_or(options.duration).0;
        stage.max_duration = options.max_duration.unwrap_or(options.duration).0;
        stage.next = options.next;
        if let Some(names) = &options.walk {
            let named = crosswalks_named(layout, &format!("{key}.{index}.walk"), names)?;
            stage.walk = named.into_iter().fold(0, |set, crosswalk| set | 1 << crosswalk);
        }
        Ok(stage)
    };
    given.iter().enumerate().map(stage).collect()
}

impl ProgramOptions {
    pub fn build(self, context: &Context<'_>) -> Result<Program, OptionError> {
        let layout = &context.model.layout;
        let mut plans = vec![match &self.stage {
            Some(given) => Timetable::new(0.0, self.offset.0, stages(layout, "stage", given)?),
            None => Timetable::usual(context.model, 0.0, self.offset.0)?,
        }];
        for (index, plan) in self.plan.iter().flatten().enumerate() {
            let stages = stages(layout, &format!("plan.{index}.stage"), &plan.stage)?;
            plans.push(Timetable::new(plan.from.0, plan.offset.0, stages));
        }
        let later = self.plan.iter().flatten().flat_map(|plan| &plan.stage);
        let mut all = self.stage.iter().flatten().chain(later);
        let is_fixed = all.all(|it| it.min_duration.is_none() && it.max_duration.is_none());
        let has_gap = self.gap != ProgramOptions::default().gap;
        context.idle_options.add(&[("gap", has_gap && is_fixed)], "no stage is actuated");
        let terms = terms(layout, self.movement.as_deref())?;
        let walks = walk_timings(layout, self.crosswalk.as_deref())?;
        Program::with_walks(context.model, plans, self.gap.0, &terms, &walks)
    }
}
