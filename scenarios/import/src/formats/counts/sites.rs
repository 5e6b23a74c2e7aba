//! Tells apart the sites in one file, which must never be added together.

use std::collections::BTreeSet;

use junctura_input::Row;

use super::Entry;
use super::headings::words;
use crate::ImportError;
use crate::intersection::Site;

/// What a heading calls a site, without the words in [`QUALIFIERS`].
const NAMES: &str = "intersection int junction node signal site location station study px \
    centreline crossstreet mainstreet majorstreet minorstreet carrefour standort knoten \
    kreuzung place address";
const QUALIFIERS: [&str; 10] =
    ["id", "name", "number", "no", "num", "code", "description", "desc", "ref", "nom"];
/// What stands between the two streets in the name of an intersection.
const JOINTS: [&str; 5] = [" / ", " & ", " @ ", " at ", " and "];

/// Whether a heading is one such as `INTID`, `location_name` or `Site No`.
pub(super) fn is_heading(heading: &str) -> bool {
    let joined = words(heading).concat();
    if joined == "name" {
        return true;
    }
    let is_qualifier = |rest: &str| rest.is_empty() || QUALIFIERS.contains(&rest);
    NAMES.split_whitespace().any(|name| {
        let rest = joined.strip_prefix(name).or(joined.strip_suffix(name));
        rest.is_some_and(|rest| is_qualifier(rest) || rest == "count")
    })
}

/// Whether text looks like `Mill Rd / Oak St`.
pub(super) fn names_two_streets(text: &str) -> bool {
    let streets = ["rd", "road", "st", "street", "ave", "av", "avenue", "blvd", "dr", "way", "ln"];
    let lower = text.to_lowercase();
    JOINTS.iter().any(|joint| lower.contains(joint))
        && words(text).iter().any(|word| streets.contains(&word.as_str()))
}

/// The site that a caption names, as `Site: 12`, `Location, Mill Rd` or `Mill Rd / Oak St` do.
pub(super) fn in_caption(row: &Row) -> Option<&str> {
    let cells: Vec<&str> = row.cells().filter(|cell| !cell.is_empty()).take(3).collect();
    match cells[..] {
        [label, name] if is_heading(label) && !name.contains(':') => Some(name),
        [caption] => {
            let (label, name) = caption.split_once(':').or(caption.split_once(' '))?;
            let is_numbered = name.trim().chars().all(|c| c.is_ascii_digit());
            if is_heading(label) && (caption.contains(':') || is_numbered || name.len() == 1) {
                return Some(name.trim());
            }
            names_two_streets(caption).then_some(caption)
        }
        _ => None,
    }
}

/// Keeps the entries of the site that is `asked` for, or of the only one.
pub(super) fn keep_one(
    entries: &mut Vec<Entry>,
    file: &str,
    asked: Option<&str>,
    site: &mut Site,
) -> Result<(), ImportError> {
    let all: BTreeSet<&[String]> = entries.iter().map(|entry| &entry.site[..]).collect();
    let all = Vec::from_iter(all);
    let names = names_of(&all);
    let refuse =
        || ImportError::node(file, asked, &Vec::from_iter(names.iter().map(String::as_str)));
    let Some(asked) = asked else { return if all.len() > 1 { Err(refuse()) } else { Ok(()) } };
    if names.iter().all(String::is_empty) {
        site.notes.ignore("--node, as the table describes one intersection.");
        return Ok(());
    }
    // A site whose name is spelt in two ways is still one, if its id is asked for.
    let chosen = names.iter().position(|name| name == asked).map(|place| all[place].to_vec());
    let has_label = |labels: &[String]| labels.iter().any(|label| label == asked);
    let labelled = all.iter().filter(|labels| has_label(labels)).count();
    if chosen.is_none() && (labelled == 0 || (labelled > 1 && !is_number(asked))) {
        return Err(refuse());
    }
    site.title = format!("Counts at {asked} in {file}");
    entries
        .retain(|entry| chosen.as_ref().map_or(has_label(&entry.site), |one| *one == entry.site));
    Ok(())
}

fn is_number(label: &str) -> bool {
    label.parse::<f64>().is_ok()
}

/// A name for each site: its label in a column that tells all of them apart, words rather than a
/// number, or else all its labels.
fn names_of(sites: &[&[String]]) -> Vec<String> {
    let width = sites.iter().map(|labels| labels.len()).min().unwrap_or(0);
    let columns = (0..width).map(|place| Vec::from_iter(sites.iter().map(|s| s[place].clone())));
    let telling = columns.filter(|names| BTreeSet::from_iter(names).len() == sites.len());
    let best = telling.min_by_key(|names| names.iter().any(|n| n.is_empty() || is_number(n)));
    best.unwrap_or_else(|| sites.iter().map(|labels| labels.join(" / ")).collect())
}

/// Merged cells leave a site's labels on its first row only.
pub(super) fn fill_down(entries: &mut [Entry]) {
    let mut above: Vec<String> = Vec::new();
    for entry in entries {
        above.resize(entry.site.len(), String::new());
        for (label, above) in entry.site.iter_mut().zip(&mut above) {
            if label.is_empty() {
                label.clone_from(above);
            } else {
                above.clone_from(label);
            }
        }
    }
}
