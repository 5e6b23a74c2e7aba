//! Writing the user's files.

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;

use super::failure::Failure;

/// Refuses to replace a file unless `is_own`, shown its start, knows it for this command's own.
pub(super) fn protect(path: &Path, is_own: impl Fn(&str) -> bool) -> Result<(), Failure> {
    let mut start = Vec::new();
    let is_free = !path.is_file()
        || File::open(path).and_then(|file| file.take(1024).read_to_end(&mut start)).is_ok()
            && (start.is_empty() || is_own(&String::from_utf8_lossy(&start)));
    if is_free {
        return Ok(());
    }
    Err(Failure::Input(format!(
        "{} holds something else; pass --overwrite to replace it",
        path.display()
    )))
}

/// Makes a file appear whole, so that a failure leaves what was there before.
pub(super) fn write_whole(
    path: &Path,
    fill: impl FnOnce(&mut File) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let failed = |error: std::io::Error| {
        Failure::System(format!("cannot write {}: {error}", path.display()))
    };
    if path.is_symlink() || (path.exists() && !path.is_file()) {
        // A link, pipe or device is to be written through, not replaced.
        return fill(&mut File::create(path).map_err(failed)?);
    }
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    std::fs::create_dir_all(folder).map_err(failed)?;
    let mut draft = tempfile::Builder::new()
        .make_in(folder, |draft| File::create_new(draft))
        .map_err(failed)?;
    fill(draft.as_file_mut())?;
    draft.persist(path).map(drop).map_err(|error| failed(error.error))
}

pub(super) fn write_text(path: &Path, text: &str) -> Result<(), Failure> {
    write_whole(path, |file| {
        file.write_all(text.as_bytes())
            .map_err(|error| Failure::System(format!("cannot write {}: {error}", path.display())))
    })
}
