//! Puts files in place so that a power cut leaves each whole or absent.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Result, StoreError};

/// A finished file in the staging folder, and where it belongs.
pub(super) struct Move {
    pub staged: PathBuf,
    pub target: PathBuf,
}

/// Waits until the staged files are on the disk.
pub(super) fn sync_staged(moves: &[Move]) -> Result<()> {
    together(moves, |Move { staged, target }| {
        let file = File::options().write(true).open(staged);
        file.and_then(|file| file.sync_all()).map_err(StoreError::io("write", target))
    })
}

/// Renames the files in order, and waits until their folders, and `others`, are on the disk.
pub(super) fn put_in_place(moves: &[Move], others: &[&Path]) -> Result<()> {
    for Move { staged, target } in moves {
        fs::rename(staged, target).map_err(StoreError::io("write", target))?;
    }
    let own = moves.iter().filter_map(|file| file.target.parent());
    let folders: BTreeSet<&Path> = own.chain(others.iter().copied()).collect();
    together(&Vec::from_iter(folders), |folder| sync_folder(folder))
}

pub(super) fn sync_folder(folder: &Path) -> Result<()> {
    use ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        // Windows and some network file systems have no way to sync a folder.
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        synced => synced.map_err(StoreError::io("write", folder)),
    }
}

/// Syncs that wait at the same time share one flush of the disk, which keeps short runs quick.
fn together<T: Sync>(items: &[T], sync: impl Fn(&T) -> Result<()> + Sync) -> Result<()> {
    const AT_ONCE: usize = 16;
    if let [only] = items {
        return sync(only);
    }
    let sync = &sync;
    items.chunks(AT_ONCE).try_for_each(|items| {
        std::thread::scope(|scope| {
            let start = |item| std::thread::Builder::new().spawn_scoped(scope, move || sync(item));
            let threads: Vec<_> = items.iter().map(start).collect();
            threads.into_iter().zip(items).try_for_each(|(thread, item)| match thread {
                Ok(thread) => {
                    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
                }
                Err(_) => sync(item),
            })
        })
    })
}
