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

/// Why a policy cannot run with its options, or on this model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct OptionError {
    /// The option at fault, so that the message can point at its line; empty if there is none. A
    /// leading `/` makes it a key of the whole scenario, as in `/intersection.exit_zone`.
    pub option: String,
    /// What is wrong, and how to put it right.
    pub cause: String,
}

impl OptionError {
    /// An error in `option`.
    pub fn new(option: &str, cause: impl Into<String>) -> Self {
        OptionError { option: option.into(), cause: cause.into() }
    }

    /// Checks that `value` lies in `range`, which NaN never does.
    ///
    /// # Errors
    /// If it does not.
    pub fn check_range(
        option: &str,
        value: f64,
        range: std::ops::RangeInclusive<f64>,
    ) -> Result<f64, Self> {
        if range.contains(&value) {
            return Ok(value);
        }
        let (least, most) = range.into_inner();
        Err(Self::new(
            option,
            format!("{value} is out of range; it must be from {least} to {most}"),
        ))
    }
}
