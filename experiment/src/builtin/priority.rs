//! The options of a junction with no signal.

use junctura_engine::{Branch, Layout, OptionError, Rule, Turn};
use junctura_priority::{Priority, RightOfWay, Terms, major_road};
use junctura_scenarios::{OneOrMany, unknown_name};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::movements::{MovementOptions, terms};
use crate::Context;

/// Stop or give-way signs on the minor road, or any other fixed right of way.
#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub(super) struct PriorityOptions {
    /// "major", "right-before-left", "left-before-right", or "listed" for only what `movement`
    /// says.
    right_of_way: Order,
    /// The branches of the major road; by default the road that runs through, or the larger.
    major: Option<OneOrMany<String>>,
    /// The sign on the other branches: "stop", which is the default, or "yield".
    minor: Option<Sign>,
    /// Gaps, signs and right of way by movement: [{ name = "north-left", critical_gap = 6.4 }].
    movement: Option<Vec<MovementOptions>>,
}

#[derive(Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Order {
    #[default]
    Major,
    RightBeforeLeft,
    LeftBeforeRight,
    Listed,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Sign {
    Stop,
    Yield,
}

fn branch(name: &str) -> Result<Branch, OptionError> {
    let known = Branch::ALL.into_iter().find(|branch| branch.name().eq_ignore_ascii_case(name));
    let unknown = || unknown_name("branch", name, Branch::ALL.map(Branch::name));
    known.ok_or_else(|| OptionError::new("major", unknown()))
}

impl PriorityOptions {
    fn major(&self, context: &Context<'_>) -> Result<Vec<Branch>, OptionError> {
        let flows = context.traffic.flows.as_deref().unwrap_or_default();
        match &self.major {
            Some(names) => names.as_slice().iter().map(|name| branch(name)).collect(),
            None => Ok(major_road(&context.model.layout, flows)),
        }
    }

    pub fn build(self, context: &Context<'_>) -> Result<Priority, OptionError> {
        let right_of_way = match (&self.right_of_way, &self.minor) {
            (Order::Major, Some(Sign::Yield)) => RightOfWay::GiveWay(self.major(context)?),
            (Order::Major, _) => RightOfWay::TwoWayStop(self.major(context)?),
            _ if self.major.is_some() || self.minor.is_some() => {
                let cause = "this has no major road; leave out `major` and `minor`";
                return Err(OptionError::new("right_of_way", cause));
            }
            (Order::RightBeforeLeft, _) => RightOfWay::RightBeforeLeft,
            (Order::LeftBeforeRight, _) => RightOfWay::LeftBeforeRight,
            (Order::Listed, _) => RightOfWay::Listed,
        };
        let layout = &context.model.layout;
        let mut terms = terms(layout, self.movement.as_deref())?;
        if context.model.classes.iter().any(|class| class.habits.is_some()) {
            let usual = Priority::new(layout, &right_of_way, &terms)?;
            wait_inside_for_oncoming(layout, usual.rules(), &mut terms);
        }
        Priority::new(layout, &right_of_way, &terms)
    }
}

/// From the line, a human could not clear oncoming traffic within the Manual's critical gap.
fn wait_inside_for_oncoming(layout: &Layout, rules: &[Rule], terms: &mut Vec<Terms>) {
    terms.resize(rules.len(), Terms::default());
    for (movement, (rule, terms)) in rules.iter().zip(terms).enumerate() {
        let oncoming = layout.branch_of(movement).exit_for(Turn::Through);
        if !rule.stops_first && rule.foes.iter().all(|foe| layout.branch_of(foe) == oncoming) {
            terms.waits_inside.get_or_insert(true);
        }
    }
}
