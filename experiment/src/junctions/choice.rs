//! The keys of a `[[policy]]` table that are not the policy's own: `junction`, `fallback`, `manage`,
//! and an `offset` of `"green-wave"`. A policy that has an option of one of the first three names
//! keeps it.

use std::collections::BTreeMap;

use junctura_engine::OptionError;
use junctura_scenarios::{PolicyEntry, Site, find_name, unknown_name};
use toml::{Table, Value};

use crate::Registry;
use crate::builtin::greens::SIGNAL_KINDS;

const JUNCTION: &str = "junction";
const FALLBACK: &str = "fallback";
const MANAGE: &str = "manage";
pub(super) const OFFSET: &str = "offset";
const GREEN_WAVE: &str = "green-wave";
/// The name that an import gives the site's own control.
const SITE_CONTROL: &str = "signal";
/// The fallback of a scenario that does not say what the site's own control is.
const LAST_RESORT: &str = "actuated";

/// A fault in a `[[policy]]` table.
#[derive(Clone)]
pub(crate) struct Misfit {
    /// Within the table; or with a leading `/`, within the scenario.
    pub key: String,
    pub cause: String,
}

impl Misfit {
    pub fn new(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Misfit { key: key.into(), cause: cause.into() }
    }

    pub fn at(self, junction: &str) -> Self {
        Misfit { cause: format!("at junction {junction}, {}", self.cause), ..self }
    }
}

/// A kind of policy with its options.
#[derive(Clone, Default)]
pub(super) struct Choice {
    pub kind: String,
    pub options: Table,
    /// Whether its offset is still to be worked out.
    pub is_in_wave: bool,
    /// The table that it comes from, within the policy's, with a dot after it.
    table: String,
    /// The options that it takes over from the policy's own.
    inherited: Vec<String>,
}

impl Choice {
    pub fn of_kind(kind: &str) -> Self {
        Choice { kind: kind.into(), ..Choice::default() }
    }

    fn new(kind: &str, mut options: Table, table: String) -> Self {
        let is_in_wave = is_green_wave(&options);
        if is_in_wave {
            options.insert(OFFSET.into(), 0.into());
        }
        Choice { kind: kind.into(), options, is_in_wave, table, inherited: Vec::new() }
    }
}

fn is_green_wave(options: &Table) -> bool {
    let offset = options.get(OFFSET).and_then(Value::as_str);
    offset.is_some_and(|offset| find_name(offset, [GREEN_WAVE]).is_some())
}

/// Parts a policy's own options from those that every table takes.
fn split(registry: &Registry, entry: &PolicyEntry) -> (Table, Table) {
    let is_own = |key: &str| {
        ![JUNCTION, FALLBACK, MANAGE].contains(&key)
            || registry.policies.has_option(&entry.kind, key)
    };
    entry.options.clone().into_iter().partition(|(key, _)| is_own(key))
}

/// A policy's table with its own defaults written out.
pub(crate) fn with_defaults(registry: &Registry, entry: &PolicyEntry) -> Option<Table> {
    let (own, rest) = split(registry, entry);
    let choice = Choice::new(&entry.kind, own, String::new());
    let mut options = registry.policies.with_defaults(&entry.kind, &choice.options)?;
    options.extend(choice.is_in_wave.then(|| (OFFSET.to_owned(), GREEN_WAVE.into())));
    options.extend(rest);
    Some(options)
}

/// What runs where a policy does not fit.
pub(super) enum Fallback {
    /// What another of the scenario's policies, by its place, runs there.
    Policy(usize),
    Kind(Choice),
}

/// What one `[[policy]]` table chooses for each junction.
pub(crate) struct Choices<'a> {
    pub(super) name: &'a str,
    pub(super) own: Choice,
    named: BTreeMap<usize, Choice>,
    pub(super) fallback: Fallback,
    pub(super) has_own_fallback: bool,
    /// Whether it also takes over the junctions that have no signal.
    pub(super) manages_all: bool,
}

impl<'a> Choices<'a> {
    /// Reads every option, so that a wrong one is an error wherever the policy comes to run. It may
    /// fall back on any of the scenario's `policies`.
    pub fn new(
        registry: &Registry,
        entry: &'a PolicyEntry,
        policies: &[PolicyEntry],
        sites: &[Site],
    ) -> Result<Self, Misfit> {
        let (own, mut rest) = split(registry, entry);
        let mut choices = Choices {
            name: &entry.name,
            own: Choice::new(&entry.kind, own, String::new()),
            named: BTreeMap::new(),
            manages_all: manages_all(rest.remove(MANAGE))?,
            has_own_fallback: rest.contains_key(FALLBACK),
            fallback: fallback(rest.remove(FALLBACK), entry, policies)?,
        };
        match rest.remove(JUNCTION) {
            None => {}
            Some(_) if sites.is_empty() => {
                return Err(Misfit::new(JUNCTION, "this key needs a [network]"));
            }
            Some(Value::Table(tables)) => {
                for (name, table) in tables {
                    choices.add(registry, &name, table, sites)?;
                }
            }
            Some(_) => return Err(Misfit::new(JUNCTION, "write [policy.junction.NAME] tables")),
        }
        let fallback = match &choices.fallback {
            Fallback::Kind(choice) => Some(choice),
            Fallback::Policy(_) => None,
        };
        for choice in [&choices.own].into_iter().chain(fallback).chain(choices.named.values()) {
            let read = registry.policies.read(&choice.kind, &choice.options);
            read.map_err(|error| choices.blame(choice, error))?;
        }
        Ok(choices)
    }

