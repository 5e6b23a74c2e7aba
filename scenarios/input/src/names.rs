//! The many ways to name a branch or a turn, and help with names that are misspelt.

use junctura_engine::{Branch, Turn};

const BRANCH_NAMES: [(Branch, [&str; 5]); 4] = [
    (Branch::North, ["n", "north", "sb", "southbound", "fromnorth"]),
    (Branch::East, ["e", "east", "wb", "westbound", "fromeast"]),
    (Branch::South, ["s", "south", "nb", "northbound", "fromsouth"]),
    (Branch::West, ["w", "west", "eb", "eastbound", "fromwest"]),
];

const TURN_NAMES: [(Turn, &[&str]); 4] = [
    (Turn::Through, &["t", "through", "thru", "th", "s", "straight", "ahead"]),
    (Turn::Left, &["l", "left", "lt", "leftturn", "turnleft"]),
    (Turn::Right, &["r", "right", "rt", "rightturn", "turnright"]),
    (Turn::UTurn, &["u", "uturn", "ut", "uturns", "utrn"]),
];

/// Reads a branch: 1 to 4, the side it enters from (`N`, `north`), or its direction of travel
/// (`NB`, `northbound`, which enters from the south), in any letter case.
pub fn parse_branch(text: &str) -> Option<Branch> {
    let text = text.trim();
    if let Ok(number) = text.parse::<f64>() {
        return Branch::ALL.into_iter().find(|branch| f64::from(branch.number()) == number);
    }
    BRANCH_NAMES
        .iter()
        .find(|(_, names)| names.iter().any(|name| spells(text, name)))
        .map(|&(branch, _)| branch)
}

/// Reads a turn: `left`, `through`, `right` or `u-turn`, or a usual short form, in any letter case.
pub fn parse_turn(text: &str) -> Option<Turn> {
    TURN_NAMES
        .iter()
        .find(|(_, names)| names.iter().any(|name| spells(text, name)))
        .map(|&(turn, _)| turn)
}

/// Whether `text` is the lower-case `name`, apart from letter case and what may part its words.
pub(crate) fn spells(text: &str, name: &str) -> bool {
    let letters =
        text.chars().filter(|&c| !c.is_whitespace() && !matches!(c, '-' | '_' | '.' | '/' | '#'));
    letters.map(|c| c.to_ascii_lowercase()).eq(name.chars())
}

/// The candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name: String = name.chars().take(100).flat_map(char::to_lowercase).collect();
    let allowed = (name.chars().count() / 3).max(1);
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// A user's text in quotes, fit for a message: short, on one line, with control characters escaped.
pub fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let start: String = text.chars().take(LONGEST).collect();
    format!("{start:?}{}", if start.len() < text.len() { "..." } else { "" })
}
