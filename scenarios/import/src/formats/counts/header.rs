//! The header of a wide count table: which movement and class each column holds.

use std::collections::{HashMap, HashSet};

use junctura_input::{InputError, Row, Sheet, excerpt};

use super::headings::{self, Direction, cells_that, is_figure};
use super::movements::{self, Heading, Spelling};
use super::turns::Way;
use super::{classes, groups};
use crate::intersection::compass::Approach;
use crate::notes::Notes;

const ROWS_SEARCHED: usize = 100;
/// How far above the turns their directions may be; street names often come between.
const ROWS_ABOVE: usize = 3;
/// A single heading that looks like a movement may be chance.
const FEWEST_MOVEMENTS: usize = 2;

/// Columns, each with what its heading says.
type Headings = Vec<(usize, Heading)>;

/// A column of counts.
#[derive(Clone)]
pub(super) struct Counted {
    pub column: usize,
    /// `None` where each row names its own.
    pub approach: Option<Approach>,
    pub way: Way,
    pub class: Option<String>,
}

/// The column in which each row names its approach.
#[derive(Clone, Copy)]
pub(super) struct ApproachColumn {
    pub column: usize,
    /// Whether a bare `North` is the side, rather than the direction of travel.
    pub names_sides: bool,
}

pub(super) struct Header {
    /// The row of turns, and then the rows above it, nearest first.
    rows: Vec<Row>,
    /// A row below the turns that splits them by class.
    class_row: Option<Row>,
    pub movements: Vec<Counted>,
    pub approaches: Option<ApproachColumn>,
}

impl Header {
    /// The header, or `None` if no row near the top has a column a movement.
    pub fn find(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Header>, InputError> {
        let top = top_rows(sheet)?;
        for place in 0..top.len().min(ROWS_SEARCHED) {
            let upward = top[..=place].iter().rev().take(1 + ROWS_ABOVE);
            let (rows, below) = (Vec::from_iter(upward.cloned()), top.get(place + 1));
            if let Some(mut header) = Header::ending_with(&rows, below, sheet, notes)? {
                header.take_classes_above();
                if let Some(below) = below {
                    header.take_classes_below(below);
                }
                header.check_repeats(sheet, notes)?;
                return Ok(Some(header));
            }
        }
        Ok(None)
    }

    /// Tries each form of header on the first of `rows`.
    fn ending_with(
        rows: &[Row],
        below: Option<&Row>,
        sheet: &Sheet,
        notes: &mut Notes,
    ) -> Result<Option<Header>, InputError> {
        let row = &rows[0];
        if row.cells().any(is_figure) {
            return Ok(None);
        }
        let (headings, labels, approaches) = if let Some(headings) = whole_movements(row) {
            (headings, row, None)
        } else if let Some((approaches, headings)) = ways_beside_approaches(row, below) {
            (headings, row, Some(approaches))
        } else if let Some((headings, labels)) = ways_below_directions(rows, sheet)? {
            (headings, labels, None)
        } else {
            return Ok(None);
        };
        let bare_is_side = headings::names_sides(&headings::words(labels.cell(0)));
        let counted = |(column, Heading { direction, way, class })| {
            let is_side = bare_is_side || matches!(way, Way::To(_));
            let approach = direction.map(|direction| direction.resolve(is_side, notes));
            Counted { column, approach, way, class }
        };
        let movements = headings.into_iter().map(counted).collect();
        Ok(Some(Header { rows: rows.to_vec(), class_row: None, movements, approaches }))
    }

    /// Blocks side by side, each with its class above its first column.
    fn take_classes_above(&mut self) {
        let class = |cell: &str| classes::named(cell).map(str::to_owned);
        let first = self.movements[0].column;
        let heads_blocks = |labels: &Vec<(usize, String)>| {
            let last = self.movements[self.movements.len() - 1].column;
            labels.iter().any(|label| label.0 <= first)
                && labels.iter().any(|label| first < label.0 && label.0 <= last)
        };
        let mut candidates = self.rows[1..].iter().map(|row| cells_that(row, class));
        let Some(mut labels) = candidates.find(heads_blocks) else { return };
        // A `Total` or `Peds` above a single column between the blocks heads none of them.
        labels.retain(|&(column, _)| {
            column <= first || self.movements.iter().any(|movement| movement.column == column)
        });
        for movement in self.movements.iter_mut().filter(|movement| movement.class.is_none()) {
            let above = labels.iter().rfind(|(column, _)| *column <= movement.column);
            movement.class = above.map(|(_, class)| class.clone());
        }
    }

    /// Splits each movement into the classes that `below` lists under it, if it is such a row.
    fn take_classes_below(&mut self, below: &Row) {
        let is_complete = self.movements.iter().all(|own| !below.cell(own.column).is_empty());
        if !is_complete || below.cells().any(is_figure) {
            return;
        }
        let mut split = Vec::new();
        for movement in &self.movements {
            let is_under = |&column: &usize| {
                let is_merged = column == movement.column || self.turns().cell(column).is_empty();
                is_merged && !below.cell(column).is_empty()
            };
            for column in (movement.column..below.width()).take_while(is_under) {
                let class = Some(below.cell(column).to_owned());
                split.push(Counted { column, class, ..movement.clone() });
            }
        }
        let names_classes = split.iter().all(|own| classes::mentions_class(below.cell(own.column)));
        if split.len() > self.movements.len() || names_classes {
            (self.movements, self.class_row) = (split, Some(below.clone()));
        }
    }

    /// Equal headings side by side are lanes. Apart, they may be of other hours, classes or sites.
    fn check_repeats(&self, sheet: &Sheet, notes: &mut Notes) -> Result<(), InputError> {
        let mut last_seen = HashMap::new();
        for Counted { column, approach, class, .. } in &self.movements {
            let heading = self.turns().cell(*column);
            let key = (approach, class, headings::words(heading));
            match last_seen.insert(key, *column).filter(|_| !heading.is_empty()) {
                Some(earlier) if earlier + 1 == *column => {
                    notes.warn(format!("Columns headed {} are added together.", excerpt(heading)));
                }
                Some(_) => {
                    let cause = format!(
                        "there are two columns {}; put a class above each block, or give each \
                         period or site rows of its own",
                        excerpt(heading)
                    );
                    return Err(sheet.error(cause).at_line(self.turns().line()));
                }
                None => {}
            }
        }
        Ok(())
    }

    pub fn turns(&self) -> &Row {
        &self.rows[0]
    }

    fn all_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(&self.class_row)
    }

