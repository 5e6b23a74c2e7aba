//! The header of a wide count table: which movement each column holds.

use std::collections::HashSet;

use junctura_engine::Turn;
use junctura_input::{InputError, Row, Sheet};

use super::headings::{self, Direction};
use crate::model::Notes;
use crate::model::compass::Approach;

const ROWS_SEARCHED: usize = 100;
/// How far above the turns their directions may be; street names often come between.
const ROWS_ABOVE: usize = 3;
const MOST_COLUMNS: usize = 200;

/// Columns, each with its turn.
type Turns = Vec<(usize, Turn)>;

/// A column of counts.
pub(super) struct Counted {
    pub column: usize,
    /// `None` where each row names its own.
    pub approach: Option<Approach>,
    pub turn: Turn,
    /// Where a row below the movements splits them by class.
    pub class: Option<String>,
}

pub(super) struct Header {
    /// The row of turns, and then the rows above it, nearest first.
    rows: Vec<Row>,
    /// That row of classes.
    classes: Option<Row>,
    pub movements: Vec<Counted>,
    /// The column in which each row names its approach, and whether by side rather than direction of travel.
    pub approaches: Option<(usize, bool)>,
}

impl Header {
    /// The header, or `None` if no row near the top has a column a movement.
    pub fn find(sheet: &Sheet, notes: &mut Notes) -> Result<Option<Header>, InputError> {
        let (mut cursor, mut rows) = (sheet.rows(), Vec::new());
        for _ in 0..ROWS_SEARCHED {
            let Some(row) = cursor.next_row()? else { break };
            rows.insert(0, row.clone());
            rows.truncate(1 + ROWS_ABOVE);
            if row.cells().any(is_figure) {
                continue;
            }
            let mut whole = cells_that(row, headings::movement);
            let short = cells_that(row, headings::two_letter_movement);
            // `ST` alone is straight on, and not southbound through.
            if whole.len() < 2 && short.iter().any(|(_, movement)| movement.0 != short[0].1.0) {
                whole = short;
            }
            let (columns, labels) = if whole.len() >= 2 {
                (whole, row)
            } else if let Some((approaches, turns)) = turns_beside_approaches(row) {
                let movements = turns.into_iter().map(|(column, turn)| (column, None, turn));
                return Ok(Some(Header::new(
                    rows,
                    movements,
                    Some(approaches),
                    cursor.next_row()?,
                )));
            } else if let Some((turns, labels)) = turns_below_directions(&rows) {
                let cause = "cannot tell which columns belong to which direction; put each direction above the \
                             first of its columns, or use headings such as NBL";
                let columns = group(&turns, labels, row)
                    .ok_or_else(|| sheet.error(cause).at_line(labels.line()))?;
                (columns, labels)
            } else {
                continue;
            };
            let bare_is_side = headings::names_sides(&headings::words(labels.cell(0)));
            if !bare_is_side
                && columns.iter().any(|(_, (direction, _))| matches!(direction, Direction::Bare(_)))
            {
                notes.approximate(
                    "Compass headings are read as directions of travel, so East enters from the west. If they name \
                     the legs, write them as From East and so on.",
                );
            }
            let movements = columns.into_iter().map(|(column, (direction, turn))| {
                (column, Some(direction.approach(bare_is_side)), turn)
            });
            return Ok(Some(Header::new(rows, movements, None, cursor.next_row()?)));
        }
        Ok(None)
    }

    fn new(
        rows: Vec<Row>,
        movements: impl Iterator<Item = (usize, Option<Approach>, Turn)>,
        approaches: Option<(usize, bool)>,
        below: Option<&Row>,
    ) -> Header {
        let whole = movements.map(|(column, approach, turn)| Counted {
            column,
            approach,
            turn,
            class: None,
        });
        let mut header = Header { rows, classes: None, movements: whole.collect(), approaches };
        let Some(below) = below.filter(|row| !row.cells().any(is_figure)) else { return header };
        let mut split = Vec::new();
        for movement in &header.movements {
            let is_under = |&column: &usize| {
                column == movement.column || header.turns().cell(column).is_empty()
            };
            let columns = (movement.column..below.width())
                .take_while(is_under)
                .take_while(|&c| !below.cell(c).is_empty());
            split.extend(columns.map(|column| Counted {
                column,
                class: Some(below.cell(column).into()),
                ..*movement
            }));
        }
        let is_complete =
            header.movements.iter().all(|movement| !below.cell(movement.column).is_empty());
        if is_complete && split.len() > header.movements.len() {
            (header.movements, header.classes) = (split, Some(below.clone()));
        }
        header
    }

    /// The last line of the header.
    pub fn line(&self) -> usize {
        self.classes.as_ref().unwrap_or(self.turns()).line()
    }

    /// Whether all the columns are of one approach, which a caption above a later block may change.
    pub fn has_one_approach(&self) -> bool {
        self.movements.iter().all(|movement| {
            movement.approach.is_some() && movement.approach == self.movements[0].approach
        })
    }

    /// Whether no row of the header has anything in a column.
    pub fn is_blank_at(&self, column: usize) -> bool {
        self.all_rows().all(|row| row.cell(column).is_empty())
    }

    fn all_rows(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(&self.classes)
    }

    pub fn turns(&self) -> &Row {
        &self.rows[0]
    }

    pub fn width(&self) -> usize {
        self.all_rows().map(Row::width).max().unwrap_or(0)
    }

