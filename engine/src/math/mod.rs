//! Quadratics, the motion of one vehicle, and rounding allowances.

mod kinematics;
mod pick;
mod quadratic;
pub(crate) mod tolerance;

pub use kinematics::Limits;
pub(crate) use kinematics::Motion;
pub(crate) use pick::Pick;
pub(crate) use quadratic::Quadratic;
