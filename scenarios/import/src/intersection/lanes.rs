//! The lanes of a branch: guessed from volumes, and arranged so that their paths do not cross.

use std::collections::BTreeSet;

use junctura_engine::{Side, Turn};

use crate::limits;

/// The turns that a lane allows.
pub(crate) type Lane = BTreeSet<Turn>;

/// The turns from the driver's left to right.
fn order(side: Side) -> [Turn; 4] {
    match side {
        Side::Right => [Turn::UTurn, Turn::Left, Turn::Through, Turn::Right],
        Side::Left => [Turn::Left, Turn::Through, Turn::Right, Turn::UTurn],
    }
}

/// The places in [`order`] of a lane's leftmost and rightmost turns.
fn span(lane: &Lane, side: Side) -> (Option<usize>, Option<usize>) {
    let order = order(side);
    (
        order.iter().position(|turn| lane.contains(turn)),
        order.iter().rposition(|turn| lane.contains(turn)),
    )
}

/// A lane as a scenario writes it, such as `TR`.
pub(crate) fn letters(lane: &Lane, side: Side) -> String {
    order(side).into_iter().filter(|turn| lane.contains(turn)).map(Turn::letter).collect()
}

/// Lanes that an engineer might build in right-hand traffic for these peak rates of each turn,
/// veh/h.
pub(crate) fn for_volumes(peaks: [f64; 4]) -> Vec<Lane> {
    let [u_turn, left, through, right] = peaks;
    let left_lanes = usize::from(left + u_turn >= 50.0) + usize::from(left + u_turn > 300.0);
    let through_lanes = ((through / 450.0).ceil() as usize).min(3);
    let right_lanes = usize::from(right > 200.0 || (right > 0.0 && through_lanes == 0));
    let groups =
        [(Turn::Left, left_lanes), (Turn::Through, through_lanes), (Turn::Right, right_lanes)];
    let mut lanes: Vec<Lane> =
        groups.into_iter().flat_map(|(turn, count)| vec![Lane::from([turn]); count]).collect();
    for turn in Turn::ALL.into_iter().filter(|turn| peaks[turn.index()] > 0.0) {
        admit(&mut lanes, turn, Side::Right);
    }
    if left == 0.0 {
        lanes[..left_lanes].fill(Lane::from([Turn::UTurn]));
    }
    lanes
}

/// Lets `turn` use the nearest of `lanes`, which are in order, unless it has one. Says whether it
/// had none.
pub(crate) fn admit(lanes: &mut Vec<Lane>, turn: Turn, side: Side) -> bool {
    if lanes.iter().any(|lane| lane.contains(&turn)) {
        return false;
    }
    if lanes.is_empty() {
        lanes.push(Lane::new());
    }
    let place = order(side).iter().position(|&other| other == turn);
    let nearest = lanes.iter().rposition(|lane| span(lane, side).0 < place).unwrap_or(0);
    lanes[nearest].insert(turn)
}

/// Puts lanes in order from left to right, and drops those that lead nowhere.
pub(crate) fn sort(lanes: &mut Vec<Lane>, side: Side) {
    lanes.retain(|lane| !lane.is_empty());
    lanes.sort_by_key(|lane| span(lane, side));
}

/// The nearest lanes that can be simulated, if these, which are in order, cross or are too many.
pub(crate) fn untangled(lanes: &[Lane], side: Side) -> Option<Vec<Lane>> {
    if lanes.len() <= limits::LANES && lanes.is_sorted_by(|a, b| span(a, side).1 <= span(b, side).0)
    {
        return None;
    }
    // Each turn keeps its share of the road's width; the shares are then laid side by side.
    const WIDTH: usize = 12;
    let count = lanes.len().min(limits::LANES);
    let mut dealt = vec![Lane::new(); count];
    let mut from = 0;
    for turn in order(side) {
        let share: usize =
            lanes.iter().filter(|lane| lane.contains(&turn)).map(|lane| WIDTH / lane.len()).sum();
        let (to, scale) = (from + share * count, WIDTH * lanes.len());
        for lane in dealt[from / scale..to.div_ceil(scale)].iter_mut().filter(|_| share > 0) {
            lane.insert(turn);
        }
        from = to;
    }
    Some(dealt)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Vec<Lane> {
        text.split(' ')
            .map(|lane| Turn::ALL.into_iter().filter(|turn| lane.contains(turn.letter())).collect())
            .collect()
    }

    #[test]
    fn crossing_or_surplus_lanes_are_dealt_again() {
        assert_eq!(untangled(&parse("L LT TR"), Side::Right), None);
        assert_eq!(untangled(&parse("LTR LTR"), Side::Right), Some(parse("LT TR")));
        assert_eq!(untangled(&parse("UL TR"), Side::Left), Some(parse("LT RU")));
        assert_eq!(
            untangled(&parse("L L T T T T T T T T R R"), Side::Right),
            Some(parse("L LT T T T T TR R"))
        );
    }

    #[test]
    fn busier_turns_get_more_lanes() {
        assert_eq!(for_volumes([0.0, 10.0, 100.0, 10.0]), parse("LTR"));
        assert_eq!(for_volumes([5.0, 120.0, 800.0, 90.0]), parse("UL T TR"));
        assert_eq!(for_volumes([0.0, 400.0, 9000.0, 300.0]), parse("L L T T T R"));
        assert_eq!(for_volumes([0.0, 20.0, 0.0, 20.0]), parse("LR"));
    }
}
