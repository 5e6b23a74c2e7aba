//! From bytes to text with `\n` line ends.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How much of a file's start is enough to tell its encoding.
const SAMPLE: usize = 4096;

const BINARY_SIGNATURES: [(&[u8], &str); 9] = [
    (
        b"PK\x03\x04",
        "an Excel workbook or a zip archive; save the sheet as CSV, or unpack the archive",
    ),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook or another Office file; save the sheet as CSV"),
    (b"\x1F\x8B", "compressed with gzip; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "compressed with zstd; unpack it first"),
    (b"PAR1", "a Parquet file; convert it to CSV"),
    (b"%PDF-", "a PDF document; copy its table into a CSV file"),
    (b"{\\rtf", "rich text (RTF); save it as plain text"),
    (b"\xFF\xFE\0\0", "encoded as UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "encoded as UTF-32; save it as UTF-8"),
];

/// Why some bytes are not text. The message says what they are instead, and what to do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the file is {0}")]
pub struct DecodeError(&'static str);

/// Decodes UTF-8, UTF-16 or a legacy code page, and turns every line end into `\n`.
///
/// Bytes that are not valid UTF-8 are read in the encoding that an XML declaration names, in the
/// one that whole words of another script suggest, or else as Windows-1252. Numbers and keywords
/// are ASCII, so they survive whichever code page it really was.
///
/// # Errors
/// If the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    if let Some((_, what)) =
        BINARY_SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature))
    {
        return Err(DecodeError(what));
    }
    let (encoding, bom_length) =
        Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let body = &bytes[bom_length..];
    let mut text = if encoding == UTF_8 {
        utf8_with_stray_bytes(body)
    } else {
        encoding.decode_without_bom_handling(body).0.into_owned()
    };
    text.truncate(text.trim_end_matches(['\0', '\x1A']).len());
    if looks_binary(&text) {
        return Err(DecodeError("binary data, not text"));
    }
    if text.contains('\r') {
        text = with_plain_line_ends(text);
    }
    // Files that were joined end to end carry a byte-order mark at each seam.
    if text.contains('\u{FEFF}') {
        text.retain(|c| c != '\u{FEFF}');
    }
    Ok(text)
}

/// In place, since the text may be a large part of the memory.
fn with_plain_line_ends(text: String) -> String {
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let is_second_half = (std::mem::replace(&mut previous, *byte), *byte) == (b'\r', b'\n');
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !is_second_half
    });
    String::from_utf8(bytes).expect("only ASCII was changed")
}

fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let pairs_where =
        |test: fn(&[u8]) -> bool| sample.chunks_exact(2).filter(|pair| test(pair)).count();
    // ASCII in UTF-16 has a zero in every other byte.
    if pairs_where(|pair| pair[0] != 0 && pair[1] == 0) * 4 > sample.len() {
        UTF_16LE
    } else if pairs_where(|pair| pair[0] == 0 && pair[1] != 0) * 4 > sample.len() {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        declared_encoding(sample).or_else(|| encoding_of_other_script(bytes)).unwrap_or(UTF_8)
    }
}

fn declared_encoding(sample: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(sample);
    let (declaration, _) = start.strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible())
}

/// A few accents are too little for a detector, which would then misread Western names.
fn encoding_of_other_script(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_foreign_word = |run: &[u8]| run.len() >= 4 && str::from_utf8(run).is_err();
    let lines = || bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    lines().find(|line| line.split(u8::is_ascii).any(is_foreign_word))?;
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in lines().take(200) {
        detector.feed(&line[..line.len().min(SAMPLE)], false);
    }
    Some(detector.guess(None, Utf8Detection::Deny))
}

fn utf8_with_stray_bytes(bytes: &[u8]) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    // Room for the most that stray bytes become, since growing would double it.
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let mut text = String::with_capacity(bytes.len() + 2 * stray);
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn looks_binary(text: &str) -> bool {
    let sample = &text.as_bytes()[..text.len().min(SAMPLE)];
    let controls =
        sample.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    controls > 2 && controls * 20 > sample.len()
}
