//! Why a search cannot be made.

use std::path::PathBuf;

use junctura_input::InputError;
use junctura_scenarios::ScenarioError;

/// What stops a search.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum OptimiseError {
    /// The scenario is not valid.
    #[error(transparent)]
    Scenario(#[from] ScenarioError),
    /// The file of observations is not valid.
    #[error(transparent)]
    Observed(#[from] InputError),
    /// What was asked for does not suit the scenario.
    #[error("{0}")]
    Request(String),
    /// The journal cannot be read or written.
    #[error("cannot use {}: {}", .0.display(), .1)]
    Journal(PathBuf, std::io::Error),
    /// Its threads cannot be started.
    #[error(transparent)]
    Threads(#[from] rayon::ThreadPoolBuildError),
}

pub(crate) type Result<T> = std::result::Result<T, OptimiseError>;

pub(crate) fn refuse<T>(cause: impl Into<String>) -> Result<T> {
    Err(OptimiseError::Request(cause.into()))
}