    /// The last line of the header.
    pub fn line(&self) -> usize {
        self.class_row.as_ref().unwrap_or(self.turns()).line()
    }

    pub fn width(&self) -> usize {
        self.all_rows().map(Row::width).max().unwrap_or(0)
    }

    /// Whether all the columns are of one approach, which a caption above a later block may change.
    pub fn has_one_approach(&self) -> bool {
        let first = self.movements[0].approach;
        first.is_some() && self.movements.iter().all(|movement| movement.approach == first)
    }

    /// Whether no row of the header has anything in a column.
    pub fn is_blank_at(&self, column: usize) -> bool {
        self.all_rows().all(|row| row.cell(column).is_empty())
    }

    pub fn is_repeated_by(&self, row: &Row) -> bool {
        self.all_rows().any(|own| own.cells().eq(row.cells()))
    }

    /// Whether a row is one of the header's, but for a first cell that heads no counts.
    pub fn is_repeated_after_corner_by(&self, row: &Row) -> bool {
        let repeats = |own: &Row| own.width() > 1 && own.cells().skip(1).eq(row.cells().skip(1));
        self.movements[0].column > 0 && self.rows.iter().any(repeats)
    }

    /// Whether a row is part of another header, which gives the columns other movements.
    pub fn is_contradicted_by(&self, row: &Row) -> bool {
        let spelling = Spelling::of(self.turns().cells());
        let meaning = |cell: &str| {
            let movement = spelling.movement(cell).or(movements::two_letters(cell));
            let meaning = (movement, spelling.way(cell), headings::direction(cell));
            Some(meaning).filter(|meaning| *meaning != (None, None, None))
        };
        let meanings = cells_that(row, meaning);
        meanings.len() >= FEWEST_MOVEMENTS
            && self.rows.iter().all(|own| cells_that(own, meaning) != meanings)
    }

    /// The columns that hold neither counts nor approaches, each with its heading, which is in the
    /// row of turns or above a blank there.
    pub fn other_columns(&self) -> Vec<(usize, &str)> {
        let counted = self.movements.iter().map(|movement| movement.column);
        let taken: HashSet<usize> = counted.chain(self.approaches.map(|own| own.column)).collect();
        let heading = |column| {
            let mut cells = self.rows.iter().take(2).map(|row| row.cell(column));
            (column, cells.find(|cell| !cell.is_empty()).unwrap_or(""))
        };
        (0..self.width()).filter(|column| !taken.contains(column)).map(heading).collect()
    }

