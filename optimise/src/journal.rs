//! The scores that a search has had, on disk. A search is a function of its scores, so one that was
//! killed is repeated from them at no cost, and goes on from where they end.

use std::collections::VecDeque;
use std::fs::{File, OpenOptions};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::error::{OptimiseError, Result, refuse};

/// How one candidate did in one run.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub(crate) struct Score {
    pub value: f64,
    /// Each signal's part, if that is known.
    pub by_signal: Vec<f64>,
    /// What disqualifies it.
    pub fault: Option<String>,
    /// The share of the vehicles that had not finished.
    pub unfinished: f64,
    pub events: u64,
}

impl Score {
    /// Any run with a fault comes after all without, and the more that it left, the later.
    pub fn rank(&self) -> f64 {
        const DISQUALIFIED: f64 = 1e15;
        self.fault.as_ref().map_or(self.value, |_| DISQUALIFIED * (1.0 + self.unfinished))
    }
}

/// A line that names the search, and then a line of JSON for each batch of runs.
pub struct Journal {
    path: PathBuf,
    file: File,
    past: VecDeque<Vec<Score>>,
}

impl Journal {
    /// Opens the journal of the search with this fingerprint, or begins one.
    ///
    /// # Errors
    /// If the file is that of another search, is in use, or cannot be written.
    pub fn open(path: &Path, fingerprint: &str) -> Result<Self> {
        let failed = |error| OptimiseError::Journal(path.to_owned(), error);
        let mut file =
            OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return refuse(format!("another search is using {}", path.display()));
        }
        let (mut bytes, heading) = (Vec::new(), format!("junctura search {fingerprint}\n"));
        file.read_to_end(&mut bytes).map_err(failed)?;
        if heading.as_bytes().starts_with(&bytes) {
            file.write_all(&heading.as_bytes()[bytes.len()..]).map_err(failed)?;
            bytes = heading.clone().into_bytes();
        }
        let Some(lines) = bytes.strip_prefix(heading.as_bytes()) else {
            let path = path.display();
            return refuse(format!("{path} is of another search; pass --overwrite to replace it"));
        };
        let (mut past, mut length) = (VecDeque::new(), heading.len());
        for line in lines.split_inclusive(|&byte| byte == b'\n').filter(|it| it.ends_with(b"\n")) {
            let Ok(scores) = serde_json::from_slice(line) else { break };
            past.push_back(scores);
            length += line.len();
        }
        file.set_len(length as u64).map_err(failed)?;
        Ok(Journal { path: path.to_owned(), file, past })
    }

    /// The scores of the next `count` runs: from the file, or else from `run`.
    pub(crate) fn next(
        &mut self,
        count: usize,
        run: impl FnOnce() -> Vec<Score>,
    ) -> Result<Vec<Score>> {
        match self.past.pop_front() {
            Some(scores) if scores.len() == count => Ok(scores),
            Some(_) => refuse(format!("{} is damaged; pass --overwrite", self.path.display())),
            None => {
                let scores = run();
                let line = serde_json::json!(scores).to_string() + "\n";
                let written = self.file.write_all(line.as_bytes());
                written.map(|()| scores).map_err(|it| OptimiseError::Journal(self.path.clone(), it))
            }
        }
    }
}
