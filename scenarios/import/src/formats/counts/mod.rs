//! Turning-movement counts, whatever the shape of their table.
//!
//! The reader of each shape (`wide`, `long`, `transposed`) makes entries. Those of one site and of
//! motor traffic then get their intervals, and become flows.

mod captions;
mod classes;
mod entry;
mod groups;
mod header;
mod headings;
mod intervals;
mod labels;
mod long;
mod movements;
mod peak;
mod people;
mod plan;
mod sheets;
mod sites;
mod transposed;
mod turns;
mod wide;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use junctura_engine::Branch;
use junctura_input::{InputError, Row, Sheet};

use crate::intersection::compass::{self, Approach};
use crate::intersection::{Flow, Movement, Site, lanes};
use crate::notes::Notes;
use crate::traffic::Amount;
use crate::{ImportError, limits};
use entry::{Count, Counts, Entry};
use intervals::{Stamp, TimeColumn};
pub(crate) use peak::keep_peak_hour;
use turns::{Splitter, Turns};

const HOUR: f64 = 3600.0;

/// The vehicles of one class that came from one approach in one interval.
struct Tally {
    begin: f64,
    end: f64,
    approach: Approach,
    turns: Turns,
    class: Option<String>,
    vehicles: u64,
}

/// The site, or `None` if no sheet is a table of counts.
pub(crate) fn read(
    sheets: &[Sheet],
    file: &str,
    asked: Option<&str>,
) -> Result<Option<Site>, ImportError> {
    let mut site = Site::new(format!("Counts in {file}"), "a table of turning counts");
    let Some(mut counts) = sheets::read(sheets, file, &mut site.notes)? else { return Ok(None) };
    sites::keep_one(&mut counts.entries, file, asked, &mut site)?;
    let people = people::take(&mut counts.entries, &mut site.notes);
    classes::keep_motor_traffic(&mut counts.entries, &mut site.notes);
    warn_of_gaps(&counts.entries, &mut site.notes);
    let mut tallies = tally(&counts, sheets, &mut site.notes)?;
    classes::separate_cars(&mut tallies, &mut site.notes).map_err(|cause| site.error(cause))?;
    let legs = add_flows(&tallies, &mut site)?;
    let people = Counts { entries: people, ..counts };
    site.demand.people.streams = people::streams(&people, sheets, &legs, &mut site.notes);
    site.give_lanes(lanes::for_volumes);
    site.notes.approximate(
        "Counts have no geometry: lanes are inferred from the busiest hour, traffic keeps right, \
         and lengths and speed limits are the defaults. Edit them to match the site.",
    );
    Ok(Some(site))
}

/// `n/a` throughout is a banned turn, but among figures it is a count that is missing.
fn warn_of_gaps(entries: &[Entry], notes: &mut Notes) {
    let counts = || entries.iter().flat_map(|entry| &entry.counts);
    let used = counts().filter(|count| count.figure > 0);
    let used: HashSet<_> = used.map(|count| (count.approach, count.turns)).collect();
    for Count { approach, turns, .. } in counts().filter(|count| count.is_unavailable) {
        if used.contains(&(*approach, *turns)) {
            let movement = format!("{} {turns}", approach.heading());
            notes.warn(format!("Some counts of {movement} are not available, and are taken as 0."));
        }
    }
}

/// Gives each count its interval, and leaves out rows that repeat others.
fn tally(counts: &Counts, sheets: &[Sheet], notes: &mut Notes) -> Result<Vec<Tally>, InputError> {
    let stamps: Vec<&Stamp> = counts.entries.iter().map(|entry| &entry.stamp).collect();
    let series: Vec<_> = counts.entries.iter().map(Entry::series).collect();
    let intervals =
        intervals::resolve(&stamps, &starts_anew(&series), &counts.time_column, sheets, notes)?;
    let (mut seen, mut tallies) = (HashMap::new(), Vec::new());
    for ((entry, series), (begin, end)) in counts.entries.iter().zip(&series).zip(intervals) {
        let (first, first_end) = *seen.entry((begin.to_bits(), series)).or_insert((entry, end));
        if !std::ptr::eq(first, entry) {
            if end > first_end || (entry.cells.is_some() && first.cells == entry.cells) {
                notes.skip("Rows that repeat or sum up earlier ones", 1);
                continue;
            }
            if !entry.may_repeat || first.stamp.sheet != entry.stamp.sheet {
                let cause = "an earlier row has the same time; add a `date`, `class` or \
                             `intersection` column to tell them apart, or remove one";
                return Err(sheets[entry.stamp.sheet].error(cause).at_line(entry.stamp.line));
            }
            notes.warn("Rows with the same time and movement are added together.");
        }
        for &Count { approach, turns, figure, is_rate, .. } in &entry.counts {
            let at_rate = (figure as f64 * (end - begin) / HOUR).round() as u64;
            let vehicles = if is_rate { at_rate } else { figure };
            tallies.push(Tally {
                begin,
                end,
                approach,
                turns,
                class: entry.class.clone(),
                vehicles,
            });
        }
    }
    Ok(tallies)
}

/// For each row, whether it starts a block: its series is new, and the one above it has ended.
fn starts_anew<T: Eq + Hash>(series: &[T]) -> Vec<bool> {
    let last: HashMap<&T, usize> = series.iter().zip(0..).collect();
    let mut seen = HashSet::new();
    (0..series.len())
        .map(|row| seen.insert(&series[row]) && row > 0 && last[&series[row - 1]] == row - 1)
        .collect()
}

/// Returns the branch of each approach.
fn add_flows(
    tallies: &[Tally],
    site: &mut Site,
) -> Result<BTreeMap<Approach, Branch>, ImportError> {
    let mut splitter = Splitter::new(tallies);
    let mut parts = Vec::new();
    for tally in tallies {
        let split = splitter.split(tally, &mut site.notes);
        parts.extend(split.into_iter().map(|(turn, vehicles)| (tally, turn, vehicles)));
    }
    let used = parts.iter().filter(|(.., vehicles)| *vehicles > 0);
    let legs = compass::orient(used.map(|&(tally, turn, _)| (tally.approach, None, turn)), site)?;
    for (&Tally { begin, end, approach, ref class, .. }, turn, vehicles) in parts {
        let class = class.as_ref().map(|name| site.fleet.guess(name, &mut site.notes));
        let Some(&branch) = legs.get(&approach) else { continue };
        let (movement, amount) = (Movement { branch, turn }, Amount::Counted(vehicles));
        site.demand.flows.push(Flow { begin, end, amount, movement, class, speed: None });
    }
    site.demand.flows.sort_by(|a, b| a.begin.total_cmp(&b.begin).then(a.movement.cmp(&b.movement)));
    site.demand.is_table = true;
    Ok(legs)
}

/// Refuses a table once it has given too many entries, by this row.
fn check_size(entries: usize, sheet: &Sheet, row: &Row) -> Result<(), InputError> {
    if entries > limits::COUNTS {
        let cause =
            format!("the table has more than the limit of {} rows of counts", limits::COUNTS);
        return Err(sheet.error(cause).at_line(row.line()));
    }
    Ok(())
}
