//! Finding the files that a scenario names.

use std::path::PathBuf;

use crate::error::Fault;

/// The scenario's folder, which its paths are relative to.
#[derive(Clone, Default)]
pub(crate) struct Folder(pub PathBuf);

impl Folder {
    /// A scenario written on Windows may have backslashes.
    pub fn locate(&self, name: &str) -> PathBuf {
        let path = self.0.join(name);
        if path.exists() { path } else { self.0.join(name.replace('\\', "/")) }
    }

    /// The path of a file that `key` names.
    pub fn existing(&self, key: &str, name: &str) -> Result<PathBuf, Fault> {
        let path = self.locate(name);
        if matches!(path.try_exists(), Ok(false)) {
            let cause =
                format!("there is no file {}; paths are relative to the scenario", path.display());
            return Err(Fault::new(key, cause));
        }
        Ok(path)
    }
}
