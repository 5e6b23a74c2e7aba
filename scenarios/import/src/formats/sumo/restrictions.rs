//! The speed limits of an edge: its lanes' own, and those that its type gives to vehicle classes.

use std::collections::{BTreeMap, HashMap};

use junctura_input::{InputError, excerpt};

use super::types::{class_access, lane_access};
use super::xml::{Element, for_each_element};
use crate::formats::source::Source;
use crate::traffic::{Access, SpeedLimits};

/// For each type of edge, the limit of each class that has its own.
#[derive(Default)]
pub(super) struct Restrictions(HashMap<String, BTreeMap<Access, f64>>);

impl Restrictions {
    /// As in SUMO, a later file's limit replaces an earlier one's.
    pub fn read<'a>(sources: impl Iterator<Item = &'a Source>) -> Result<Self, InputError> {
        let sources = Vec::from_iter(sources.filter(|source| source.text.contains("restriction")));
        let mut restrictions = Restrictions::default();
        for_each_element(&sources, |element| match element.name.as_str() {
            "type" => restrictions.add(element.required("id")?, element),
            _ => Ok(()),
        })?;
        Ok(restrictions)
    }

    /// SUMO applies the restrictions of a `laneType` to every lane, like those of its `type`.
    fn add(&mut self, id: &str, element: &Element<'_>) -> Result<(), InputError> {
        if element.name == "restriction" {
            let name = element.required("vClass")?;
            let unknown = || element.error(format!("unknown vClass {}", excerpt(name)));
            let class = class_access(name).ok_or_else(unknown)?;
            let speed = element.positive("speed")?.ok_or_else(|| element.missing("speed"))?;
            // A word such as `ignoring` is no class of ours, and must not stand for them all.
            if class.is_power_of_two() {
                self.0.entry(id.to_owned()).or_default().insert(class, speed);
            }
        }
        element.children.iter().try_for_each(|child| self.add(id, child))
    }

    /// A class's own limit replaces its lane's, whether it is lower or higher.
    pub fn limits_of(&self, edge: &Element<'_>) -> Result<SpeedLimits, InputError> {
        let by_class = edge.get("type").and_then(|id| self.0.get(id));
        let mut limits = SpeedLimits::default();
        for lane in edge.named("lane") {
            let mut others = lane_access(lane);
            for (&class, &speed) in by_class.into_iter().flatten() {
                limits.add(others & class, speed);
                others &= !class;
            }
            limits.add(others, lane.non_negative("speed")?.ok_or_else(|| lane.missing("speed"))?);
        }
        Ok(limits)
    }
}
