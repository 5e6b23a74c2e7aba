//! A violation, with the moment and the vehicles that it is about.

use junctura_analysis::{Store, StoredViolation};

use crate::lock::Lock;

pub(crate) struct Incident {
    pub violation: StoredViolation,
    pub lock: Option<Lock>,
}

impl Incident {
    pub fn new(store: &Store, violation: StoredViolation) -> Self {
        Incident { lock: Lock::reported(store, &violation), violation }
    }

    /// When it happened, which for a gridlock is long before it was found.
    pub fn time(&self) -> f64 {
        self.lock.as_ref().map_or(self.violation.time, |lock| lock.time)
    }

    /// Those at fault. A gridlock's violation names one, but that need not be in the ring.
    pub fn vehicles(&self) -> Vec<u64> {
        let StoredViolation { vehicle, other, .. } = self.violation;
        vehicle.into_iter().chain(other).filter(|_| self.lock.is_none()).collect()
    }
}
