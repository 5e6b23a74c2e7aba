//! The `pedestrians` of a `[demand]` table, and their file.

use super::table::{Column, cell, csv};
use super::{hundredths, inline_table, long_list, metres_a_second, quoted, tidy};
use crate::traffic::{Amount, People, Walkers};

const PEOPLE_FILE: &str = "people.csv";
/// More streams of counted people than this would not fit in a scenario, and are listed instead.
const MOST_STREAMS: usize = 5000;

/// The streams that the scenario holds, and those that the file lists.
fn parted(people: &People) -> (Vec<&Walkers>, Vec<&Walkers>) {
    let fits = people.streams.len() <= MOST_STREAMS;
    people.streams.iter().partition(|stream| match stream.amount {
        Amount::Even(_) => false,
        Amount::Counted(_) => fits,
        Amount::Rate(_) => true,
    })
}

pub(super) fn key(people: &People) -> Vec<String> {
    let (streams, listed) = parted(people);
    let path = (!listed.is_empty()).then(|| vec![format!("path = \"{PEOPLE_FILE}\"")]);
    let speed = people.speed.map(|speed| format!("speed = {}", metres_a_second(speed)));
    let table = |mut keys: Vec<String>| {
        keys.extend(speed.clone());
        inline_table(&keys)
    };
    let tables = Vec::from_iter(streams.into_iter().map(stream).chain(path).map(table));
    if tables.is_empty() { tables } else { long_list("pedestrians", tables) }
}

fn stream(stream: &Walkers) -> Vec<String> {
    let junction = stream.junction.as_ref().map(|name| format!("junction = {}", quoted(name)));
    let place = if junction.is_some() { "crosswalk" } else { "leg" };
    let mut keys = Vec::from_iter(junction);
    keys.push(format!("{place} = {}", quoted(&stream.crosswalk)));
    keys.push(format!("begin = {}, end = {}", tidy(stream.begin), tidy(stream.end)));
    keys.push(match stream.amount {
        Amount::Even(count) | Amount::Counted(count) => format!("count = {count}"),
        Amount::Rate(rate) => format!("rate = {}", tidy(rate)),
    });
    keys
}

/// The file's name and text, if any people are listed. A stream's are evenly spaced.
pub(crate) fn people_file(people: &People) -> Option<(String, String)> {
    let mut rows: Vec<(f64, &Walkers)> = Vec::new();
    for stream in parted(people).1 {
        let gap = (stream.end - stream.begin) / stream.count();
        rows.extend(
            (0..stream.count() as u64).map(|nth| (stream.begin + gap * nth as f64, stream)),
        );
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    let columns: [Column<'_, (f64, &Walkers)>; 3] = [
        ("time", &|(time, _)| Some(hundredths(*time).to_string())),
        ("junction", &|(_, stream)| stream.junction.as_deref().map(cell)),
        ("crosswalk", &|(_, stream)| Some(cell(&stream.crosswalk))),
    ];
    (!rows.is_empty()).then(|| (PEOPLE_FILE.to_owned(), csv(&rows, &columns)))
}

/// The line of the report.
pub(super) fn remark(people: &People) -> Option<String> {
    let count = people.count();
    (count > 0.0).then(|| format!("People on foot make {count:.0} crossings."))
}
