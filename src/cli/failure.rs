//! What went wrong, as a message and an exit status.

use junctura_analysis::StoreError;
use junctura_import::ImportError;

use crate::ScenarioError;
use crate::stored::RunError;

pub(super) const STATUSES: &str = "Exit status: 0 done; 1 failure of the system; 2 bad input; \
    3 a policy broke safety or stalled, or the audit has a finding; 130 interrupted.";

pub(super) enum Failure {
    System(String),
    Input(String),
    Violations(String),
    Interrupted(String),
}

impl Failure {
    pub fn new(is_system: bool, error: &dyn std::fmt::Display) -> Self {
        if is_system {
            Failure::System(error.to_string())
        } else {
            Failure::Input(error.to_string())
        }
    }

    pub fn into_status_and_message(self) -> (u8, String) {
        match self {
            Failure::System(message) => (1, message),
            Failure::Input(message) => (2, message),
            Failure::Violations(message) => (3, message),
            Failure::Interrupted(message) => (130, message),
        }
    }
}

macro_rules! from_errors {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Failure::new(error.is_system(), &error)
            }
        }
    )*};
}

from_errors!(ScenarioError, StoreError, ImportError, RunError);
