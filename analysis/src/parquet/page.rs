//! The contents of a column's pages: definition levels, then plain values or dictionary indices.

use polars_parquet::parquet::encoding::hybrid_rle::HybridRleDecoder;

use super::rows::{Buffer, Column, Kind, NULL};

/// A column chunk's pages before compression.
pub(super) struct Encoded {
    /// The dictionary page and how many entries it has.
    pub dictionary: Option<(Vec<u8>, usize)>,
    pub data: Vec<u8>,
    /// Whether compressing it would pay. Times and costs are noise to a compressor.
    pub repetitive: bool,
}

/// The width, in bits, of the indices of a constant column. No other column has it.
const CONSTANT_WIDTH: u8 = 1;

/// A column that has one value throughout, as a dictionary of that value and one run of indices.
pub(super) fn encode_constant(column: &Buffer) -> Option<Encoded> {
    let (rows, word) = (column.len(), column.constant()?);
    let mut run = Vec::new();
    put_varint(&mut run, rows << 1);
    let mut data =
        [&(run.len() as u32 + 1).to_le_bytes(), &run[..], &[u8::from(word != NULL)]].concat();
    let entry = match column.kind {
        _ if word == NULL => return Some(Encoded { dictionary: None, data, repetitive: false }),
        Kind::Flag => return None,
        Kind::Int | Kind::Float => word.to_le_bytes().to_vec(),
        Kind::Text => {
            let label = &column.labels[word as usize];
            [&(label.len() as u32).to_le_bytes(), label.as_bytes()].concat()
        }
    };
    data.extend([&[CONSTANT_WIDTH], &run[..], &[0]].concat());
    Some(Encoded { dictionary: Some((entry, 1)), data, repetitive: false })
}

pub(super) fn encode(column: &Buffer) -> Encoded {
    let without_nulls: Vec<u64>;
    let words = column.words();
    let (rows, mut values) = (words.len(), &words[..]);
    if may_have_null(values) {
        without_nulls = values.iter().copied().filter(|&word| word != NULL).collect();
        values = &without_nulls;
    }
    let mut data = vec![0; 4];
    if values.len() == rows || values.is_empty() {
        put_varint(&mut data, rows << 1);
        data.push(u8::from(!values.is_empty()));
    } else {
        put_varint(&mut data, rows.div_ceil(8) << 1 | 1);
        put_bits(&mut data, &words, |word| word != NULL);
    }
    let levels = data.len() as u32 - 4;
    data[..4].copy_from_slice(&levels.to_le_bytes());

    let dictionary = dictionary(column, values);
    match (&dictionary, column.kind) {
        (Some((_, entries)), _) => put_indices(&mut data, values, *entries),
        (None, Kind::Flag) => put_bits(&mut data, values, |word| word == 1),
        (None, _) => put_words(&mut data, values, u64::to_le_bytes),
    }
    let sample = values.windows(2).step_by(61);
    let repeats = sample.clone().filter(|pair| pair[0] == pair[1]).count();
    Encoded { dictionary, data, repetitive: repeats * 4 > sample.count() * 3 }
}

/// Half a word is compared, which every processor can vectorise.
fn may_have_null(words: &[u64]) -> bool {
    words.iter().fold(false, |found, &word| found | ((word >> 32) as u32 == (NULL >> 32) as u32))
}

/// Text and small integers are stored as indices, which are their words as they stand.
fn dictionary(column: &Buffer, values: &[u64]) -> Option<(Vec<u8>, usize)> {
    let mut page = Vec::new();
    let entries = match column.kind {
        _ if values.is_empty() => return None,
        Kind::Text => {
            for label in &column.labels {
                page.extend((label.len() as u32).to_le_bytes());
                page.extend(label.as_bytes());
            }
            column.labels.len()
        }
        Kind::Int => {
            let bound =
                Some(values.iter().fold(0, |all, word| all | word)).filter(|&bound| bound < 256)?;
            page.extend((0..=bound).flat_map(u64::to_le_bytes));
            bound as usize + 1
        }
        Kind::Float | Kind::Flag => return None,
    };
    Some((page, entries))
}

