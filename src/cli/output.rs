//! Where a command's words go: to the terminal, or to a program that captures them.

use std::cell::RefCell;
use std::collections::HashSet;
use std::io::Write;

use junctura_analysis::Departure;
use junctura_scenarios::Point;

use super::failure::Failure;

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

/// Writes results to stdout. A reader that has had enough, such as `head`, is no failure.
pub(super) fn print(text: &str) -> Result<(), Failure> {
    if keep(|captured| captured.output.push_str(text)) {
        return Ok(());
    }
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Failure::System(format!("cannot write the output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Prints the warnings of each point that it is shown, each once, and not so many as to bury them.
pub(super) fn warner() -> impl FnMut(&Point) {
    const MOST: usize = 10;
    let mut said = HashSet::new();
    move |point| {
        for warning in &point.warnings {
            if said.len() < MOST && said.insert(warning.clone()) {
                warn(warning);
            }
        }
    }
}

/// A line for each of the first runs that depart from the stored ones, and a count of the rest.
pub(super) fn departure_lines(departures: &[Departure]) -> Vec<String> {
    const LISTED: usize = 10;
    let rest = departures.len().saturating_sub(LISTED);
    let listed = departures.iter().take(LISTED).map(Departure::to_string);
    listed.chain((rest > 0).then(|| format!("So do {rest} more run(s)."))).collect()
}

pub(super) fn warn(text: &str) {
    remark(&format!("warning: {text}"));
}

/// Writes a line of progress to stderr, where a failure has nowhere to be reported.
pub(super) fn remark(text: &str) {
    if !keep(|captured| captured.remarks.push(text.into())) {
        drop(writeln!(std::io::stderr(), "{text}"));
    }
}

/// Keeps what `command` prints.
pub(super) fn captured(command: impl FnOnce() -> Result<(), Failure>) -> Captured {
    let outer = CAPTURED.replace(Some(Captured::default()));
    let done = command();
    let mut captured = CAPTURED.replace(outer).unwrap_or_default();
    if let Err(failure) = done {
        (captured.status, captured.error) = failure.into_status_and_message();
    }
    captured
}

/// Adds to what is being captured, and says whether anything is.
fn keep(add: impl FnOnce(&mut Captured)) -> bool {
    CAPTURED.with_borrow_mut(|captured| captured.as_mut().map(add).is_some())
}
