//! Reads each sheet of a file, and joins those that are parts of one count.

use junctura_input::{InputError, Sheet, excerpt, split_date};

use super::{Counts, classes, headings, long, sites, transposed, wide};
use crate::ImportError;
use crate::notes::Notes;

/// The counts in all the sheets, or `None` if none has any.
pub(super) fn read(
    sheets: &[Sheet],
    file: &str,
    notes: &mut Notes,
) -> Result<Option<Counts>, ImportError> {
    let mut parts = Vec::new();
    for (place, sheet) in sheets.iter().enumerate() {
        if let Some(mut counts) = read_one(sheet, notes)? {
            counts.entries.iter_mut().for_each(|entry| entry.stamp.sheet = place);
            sites::fill_down(&mut counts.entries);
            parts.push((sheet, counts));
        } else if let Some(name) = sheet.name() {
            notes.warn(format!(
                "The sheet {} has no turning counts, and is not used.",
                excerpt(name)
            ));
        }
    }
    if parts.len() > 1 {
        if !belong_together(&parts) {
            let sheets: Vec<&Sheet> = parts.iter().map(|&(sheet, _)| sheet).collect();
            return Err(ImportError::sheets(file, &sheets));
        }
        apply_names(&mut parts);
        notes.approximate(format!("The counts on {} sheets are read as one table.", parts.len()));
    }
    let mut parts = parts.into_iter();
    let Some((_, mut all)) = parts.next() else { return Ok(None) };
    for (sheet, counts) in parts {
        if counts.time_column.marks_ends != all.time_column.marks_ends {
            let cause = "times end the intervals on one sheet, and start them on another";
            return Err(sheet.error(cause).into());
        }
        all.entries.extend(counts.entries);
    }
    forget_lone_title(&mut all);
    Ok(Some(all))
}

fn read_one(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Counts>, InputError> {
    for read in [wide::read, long::read, transposed::read] {
        if let Some(counts) = read(sheet, notes)? {
            return Ok(Some(counts));
        }
    }
    Ok(None)
}

/// Whether the sheets are named for classes, hours or days, or else name their sites in a column.
fn belong_together(parts: &[(&Sheet, Counts)]) -> bool {
    let names_part = |name: &str| classes::named(name).is_some() || headings::names_period(name);
    let has_sites = |counts: &Counts| {
        counts.entries.iter().all(|entry| !entry.site.is_empty() && !entry.is_site_a_caption)
    };
    parts.iter().all(|(sheet, _)| sheet.name().is_some_and(names_part))
        || parts.iter().all(|(_, counts)| has_sites(counts))
}

/// Gives the rows of each sheet the class or the date that it is named for.
fn apply_names(parts: &mut [(&Sheet, Counts)]) {
    for (sheet, counts) in parts {
        let name = sheet.name().unwrap_or("");
        let (class, date) = (classes::named(name), split_date(name).0);
        for entry in &mut counts.entries {
            entry.class = entry.class.take().or(class.map(str::to_owned));
        }
        if let Some(first) = counts.entries.first_mut() {
            first.stamp.date = first.stamp.date.take().or(date.map(str::to_owned));
        }
    }
}

/// A title above the only site is no name that `--node` must match.
fn forget_lone_title(counts: &mut Counts) {
    let mut titles = counts.entries.iter().filter(|entry| entry.is_site_a_caption);
    let first = titles.next().map(|entry| &entry.site);
    if titles.all(|entry| Some(&entry.site) == first) {
        let titled = counts.entries.iter_mut().filter(|entry| entry.is_site_a_caption);
        titled.for_each(|entry| entry.site.clear());
    }
}
