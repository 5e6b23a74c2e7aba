//! Ties each Parquet file to its folder and its table, which its footer names.

use std::path::Path;

use super::contents::Contents;
use crate::Table;
use crate::error::{Result, StoreError};
use crate::parquet::{FileReader, Note};

const FOLDER_KEY: &str = "junctura.folder";
const TABLE_KEY: &str = "junctura.table";
pub(super) const FOREIGN: &str = "it belongs to another results folder";

/// What the footer of each of a table's files says.
pub(super) fn notes(contents: &Contents, table: Table) -> Vec<Note> {
    let notes = |id: &String| vec![(FOLDER_KEY, id.clone()), (TABLE_KEY, table.name().into())];
    contents.id.as_ref().map_or(Vec::new(), notes)
}

/// Opens a file, unless it is of another folder or another table.
pub(super) fn open_own(contents: &Contents, table: Table, path: &Path) -> Result<FileReader> {
    let file = FileReader::of_any_table(path)?;
    if names_another_folder(contents, &file) {
        return Err(StoreError::damaged(path, FOREIGN));
    }
    match file.note(TABLE_KEY) {
        Some(name) if name == table.name() => Ok(file),
        Some(name) => {
            let cause = format!("it belongs to the {} table", name.escape_debug());
            Err(StoreError::damaged(path, cause))
        }
        // In the older formats only its columns can tell.
        None => FileReader::open(path, &contents.schema(table)),
    }
}

/// Whether there is a file there that junctura wrote for another folder.
pub(super) fn is_foreign(contents: &Contents, path: &Path) -> bool {
    FileReader::of_any_table(path).is_ok_and(|file| names_another_folder(contents, &file))
}

fn names_another_folder(contents: &Contents, file: &FileReader) -> bool {
    file.note(FOLDER_KEY) != contents.id.as_deref()
}
