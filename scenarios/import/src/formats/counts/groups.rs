//! Which of a header's turns belong to which of the directions in a row above them.

use junctura_input::Row;

use super::headings::{self, Direction};

/// No real header has more turns, and grouping them takes quadratic time.
const MOST_TURNS: usize = 200;

/// The columns of one direction.
type Group = Vec<usize>;

/// The direction of each of the `turns`, which are columns of `turn_row`, if that can be told.
pub(super) fn directions(turns: &[usize], turn_row: &Row, labels: &Row) -> Option<Vec<Direction>> {
    if turns.len() >= MOST_TURNS {
        return None;
    }
    let mut labelled = headings::cells_that(labels, headings::direction);
    labelled.dedup_by_key(|(_, direction)| *direction);
    let starts: Vec<usize> = labelled.iter().map(|&(column, _)| column).collect();
    let is_packed = starts.len() > 1 && starts.windows(2).all(|pair| pair[1] == pair[0] + 1);
    let groups = match is_packed {
        true if turns.len() == starts.len() => turns.iter().map(|&turn| vec![turn]).collect(),
        true => in_order(turns, turn_row),
        false if starts.first() > turns.first() && starts.last() == turns.last() => {
            // Each direction is above the last of its columns.
            turns.split_inclusive(|turn| starts.contains(turn)).map(Group::from).collect()
        }
        false => by_position(turns, turn_row, &starts).unwrap_or_else(|| in_order(turns, turn_row)),
    };
    let each =
        groups.iter().zip(&labelled).flat_map(|(group, label)| group.iter().map(|_| label.1));
    (groups.len() == labelled.len()).then(|| each.collect())
}

/// A merged cell leaves its text above the first of its columns.
fn by_position(turns: &[usize], turn_row: &Row, starts: &[usize]) -> Option<Vec<Group>> {
    let mut groups = vec![Group::new(); starts.len()];
    for &column in turns {
        let group = &mut groups[starts.iter().rposition(|&start| start <= column)?];
        if repeats(group, column, turn_row) {
            return None;
        }
        group.push(column);
    }
    groups.iter().all(|group| !group.is_empty()).then_some(groups)
}

/// Where the directions are only in the right order, a group ends at a total or a repeated turn.
fn in_order(turns: &[usize], turn_row: &Row) -> Vec<Group> {
    let mut groups: Vec<Group> = Vec::new();
    for &column in turns {
        let follows_total = |group: &Group| {
            let mut between = group.last().into_iter().flat_map(|&last| last..column);
            between.any(|place| headings::is_total(turn_row.cell(place)))
        };
        match groups.last_mut() {
            Some(group) if !repeats(group, column, turn_row) && !follows_total(group) => {
                group.push(column);
            }
            _ => groups.push(vec![column]),
        }
    }
    groups
}

fn repeats(group: &Group, column: usize, turn_row: &Row) -> bool {
    let heading = headings::words(turn_row.cell(column));
    group.iter().any(|&other| headings::words(turn_row.cell(other)) == heading)
}
