//! Running a command for another program, which wants its words and not a terminal.

use std::cell::RefCell;
use std::ffi::OsString;

use super::{Failure, execute, parse};
use crate::Registry;

/// What a command would have printed, and how it ended.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Captured {
    /// Its exit status.
    pub status: u8,
    /// Its results.
    pub output: String,
    /// Its warnings and notes, a line each.
    pub remarks: Vec<String>,
    /// Why it failed; empty if it did not.
    pub error: String,
}

thread_local! {
    static CAPTURED: RefCell<Option<Captured>> = const { RefCell::new(None) };
}

/// Like [`main_with`](super::main_with), but keeps what would be printed.
///
/// `export` still streams to stdout if it has no `--out`, and `run` takes over Ctrl-C: for that
/// there is [`Batch`](crate::Batch).
pub fn capture(arguments: impl IntoIterator<Item = OsString>, registry: &Registry) -> Captured {
    let outer = CAPTURED.replace(Some(Captured::default()));
    let usage = |error: clap::Error| {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        Failure::Input(cause.trim_start_matches("error: ").into())
    };
    let done = parse(arguments).map_err(usage).and_then(|command| execute(command, registry));
    let mut captured = CAPTURED.replace(outer).unwrap_or_default();
    if let Err(failure) = done {
        (captured.status, captured.error) = failure.into_status_and_message();
    }
    captured
}

/// Adds to what is being captured, and says whether anything is.
pub(super) fn keep(add: impl FnOnce(&mut Captured)) -> bool {
    CAPTURED.with_borrow_mut(|captured| captured.as_mut().map(add).is_some())
}
