//! What the headings of count tables mean.

use junctura_input::{Dimension, Row, excerpt, parse_branch, parse_quantity, split_date};

use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// More words than this are a sentence, and no heading.
const MOST_WORDS: usize = 12;

// Names of the columns that are not movements, in lower case with no spaces.
pub(super) const START: &[&str] = &[
    "start",
    "starttime",
    "time",
    "begin",
    "intervalstart",
    "periodstart",
    "timestart",
    "binstarttime",
    "timestamp",
    "datetime",
    "interval",
    "period",
    "timeperiod",
    "timeinterval",
    "timefrom",
    "fromtime",
    "hour",
    "minute",
    "from",
];
pub(super) const END: &[&str] = &[
    "end",
    "endtime",
    "intervalend",
    "periodend",
    "timeend",
    "timeending",
    "periodending",
    "timeto",
    "totime",
    "to",
];
pub(super) const SIDE: &[&str] = &["approach", "branch", "leg", "arm", "entrydirection"];
pub(super) const HEADING: &[&str] = &["direction", "dir", "bound"];
pub(super) const DATE: &[&str] = &["date", "countdate", "startdate"];
pub(super) const ORIGIN: &[&str] = &[
    "origin",
    "fromleg",
    "fromarm",
    "fromapproach",
    "fromdirection",
    "entryleg",
    "entry",
    "fromto",
    "od",
    "origindestination",
    "from",
];
pub(super) const EXIT: &[&str] = &[
    "destination",
    "toleg",
    "toarm",
    "toapproach",
    "todirection",
    "exitleg",
    "exit",
    "dest",
    "to",
];
pub(super) const CLASS: &[&str] = &[
    "class",
    "vehicleclass",
    "vehicletype",
    "vehclass",
    "vehtype",
    "classification",
    "mode",
    "lanetype",
];

/// An approach as a heading or a cell names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    /// `NB`, `Northbound`, `From south` or `South leg`.
    Stated(Approach),
    /// `North` alone, which may be the side or the direction of travel. Holds the side.
    Bare(Approach),
}

impl Direction {
    /// As [`Direction::approach`], with a note where a bare name may have meant the side.
    pub fn resolve(self, bare_is_side: bool, notes: &mut Notes) -> Approach {
        if !bare_is_side && matches!(self, Direction::Bare(_)) {
            notes.approximate(
                "Compass headings are read as directions of travel, so East enters from the west. \
                 If they name the legs, write them as From East and so on.",
            );
        }
        self.approach(bare_is_side)
    }

    pub fn approach(self, bare_is_side: bool) -> Approach {
        match self {
            Direction::Bare(side) if !bare_is_side => side.opposite(),
            Direction::Bare(approach) | Direction::Stated(approach) => approach,
        }
    }
}

/// The lower-case words of a heading.
pub(super) fn words(text: &str) -> Vec<String> {
    // An accent may be a character of its own, after its letter.
    let is_accent = |c: char| ('\u{300}'..='\u{36F}').contains(&c);
    let words = text.split(|c: char| !c.is_alphanumeric() && !is_accent(c));
    let plain = |word: &str| word.replace(is_accent, "").to_lowercase();
    words.filter(|word| !word.is_empty()).take(MOST_WORDS).map(plain).collect()
}

/// Whether a heading, apart from a unit in brackets, is one of `names`.
pub(super) fn is_named(heading: &str, names: &[&str]) -> bool {
    names.contains(&words(heading.split(['(', '[']).next().unwrap_or("")).concat().as_str())
}

/// Whether these words say that compass names are the sides that traffic comes from.
pub(super) fn names_sides(words: &[String]) -> bool {
    words
        .iter()
        .any(|word| ["from", "leg", "arm", "approach", "appr", "branch"].contains(&word.as_str()))
}

pub(super) fn direction(text: &str) -> Option<Direction> {
    direction_in(&words(text))
}

/// The approach in a cell of a column of sides, or else of directions of travel.
pub(super) fn approach_in(cell: &str, is_side: bool, notes: &mut Notes) -> Option<Approach> {
    let named = direction(cell);
    if !is_side && matches!(named, Some(Direction::Bare(_))) {
        notes.approximate(
            "Compass names in `direction` are directions of travel; name the column `approach` if \
             they are sides.",
        );
    }
    named
        .map(|direction| direction.approach(is_side))
        .or_else(|| parse_branch(cell).filter(|_| is_side).map(Approach::from))
}

pub(super) fn no_approach(cell: &str) -> String {
    format!("{} names no approach; expected one such as NB, Southbound or east", excerpt(cell))
}

pub(super) fn direction_in(words: &[String]) -> Option<Direction> {
    // From the end, and the stated forms first, because a street's name may hold a compass word
    // too.
    let phrases = || {
        (0..words.len())
            .rev()
            .flat_map(|end| (end.saturating_sub(2)..=end).map(move |start| (start, end)))
    };
    let phrases = || phrases().map(|(start, end)| (start, words[start..=end].concat()));
    let travelling = phrases().find_map(|(_, phrase)| {
        Approach::from_heading(&phrase)
            .filter(|_| phrase.ends_with("bound") || phrase.ends_with('b'))
    });
    let side = || {
        phrases()
            .find_map(|(_, phrase)| Approach::from_side(&phrase))
            .filter(|_| names_sides(words))
    };
    travelling
        .or_else(side)
        .map(Direction::Stated)
        .or_else(|| Approach::from_side(&words.concat()).map(Direction::Bare))
}

/// The cells of a row that `read` understands, each with its column.
pub(super) fn cells_that<T>(row: &Row, read: impl Fn(&str) -> Option<T>) -> Vec<(usize, T)> {
    row.cells().enumerate().filter_map(|(column, cell)| Some((column, read(cell)?))).collect()
}

/// Whether a cell is a number or a time, such as `7:15 AM`, and no heading, such as `15 min total`.
pub(super) fn is_figure(cell: &str) -> bool {
    cell.starts_with(char::is_numeric) && cell.chars().filter(|c| c.is_alphabetic()).count() <= 2
}

pub(super) fn is_clock(cell: &str) -> bool {
    let time = split_date(cell).1;
    let says_half = time.ends_with(['m', 'M']) && parse_quantity(time, Dimension::Time).is_ok();
    time.starts_with(char::is_numeric) && (time.contains(':') || says_half)
}

pub(super) fn is_moment(cell: &str) -> bool {
    is_clock(cell) || split_date(cell).0.is_some()
}

pub(super) fn is_total(text: &str) -> bool {
    words(text)
        .iter()
        .any(|word| ["total", "totals", "subtotal", "tot", "sum", "all"].contains(&word.as_str()))
}

/// Whether a caption or a sheet's name is a date or a part of the day, such as `AM Peak`.
pub(super) fn names_period(text: &str) -> bool {
    let known = "am pm md mid midday noon morning afternoon evening night peak off period hour \
                 count counts";
    let is_known = |word: &String| known.split(' ').any(|own| own == word);
    split_date(text).0.is_some() || words(text).iter().all(is_known)
}

/// Whether a heading says that its times are the ends of intervals.
pub(super) fn marks_ends(heading: &str) -> bool {
    is_named(heading, END)
        || words(heading).iter().any(|word| ["end", "ending", "ended"].contains(&word.as_str()))
}

/// Whether a heading says that its figures are in vehicles an hour.
pub(super) fn is_hourly_rate(heading: &str) -> bool {
    let heading = heading.to_lowercase();
    ["/h", "vph", "per hour"].iter().any(|unit| heading.contains(unit))
}
