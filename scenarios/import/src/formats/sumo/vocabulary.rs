//! What an import does with each of SUMO's names. `vocabulary.toml` is the table, and explains it.

use std::collections::HashMap;
use std::sync::LazyLock;

use serde::Deserialize;

static VOCABULARY: LazyLock<Vocabulary> = LazyLock::new(|| {
    let table = toml::from_str(include_str!("vocabulary.toml"));
    Vocabulary::new(table.expect("every import of SUMO's files in the tests reads the table"))
});

/// What becomes of an element.
#[derive(Clone)]
pub(super) enum Treatment {
    /// It changes no trip, or its reader accounts for all of it.
    Passed,
    Named,
    ByAttribute(Terms),
}

/// The attributes of one kind of element.
#[derive(Clone)]
pub(super) struct Terms {
    pub attributes: HashMap<String, Use>,
    /// Those that are applied, in the table's order.
    pub applied: Vec<String>,
    /// The keys of its `param` elements that are read, if any others may change a trip.
    pub params: Option<Vec<String>>,
}

/// What becomes of an attribute.
#[derive(Clone)]
pub(super) enum Use {
    /// It is applied, or changes no trip.
    Settled,
    InNetworks,
    /// It is not applied, which makes no difference if it has this value.
    Named(Option<String>),
}

pub(super) fn treatment(element: &str) -> Option<&'static Treatment> {
    VOCABULARY.0.get(element)
}

struct Vocabulary(HashMap<String, Treatment>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    idle: String,
    handled: String,
    named: String,
    element: HashMap<String, Entry>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Entry {
    also: String,
    read: String,
    network: String,
    named: String,
    idle: String,
    params: Option<String>,
}

fn words(list: &str) -> impl Iterator<Item = String> {
    list.split_whitespace().map(str::to_owned)
}

impl Vocabulary {
    fn new(table: Table) -> Self {
        let passed = words(&table.idle).chain(words(&table.handled));
        let mut elements: HashMap<_, _> = passed.map(|name| (name, Treatment::Passed)).collect();
        elements.extend(words(&table.named).map(|name| (name, Treatment::Named)));
        for (name, entry) in &table.element {
            let treatment = Treatment::ByAttribute(entry.terms());
            let names = words(name).chain(words(&entry.also));
            elements.extend(names.map(|name| (name, treatment.clone())));
        }
        Vocabulary(elements)
    }
}

impl Entry {
    fn terms(&self) -> Terms {
        let settled = words(&self.read).chain(words(&self.idle)).map(|name| (name, Use::Settled));
        let in_networks = words(&self.network).map(|name| (name, Use::InNetworks));
        let named = words(&self.named).map(|word| match word.split_once('=') {
            Some((name, usual)) => (name.to_owned(), Use::Named(Some(usual.to_owned()))),
            None => (word, Use::Named(None)),
        });
        Terms {
            attributes: settled.chain(in_networks).chain(named).collect(),
            applied: words(&self.read).chain(words(&self.network)).collect(),
            params: self.params.as_ref().map(|keys| words(keys).collect()),
        }
    }
}
