//! Two checksums, kept just before the footer, where other readers pass over them.
//!
//! A file is its body, the body's CRC-32, the footer's own checksum, and the footer. Format 1 has
//! no CRC-32; a footer says with [`KEY`] that there is one.

use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek, SeekFrom, Write};

use crc32fast::Hasher;

pub(super) const KEY: &str = "junctura.checksum";
/// The footer's length and the closing magic number.
const TRAILER: u64 = 8;
const FOOTER_CHECKSUM: usize = 8;
const BODY_CHECKSUM: usize = 4;

/// Slips both checksums into a finished file, and returns the body's.
pub(super) fn add_checksums(file: &mut File) -> io::Result<u32> {
    let footer = tail(file, 0)?.ok_or(ErrorKind::UnexpectedEof)?;
    let body = file.metadata()?.len() - footer.len() as u64;
    let of_body = crc32(file, body)?;
    file.seek(SeekFrom::Start(body))?;
    file.write_all(&[&of_body[..], &fnv1a(&footer), &footer].concat())?;
    Ok(u32::from_le_bytes(of_body))
}

/// The footer with its trailer; `None` if it is not as it was written. polars-parquet panics on
/// some malformed footers, so it is shown only sound ones.
pub(super) fn checked_footer(file: &mut File) -> io::Result<Option<Vec<u8>>> {
    let Some(mut stored) = tail(file, FOOTER_CHECKSUM as u64)? else { return Ok(None) };
    let footer = stored.split_off(FOOTER_CHECKSUM);
    Ok((stored == fnv1a(&footer)).then_some(footer))
}

/// The checksum of all that comes before the footer; `None` if that is not as it was written.
pub(super) fn checked_body(file: &mut File) -> io::Result<Option<u32>> {
    let Some(rest) = tail(file, (BODY_CHECKSUM + FOOTER_CHECKSUM) as u64)? else { return Ok(None) };
    let body = file.metadata()?.len().saturating_sub(rest.len() as u64);
    let found = crc32(file, body)?;
    Ok(rest.starts_with(&found).then(|| u32::from_le_bytes(found)))
}

/// Of the file's first `length` bytes.
fn crc32(file: &mut File, length: u64) -> io::Result<[u8; BODY_CHECKSUM]> {
    file.rewind()?;
    let (mut body, mut hasher) =
        (BufReader::with_capacity(1 << 16, file.take(length)), Hasher::new());
    while let block @ [_, ..] = body.fill_buf()? {
        hasher.update(block);
        let read = block.len();
        body.consume(read);
    }
    Ok(hasher.finalize().to_le_bytes())
}

/// The end of the file, from `lead` bytes before the footer; `None` if it is too short for that.
fn tail(file: &mut File, lead: u64) -> io::Result<Option<Vec<u8>>> {
    let Some(trailer) = file.metadata()?.len().checked_sub(TRAILER) else { return Ok(None) };
    let (mut length, mut bytes) = ([0; 4], Vec::new());
    file.seek(SeekFrom::Start(trailer))?;
    file.read_exact(&mut length)?;
    let Some(start) = trailer.checked_sub(u64::from(u32::from_le_bytes(length)) + lead) else {
        return Ok(None);
    };
    file.seek(SeekFrom::Start(start))?;
    file.read_to_end(&mut bytes)?;
    Ok(Some(bytes).filter(|bytes| bytes.len() as u64 >= lead + TRAILER))
}

pub(crate) fn fnv1a(bytes: &[u8]) -> [u8; FOOTER_CHECKSUM] {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step).to_le_bytes()
}
