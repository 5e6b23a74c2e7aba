//! Branches and turns, by any of the names that people give them.

use std::borrow::Cow;

use junctura_engine::{Branch, Turn};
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
