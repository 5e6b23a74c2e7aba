//! The counts of people on foot. Those under an approach cross that approach's leg.

use std::collections::BTreeMap;

use junctura_engine::{Branch, Turn};
use junctura_input::{Sheet, excerpt};
use ordered_float::OrderedFloat;

use super::{Count, Counts, Entry, Tally, classes};
use crate::intersection::compass::Approach;
use crate::notes::Notes;
use crate::traffic::{Amount, Walkers};

/// A cell of people. A fault in it is no reason to refuse the vehicles.
pub(super) fn count(cell: &str, leg: Approach, sheet: &Sheet, notes: &mut Notes) -> Option<Count> {
    let count = Count::read(cell, leg, Turn::Through.into(), sheet, &mut Notes::default());
    if count.is_err() {
        notes.warn(format!("{} is no count of people, and is left out.", excerpt(cell)));
    }
    count.ok()
}

/// Takes the entries of people out of `entries`, each person once.
pub(super) fn take(entries: &mut Vec<Entry>, notes: &mut Notes) -> Vec<Entry> {
    let is = |entry: &Entry, test: fn(&str) -> bool| entry.class.as_deref().is_some_and(test);
    let is_of_people = |entry: &mut Entry| entry.is_on_crosswalk || is(entry, classes::is_on_foot);
    let mut people: Vec<Entry> = entries.extract_if(.., is_of_people).collect();
    let all = people.len();
    people.retain(|entry| {
        is(entry, classes::is_on_foot) || !is(entry, classes::is_not_motor_traffic)
    });
    notes.skip(classes::BICYCLES, (all - people.len()) as u64);
    if people.iter().any(|entry| !is(entry, classes::is_every_class) && entry.sum() > 0.0) {
        people.retain(|entry| !is(entry, classes::is_every_class));
    }
    people
}

/// The people of each leg and interval.
pub(super) fn streams(
    counts: &Counts,
    sheets: &[Sheet],
    legs: &BTreeMap<Approach, Branch>,
    notes: &mut Notes,
) -> Vec<Walkers> {
    let tallies = super::tally(counts, sheets, &mut Notes::default()).unwrap_or_else(|_| {
        notes.warn(
            "The times of the counts of people repeat, or are unclear, so they are left out.",
        );
        Vec::new()
    });
    let mut sums: BTreeMap<_, u64> = BTreeMap::new();
    for Tally { begin, end, approach, vehicles, .. } in tallies {
        let square = Branch::ALL.into_iter().find(|&branch| approach == branch.into());
        let Some(leg) = legs.get(&approach).copied().or(square).filter(|_| vehicles > 0) else {
            continue;
        };
        let sum = sums.entry((OrderedFloat(begin), end.to_bits(), leg)).or_default();
        *sum = sum.saturating_add(vehicles);
        notes.approximate("The people counted under an approach cross its leg, at random times.");
    }
    let stream = |((begin, end, leg), count): ((OrderedFloat<f64>, u64, Branch), u64)| Walkers {
        junction: None,
        crosswalk: leg.name().to_owned(),
        begin: begin.0,
        end: f64::from_bits(end),
        amount: Amount::Counted(count),
    };
    sums.into_iter().map(stream).collect()
}
