//! Motion for results of another model.
//!
//! This model's segments do not fit that one's vehicles, lights or windows. So such a run is made
//! again whole, in a temporary folder, and whatever needs motion reads every table from there.

use crate::departure::{COMPARED, Departure, Times};
use crate::error::{Result, StoreError};
use crate::store::Scan;
use crate::{Manifest, Options, Resimulator, Store, Table, version};

impl Store {
    /// If another model made these results and they have no trajectories, simulates `runs` again
    /// into a temporary store, whose [`Store::departures`] say which came out otherwise. `None` if
    /// this store gives the motion of its own runs.
    ///
    /// # Errors
    /// If a run is not stored or cannot be simulated again, or the new results cannot be written.
    pub fn rerun(&self, runs: &[u64], resimulator: &dyn Resimulator) -> Result<Option<Store>> {
        if !self.needs_rerun() {
            return Ok(None);
        }
        let dir = tempfile::tempdir().map_err(StoreError::io("write in", &std::env::temp_dir()))?;
        let manifest = Manifest { model_version: version::MODEL, ..self.manifest().clone() };
        let new = Store::create(dir.path(), &manifest, &[], Options::default())?;
        let mut writer = new.writer();
        for &run in runs {
            self.require(run)?;
            resimulator.record(run, &mut writer)?;
        }
        writer.close()?;
        let departures = runs.iter().filter_map(|&run| self.departure(run, &new).transpose());
        let departures = departures.collect::<Result<_>>()?;
        Ok(Some(new.into_rerun(dir, departures)))
    }

    pub(crate) fn needs_rerun(&self) -> bool {
        !self.has_trajectories() && !self.manifest().is_of_this_model()
    }

    fn departure(&self, run: u64, new: &Store) -> Result<Option<Departure>> {
        let [stored, new] = [self, new].map(|it| it.scan(Table::Vehicles, &COMPARED, Some(run)));
        let (mut stored, mut new) = (stored?, new?);
        let next = || Ok([next_times(&mut stored)?, next_times(&mut new)?]);
        Departure::between(run, next, self.manifest().model_version, self.end_time(run)?)
    }
}

fn next_times(scan: &mut Scan) -> Result<Option<Times>> {
    let Some(([vehicle, times @ ..], row)) = scan.next()? else { return Ok(None) };
    let times = std::array::from_fn(|column| times[column].float(row));
    Ok(Some((vehicle.count(row).unwrap_or_default(), times)))
}
