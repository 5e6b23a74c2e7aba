//! The rows of a count table, in one form for every shape.

use std::rc::Rc;

use junctura_input::Sheet;

use super::intervals::{Stamp, TimeColumn};
use super::turns::Turns;
use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// What a cell holds for a movement with no vehicles.
const BLANKS: [&str; 6] = ["", "-", "--", "*", "\u{2013}", "\u{2014}"];
/// What it holds for one that is banned or was not counted.
const UNAVAILABLE: [&str; 9] =
    ["n/a", "na", "n.a.", "n.a", "nan", "null", "none", "banned", "not applicable"];

pub(super) struct Counts {
    pub entries: Vec<Entry>,
    pub time_column: TimeColumn,
}

/// The counts of one class at one time in one row.
pub(super) struct Entry {
    pub stamp: Stamp,
    /// All that names its site, such as an id and two streets.
    pub site: Vec<String>,
    pub is_site_a_caption: bool,
    pub class: Option<String>,
    pub counts: Vec<Count>,
    /// The row as written, in a table where a second copy of it would be a mere repeat.
    pub cells: Option<Rc<str>>,
    /// Whether another row may hold its movement and interval, as in a table by lane.
    pub may_repeat: bool,
    /// Whether its counts are of those on a crosswalk, and not of turns.
    pub is_on_crosswalk: bool,
}

/// One cell of figures.
pub(super) struct Count {
    pub approach: Approach,
    pub turns: Turns,
    pub figure: u64,
    /// Whether the figure is in veh/h, whatever the length of its interval.
    pub is_rate: bool,
    pub is_unavailable: bool,
}

impl Entry {
    pub fn new(stamp: Stamp) -> Self {
        let (site, is_site_a_caption, class, counts, cells, may_repeat) = Default::default();
        Entry {
            stamp,
            site,
            is_site_a_caption,
            class,
            counts,
            cells,
            may_repeat,
            is_on_crosswalk: false,
        }
    }

    /// What the entries that follow one another in time have in common.
    pub fn series(&self) -> (Option<String>, Option<(Approach, Turns)>) {
        let movement = self.counts.first().map(|count| (count.approach, count.turns));
        (self.class.as_ref().map(|class| class.to_lowercase()), movement)
    }

    pub fn sum(&self) -> f64 {
        self.counts.iter().map(|count| count.figure as f64).sum()
    }
}

impl Count {
    pub fn read(
        cell: &str,
        approach: Approach,
        turns: Turns,
        sheet: &Sheet,
        notes: &mut Notes,
    ) -> Result<Self, String> {
        let is_unavailable = UNAVAILABLE.iter().any(|word| cell.eq_ignore_ascii_case(word));
        let figure = if is_unavailable || BLANKS.contains(&cell) {
            notes.skip("Cells with no count, taken as 0", 1);
            0
        } else {
            sheet.count(cell)?
        };
        Ok(Count { approach, turns, figure, is_rate: false, is_unavailable })
    }
}