    /// The columns of people on foot, each with its leg, or `None` for that of the row's approach.
    pub fn crosswalks(&self) -> Vec<(usize, Option<Approach>)> {
        let mut columns = self.other_columns();
        columns.retain(|(_, heading)| classes::is_on_foot(heading) && !headings::is_total(heading));
        let (first, last) = (&self.movements[0], &self.movements[self.movements.len() - 1]);
        let come_first = columns.first().is_some_and(|own| own.0 < first.column);
        // One column after all the approaches is for the whole intersection.
        let is_for_all = first.approach != last.approach
            && matches!(columns[..], [(only, _)] if only > last.column);
        let with_leg = |(column, heading): (usize, &str)| {
            let beside = match come_first {
                true => self.movements.iter().find(|own| own.column > column),
                false => self.movements.iter().rfind(|own| own.column < column),
            };
            match headings::direction_in(&classes::take_from(heading).0) {
                Some(direction) => Some((column, Some(direction.approach(true)))),
                None => Some((column, beside.filter(|_| !is_for_all)?.approach)),
            }
        };
        columns.into_iter().filter_map(with_leg).collect()
    }

    /// The first of [`Header::other_columns`] with the earliest of `names`.
    pub fn column(&self, names: &[&str]) -> Option<(usize, &str)> {
        let columns = self.other_columns();
        let named = |name| columns.iter().find(|(_, heading)| headings::is_named(heading, &[name]));
        names.iter().copied().find_map(named).copied()
    }
}

/// The rows that may be the header, and one more.
fn top_rows(sheet: &Sheet) -> Result<Vec<Row>, InputError> {
    let (mut cursor, mut rows) = (sheet.rows(), Vec::new());
    while let Some(row) = cursor.next_row()?.filter(|_| rows.len() <= ROWS_SEARCHED) {
        rows.push(row.clone());
    }
    Ok(rows)
}

/// Headings that each name a whole movement, such as `NBL`, `NL` or `N-E`.
fn whole_movements(row: &Row) -> Option<Headings> {
    let spelling = Spelling::of(row.cells());
    let full = cells_that(row, |cell| spelling.movement(cell));
    if full.len() >= FEWEST_MOVEMENTS {
        return Some(full);
    }
    // `ST` alone is straight on, and not southbound through.
    let short = cells_that(row, movements::two_letters);
    short.iter().any(|(_, heading)| heading.direction != short[0].1.direction).then_some(short)
}

/// A header such as `Approach, Left, Thru, Right` or `From, North, East, South`.
fn ways_beside_approaches(row: &Row, below: Option<&Row>) -> Option<(ApproachColumn, Headings)> {
    let named = |names, names_sides| {
        let column = row.cells().position(|cell| headings::is_named(cell, names))?;
        Some(ApproachColumn { column, names_sides })
    };
    let spelling = Spelling::of(row.cells());
    let turns = cells_that(row, |cell| spelling.way(cell));
    let exit = |cell: &str| {
        Some(Heading { direction: None, way: Way::To(movements::exit(cell)?), class: None })
    };
    let sides = named(headings::SIDE, true);
    let origins = named(headings::ORIGIN, true);
    let (approaches, ways) = if turns.len() >= FEWEST_MOVEMENTS {
        (sides.or(named(headings::HEADING, false)).or(origins)?, turns)
    } else {
        // `Leg, South, West` may instead be a row of directions, with the turns below it.
        below.filter(|below| below.cells().any(is_figure))?;
        (sides.or(origins)?, cells_that(row, exit))
    };
    let distinct: HashSet<_> = ways.iter().map(|way| headings::words(row.cell(way.0))).collect();
    (ways.len() >= FEWEST_MOVEMENTS && distinct.len() == ways.len()).then_some((approaches, ways))
}

/// The turns or exits in the first of `rows` with their directions, and the row that names those.
fn ways_below_directions<'r>(
    rows: &'r [Row],
    sheet: &Sheet,
) -> Result<Option<(Headings, &'r Row)>, InputError> {
    let spelling = Spelling::of(rows[0].cells());
    let mut ways = cells_that(&rows[0], |cell| spelling.way(cell));
    let labels = clearest_directions(&rows[1..]).filter(|_| ways.len() >= FEWEST_MOVEMENTS);
    let Some(labels) = labels else { return Ok(None) };
    let columns: Vec<usize> = ways.iter().map(|&(column, _)| column).collect();
    let Some(directions) = groups::directions(&columns, &rows[0], labels) else {
        let cause = "cannot tell which columns belong to which direction; put each direction \
                     above the first of its columns, or use headings such as NBL";
        return Err(sheet.error(cause).at_line(labels.line()));
    };
    for ((_, heading), direction) in ways.iter_mut().zip(directions) {
        heading.direction = Some(direction);
    }
    Ok(Some((ways, labels)))
}

/// The row with the most directions, then the most that are unambiguous, then the nearest.
fn clearest_directions(rows: &[Row]) -> Option<&Row> {
    let clarity = |row: &&Row| {
        let directions = cells_that(row, headings::direction);
        let stated = directions.iter().filter(|(_, own)| matches!(own, Direction::Stated(_)));
        (directions.len(), stated.count())
    };
    rows.iter().rev().max_by_key(clarity).filter(|row| clarity(row).0 > 0)
}
