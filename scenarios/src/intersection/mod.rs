//! One intersection: its shape, its lanes and the flow that each lane takes.

pub(crate) mod geometry;
pub(crate) mod layout;
pub(crate) mod reserved;
pub(crate) mod traffic;
