//! A gridlock: the ring of links that locked, and when.

use junctura_analysis::{Store, StoreError, StoredViolation, Table};
use junctura_engine::{Network, Point};

/// A stall's detail starts so if it is a gridlock, and goes on to list the ring.
const GRIDLOCK: &str = "gridlock: each of these waits on the next: ";

pub(crate) struct Lock {
    /// When the ring's vehicles last moved. The run found out some minutes later, and ended.
    pub time: f64,
    /// What waits on what, in the violation's words.
    parts: Vec<String>,
}

/// The name in a part of a ring, if that is a link.
pub(crate) fn link_in(part: &str) -> Option<&str> {
    part.strip_prefix("link `")?.strip_suffix('`')
}

impl Lock {
    /// That which `violation` reports, if it reports one.
    pub fn reported(store: &Store, violation: &StoredViolation) -> Option<Self> {
        let parts =
            violation.detail.strip_prefix(GRIDLOCK)?.split(", ").map(String::from).collect();
        let mut time = None;
        // Older formats lack the column, and so give only when it was found.
        _ = store.numbers(Table::Runs, violation.run, ["gridlock_time"], |[it]| time = it);
        Some(Lock { time: time.unwrap_or(violation.time), parts })
    }

    /// That which ended `run`, if one did.
    pub fn of_run(store: &Store, run: u64) -> Result<Option<Self>, StoreError> {
        let violations = store.violations(Some(run), usize::MAX)?;
        Ok(violations.iter().find_map(|violation| Lock::reported(store, violation)))
    }

    pub fn parts(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().map(String::as_str)
    }

    pub fn links(&self, network: &Network) -> Vec<usize> {
        let find = |name: &str| network.links.iter().position(|link| link.name == name);
        self.parts().filter_map(link_in).filter_map(find).collect()
    }

    /// The ends of its links.
    pub fn places(&self, network: &Network) -> Vec<Point> {
        let end = |link: usize| network.links[link].lanes[0].shape.last().copied();
        self.links(network).into_iter().filter_map(end).collect()
    }
}
