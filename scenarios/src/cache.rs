//! Keeps what is slow to build from one point of a sweep to the next.

use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Fault;

/// The last of something that is slow to build, with all that it was built from as text. Most
/// sweeps leave it the same from one point to the next.
pub(crate) struct Last<T>(Mutex<Option<(String, Arc<T>)>>);

impl<T> Default for Last<T> {
    fn default() -> Self {
        Last(Mutex::new(None))
    }
}

impl<T> Last<T> {
    pub fn get(
        &self,
        key: String,
        build: impl FnOnce() -> Result<T, Fault>,
    ) -> Result<Arc<T>, Fault> {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match &*last {
            Some((known, built)) if *known == key => Ok(built.clone()),
            _ => Ok(last.insert((key, Arc::new(build()?))).1.clone()),
        }
    }
}
