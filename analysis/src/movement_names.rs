//! Sets of movements as text, for the `phases` table.

use junctura_engine::{Layout, MovementSet};

/// Names such as `north-left`, separated by spaces. Where only some of the lanes that make a turn
/// are meant, each has its lane after a colon.
pub(crate) fn movement_names(layout: &Layout, movements: MovementSet) -> String {
    let mut names: Vec<String> = Vec::new();
    for index in movements.iter() {
        let (movement, mut name) = (&layout.movements()[index], layout.movement_name(index));
        if !layout.movements_for(layout.branch_of(index), movement.turn).without(movements).is_empty() {
            name = format!("{name}:{}", movement.lane);
        }
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.join(" ")
}

/// The inverse of [`movement_names`].
pub(crate) fn movements_named(layout: &Layout, names: &str) -> MovementSet {
    let named = |name: &str| match name.split_once(':') {
        Some((name, lane)) => {
            layout.movements_named(name).intersection(layout.movements_from(lane.parse().unwrap_or(usize::MAX)))
        }
        None => layout.movements_named(name),
    };
    names.split_whitespace().map(named).fold(MovementSet::EMPTY, MovementSet::union)
}
