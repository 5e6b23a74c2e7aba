//! The options for people on foot and in buses, which several signals share.

use junctura_engine::{Branch, Layout, Model, OptionError};
use junctura_scenarios::{Seconds, find_name, unknown_name};
use junctura_signal::{TransitPriority, WalkTiming};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::movements::Names;

/// The signal of some crosswalks.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct CrosswalkOptions {
    /// The crosswalks that this is for, such as "east"; by default all.
    name: Option<Names>,
    /// How long people may set off; by default 7 s, or all that a fixed green allows.
    walk: Option<Seconds>,
    /// The flashing don't-walk, within the green; by default the time to cross at 1.2 m/s, less the
    /// yellow and all-red.
    clearance: Option<Seconds>,
    /// The leading interval, for which the vehicles' green is held back; 0 by default.
    lead: Option<Seconds>,
    /// Whether it walks in every cycle, and not by push button; by default, if the signal is fixed.
    recall: Option<bool>,
    /// The phases that it walks in, from 0, or by number under `nema`; [] for no signal.
    phases: Option<Vec<usize>>,
}

/// The crosswalks meant by `names`. A leg has one only if people cross it, so the name of a leg that
/// has none means nothing, and one plan serves any demand.
pub(super) fn crosswalks_named(
    layout: &Layout,
    option: &str,
    names: &Names,
) -> Result<Vec<usize>, OptionError> {
    let known = || layout.crosswalks().iter().map(|crosswalk| crosswalk.name.as_str());
    let find = |name: &String| match find_name(name, known()) {
        None if find_name(name, Branch::ALL.map(Branch::name)).is_some() => None,
        found => Some(found.ok_or_else(|| unknown_name("crosswalk", name, known()))),
    };
    let found: Result<_, _> = names.as_slice().iter().filter_map(find).collect();
    found.map_err(|cause| OptionError::new(option, cause))
}

/// The timing of each crosswalk; a later entry wins.
pub(super) fn walk_timings(
    layout: &Layout,
    entries: Option<&[CrosswalkOptions]>,
) -> Result<Vec<WalkTiming>, OptionError> {
    let mut all = vec![WalkTiming::default(); layout.crosswalks().len()];
    for (index, entry) in entries.unwrap_or_default().iter().enumerate() {
        let named = match &entry.name {
            Some(names) => crosswalks_named(layout, &format!("crosswalk.{index}.name"), names)?,
            None => (0..all.len()).collect(),
        };
        for crosswalk in named {
            let timing = &mut all[crosswalk];
            timing.walk = entry.walk.map(|time| time.0).or(timing.walk);
            timing.clearance = entry.clearance.map(|time| time.0).or(timing.clearance);
            timing.lead = entry.lead.map_or(timing.lead, |time| time.0);
            timing.recall = entry.recall.or(timing.recall);
            timing.phases = entry.phases.clone().or(timing.phases.take());
        }
    }
    Ok(all)
}

/// Green extension and early green for some classes.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct PriorityOptions {
    /// The classes that are given priority.
    classes: Names,
    /// A vehicle asks from this far before the line, at the speed limit; 15 s by default.
    notice: Option<Seconds>,
    /// The longest that its green is held past its maximum; 15 s by default, and 0 for never.
    extension: Option<Seconds>,
    /// Whether the greens before its own end at their minimum; true by default.
    early_green: Option<bool>,
}

impl PriorityOptions {
    pub fn build(&self, model: &Model) -> Result<TransitPriority, OptionError> {
        let known = || model.classes.iter().map(|class| class.name.as_str());
        let mut classes = Vec::new();
        for name in self.classes.as_slice() {
            let unknown =
                || OptionError::new("priority.classes", unknown_name("class", name, known()));
            let spelled = &model.classes[find_name(name, known()).ok_or_else(unknown)?].name;
            // A class that is partly automated is in the model twice.
            classes
                .extend((0..model.classes.len()).filter(|&it| model.classes[it].name == *spelled));
        }
        let mut priority = TransitPriority::new(classes);
        priority.notice = self.notice.map_or(priority.notice, |time| time.0);
        priority.extension = self.extension.map_or(priority.extension, |time| time.0);
        priority.early_green = self.early_green.unwrap_or(priority.early_green);
        Ok(priority)
    }
}
