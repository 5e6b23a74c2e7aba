//! Branches, turns and movements, by any of the names that people give them.

use std::borrow::Cow;
use std::collections::BTreeSet;

use junctura_engine::{Branch, Layout, MovementSet, Turn};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::unknown_name;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(transparent)]
pub(crate) struct Named<T>(pub T);

pub(crate) trait Name: Sized {
    const WHAT: &'static str;
    fn names() -> [&'static str; 4];
    fn parse(text: &str) -> Option<Self>;
}

impl Name for Branch {
    const WHAT: &'static str = "branch";

    fn names() -> [&'static str; 4] {
        Branch::ALL.map(Branch::name)
    }

    fn parse(text: &str) -> Option<Self> {
        junctura_input::parse_branch(text)
    }
}

impl Name for Turn {
    const WHAT: &'static str = "turn";

    fn names() -> [&'static str; 4] {
        Turn::ALL.map(Turn::name)
    }

    fn parse(text: &str) -> Option<Self> {
        junctura_input::parse_turn(text)
    }
}

impl<'de, T: Name> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            other => other.to_string(),
        };
        T::parse(&text)
            .map(Named)
            .ok_or_else(|| de::Error::custom(unknown_name(T::WHAT, &text, T::names())))
    }
}

impl<T: Name> JsonSchema for Named<T> {
    fn schema_name() -> Cow<'static, str> {
        T::WHAT.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": ["string", "integer"], "examples": T::names() })
    }
}

/// The movements meant by a name: `north-left` or `SBL`; `north` for all of a branch's;
/// `north-through:2` for those from the layout's lane 2; or `#7` for the movement with that index.
///
/// # Errors
/// With the nearest name, if the layout has no such movement.
pub fn movements_named(layout: &Layout, name: &str) -> Result<MovementSet, String> {
    let count = layout.movements().len();
    if let Some(index) = name.trim().strip_prefix('#') {
        let index = index.parse().ok().filter(|&index: &usize| index < count);
        let missing = || format!("there is no movement `{name}`; the last is `#{}`", count - 1);
        return index.map(|index| MovementSet::from_iter([index])).ok_or_else(missing);
    }
    let (words, lane) = name.split_once(':').map_or((name, None), |it| (it.0, Some(it.1.trim())));
    let meant = branch_and_turn(words);
    let is_meant = |&movement: &usize| {
        meant.is_some_and(|(branch, turn)| {
            layout.branch_of(movement) == branch
                && turn.is_none_or(|turn| turn == layout.movements()[movement].turn)
        })
    };
    let found: MovementSet = (0..count).filter(is_meant).collect();
    if found.is_empty() {
        let names_of = |it| [layout.movement_name(it), layout.branch_of(it).name().to_owned()];
        let names: BTreeSet<String> = (0..count).flat_map(names_of).collect();
        return Err(unknown_name("movement", words, names.iter().map(String::as_str)));
    }
    let Some(lane) = lane else { return Ok(found) };
    let lane_of = |movement: usize| layout.movements()[movement].lane.to_string();
    let in_lane: MovementSet = found.iter().filter(|&it| lane_of(it) == lane).collect();
    if in_lane.is_empty() {
        let lanes = Vec::from_iter(found.iter().map(lane_of).collect::<BTreeSet<_>>()).join(", ");
        return Err(format!("`{words}` does not start from lane {lane}; its lanes are {lanes}"));
    }
    Ok(in_lane)
}

/// Whether a name reads as a branch and a turn, such as `north-left`, that the layout lacks.
pub fn is_absent_turn(layout: &Layout, name: &str) -> bool {
    matches!(branch_and_turn(name), Some((branch, Some(turn)))
        if layout.movements_for(branch, turn).is_empty())
}

/// Splits a name at the first place where it reads as a branch and then a turn.
fn branch_and_turn(name: &str) -> Option<(Branch, Option<Turn>)> {
    const LONGEST: usize = 40;
    if let Some(branch) = Branch::parse(name) {
        return Some((branch, None));
    }
    let mut cuts = name.char_indices().take(LONGEST).map(|(at, _)| name.split_at(at));
    cuts.find_map(|(branch, turn)| Some((Branch::parse(branch)?, Some(Turn::parse(turn)?))))
}
