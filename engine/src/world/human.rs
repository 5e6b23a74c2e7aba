//! What is kept of each vehicle where any driver follows Newell's law.

use super::Trail;
use crate::driver::{Attention, Launch};
use crate::model::habits::Spacings;

/// Automated vehicles have one too, and use only its trail.
#[derive(Clone, Default)]
pub(crate) struct Human {
    pub trail: Trail,
    pub lag: f64,
    /// Those of the place of its rear.
    pub usual: Spacings,
    pub attention: Attention,
    /// The position at which it last stood, and how it meant to set off from there.
    pub(super) launch: Option<(f64, Launch)>,
    /// Whether it still follows `departed`.
    pub follows_departed: bool,
    pub(super) departed: Departed,
}

/// A leader that has left the road by the follower's own way. To forget it would let a junction
/// with nothing beyond it carry more than one in a network.
#[derive(Clone, Default)]
pub(super) struct Departed {
    pub trail: Trail,
    /// Turns its positions into those of its shadow.
    pub offset: f64,
}
