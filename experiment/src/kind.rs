//! Named kinds of one sort of part, such as policies, each with typed options.

use std::sync::LazyLock;

use junctura_engine::OptionError;
use junctura_scenarios::{find_name, read_table_ref, unknown_name};
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use toml::Table;

/// A struct of options, read from TOML.
///
/// Derive `Deserialize`, `Serialize` and `JsonSchema`, and give it `#[serde(default)]`. Its doc
/// comments are what `junctura policies` and editors show. A key it lacks is refused.
pub trait Options: DeserializeOwned + Serialize + JsonSchema + 'static {}

impl<T: DeserializeOwned + Serialize + JsonSchema + 'static> Options for T {}

/// A registered kind, for people to read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Description {
    /// The name that scenarios use.
    pub name: String,
    /// What it does.
    pub summary: String,
    /// Its options.
    pub options: Vec<OptionDescription>,
}

/// One option of a registered kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptionDescription {
    /// Its key.
    pub name: String,
    /// Its default, unless that depends on the scenario.
    pub default: Option<String>,
    /// What it means.
    pub meaning: String,
}

struct Kind<B> {
    name: String,
    schema: LazyLock<Value, Box<dyn FnOnce() -> Value + Send>>,
    read: fn(&Table) -> Result<(), OptionError>,
    with_defaults: fn(&Table) -> Option<Table>,
    build: B,
}

/// `B` is what builds a kind from its options.
pub(crate) struct Kinds<B> {
    what: &'static str,
    kinds: Vec<Kind<B>>,
}

fn schema_of<O: Options>() -> Value {
    let settings = SchemaSettings::draft07()
        .with(|settings| (settings.inline_subschemas, settings.meta_schema) = (true, None));
    settings.into_generator().into_root_schema_for::<O>().to_value()
}

pub(crate) fn read_options<O: Options>(table: &Table) -> Result<O, OptionError> {
    read_table_ref(table).map_err(|(key, cause)| OptionError::new(&key, cause))
}

impl<B> Kinds<B> {
    pub fn new(what: &'static str) -> Self {
        Kinds { what, kinds: Vec::new() }
    }

    /// Adds a kind, replacing any of the same name.
    pub fn add_typed<O: Options>(&mut self, name: &str, build: B) {
        self.kinds.retain(|kind| kind.name != name);
        self.kinds.push(Kind {
            name: name.into(),
            schema: LazyLock::new(Box::new(schema_of::<O>)),
            read: |table| read_options::<O>(table).map(drop),
            with_defaults: |table| Table::try_from(read_table_ref::<O>(table).ok()?).ok(),
            build,
        });
    }

    /// The same for a kind whose options are known only at run time, from their JSON Schema.
    pub fn add_untyped(&mut self, name: &str, schema: Value, build: B) {
        self.kinds.retain(|kind| kind.name != name);
        self.kinds.push(Kind {
            name: name.into(),
            schema: LazyLock::new(Box::new(move || schema)),
            read: |_| Ok(()),
            with_defaults: |table| Some(table.clone()),
            build,
        });
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.kinds.iter().map(|kind| kind.name.as_str())
    }

    fn find(&self, name: &str) -> Result<&Kind<B>, OptionError> {
        let unknown = || OptionError::new("kind", unknown_name(self.what, name, self.names()));
        find_name(name, self.names()).map(|place| &self.kinds[place]).ok_or_else(unknown)
    }

    /// The name as it is registered.
    pub fn spelling(&self, name: &str) -> Option<&str> {
        self.find(name).ok().map(|kind| kind.name.as_str())
    }

    pub fn has_option(&self, name: &str, option: &str) -> bool {
        self.find(name).is_ok_and(|kind| kind.schema["properties"].get(option).is_some())
    }

    /// The kind, if it has all these options.
    fn taking(&self, name: &str, options: &Table) -> Result<&Kind<B>, OptionError> {
        let kind = self.find(name)?;
        let known = || properties(&kind.schema).map(|(name, _)| name.as_str());
        options.keys().find(|&key| known().all(|known| known != key)).map_or(Ok(kind), |key| {
            Err(OptionError::new(key, unknown_name("key", key, known().chain(["kind", "name"]))))
        })
    }

    /// Checks the options' names and types, which no model can put right.
    pub fn read(&self, name: &str, options: &Table) -> Result<(), OptionError> {
        (self.taking(name, options)?.read)(options)
    }

    pub fn builder(&self, name: &str, options: &Table) -> Result<&B, OptionError> {
        Ok(&self.taking(name, options)?.build)
    }

    pub fn with_defaults(&self, name: &str, options: &Table) -> Option<Table> {
        (self.find(name).ok()?.with_defaults)(options)
    }

    pub fn schemas(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.kinds.iter().map(|kind| (kind.name.as_str(), &*kind.schema))
    }

    pub fn describe(&self) -> Vec<Description> {
        let words =
            |schema: &Value| schema["description"].as_str().unwrap_or_default().replace('\n', " ");
        let describe = |(name, schema): (&str, &Value)| {
            let options = properties(schema).map(|(name, option)| OptionDescription {
                name: name.clone(),
                default: option
                    .get("default")
                    .filter(|default| !default.is_null())
                    .map(Value::to_string),
                meaning: words(option),
            });
            Description { name: name.into(), summary: words(schema), options: options.collect() }
        };
        self.schemas().map(describe).collect()
    }
}

fn properties(schema: &Value) -> impl Iterator<Item = (&String, &Value)> {
    schema.get("properties").and_then(Value::as_object).into_iter().flatten()
}
