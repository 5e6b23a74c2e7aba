//! The manifest file: the experiment, the format, and the checksums of the stored scenario.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use serde::{Deserialize, Serialize};

use crate::error::{Result, StoreError, WRONG_CHECKSUM};
use crate::parquet::{Schema, fnv1a};
use crate::table::is_run_column;
use crate::version::{FIRST_FORMAT, FORMAT};
use crate::{Manifest, Table};

/// The start of the file's last field, which holds the CRC-32 of every byte before it.
const SEAL: &str = ",\"crc32\":";
/// In a manifest with no checksum to show that it is ours. Each takes up to 200 bytes to read.
const MOST_UNSEALED_VALUES: usize = 8_000_000;

#[derive(Serialize, Deserialize)]
pub(super) struct Contents {
    pub format: u64,
    /// What its Parquet files name as their folder. It follows from the rest, so folders of one
    /// experiment have the same. Formats 1 and 2 have none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub total_runs: u64,
    pub trajectories: bool,
    /// The names of the files under `scenario/`.
    pub files: Vec<String>,
    /// The CRC-32 of each. Format 1 has none.
    #[serde(default)]
    pub checksums: BTreeMap<String, u32>,
    #[serde(flatten)]
    pub manifest: Manifest,
}

impl Contents {
    pub fn new(manifest: &Manifest, files: &[(String, Vec<u8>)], trajectories: bool) -> Self {
        let checksum = |(name, bytes): &(String, Vec<u8>)| (name.clone(), crc32fast::hash(bytes));
        let contents = Contents {
            format: FORMAT,
            id: None,
            total_runs: manifest.total_runs(),
            trajectories,
            files: files.iter().map(|(name, _)| name.clone()).collect(),
            checksums: files.iter().map(checksum).collect(),
            manifest: manifest.clone(),
        };
        let hash = u64::from_le_bytes(fnv1a(&serde_json::to_vec(&contents).unwrap_or_default()));
        Contents { id: Some(format!("{hash:016x}")), ..contents }
    }

    /// The tables that the folder has.
    pub fn tables(&self) -> impl Iterator<Item = Table> {
        Table::ALL.iter().copied().filter(|&table| match table {
            Table::Segments => self.trajectories,
            Table::Crossings => self.format != FIRST_FORMAT,
            Table::Stays => self.trajectories && self.format != FIRST_FORMAT,
            Table::Pedestrians | Table::BusStops => self.manifest.people,
            _ => true,
        })
    }

    pub fn schema(&self, table: Table) -> Schema {
        table.schema(&self.manifest, self.format)
    }

    /// The file's text.
    pub fn sealed(&self) -> Result<String> {
        let mut json =
            serde_json::to_string(self).map_err(|error| StoreError::Request(error.to_string()))?;
        json.pop();
        let seal = seal(&json);
        Ok(json + &seal)
    }

    /// Reads the bytes of the manifest at `path`.
    pub fn parse(bytes: &[u8], path: &Path) -> Result<Contents> {
        #[derive(Deserialize)]
        struct Versioned {
            format: u64,
        }
        let damaged = |cause: &dyn ToString| StoreError::DamagedManifest {
            path: path.into(),
            cause: cause.to_string(),
        };
        let text = str::from_utf8(bytes).map_err(|error| damaged(&error))?;
        // The seal comes first, or a flipped bit could pass for a later format.
        let parts = text.rfind(SEAL).map(|start| text.split_at(start));
        if parts.is_some_and(|(json, stored)| stored != seal(json)) {
            return Err(damaged(&WRONG_CHECKSUM));
        }
        let Versioned { format } = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if format > FORMAT {
            let dir = path.parent().unwrap_or(path).into();
            return Err(StoreError::NewerFormat { dir, found: format });
        }
        if parts.is_none() && format != FIRST_FORMAT {
            return Err(damaged(&"its checksum is missing"));
        }
        let mut values = text.match_indices([',', '[', '{']);
        if parts.is_none() && values.nth(MOST_UNSEALED_VALUES).is_some() {
            let cause = format!("it has more than the limit of {MOST_UNSEALED_VALUES} values");
            return Err(damaged(&cause));
        }
        let contents: Contents = serde_json::from_str(text).map_err(|error| damaged(&error))?;
        if contents.total_runs != contents.manifest.total_runs()
            || !contents.files.iter().all(|name| stays_inside(name))
        {
            return Err(damaged(&"its parts disagree"));
        }
        fault_of(&contents.manifest).map_or(Ok(contents), |fault| Err(damaged(&fault)))
    }
}

/// What keeps an experiment from being stored, if anything.
pub(super) fn fault_of(manifest: &Manifest) -> Option<&'static str> {
    let clashes = manifest.keys.iter().any(|key| is_run_column(key));
    manifest.fault().or(clashes.then_some("a swept key has the name of a column of the runs table"))
}

/// The end of a manifest that starts with `json`.
fn seal(json: &str) -> String {
    format!("{SEAL}{}}}", crc32fast::hash(json.as_bytes()))
}

pub(super) fn stays_inside(name: &str) -> bool {
    !name.is_empty()
        && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
