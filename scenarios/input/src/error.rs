//! What can be wrong with a file, and where.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use crate::excerpt;

/// A file that could not be read or understood. Its message names the file, the place and the
/// cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}{}: {cause}", .path.display(), self.place())]
pub struct InputError {
    path: PathBuf,
    sheet: Option<Box<str>>,
    line: Option<usize>,
    column: Option<String>,
    cause: Box<str>,
    system: bool,
}

impl InputError {
    /// A fault in the contents of the file at `path`.
    pub fn new(path: &Path, cause: impl Display) -> Self {
        InputError {
            path: path.to_owned(),
            sheet: None,
            line: None,
            column: None,
            cause: cause.to_string().into(),
            system: false,
        }
    }

    /// The same fault, placed on a line, counted from 1.
    #[must_use]
    pub fn at_line(self, line: usize) -> Self {
        InputError { line: Some(line), ..self }
    }

    /// The same fault, placed in a named or numbered column.
    #[must_use]
    pub fn in_column(self, column: impl Display) -> Self {
        InputError { column: Some(column.to_string()), ..self }
    }

    /// Whether the system failed (permissions, disk), rather than the input being wrong.
    pub fn is_system(&self) -> bool {
        self.system
    }

    pub(crate) fn in_sheet(self, name: &str) -> Self {
        InputError { sheet: Some(name.into()), ..self }
    }

    pub(crate) fn from_io(path: &Path, error: &io::Error) -> Self {
        use io::ErrorKind::{InvalidFilename, InvalidInput, NotADirectory, NotFound};
        match error.kind() {
            NotFound | NotADirectory => InputError::new(path, "there is no such file"),
            InvalidFilename | InvalidInput => {
                InputError::new(path, "this is not a valid file name")
            }
            _ => InputError {
                system: true,
                ..InputError::new(path, format!("cannot be read: {error}"))
            },
        }
    }

    fn place(&self) -> String {
        let sheet = self.sheet.as_ref().map(|name| format!(", sheet {}", excerpt(name)));
        let unit = if sheet.is_some() { "row" } else { "line" };
        let line = self.line.map(|line| format!(", {unit} {line}"));
        let column = self.column.as_ref().map(|column| format!(", column {column}"));
        sheet.into_iter().chain(line).chain(column).collect()
    }
}
