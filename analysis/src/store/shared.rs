//! What a store and its writers have in common.

use std::sync::atomic::AtomicU64;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::contents::Contents;
use super::folder::{Folder, Staging};
use super::index::Index;

pub(super) struct Shared {
    pub folder: Folder,
    pub contents: Contents,
    pub index: Mutex<Index>,
    pub staging: Option<Staging>,
    pub staged_files: AtomicU64,
}

impl Shared {
    pub fn index(&self) -> MutexGuard<'_, Index> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
