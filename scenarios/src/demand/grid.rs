//! What demand asks of a grid, before the grid is built.

use junctura_engine::{Branch, Turn};

use super::poisson::stages;
use crate::error::Fault;
use crate::intersection::layout::{self, TurnTable};
use crate::limits;
use crate::schema::File;

/// The turns that a branch with no listed lanes must serve. Traffic may reach any branch of a grid.
pub(crate) fn turns_in_grid(file: &File) -> Result<TurnTable, Fault> {
    let stages = stages(&file.demand, limits::TIME, &layout::possible_turns(file)?)?;
    let flows = file.demand.flow.iter().flatten();
    let names_links = file.demand.path.is_some()
        || file.demand.split.is_some()
        || flows.clone().any(|flow| flow.route.is_some() || flow.to.is_some());
    let is_demanded = |branch: Branch, turn: Turn| {
        (names_links && turn != Turn::UTurn)
            || stages.iter().any(|stage| stage.turns[branch.index()][turn.index()] > 0.0)
            || flows.clone().any(|flow| {
                flow.turn.is_some_and(|it| it.0 == turn)
                    && flow.branch.is_none_or(|it| it.0 == branch)
            })
    };
    Ok(Branch::ALL.map(|branch| Turn::ALL.map(|turn| is_demanded(branch, turn))))
}
