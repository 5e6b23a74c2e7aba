//! Sets of movements as text, for the `phases` table.

use junctura_engine::{Layout, MovementSet};

/// Names such as `north-left`, separated by spaces. Where only some of the lanes that make a turn
/// are meant, each has its lane after a colon. Where that is not enough, it is `#` and its index.
pub(crate) fn movement_names(layout: &Layout, movements: MovementSet) -> String {
    let mut names: Vec<String> = Vec::new();
    for index in movements.iter() {
        let (movement, mut name) = (&layout.movements()[index], layout.movement_name(index));
        if !layout
            .movements_for(layout.branch_of(index), movement.turn)
            .without(movements)
            .is_empty()
        {
            let mut twins = layout.movements_from(movement.lane).without(movements).iter();
            name = match twins.any(|twin| layout.movements()[twin].turn == movement.turn) {
                true => format!("#{index}"),
                false => format!("{name}:{}", movement.lane),
            };
        }
        if !names.contains(&name) {
            names.push(name);
        }
    }
    names.join(" ")
}

/// The inverse of [`movement_names`].
pub(crate) fn movements_named(layout: &Layout, names: &str) -> MovementSet {
    let is_named = |&index: &usize| {
        let name = layout.movement_name(index);
        let with_lane = format!("{name}:{}", layout.movements()[index].lane);
        let numbered = format!("#{index}");
        names.split(' ').any(|given| given == name || given == with_lane || given == numbered)
    };
    (0..layout.movements().len()).filter(is_named).collect()
}

#[cfg(test)]
mod tests {
    use junctura_engine::{Branch, Footprint, Lane, Movement, Side, Turn, Zones};

    use super::*;

    #[test]
    fn every_set_of_movements_survives_being_named() {
        let lane = |rank| {
            Lane::new(Branch::East, rank, Zones { staging: 70.0, mid: 70.0, exit: 70.0 }, 15.0)
        };
        let turns = [(0, Turn::Left), (0, Turn::Through), (1, Turn::Through), (1, Turn::Through)];
        let movements = turns.map(|(lane, turn)| Movement::new(lane, turn, 12.0, 10.0)).to_vec();
        let footprint = Footprint::new(18.0, 3.0, Side::Right);
        let layout =
            Layout::new(vec![lane(0), lane(1)], movements, footprint, |_, _| false).unwrap();
        let set =
            |bits: usize| (0..4).filter(|index| bits >> index & 1 == 1).collect::<MovementSet>();
        assert_eq!(movement_names(&layout, set(0b1111)), "east-left east-through");
        assert_eq!(movement_names(&layout, set(0b1100)), "east-through:1");
        assert_eq!(movement_names(&layout, set(0b100)), "#2");
        for bits in 0..16 {
            assert_eq!(movements_named(&layout, &movement_names(&layout, set(bits))), set(bits));
        }
    }
}
