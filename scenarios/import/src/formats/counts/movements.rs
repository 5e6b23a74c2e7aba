//! What a heading or a label says of a movement: its approach, its turns or exit, and its class.

use junctura_engine::{Branch, Turn};
use junctura_input::parse_turn;

use super::classes;
use super::headings::{Direction, direction_in, words};
use super::turns::{Turns, Way};
use crate::intersection::compass::Approach;

/// A turn only where it cannot be the end of a street's name.
const STRAIGHT: &str = "st";
/// Words beside a turn that do not change it.
const FILLERS: &str = "hard bear slight turn turns volume vol count veh vehicles on red and shared \
                       h hr vph per hour";
/// The codes of shared lanes, apart from `LT` and `RT`.
const SHARED_CODES: [&str; 11] =
    ["tr", "tl", "lr", "rl", "ltr", "tlr", "rtl", "ul", "lu", "ult", "ultr"];
/// Fewer than this, and `N-S` and `E-W` are more likely streets than movements.
const FEWEST_PAIRS_OF_LEGS: usize = 3;

/// All that one heading says.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Heading {
    pub direction: Option<Direction>,
    pub way: Way,
    pub class: Option<String>,
}

/// How a table writes its turns. `LT` is a left turn beside `RT`, and left and through beside `TR`.
#[derive(Clone, Copy, Default)]
pub(super) struct Spelling {
    lt_is_shared: bool,
    rt_is_shared: bool,
    /// Whether `W-S` is from west to south, as it is beside `W-E`, and not west and straight on.
    pairs_legs: bool,
}

impl Spelling {
    pub fn of<'a>(headings: impl Iterator<Item = &'a str>) -> Self {
        let headings = Vec::from_iter(headings.filter(|heading| !is_percentage(heading)));
        let code = |heading| {
            let last = classes::take_from(heading).0.pop()?;
            Some(split_code(&last).map_or(&*last, |(_, turns)| turns).to_owned())
        };
        let codes: Vec<String> = headings.iter().copied().filter_map(code).collect();
        let has = |code: &str| codes.iter().any(|own| own == code);
        let has_letters = has("r") || has("tr") || has("ltr");
        Spelling {
            lt_is_shared: has("l") || (has_letters && !has("rt")),
            rt_is_shared: has("r"),
            pairs_legs: pair_legs(&headings),
        }
    }

    /// A direction and its turns, such as `NBL`, `Left (Southbound)`, `n_appr_cars_l` or `N to E`.
    pub fn movement(self, text: &str) -> Option<Heading> {
        if is_percentage(text) {
            return None;
        }
        let (words, class) = classes::take_from(text);
        let says_to = words.iter().any(|word| word == "to") || text.contains(['>', '\u{2192}']);
        let (direction, way) =
            legs_in(&words).filter(|_| says_to || self.pairs_legs).or_else(|| {
                let (direction, turns) = self.coded(&words).or_else(|| self.spelt_out(&words))?;
                Some((direction, Way::By(turns)))
            })?;
        Some(Heading { direction: Some(direction), way, class })
    }

    /// Turns or an exit with no direction, such as `Thru`, `TR`, `Left Trucks` or `To East`.
    pub fn way(self, text: &str) -> Option<Heading> {
        let (words, class) = classes::take_from(text);
        let way = match &words[..] {
            _ if is_percentage(text) => return None,
            [only] if only == STRAIGHT => Way::By(Turn::Through.into()),
            [first, ..] if first == "to" => Way::To(exit_in(&words)?),
            _ => Way::By(self.turns_in(&words)?),
        };
        Some(Heading { direction: None, way, class })
    }

    /// `NBL`, `EBR2`, `SBTR` or `N/B ST`.
    fn coded(self, words: &[String]) -> Option<(Direction, Turns)> {
        let (first, others) = words.split_first()?;
        let joined = || {
            let (approach, code) = split_code(first)?;
            Some((approach, self.turns_in(&[&[code.to_owned()], others].concat())?))
        };
        let straight = || {
            let (_, heading) = words.split_last().filter(|(last, _)| *last == STRAIGHT)?;
            Some((Approach::from_heading(&heading.concat())?, Turn::Through.into()))
        };
        let (approach, turns) = joined().or_else(straight)?;
        Some((Direction::Stated(approach), turns))
    }

    /// A direction before or after its turns.
    fn spelt_out(self, words: &[String]) -> Option<(Direction, Turns)> {
        (1..words.len()).find_map(|split| {
            let (first, second) = words.split_at(split);
            let read = |direction, turns| direction_in(direction).zip(self.turns_in(turns));
            read(first, second).or_else(|| read(second, first))
        })
    }

    fn turns_in(self, words: &[String]) -> Option<Turns> {
        let is_name = |word: &&str| FILLERS.split_whitespace().all(|filler| filler != *word);
        let names: Vec<&str> = words.iter().map(String::as_str).filter(is_name).collect();
        let code = names.concat();
        let is_shared_code = SHARED_CODES.contains(&code.as_str())
            || (code == "lt" && self.lt_is_shared)
            || (code == "rt" && self.rt_is_shared);
        let turns: Option<Vec<Turn>> = if is_shared_code {
            code.chars().map(|letter| parse_turn(&letter.to_string())).collect()
        } else if ["rtor", "ror"].contains(&code.as_str()) {
            Some(vec![Turn::Right])
        } else if let Some(turn) = parse_turn(&code) {
            Some(vec![turn])
        } else {
            names.iter().map(|name| parse_turn(name)).collect()
        };
        turns.filter(|turns| !turns.is_empty()).map(|turns| Turns::of(&turns))
    }
}

