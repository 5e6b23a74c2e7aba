//! What a manager has said of a vehicle that must still make sure of its way at the line.

use crate::Promise;

/// A vehicle's turn at one junction.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    /// That of its place.
    pub(super) ticket: u64,
    /// When it is due at the line; infinite until it has leave to cross.
    pub time: f64,
    pub promise: Option<Promise>,
    /// Whether the audit holds it to that promise.
    pub is_audited: bool,
}

impl Turn {
    pub(super) const NONE: Turn =
        Turn { ticket: 0, time: f64::INFINITY, promise: None, is_audited: false };
}
