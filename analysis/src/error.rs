//! What can go wrong with a results folder.

use std::io;
use std::path::{Path, PathBuf};

/// A failure to write, read or export results.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum StoreError {
    /// The disk or its permissions failed us.
    #[error("cannot {action} {}: {cause}", path.display())]
    Io { action: &'static str, path: PathBuf, cause: io::Error },
    /// The stream that an export goes to failed.
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    /// There is no manifest there.
    #[error("{} holds no junctura results", .0.display())]
    NoResults(PathBuf),
    /// The folder has someone's files in it, and no results.
    #[error(
        "{} holds files that are not junctura's, such as {example:?}; choose another folder, or \
         pass --overwrite to write beside them",
        dir.display()
    )]
    Unrelated { dir: PathBuf, example: String },
    /// Someone's file has a name that the results need.
    #[error(
        "{} is in the way and is not junctura's to replace; move it or choose another folder",
        .0.display()
    )]
    InTheWay(PathBuf),
    /// The folder's results cannot be added to.
    #[error(
        "{} holds {what}; choose another folder, or pass --overwrite to replace them",
        dir.display()
    )]
    OtherResults { dir: PathBuf, what: String },
    /// The folder cannot be overwritten while it is being written.
    #[error("another junctura is writing to {}", .0.display())]
    Busy(PathBuf),
    /// A later release wrote the folder.
    #[error(
        "{} is in results format {found}, and this junctura reads up to {}; upgrade it",
        dir.display(),
        crate::version::FORMAT
    )]
    NewerFormat { dir: PathBuf, found: u64 },
    /// A stored file is missing or is not as it was written.
    #[error(
        "{} is damaged ({cause}); run the scenario into the same folder to redo it",
        path.display()
    )]
    Damaged { path: PathBuf, cause: String },
    /// The manifest is not as it was written.
    #[error(
        "{} is damaged ({cause}); run the scenario into the same folder to redo it, with \
         --overwrite if that is refused",
        path.display()
    )]
    DamagedManifest { path: PathBuf, cause: String },
    /// A run could not be simulated again.
    #[error("cannot simulate run {run} again: {cause}")]
    Resimulation { run: u64, cause: String },
    /// The caller asked for something that makes no sense for these results.
    #[error("{0}")]
    Request(String),
    /// The folder's runs were simulated by other rules, and new ones would not compare with them.
    #[error(
        "{} holds results of model {stored}, and this junctura simulates model {wanted}, so it \
         cannot add to them or redo any; nothing was changed: choose another folder, or finish \
         them with the release that made them",
        dir.display()
    )]
    OtherModel { dir: PathBuf, stored: u64, wanted: u64 },
}

impl StoreError {
    /// Whether the system failed, as opposed to the input being bad.
    pub fn is_system(&self) -> bool {
        matches!(self, StoreError::Io { .. } | StoreError::Output(_))
    }

    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| StoreError::Io { action, path: path.into(), cause }
    }

    pub(crate) fn damaged(path: &Path, cause: impl ToString) -> Self {
        StoreError::Damaged { path: path.into(), cause: cause.to_string() }
    }
}

pub(crate) const WRONG_CHECKSUM: &str = "its checksum does not match";

pub(crate) type Result<T, E = StoreError> = std::result::Result<T, E>;
