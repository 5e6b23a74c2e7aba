//! The people who cross at a node, and their signals.

use std::collections::BTreeMap;

use junctura_engine::Turn;
use junctura_input::InputError;

use super::controller::{self, PRETIMED};
use super::file::File;
use super::groups::Group;
use super::headings::phase_number;
use crate::intersection::compass::Approach;
use crate::notes::Notes;
use crate::plan::{Controller, GREENS, Movements, Recall, Walk};

/// The shortest walk that a policy takes, s.
const SHORTEST_WALK: f64 = 1.0;

/// The people an hour over each leg. `Peds` gives those whom a turn gives way to as it leaves, so a
/// leg may have the same figure from a left turn and a right.
pub(super) fn volumes(
    file: &File<'_>,
    node: &str,
    groups: &[Group],
    notes: &mut Notes,
) -> Result<BTreeMap<Approach, f64>, InputError> {
    let mut volumes = BTreeMap::new();
    for group in groups.iter().filter(|group| matches!(group.turn, Turn::Left | Turn::Right)) {
        let people = file.lanes(node).amount("peds", group.column, 1e5)?.unwrap_or(0.0);
        if people >= 1.0 {
            let volume = volumes.entry(exit(group)).or_insert(people);
            *volume = people.max(*volume);
            notes.approximate("A turn's Peds cross the leg that it leaves by, at random times.");
        }
    }
    Ok(volumes)
}

fn exit(group: &Group) -> Approach {
    group.exit.unwrap_or_else(|| group.approach.exit_for(group.turn))
}

/// Has the crosswalk over `leg` walk with the traffic beside it. `movements` are each group's.
pub(super) fn signal(
    (leg, name): (Approach, &str),
    (file, node): (&File<'_>, &str),
    (groups, movements): (&[Group], &[Movements]),
    controller: &mut Controller,
) -> Result<(), InputError> {
    let turning = groups.iter().find(|group| group.turn == Turn::Right && exit(group) == leg);
    let phase_of = |turn: Turn| {
        let is_beside =
            |own: &Group| own.turn == turn && Some(own.approach) == turning.map(|it| it.approach);
        let beside = &movements[groups.iter().position(is_beside)?];
        controller
            .phases
            .iter()
            .position(|phase| !(&phase.protected | &phase.permitted).is_disjoint(beside))
    };
    let place = [Turn::Through, Turn::Left, Turn::Right].into_iter().find_map(phase_of);
    let Some((place, owner)) = place.zip(controller::owner(file, node)) else { return Ok(()) };
    let (phase, records) =
        (&mut controller.phases[place], file.sections.phases.of(owner, file.sheet));
    let mut columns = records.section.columns(phase_number);
    let Some((column, _)) = columns.find(|&(_, number)| number == phase.number) else {
        return Ok(());
    };
    let amount =
        |record| Ok::<_, InputError>(records.amount(record, column, GREENS.1)?.unwrap_or(0.0));
    let (walk, recall) = (amount("walk")?, amount("recall")? as u8);
    let is_pretimed =
        file.sections.plans.of(owner, file.sheet).under("controltype", "data")? == Some(PRETIMED);
    // A recall that only stood in for frequent calls gives way to the calls themselves.
    if matches!((phase.recall, recall), (Recall::Pedestrian(_), 0 | 1)) {
        phase.recall = if recall == 1 { Recall::Min } else { Recall::None };
    }
    controller.walks.push(Walk {
        crosswalk: name.to_owned(),
        phase: phase.number,
        times: (walk >= SHORTEST_WALK).then_some([walk, amount("dontwalk")?]),
        has_recall: is_pretimed || matches!(recall, 2 | 4),
    });
    Ok(())
}
