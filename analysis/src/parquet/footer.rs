//! A checksum of the footer, kept in eight bytes just before it that other readers pass over.
//! polars-parquet panics on some malformed footers, so it is shown only sound ones.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

/// The footer's length and the closing magic number.
const TRAILER: u64 = 8;
const CHECKSUM: usize = 8;

/// Slips the checksum into a finished file.
pub(super) fn add_checksum(file: &mut File) -> io::Result<()> {
    let footer = tail(file, 0)?.ok_or(ErrorKind::UnexpectedEof)?;
    file.seek(SeekFrom::End(-(footer.len() as i64)))?;
    file.write_all(&[&checksum(&footer), &footer[..]].concat())
}

/// The footer with its trailer; `None` if it is not as it was written.
pub(super) fn checked_footer(file: &mut File) -> io::Result<Option<Vec<u8>>> {
    let Some(mut stored) = tail(file, CHECKSUM as u64)? else { return Ok(None) };
    let footer = stored.split_off(CHECKSUM);
    Ok((stored == checksum(&footer)).then_some(footer))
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

/// 64-bit FNV-1a.
fn checksum(bytes: &[u8]) -> [u8; CHECKSUM] {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, step).to_le_bytes()
}