    fn add(
        &mut self,
        registry: &Registry,
        name: &str,
        table: Value,
        sites: &[Site],
    ) -> Result<(), Misfit> {
        let (key, names) = (format!("{JUNCTION}.{name}"), sites.iter().map(|it| it.name.as_str()));
        let unknown = || Misfit::new(&key, unknown_name("junction", name, names.clone()));
        let junction = find_name(name, names.clone()).ok_or_else(unknown)?;
        let Value::Table(mut options) = table else {
            return Err(Misfit::new(key, "expected a table of options"));
        };
        let kind = take_kind(&mut options, &key)?.unwrap_or_else(|| self.own.kind.clone());
        let mut choice = Choice::new(&kind, options, format!("{key}."));
        if registry.policies.spelling(&kind) == registry.policies.spelling(&self.own.kind) {
            choice.is_in_wave |= self.own.is_in_wave && !choice.options.contains_key(OFFSET);
            for (key, value) in &self.own.options {
                if !choice.options.contains_key(key) {
                    choice.options.insert(key.clone(), value.clone());
                    choice.inherited.push(key.clone());
                }
            }
        }
        match self.named.insert(junction, choice) {
            Some(_) => Err(Misfit::new(key, "this junction is named twice")),
            None => Ok(()),
        }
    }

    /// Whether the policy has a table for this junction.
    pub(super) fn names(&self, junction: usize) -> bool {
        self.named.contains_key(&junction)
    }

    pub(super) fn at(&self, junction: usize) -> &Choice {
        self.named.get(&junction).unwrap_or(&self.own)
    }

    /// The policy's own options that none of these junctions takes, since each has its own.
    pub(super) fn overridden(&self, junctions: &[usize]) -> impl Iterator<Item = &String> {
        let takes = |junction: &usize, key: &String| {
            self.named.get(junction).is_none_or(|choice| choice.inherited.contains(key))
        };
        self.own.options.keys().filter(move |key| !junctions.iter().any(|it| takes(it, key)))
    }

    /// Places an error at the table that gave the option.
    pub(super) fn blame(&self, choice: &Choice, error: OptionError) -> Misfit {
        let option = error.option.split('.').next().unwrap_or_default();
        if error.option.starts_with('/') || choice.inherited.iter().any(|key| key == option) {
            return Misfit::new(error.option, error.cause);
        }
        Misfit::new(format!("{}{}", choice.table, error.option), error.cause)
    }
}

fn manages_all(given: Option<Value>) -> Result<bool, Misfit> {
    const VALUES: [&str; 2] = ["signals", "all"];
    let Some(given) = given else { return Ok(false) };
    let place = given.as_str().and_then(|text| find_name(text, VALUES));
    let wrong = || Misfit::new(MANAGE, "expected \"signals\" or \"all\"");
    Ok(VALUES[place.ok_or_else(wrong)?] == "all")
}

fn take_kind(options: &mut Table, key: &str) -> Result<Option<String>, Misfit> {
    match options.remove("kind") {
        None => Ok(None),
        Some(Value::String(kind)) => Ok(Some(kind)),
        Some(_) => Err(Misfit::new(format!("{key}.kind"), "expected a name in quotes")),
    }
}

fn fallback(
    given: Option<Value>,
    entry: &PolicyEntry,
    policies: &[PolicyEntry],
) -> Result<Fallback, Misfit> {
    let named = |name: &str| policies.iter().position(|policy| policy.name == name);
    let is_signal = |policy: &PolicyEntry| find_name(&policy.kind, SIGNAL_KINDS).is_some();
    let (policy, kind, options) = match given {
        None => {
            let own_control = named(SITE_CONTROL).or_else(|| policies.iter().position(is_signal));
            (own_control, None, Table::new())
        }
        Some(Value::String(name)) => (named(&name), Some(name), Table::new()),
        Some(Value::Table(mut options)) => (None, take_kind(&mut options, FALLBACK)?, options),
        Some(_) => {
            let cause = "expected a policy's name, a kind, or a table with a `kind`";
            return Err(Misfit::new(FALLBACK, cause));
        }
    };
    if let Some(policy) = policy.filter(|&place| policies[place].name != entry.name) {
        return Ok(Fallback::Policy(policy));
    }
    let (kind, table) = (kind.unwrap_or_else(|| LAST_RESORT.into()), format!("{FALLBACK}."));
    Ok(Fallback::Kind(Choice { kind, options, table, ..Choice::default() }))
}
