//! From a path to what the file holds: text, packed or not, or the sheets of a workbook.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::{InputError, Sheet, decode, workbook};

const SIZE_LIMIT: u64 = 1 << 30;
const GZIP_SIGNATURE: &[u8] = b"\x1F\x8B";

/// What a file holds.
#[derive(Debug)]
#[non_exhaustive]
pub enum Contents {
    /// Text, as [`read_text`] gives it.
    Text(String),
    /// The sheets of a workbook that have anything in them, in order. There is at least one.
    Workbook(Vec<Sheet>),
}

impl Contents {
    /// Reads a text file or a workbook (`.xlsx`, `.xls`, `.xlsb` or `.ods`), whatever its name.
    ///
    /// # Errors
    /// As [`read_text`], or if a workbook is damaged, empty or too large.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        let bytes = read_unpacked(path, SIZE_LIMIT)?;
        if workbook::is_in(&bytes) {
            return workbook::sheets(path, &bytes).map(Contents::Workbook);
        }
        decode(&bytes).map(Contents::Text).map_err(|error| InputError::new(path, error))
    }
}

impl Sheet {
    /// Reads the file at `path`, which is text or a workbook of one sheet.
    ///
    /// # Errors
    /// As [`Contents::read`], or if a workbook has several sheets.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        match Contents::read(path)? {
            Contents::Text(text) => Ok(Sheet::new(path, text)),
            Contents::Workbook(mut sheets) if sheets.len() == 1 => Ok(sheets.remove(0)),
            Contents::Workbook(sheets) => {
                let count = sheets.len();
                let cause = format!("the workbook has {count} sheets; save one of them alone");
                Err(InputError::new(path, cause))
            }
        }
    }
}

/// Reads a text file in any of the forms that [`decode`] accepts, which may be packed with gzip.
///
/// # Errors
/// If the path is not a regular file, cannot be read, does not hold text, or is over 1 GiB, packed
/// or unpacked.
pub fn read_text(path: &Path) -> Result<String, InputError> {
    read_text_within(path, SIZE_LIMIT)
}

/// The same, for a file that may be at most `limit` bytes, packed or unpacked.
///
/// # Errors
/// As [`read_text`], with that limit.
pub fn read_text_within(path: &Path, limit: u64) -> Result<String, InputError> {
    decode(&read_unpacked(path, limit)?).map_err(|error| InputError::new(path, error))
}

fn read_unpacked(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let bytes = read_bytes(path, limit)?;
    if !bytes.starts_with(GZIP_SIGNATURE) {
        return Ok(bytes);
    }
    gunzip(&bytes, limit).map_err(|cause| InputError::new(path, cause))
}

fn in_words(bytes: u64) -> String {
    if bytes < 1 << 30 { format!("{} MiB", bytes >> 20) } else { format!("{} GiB", bytes >> 30) }
}

fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, InputError> {
    let io_error = |error| InputError::from_io(path, &error);
    let refuse = |cause: &str| Err(InputError::new(path, cause));
    // Checked before opening, because opening a pipe waits for a writer.
    let metadata = fs::metadata(path).map_err(io_error)?;
    if metadata.is_dir() {
        return refuse("this is a folder; name a file in it");
    }
    if !metadata.is_file() {
        return refuse("this is a device or a pipe; save its contents to a file");
    }
    if metadata.len() > limit {
        return refuse(&format!("the file is larger than the limit of {}", in_words(limit)));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    let file = File::open(path).map_err(io_error)?;
    file.take(limit).read_to_end(&mut bytes).map_err(io_error)?;
    Ok(bytes)
}

fn gunzip(packed: &[u8], limit: u64) -> Result<Vec<u8>, String> {
    let unpacked = || MultiGzDecoder::new(packed).take(limit + 1);
    let damaged = |error| format!("the gzip file is damaged or cut short: {error}");
    // Measured first, so that a file over the limit costs no memory.
    let size = std::io::copy(&mut unpacked(), &mut std::io::sink()).map_err(damaged)?;
    if size > limit {
        return Err(format!("the file unpacks to more than the limit of {}", in_words(limit)));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    unpacked().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use flate2::{Compression, read::GzEncoder};

    use super::*;

    #[test]
    fn unpacking_stops_at_the_limit() {
        let mut packed = Vec::new();
        let text = std::io::repeat(b' ').take(1 << 20);
        GzEncoder::new(text, Compression::fast()).read_to_end(&mut packed).unwrap();
        assert_eq!(gunzip(&packed, 1 << 20).unwrap().len(), 1 << 20);
        assert!(gunzip(&packed.repeat(2), 1 << 20).unwrap_err().contains("limit of 1 MiB"));
        assert!(gunzip(&packed[..packed.len() - 1], 1 << 20).unwrap_err().contains("cut short"));
    }
}
