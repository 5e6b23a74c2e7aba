//! Right of way at junctions with signs, or with none.
//!
//! [`Priority`] gives each movement one standing [`Rule`](junctura_engine::Rule), and leaves the
//! rest to the drivers. Signals use the same [`Terms`] and [`Manoeuvre`]s for turns that give way.

mod gaps;
mod manoeuvre;
mod policy;
mod terms;

pub use manoeuvre::{Manoeuvre, paths_met};
pub use policy::{Priority, RightOfWay, major_road};
pub use terms::Terms;
