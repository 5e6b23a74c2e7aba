//! What the headings of count tables mean.

use junctura_engine::Turn;
use junctura_input::{excerpt, parse_branch, parse_turn};

use crate::model::Notes;
use crate::model::compass::{Approach, movement_code};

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
    "hour",
    "minute",
    "from",
];
pub(super) const END: &[&str] =
    &["end", "endtime", "intervalend", "periodend", "timeend", "timeending", "periodending", "to"];
pub(super) const SIDE: &[&str] = &["approach", "branch", "leg", "arm", "entrydirection"];
pub(super) const HEADING: &[&str] = &["direction", "dir", "bound"];
pub(super) const DATE: &[&str] = &["date", "countdate", "startdate"];
pub(super) const NODE: &[&str] =
    &["intersection", "intid", "intersectionid", "node", "signalid", "site", "siteid", "location"];
pub(super) const CLASS: &[&str] = &["class", "vehicleclass", "vehicletype", "mode", "lanetype"];

/// A turn only where it cannot be the end of a street's name.
const STRAIGHT: &str = "st";

/// An approach as a heading or a cell names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    /// `NB`, `Northbound`, `From south` or `South leg`.
    Stated(Approach),
    /// `North` alone, which may be the side or the direction of travel. Holds the side.
    Bare(Approach),
}

impl Direction {
    pub fn approach(self, bare_is_side: bool) -> Approach {
        match self {
            Direction::Bare(side) if !bare_is_side => side.opposite(),
            Direction::Bare(approach) | Direction::Stated(approach) => approach,
        }
    }
}

/// The lower-case words of a heading.
pub(super) fn words(text: &str) -> Vec<String> {
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.take(12).map(str::to_lowercase).collect()
}

/// Whether a heading, apart from a unit in brackets, is one of `names`.
pub(super) fn is_named(heading: &str, names: &[&str]) -> bool {
    names.contains(&words(heading.split(['(', '[']).next().unwrap_or("")).concat().as_str())
}

/// Whether these words say that compass names are the sides that traffic comes from.
pub(super) fn names_sides(words: &[String]) -> bool {
    words.iter().any(|word| ["from", "leg", "arm", "approach", "branch"].contains(&word.as_str()))
}

pub(super) fn direction(text: &str) -> Option<Direction> {
    direction_in(&words(text))
}

/// The approach in a cell of a column of sides, or else of directions of travel.
pub(super) fn approach_in(cell: &str, is_side: bool, notes: &mut Notes) -> Option<Approach> {
    let named = direction(cell);
    if !is_side && matches!(named, Some(Direction::Bare(_))) {
        notes.approximate(
            "Compass names in `direction` are directions of travel; name the column `approach` if they are sides.",
        );
    }
    named
        .map(|direction| direction.approach(is_side))
        .or_else(|| parse_branch(cell).filter(|_| is_side).map(Approach::from))
}

pub(super) fn no_approach(cell: &str) -> String {
    format!("{} names no approach; expected one such as NB, Southbound or east", excerpt(cell))
}

fn direction_in(words: &[String]) -> Option<Direction> {
    // From the end, and the stated forms first, because a street's name may hold a compass word too.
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

/// A turn alone, such as `Thru`, `U-Turns` or `Hard Left`.
pub(super) fn turn(text: &str) -> Option<Turn> {
    let words = words(text);
    turn_in(&words).or((words == [STRAIGHT]).then_some(Turn::Through))
}

fn turn_in(words: &[String]) -> Option<Turn> {
    let filler = [
        "hard", "bear", "slight", "turn", "turns", "volume", "vol", "count", "veh", "vehicles",
        "on", "red",
    ];
    let per_hour = ["h", "hr", "vph", "per", "hour"];
    let is_name = |word: &&str| !filler.contains(word) && !per_hour.contains(word);
    let name: String = words.iter().map(String::as_str).filter(is_name).collect();
    parse_turn(&name).or(["rtor", "ror"].contains(&name.as_str()).then_some(Turn::Right))
}

/// A direction and a turn together, such as `NBL`, `EB Thru` or `Left (Southbound)`.
pub(super) fn movement(text: &str) -> Option<(Direction, Turn)> {
    let words = words(text);
    let code = words.first().and_then(|word| movement_code(word)).filter(|&(_, turn)| {
        let mut with_turn = vec![turn.name().to_owned()];
        with_turn.extend_from_slice(&words[1..]);
        turn_in(&with_turn).is_some()
    });
    let straight = || {
        let (_, heading) = words.split_last().filter(|(last, _)| *last == STRAIGHT)?;
        Some((Approach::from_heading(&heading.concat())?, Turn::Through))
    };
    code.or_else(straight).map(|(approach, turn)| (Direction::Stated(approach), turn)).or_else(
        || {
            (1..words.len()).find_map(|split| {
                let (first, second) = words.split_at(split);
                direction_in(first)
                    .zip(turn_in(second))
                    .or_else(|| direction_in(second).zip(turn_in(first)))
            })
        },
    )
}

/// A compass letter and a turn's, such as `NL`.
pub(super) fn two_letter_movement(text: &str) -> Option<(Direction, Turn)> {
    let code = text.to_lowercase();
    let (side, turn) =
        code.split_at_checked(1).filter(|(_, turn)| ["l", "t", "r", "u"].contains(turn))?;
    Some((Direction::Bare(Approach::from_side(side)?), parse_turn(turn)?))
}

/// Whether a class stands for all the others together.
pub(super) fn is_every_class(class: &str) -> bool {
    let sums = ["all", "total", "totals", "combined", "pcu", "pcus", "pce"];
    let things =
        ["vehicle", "vehicles", "class", "classes", "modes", "motor", "motorized", "traffic"];
    let words = words(class.split('(').next().unwrap_or(""));
    words.iter().any(|word| sums.contains(&word.as_str()))
        && words.iter().all(|word| sums.contains(&word.as_str()) || things.contains(&word.as_str()))
}

/// Whether text is about people on foot or bicycle.
pub(super) fn is_not_motor_traffic(text: &str) -> bool {
    let starts = ["ped", "bike", "bicycl", "cycl", "crosswalk", "pcl"];
    words(text).iter().any(|word| starts.iter().any(|start| word.starts_with(start)))
}

pub(super) fn is_total(text: &str) -> bool {
    words(text)
        .iter()
        .any(|word| ["total", "totals", "subtotal", "tot", "sum", "all"].contains(&word.as_str()))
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

/// What a count cell holds for a movement that does not exist or was not counted.
pub(super) fn is_blank(cell: &str) -> bool {
    ["", "-", "--", "*", "\u{2013}", "\u{2014}"].contains(&cell)
}
