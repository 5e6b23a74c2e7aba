//! Looks at every element and attribute, so that none is dropped in silence. It refuses what is
//! misspelt, and gathers for the report what may change a trip and is not applied.

use std::collections::{BTreeMap, BTreeSet};

use junctura_input::{InputError, excerpt};

use super::vocabulary::{Terms, Treatment, Use, treatment};
use super::xml::{Element, flag, non_negative};
use crate::formats::spelling::meant;
use crate::notes::Notes;

/// The elements whose loss would change the roads, the traffic or the signal.
const VITAL: [&str; 11] = [
    "vehicle",
    "trip",
    "flow",
    "interval",
    "vType",
    "route",
    "tlLogic",
    "phase",
    "edge",
    "connection",
    "restriction",
];
/// The driver model that ours are matched to.
const USUAL_MODEL: &str = "carFollowing-Krauss";
/// Files may make up any number of names, and no more than this of a kind are kept.
const MOST_MADE_UP: usize = 60;

#[derive(Default)]
pub(super) struct Survey {
    is_network: bool,
    /// By element: the attributes that are not applied, those that SUMO lacks, and the unread keys
    /// of `param` elements.
    unapplied: BTreeMap<String, BTreeSet<String>>,
    unknown: BTreeMap<String, BTreeSet<String>>,
    params: BTreeMap<String, BTreeSet<String>>,
    elements: BTreeSet<String>,
    unknown_elements: BTreeSet<String>,
}

impl Survey {
    pub fn new(is_network: bool) -> Self {
        Survey { is_network, ..Survey::default() }
    }

    /// Looks at an element and all that is inside it.
    pub fn visit(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        let name = element.name.as_str();
        match treatment(name) {
            Some(Treatment::Passed) => {}
            Some(Treatment::Named) => keep(&mut self.elements, name),
            Some(Treatment::ByAttribute(terms)) => self.look_into(element, terms)?,
            None if name == "param" => {}
            None => match meant(name, &VITAL) {
                Some(known) => {
                    return Err(element.error(format!("unknown element; did you mean `{known}`?")));
                }
                None => keep(&mut self.unknown_elements, name),
            },
        }
        Ok(())
    }

    fn look_into(&mut self, element: &Element<'_>, terms: &Terms) -> Result<(), InputError> {
        let kind = &element.name;
        for (name, value) in element.attributes() {
            let is_lost = match terms.attributes.get(name) {
                Some(Use::Settled) => false,
                Some(Use::InNetworks) => !self.is_network,
                Some(Use::Named(usual)) => usual.as_ref().is_none_or(|it| !is_same(value, it)),
                None => {
                    refuse_slip(element, name, terms)?;
                    keep(self.unknown.entry(kind.clone()).or_default(), name);
                    false
                }
            };
            if is_lost {
                self.unapplied.entry(kind.clone()).or_default().insert(name.to_owned());
            }
        }
        if let Some(read) = &terms.params {
            let keys = element.named("param").filter_map(|param| param.get("key"));
            for key in keys.filter(|&key| read.iter().all(|known| known != key)) {
                keep(self.params.entry(kind.clone()).or_default(), key);
            }
        }
        if kind.starts_with("carFollowing") && kind != USUAL_MODEL {
            keep(&mut self.elements, kind);
        }
        element.children.iter().try_for_each(|child| self.visit(child))
    }

    pub fn report(self, notes: &mut Notes) {
        for (kind, names) in &self.unknown {
            let names = listed(names);
            notes.warn(format!("SUMO's `{kind}` has no attribute {names}, so it is not used."));
        }
        if !self.unknown_elements.is_empty() {
            notes.ignore(format!("Unknown elements named {}.", listed(&self.unknown_elements)));
        }
        if !self.elements.is_empty() {
            notes.ignore(format!("Elements named {}.", listed(&self.elements)));
        }
        for (kind, names) in &self.unapplied {
            notes.ignore(format!("These attributes of `{kind}`: {}.", listed(names)));
        }
        for (kind, keys) in &self.params {
            notes.ignore(format!("These params of `{kind}`: {}.", listed(keys)));
        }
    }
}

/// A misspelt attribute would leave a default in its place.
fn refuse_slip(element: &Element<'_>, name: &str, terms: &Terms) -> Result<(), InputError> {
    let applied = terms.applied.iter().map(String::as_str);
    let absent = Vec::from_iter(applied.filter(|known| element.get(known).is_none()));
    meant(name, &absent).map_or(Ok(()), |known| {
        Err(element.error(format!("unknown attribute {}; did you mean `{known}`?", excerpt(name))))
    })
}

/// Whether a value is `usual`, however its number or its flag is spelt.
fn is_same(value: &str, usual: &str) -> bool {
    match (non_negative(usual), flag(usual)) {
        (Some(number), _) => non_negative(value) == Some(number),
        (_, Some(is_set)) => flag(value) == Some(is_set),
        _ => value == usual,
    }
}

pub(super) fn keep(names: &mut BTreeSet<String>, name: &str) {
    if !names.contains(name) {
        names.insert(if names.len() < MOST_MADE_UP { name } else { "…" }.to_owned());
    }
}

pub(super) fn listed(names: &BTreeSet<String>) -> String {
    Vec::from_iter(names.iter().map(|name| excerpt(name))).join(", ")
}
