//! The names that scenarios may use.

use std::sync::{Mutex, PoisonError};

use junctura_engine::{Model, OptionError, Policy};
use junctura_hd::{Clusterer, FuelModel, Scheduler};
use junctura_scenarios::Traffic;
use serde_json::{Value, json};
use toml::Table;

use crate::kind::{Description, Kinds, Options, read_options};

/// The keys that every `[[policy]]` table takes besides its `kind`, with their types.
const SHARED_KEYS: [(&str, &[&str], &str); 4] = [
    ("name", &["string"], "Its name in the results; by default its kind."),
    ("junction", &["object"], "In a network: other options, or another kind, by junction."),
    ("fallback", &["string", "object"], "In a network: what runs where this policy does not fit."),
    (
        "manage",
        &["string"],
        "In a network: \"signals\", or \"all\" the junctions where paths meet.",
    ),
];

/// What a policy, or a part of one, is built for.
#[non_exhaustive]
pub struct Context<'a> {
    /// The intersection, the vehicles and the constants. In a network, it is one junction's.
    pub model: &'a Model,
    /// The demand in outline.
    pub traffic: &'a Traffic,
    /// For any random draws; it differs by replication and by junction.
    pub seed: u64,
    pub(crate) registry: &'a Registry,
    pub(crate) idle_options: &'a IdleOptions,
}

/// The options that a policy was given and has no use for, each with the reason.
#[derive(Default)]
pub(crate) struct IdleOptions(Mutex<Vec<(&'static str, &'static str)>>);

impl IdleOptions {
    /// Adds those of `options` that are given.
    pub fn add(&self, options: &[(&'static str, bool)], reason: &'static str) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        for &(option, is_given) in options {
            if is_given && !all.contains(&(option, reason)) {
                all.push((option, reason));
            }
        }
    }

    pub fn warnings(&self, policy: &str) -> Vec<String> {
        let all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let warning = |(option, reason): &(&str, &str)| {
            format!("`{option}` has NO effect on `{policy}`: {reason}")
        };
        all.iter().map(warning).collect()
    }
}

type Build<T> = Box<dyn Fn(&Table, &Context<'_>) -> Result<Box<T>, OptionError> + Send + Sync>;
pub(crate) type Builders<T> = Kinds<Build<T>>;

impl<T: ?Sized> Builders<T> {
    pub fn add<O: Options>(
        &mut self,
        name: &str,
        build: impl Fn(O, &Context<'_>) -> Result<Box<T>, OptionError> + Send + Sync + 'static,
    ) {
        let build: Build<T> = Box::new(move |table, context| build(read_options(table)?, context));
        self.add_typed::<O>(name, build);
    }

    pub fn build(
        &self,
        name: &str,
        options: &Table,
        context: &Context<'_>,
    ) -> Result<Box<T>, OptionError> {
        self.builder(name, options)?(options, context)
    }
}

/// Policies, and HD's clusterers, schedulers and fuel models, by name.
///
/// Each is added with a function that builds it afresh for every run from its typed [`Options`].
/// Adding a name again replaces it.
pub struct Registry {
    pub(crate) policies: Builders<dyn Policy>,
    pub(crate) clusterers: Builders<dyn Clusterer>,
    pub(crate) schedulers: Builders<dyn Scheduler>,
    pub(crate) fuel_models: Builders<dyn FuelModel>,
}

macro_rules! adder {
    ($(#[$doc:meta])* $method:ident, $field:ident, $part:ident) => {
        $(#[$doc])*
        #[must_use]
        pub fn $method<O: Options, T: $part + 'static>(
            mut self,
            name: &str,
            build: impl Fn(O, &Context<'_>) -> Result<T, OptionError> + Send + Sync + 'static,
        ) -> Self {
            self.$field.add(name, move |options, context| {
                Ok(Box::new(build(options, context)?) as Box<dyn $part>)
            });
            self
        }
    };
}

macro_rules! untyped_adder {
    ($typed:ident, $method:ident, $field:ident, $part:ident) => {
        #[doc = concat!("[`Registry::", stringify!($typed), "`] for options that are known only")]
        /// at run time. `schema` is their JSON Schema; a key that its `properties` lack is refused.
        #[must_use]
        pub fn $method<T: $part + 'static>(
            mut self,
            name: &str,
            schema: Value,
            build: impl Fn(Table, &Context<'_>) -> Result<T, OptionError> + Send + Sync + 'static,
        ) -> Self {
            let boxed = move |options: &Table, context: &Context<'_>| {
                Ok(Box::new(build(options.clone(), context)?) as Box<dyn $part>)
            };
            self.$field.add_untyped(name, schema, Box::new(boxed));
            self
        }
    };
}

impl Registry {
    pub(crate) fn empty() -> Self {
        Registry {
            policies: Kinds::new("policy"),
            clusterers: Kinds::new("clusterer"),
            schedulers: Kinds::new("scheduler"),
            fuel_models: Kinds::new("fuel model"),
        }
    }

    adder!(
        /// Adds a policy, for `kind = "NAME"`.
        with_policy, policies, Policy
    );
    adder!(
        /// Adds a clusterer, for HD's `clusterer = "NAME"`.
        with_clusterer, clusterers, Clusterer
    );
    adder!(
        /// Adds a scheduler, for HD's `scheduler = "NAME"`.
        with_scheduler, schedulers, Scheduler
    );
    adder!(
        /// Adds a fuel model, for HD's `fuel = "NAME"`.
        with_fuel_model, fuel_models, FuelModel
    );

    untyped_adder!(with_policy, with_untyped_policy, policies, Policy);
    untyped_adder!(with_clusterer, with_untyped_clusterer, clusterers, Clusterer);
    untyped_adder!(with_scheduler, with_untyped_scheduler, schedulers, Scheduler);

    /// Every kind with its options, under a heading for each sort of part.
    pub fn describe(&self) -> Vec<(&'static str, Vec<Description>)> {
        vec![
            ("Policies", self.policies.describe()),
            ("Clusterers for hd", self.clusterers.describe()),
            ("Schedulers for hd", self.schedulers.describe()),
            ("Fuel models for hd", self.fuel_models.describe()),
        ]
    }

    /// The JSON Schema of a scenario file, with these policies' options.
    pub fn json_schema(&self) -> Value {
        let policy = |(name, options): (&str, &Value)| {
            let mut schema = options.clone();
            let summary = options["description"].as_str().unwrap_or(name);
            schema["properties"]["kind"] = json!({ "const": name, "description": summary });
            for (key, types, meaning) in SHARED_KEYS {
                if schema["properties"].get(key).is_none() {
                    schema["properties"][key] = json!({ "type": types, "description": meaning });
                }
            }
            schema["required"] = json!(["kind"]);
            schema["additionalProperties"] = json!(false);
            schema
        };
        let mut schema = junctura_scenarios::json_schema();
        schema["properties"]["policy"]["items"] =
            json!({ "oneOf": self.policies.schemas().map(policy).collect::<Vec<_>>() });
        schema
    }
}