    pub fn is_repeated_by(&self, row: &Row) -> bool {
        self.all_rows().any(|own| own.cells().eq(row.cells()))
    }

    /// Whether a row is part of another header, which gives the columns other movements.
    pub fn is_contradicted_by(&self, row: &Row) -> bool {
        let meaning = |cell: &str| {
            Some((
                headings::movement(cell).or(headings::two_letter_movement(cell)),
                headings::turn(cell),
                headings::direction(cell),
            ))
            .filter(|meaning| *meaning != (None, None, None))
        };
        let meanings = cells_that(row, meaning);
        meanings.len() >= 2 && self.rows.iter().all(|own| cells_that(own, meaning) != meanings)
    }

    /// The column that has one of `names`, in the row of turns or above a blank there, and its heading.
    pub fn column(&self, names: &[&str]) -> Option<(usize, &str)> {
        let heading = |column| {
            self.rows.iter().take(2).map(|row| row.cell(column)).find(|cell| !cell.is_empty())
        };
        let headings = || (0..self.width()).filter_map(|c| Some((c, heading(c)?)));
        names
            .iter()
            .find_map(|name| headings().find(|(_, heading)| headings::is_named(heading, &[name])))
    }
}

/// Whether a cell is a number or a time, such as `7:15 AM`, and not a heading, such as `15 min total`.
fn is_figure(cell: &str) -> bool {
    cell.starts_with(char::is_numeric) && cell.chars().filter(|c| c.is_alphabetic()).count() <= 2
}

fn cells_that<T>(row: &Row, read: impl Fn(&str) -> Option<T>) -> Vec<(usize, T)> {
    row.cells().enumerate().filter_map(|(column, cell)| Some((column, read(cell)?))).collect()
}

/// The column of approaches and the turns, in a header such as `Approach, Left, Thru, Right`.
fn turns_beside_approaches(row: &Row) -> Option<((usize, bool), Turns)> {
    let named = |names, is_side| {
        Some((row.cells().position(|cell| headings::is_named(cell, names))?, is_side))
    };
    let approaches = named(headings::SIDE, true).or_else(|| named(headings::HEADING, false))?;
    let turns = cells_that(row, headings::turn);
    let distinct: HashSet<_> =
        turns.iter().map(|&(column, _)| headings::words(row.cell(column))).collect();
    (turns.len() >= 2 && distinct.len() == turns.len()).then_some((approaches, turns))
}

/// The turns in the first of `rows`, and the row above that best names their directions.
fn turns_below_directions(rows: &[Row]) -> Option<(Turns, &Row)> {
    let turns = cells_that(&rows[0], headings::turn);

    let clarity = |row: &&Row| {
        let directions = cells_that(row, headings::direction);
        (
            directions.len(),
            directions
                .iter()
                .filter(|(_, direction)| matches!(direction, Direction::Stated(_)))
                .count(),
        )
    };
    let labels = rows[1..].iter().rev().max_by_key(clarity).filter(|row| clarity(row).0 >= 1)?;
    (turns.len() >= 2).then_some((turns, labels))
}

/// Gives each turn its direction.
fn group(
    turns: &[(usize, Turn)],
    labels: &Row,
    turn_row: &Row,
) -> Option<Vec<(usize, (Direction, Turn))>> {
    let mut directions = cells_that(labels, headings::direction);
    directions.dedup_by_key(|(_, direction)| *direction);
    let heading = |column: usize| headings::words(turn_row.cell(column));
    let repeats = |group: &[(usize, Turn)], column: usize| {
        group.iter().any(|&(other, _)| heading(other) == heading(column))
    };

    // A merged cell leaves its text above the first of its columns.
    let mut groups = vec![Vec::new(); directions.len()];
    let is_packed =
        directions.len() > 1 && directions.windows(2).all(|pair| pair[1].0 == pair[0].0 + 1);
    let is_aligned = !is_packed
        && turns.len() < MOST_COLUMNS
        && turns.iter().all(|&(column, turn)| {
            let above = directions.iter().rposition(|&(start, _)| start <= column);
            let above = above.filter(|&place| !repeats(&groups[place], column));
            above.map(|place| groups[place].push((column, turn))).is_some()
        });
    if is_packed && turns.len() == directions.len() {
        groups = turns.iter().map(|&turn| vec![turn]).collect();
    } else if !is_aligned || groups.iter().any(Vec::is_empty) {
        // Otherwise the directions are only in the right order, and a group ends at a total or a repeat.
        groups.clear();
        for &(column, turn) in turns.iter().take(MOST_COLUMNS) {
            let continues = |group: &&mut Vec<(usize, Turn)>| {
                let ends = |&(last, _): &(usize, Turn)| {
                    (last..column).any(|between| headings::is_total(turn_row.cell(between)))
                };
                !repeats(group, column) && !group.last().is_some_and(ends)
            };
            match groups.last_mut().filter(continues) {
                Some(group) => group.push((column, turn)),
                None => groups.push(vec![(column, turn)]),
            }
        }
    }
    let labelled = groups.iter().zip(&directions);
    let columns = labelled.flat_map(|(group, &(_, direction))| {
        group.iter().map(move |&(column, turn)| (column, (direction, turn)))
    });
    (groups.len() == directions.len() && turns.len() < MOST_COLUMNS).then(|| columns.collect())
}
