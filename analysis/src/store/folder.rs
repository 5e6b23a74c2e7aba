//! The files of a results folder: which are junctura's, and when they may be replaced.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::contents::Contents;
use super::durable::sync_folder;
use crate::Table;
use crate::error::{Result, StoreError, WRONG_CHECKSUM};
use crate::parquet::FileReader;

const MANIFEST: &str = "junctura.json";
/// Holds the lock and the files still being written.
const WORK: &str = ".junctura";
/// Within that, holds the files of other folders that were found among the tables.
const SET_ASIDE: &str = "set-aside";
const SCENARIO: &str = "scenario";
/// A file without rows, so that a table can be opened before it has any.
const SCHEMA_FILE: &str = "schema.parquet";
/// Far more than the manifest of the largest sweep.
const MOST_MANIFEST_BYTES: u64 = 1 << 30;

/// One of a batch's files. A batch is named for its lowest run, which no other batch has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Part {
    pub batch: u64,
    pub index: usize,
}

impl Part {
    fn file_name(self) -> String {
        format!("run-{:09}-{:04}.parquet", self.batch, self.index)
    }

    fn parse(name: &str) -> Option<Part> {
        let (batch, index) =
            name.strip_prefix("run-")?.strip_suffix(".parquet")?.split_once('-')?;
        Some(Part { batch: batch.parse().ok()?, index: index.parse().ok()? })
            .filter(|part| part.file_name() == name)
    }
}

pub(super) struct Folder(pub PathBuf);

impl Folder {
    pub fn table(&self, table: Table) -> PathBuf {
        self.0.join(table.name())
    }

    pub fn part(&self, table: Table, part: Part) -> PathBuf {
        self.table(table).join(part.file_name())
    }

    pub fn schema_file(&self, table: Table) -> PathBuf {
        self.table(table).join(SCHEMA_FILE)
    }

    pub fn scenario(&self) -> PathBuf {
        self.0.join(SCENARIO)
    }

    pub fn manifest(&self) -> PathBuf {
        self.0.join(MANIFEST)
    }

    /// The batch files in a table's folder, in order.
    pub fn parts(&self, table: Table) -> Result<Vec<Part>> {
        let mut parts: Vec<_> =
            names_in(&self.table(table))?.iter().filter_map(|name| Part::parse(name)).collect();
        parts.sort();
        Ok(parts)
    }

    /// The manifest file's contents; `None` if there are no results.
    pub fn contents(&self) -> Result<Option<Contents>> {
        let path = self.manifest();
        let damaged = |cause: &str| StoreError::DamagedManifest {
            path: self.manifest(),
            cause: cause.into(),
        };
        if path.metadata().is_ok_and(|file| file.len() > MOST_MANIFEST_BYTES) {
            return Err(damaged("it is larger than the limit of 1 GiB"));
        }
        // The manifest is a folder's first file, so looking for it last cannot mistake a folder
        // that is just being made for one that has lost it.
        let has_tables = self.has_tables();
        match read(&path)? {
            None if has_tables => Err(damaged("it is missing")),
            bytes => bytes.map(|bytes| Contents::parse(&bytes, &path)).transpose(),
        }
    }

    /// Whether junctura made tables here. No other program's footer has its checksum.
    fn has_tables(&self) -> bool {
        FileReader::of_any_table(&self.schema_file(Table::Runs)).is_ok()
    }

    /// A file under `scenario/`, checked against its checksum if it has one.
    pub fn scenario_file(&self, contents: &Contents, name: &str) -> Result<Vec<u8>> {
        let path = self.scenario().join(name);
        let bytes = read(&path)?.ok_or_else(|| StoreError::damaged(&path, "it is missing"))?;
        match contents.checksums.get(name) {
            Some(&stored) if stored != crc32fast::hash(&bytes) => {
                Err(StoreError::damaged(&path, WRONG_CHECKSUM))
            }
            _ => Ok(bytes),
        }
    }

    /// Refuses a folder that has files in it but no results.
    pub fn refuse_unrelated(&self) -> Result<()> {
        let example = names_in(&self.0)?.into_iter().filter(|name| name != WORK).min();
        // The manifest is a folder's first file, so looking for it last cannot mistake another
        // shard's new files for someone's own.
        match example {
            Some(example) if !self.manifest().exists() && !self.has_tables() => {
                Err(StoreError::Unrelated { dir: self.0.clone(), example })
            }
            _ => Ok(()),
        }
    }

