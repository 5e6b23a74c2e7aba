//! Turning-movement counts: wide tables with a column a movement, and long ones with a row a movement.

mod header;
mod headings;
mod intervals;
mod long;
mod plan;
mod wide;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::Hash;
use std::rc::Rc;

use junctura_engine::Turn;
use junctura_input::Sheet;

use crate::ImportError;
use crate::model::compass::{self, Approach};
use crate::model::{Amount, Flow, Movement, Notes, Site, lanes};
use intervals::{Stamp, TimeColumn};

/// One row of a table, whichever its shape.
struct Entry {
    stamp: Stamp,
    node: Option<String>,
    class: Option<String>,
    counts: Vec<(Approach, Turn, u64)>,
    /// The row as written, in a table that may not count one thing twice.
    cells: Option<Rc<str>>,
}

impl Entry {
    fn first_movement(&self) -> Option<(Approach, Turn)> {
        self.counts.first().map(|&(approach, turn, _)| (approach, turn))
    }
}

struct Counts {
    entries: Vec<Entry>,
    time_column: TimeColumn,
    /// Whether the figures are in veh/h, whatever the length of their interval.
    are_rates: bool,
    /// Whether two rows may hold one movement and interval, as they do in a table by lane.
    may_repeat: bool,
}

/// The site, or `None` if the sheet is not a table of counts.
pub(crate) fn read(
    sheet: &Sheet,
    file: &str,
    asked: Option<&str>,
) -> Result<Option<Site>, ImportError> {
    let mut site = Site::new(format!("Counts in {file}"), "a table of turning counts");
    let mut counts = match wide::read(sheet, &mut site.notes)? {
        Some(counts) => counts,
        None if long::is_in(sheet) => long::read(sheet, &mut site.notes)?,
        None => return Ok(None),
    };
    keep_one_node(&mut counts.entries, file, asked, &mut site)?;
    keep_motor_classes(&mut counts.entries, &mut site.notes);
    let stamps: Vec<&Stamp> = counts.entries.iter().map(|entry| &entry.stamp).collect();
    let series: Vec<_> =
        counts.entries.iter().map(|entry| (&entry.class, entry.first_movement())).collect();
    let intervals = intervals::resolve(
        &stamps,
        &starts_anew(&series),
        &counts.time_column,
        sheet,
        &mut site.notes,
    )?;
    let counted =
        counts.entries.iter().flat_map(|entry| &entry.counts).filter(|(.., count)| *count > 0);
    let legs =
        compass::orient(counted.map(|&(approach, turn, _)| (approach, None, turn)), &mut site)?;

    let mut seen = HashMap::new();
    for (entry, (begin, end)) in counts.entries.iter().zip(intervals) {
        let class = entry.class.as_ref().map(|name| site.fleet.guess(name, &mut site.notes));
        let (first, first_end) =
            *seen.entry((begin.to_bits(), class, entry.first_movement())).or_insert((entry, end));
        if first.stamp.line != entry.stamp.line {
            if end > first_end || (!counts.may_repeat && first.cells == entry.cells) {
                site.notes.skip("Rows that repeat or sum up earlier ones", 1);
                continue;
            }
            if !counts.may_repeat {
                let cause = "an earlier row has the same time; add a `date`, `class` or `intersection` column to tell \
                             them apart, or remove one";
                return Err(sheet.error(cause).at_line(entry.stamp.line).into());
            }
            site.notes.warn("Rows with the same time and movement are added together.");
        }
        for &(approach, turn, figure) in &entry.counts {
            let Some(&branch) = legs.get(&approach) else { continue };
            let count = if counts.are_rates {
                (figure as f64 * (end - begin) / 3600.0).round() as u64
            } else {
                figure
            };
            let (movement, amount) = (Movement { branch, turn }, Amount::Counted(count));
            site.demand.flows.push(Flow { begin, end, amount, movement, class, speed: None });
        }
    }
    site.demand.flows.sort_by(|a, b| a.begin.total_cmp(&b.begin).then(a.movement.cmp(&b.movement)));
    site.demand.is_table = true;
    site.give_lanes(lanes::for_volumes);
    site.notes.approximate(
        "Counts have no geometry: lanes are inferred from the busiest hour, traffic keeps right, and lengths and \
         speed limits are the defaults. Edit them to match the site.",
    );
    Ok(Some(site))
}

/// For each row, whether it starts a block: its series is new, and the one above it has ended.
fn starts_anew<T: Eq + Hash>(series: &[T]) -> Vec<bool> {
    let last: HashMap<&T, usize> = series.iter().zip(0..).collect();
    let mut seen = HashSet::new();
    (0..series.len())
        .map(|row| seen.insert(&series[row]) && row > 0 && last[&series[row - 1]] == row - 1)
        .collect()
}

/// Drops pedestrians and bicycles, and a class for all the others unless it is the only one.
fn keep_motor_classes(entries: &mut Vec<Entry>, notes: &mut Notes) {
    let mut drop_if = |entries: &mut Vec<Entry>, is_dropped: fn(&str) -> bool, things| {
        let before = entries.len();
        entries.retain(|entry| !entry.class.as_deref().is_some_and(is_dropped));
        notes.skip(things, (before - entries.len()) as u64);
    };
    drop_if(entries, headings::is_not_motor_traffic, "Rows of pedestrians or bicycles");
    if entries.iter().any(|entry| !entry.class.as_deref().is_some_and(headings::is_every_class)) {
        drop_if(entries, headings::is_every_class, "Rows for all classes together");
    }
}

fn keep_one_node(
    entries: &mut Vec<Entry>,
    file: &str,
    asked: Option<&str>,
    site: &mut Site,
) -> Result<(), ImportError> {
    // Merged cells leave the node's name on its first row only.
    let mut above = None;
    for entry in entries.iter_mut() {
        above = entry.node.take().or(above);
        entry.node.clone_from(&above);
    }
    let nodes: BTreeSet<&str> = entries.iter().filter_map(|entry| entry.node.as_deref()).collect();
    match asked {
        Some(_) if nodes.is_empty() => {
            site.notes.ignore("--node, as the table describes one intersection.")
        }
        Some(node) if nodes.contains(node) => {
            site.title = format!("Counts at {node} in {file}");
            entries.retain(|entry| entry.node.as_deref() == asked);
        }
        None if nodes.len() <= 1 => {}
        _ => return Err(ImportError::node(file, asked, &Vec::from_iter(nodes))),
    }
    Ok(())
}