/// One bit-packed run whose width is a whole number of bytes, which makes packing a plain copy.
fn put_indices(data: &mut Vec<u8>, indices: &[u64], entries: usize) {
    let bytes = if entries <= 256 { 1 } else { 2 };
    data.push(8 * bytes as u8);
    let groups = indices.len().div_ceil(8);
    put_varint(data, groups << 1 | 1);
    let end = data.len() + groups * 8 * bytes;
    match bytes {
        1 => put_words(data, indices, |index| [index as u8]),
        _ => put_words(data, indices, |index| (index as u16).to_le_bytes()),
    }
    data.resize(end, 0);
}

const _: () = assert!(super::GROUP_ROWS <= 1 << 16, "a label's index must fit two bytes");

fn put_words<const N: usize>(data: &mut Vec<u8>, words: &[u64], bytes: impl Fn(u64) -> [u8; N]) {
    let start = data.len();
    data.resize(start + N * words.len(), 0);
    let places = data[start..].as_chunks_mut().0;
    places.iter_mut().zip(words).for_each(|(place, &word)| *place = bytes(word));
}

fn put_bits(data: &mut Vec<u8>, words: &[u64], bit: impl Fn(u64) -> bool) {
    data.extend(
        words
            .chunks(8)
            .map(|byte| byte.iter().rev().fold(0, |bits, &word| bits << 1 | u8::from(bit(word)))),
    );
}

fn put_varint(data: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        data.push(value as u8 | 0x80);
        value >>= 7;
    }
    data.push(value as u8);
}

/// The inverse of [`encode`] and [`encode_constant`]; `None` for bytes that it could not have made.
pub(super) fn decode(
    kind: Kind,
    rows: usize,
    dictionary: Option<&[u8]>,
    data: &[u8],
) -> Option<Column> {
    let (levels, data) = take_prefixed(data)?;
    let present = HybridRleDecoder::new(levels, 1, rows)
        .collect()
        .ok()
        .filter(|levels| levels.len() == rows)?;
    let count = present.iter().filter(|&&level| level == 1).count();
    let is_constant = data.first() == Some(&CONSTANT_WIDTH);
    let mut labels = Vec::new();
    let mut values = match (dictionary, kind) {
        (None, Kind::Flag) => {
            data.iter().flat_map(|byte| (0..8).map(move |bit| u64::from(byte >> bit & 1))).collect()
        }
        (None, Kind::Text) => Vec::new(),
        (None, _) => take_words(data),
        (Some(mut page), Kind::Text) => {
            while let Some((label, rest)) = take_prefixed(page) {
                labels.push(String::from_utf8(label.to_vec()).ok()?);
                page = rest;
            }
            match labels.len() {
                1 if is_constant => vec![0; count],
                entries => take_indices(data, entries)?,
            }
        }
        (Some(page), _) if is_constant => vec![*take_words(page).first()?; count],
        (Some(page), _) => take_indices(data, page.len() / 8)?,
    };
    if values.len() < count {
        return None;
    }
    values.truncate(count);
    if count < rows {
        let mut next = values.into_iter();
        values = present
            .iter()
            .map(|&level| if level == 1 { next.next().unwrap_or(NULL) } else { NULL })
            .collect();
    }
    Some(Column { kind, words: values, labels })
}

fn take_prefixed(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let (length, rest) = data.split_first_chunk()?;
    rest.split_at_checked(u32::from_le_bytes(*length) as usize)
}

fn take_words(data: &[u8]) -> Vec<u64> {
    data.as_chunks().0.iter().map(|&bytes| u64::from_le_bytes(bytes)).collect()
}

fn take_indices(data: &[u8], entries: usize) -> Option<Vec<u64>> {
    let (width, run) = data.split_first()?;
    let packed = &run[run.iter().position(|byte| byte & 0x80 == 0)? + 1..];
    let indices: Vec<u64> = match width {
        8 => packed.iter().map(|&index| index.into()).collect(),
        16 => packed.as_chunks().0.iter().map(|&bytes| u16::from_le_bytes(bytes).into()).collect(),
        _ => return None,
    };
    indices.iter().all(|&index| index < entries as u64).then_some(indices)
}
