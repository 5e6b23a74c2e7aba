//! What keeps a lane's front vehicles from going.

/// For how long in all, in s, a lane's front vehicles have been held, by cause.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Holdups {
    pub from_beyond: f64,
    pub closed: f64,
    pub giving_way: f64,
}
