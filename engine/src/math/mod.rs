//! Quadratics, the motion of one vehicle, rounding allowances, and a hint to the processor.

mod kinematics;
mod pick;
mod quadratic;
pub(crate) mod tolerance;

pub use kinematics::Limits;
pub(crate) use kinematics::Motion;
pub(crate) use pick::Pick;
pub(crate) use quadratic::Quadratic;

/// Asks for the cache line that holds the start of `value`, without waiting for it.
#[inline(always)]
pub(crate) fn fetch<T>(value: &T) {
    prefetch_index::prefetch_index(std::slice::from_ref(value), 0);
}