    /// Waits for the folder's lock, which is held to set it up and to commit a batch.
    pub fn lock(&self) -> Result<File> {
        let work = self.0.join(WORK);
        fs::create_dir_all(&work).map_err(StoreError::io("create", &self.0))?;
        let path = work.join("lock");
        let file = open_lock(&path)?;
        file.lock().map_err(StoreError::io("lock", &path))?;
        Ok(file)
    }

    /// Removes what dead processes left half written, and says whether any other is alive.
    /// The caller holds the lock.
    pub fn sweep_staging(&self) -> Result<bool> {
        let (work, mut alive) = (self.0.join(WORK), false);
        for name in names_in(&work)?.iter().filter(|name| name.starts_with(Staging::PREFIX)) {
            let dir = work.join(name);
            // A process that is just finishing removes its own, so failures here mean nothing.
            match open_lock(&dir.join("alive")).map(|file| file.try_lock()) {
                Ok(Err(TryLockError::WouldBlock)) => alive = true,
                _ => drop(fs::remove_dir_all(&dir)),
            }
        }
        Ok(alive)
    }

    /// The caller holds the lock.
    pub fn staging(&self) -> Result<Staging> {
        let work = self.0.join(WORK);
        let dir = tempfile::Builder::new().prefix(Staging::PREFIX).tempdir_in(&work);
        let dir = dir.map_err(StoreError::io("write in", &work))?;
        let alive = open_lock(&dir.path().join("alive"))?;
        alive.lock().map_err(StoreError::io("lock", dir.path()))?;
        Ok(Staging { _alive: alive, dir })
    }

    /// Moves a file out of its table, to a name that nothing has. The caller holds the lock.
    pub fn set_aside(&self, table: Table, part: Part) -> Result<()> {
        let dir = self.0.join(WORK).join(SET_ASIDE).join(table.name());
        fs::create_dir_all(&dir).map_err(StoreError::io("create", &dir))?;
        let (path, mut name) = (self.part(table, part), part.file_name());
        while dir.join(&name).exists() {
            name.insert(0, '_');
        }
        fs::rename(&path, dir.join(name)).map_err(StoreError::io("move", &path))
    }

    /// Deletes junctura's own files, except the manifest. `runs` goes first, so that being killed
    /// part way leaves no run half there.
    pub fn erase(&self, scenario_files: &[String]) -> Result<()> {
        for &table in Table::ALL {
            self.parts(table)?.into_iter().try_for_each(|part| remove(&self.part(table, part)))?;
            remove(&self.schema_file(table))?;
            if self.table(table).is_dir() {
                // Or a power cut could bring the old rows back under the new manifest.
                sync_folder(&self.table(table))?;
            }
            // Fails, as it should, if someone keeps files of their own there.
            let _ = fs::remove_dir(self.table(table));
        }
        scenario_files.iter().try_for_each(|name| remove(&self.scenario().join(name)))?;
        remove(&self.0.join("report.html"))
    }
}

/// A process's own folder of unfinished files. Its lock shows others that the process is alive.
pub(super) struct Staging {
    _alive: File,
    dir: tempfile::TempDir,
}

impl Staging {
    const PREFIX: &str = "staging-";

    pub fn path(&self, name: impl std::fmt::Display) -> PathBuf {
        self.dir.path().join(format!("{name}.tmp"))
    }
}

/// A file's bytes; `None` if there is no such file.
fn read(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if is_absent(&error) => Ok(None),
        read => read.map(Some).map_err(StoreError::io("read", path)),
    }
}

pub(super) fn remove(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if is_absent(&error) => Ok(()),
        removed => removed.map_err(StoreError::io("delete", path)),
    }
}

fn open_lock(path: &Path) -> Result<File> {
    File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(path)
        .map_err(StoreError::io("create", path))
}

fn is_absent(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn names_in(dir: &Path) -> Result<Vec<String>> {
    let names = fs::read_dir(dir).and_then(|entries| {
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    });
    match names {
        Err(error) if is_absent(&error) => Ok(Vec::new()),
        names => names.map_err(StoreError::io("list", dir)),
    }
}
