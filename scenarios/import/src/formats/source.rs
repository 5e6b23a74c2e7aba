//! A text file that is being imported.

use std::path::{Path, PathBuf};

use junctura_input::{InputError, read_text};

/// A file and its text.
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
}

impl Source {
    pub fn new(path: &Path, text: String) -> Self {
        Source { path: path.to_owned(), text: without_fence(text) }
    }

    pub fn name(&self) -> String {
        file_name(&self.path)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

/// A file's name without its folder, which has no place in a scenario that may be shared.
pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The place in `sources` of the file at `path`, however that is spelt.
pub(crate) fn place_of(sources: &[Source], path: &Path) -> Option<usize> {
    let identity = path.canonicalize().ok()?;
    sources.iter().position(|source| source.path.canonicalize().is_ok_and(|own| own == identity))
}

/// Reads the file at `path` into `sources`, unless it is there already, which would double its
/// traffic. Returns its place.
pub(crate) fn add_source(sources: &mut Vec<Source>, path: &Path) -> Result<usize, InputError> {
    if let Some(place) = place_of(sources, path) {
        return Ok(place);
    }
    sources.push(Source::new(path, read_text(path)?));
    Ok(sources.len() - 1)
}

/// Text copied from a chat or a README may still have its code fence.
fn without_fence(text: String) -> String {
    let fenced = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    fenced.and_then(|inside| Some(inside[inside.find('\n')?..].to_owned())).unwrap_or(text)
}