fn is_percentage(text: &str) -> bool {
    text.contains('%')
}

/// Splits a word such as `nbl` or `swr2` into its approach and the code of its turns.
fn split_code(word: &str) -> Option<(Approach, &str)> {
    let word = word.strip_suffix('2').unwrap_or(word);
    [3, 2].into_iter().find_map(|length| {
        let (heading, code) = word.split_at_checked(length).filter(|(_, code)| !code.is_empty())?;
        Some((Approach::from_heading(heading)?, code))
    })
}

/// A compass letter and a turn's, such as `NL`.
pub(super) fn two_letters(text: &str) -> Option<Heading> {
    let code = text.to_lowercase();
    let (side, turn) =
        code.split_at_checked(1).filter(|(_, turn)| ["l", "t", "r", "u"].contains(turn))?;
    let direction = Some(Direction::Bare(Approach::from_side(side)?));
    Some(Heading { direction, way: Way::By(parse_turn(turn)?.into()), class: None })
}

/// Whether headings such as `N-S`, `N-E` and `NW` are movements from one leg to another.
fn pair_legs(headings: &[&str]) -> bool {
    let legs = |heading: &&str| legs_in(&classes::take_from(heading).0);
    let pairs: Vec<(Direction, Way)> = headings.iter().filter_map(legs).collect();
    // `NE` may be a direction, but `NS` cannot be.
    let goes_through =
        |(from, way): &(Direction, Way)| way.turns(from.approach(true)) == Ok(Turn::Through.into());
    pairs.len() >= FEWEST_PAIRS_OF_LEGS
        && pairs.iter().any(goes_through)
        && pairs.iter().any(|(_, way)| *way != Way::To(Branch::South.into()))
}

fn legs_in(words: &[String]) -> Option<(Direction, Way)> {
    let (from, to) = match without_leg_words(words)[..] {
        [from, to] => (from, to),
        [both] if words.len() == 1 && both.len() == 2 => both.split_at_checked(1)?,
        _ => return None,
    };
    Some((Direction::Stated(Approach::from_side(from)?), Way::To(Approach::from_side(to)?)))
}

/// The leg that vehicles leave by, named as `East`, `To east leg` or `Eastbound`.
pub(super) fn exit(text: &str) -> Option<Approach> {
    exit_in(&words(text))
}

fn exit_in(words: &[String]) -> Option<Approach> {
    let name = without_leg_words(words).concat();
    Approach::from_side(&name).or_else(|| Approach::from_heading(&name).map(Approach::opposite))
}

fn without_leg_words(words: &[String]) -> Vec<&str> {
    let is_name = |word: &&str| !["from", "to", "the", "leg", "arm", "exit"].contains(word);
    words.iter().map(String::as_str).filter(is_name).collect()
}
