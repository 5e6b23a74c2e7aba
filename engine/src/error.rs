//! Why a simulation cannot be set up.

/// A model or stop rule that cannot be simulated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
pub struct SetupError {
    cause: &'static str,
}

impl SetupError {
    pub(crate) fn unless(holds: bool, cause: &'static str) -> Result<(), SetupError> {
        if holds { Ok(()) } else { Err(SetupError { cause }) }
    }
}
