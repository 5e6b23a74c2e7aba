//! Rows in memory, column by column.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// A column's type. Every column may hold nulls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Int,
    Float,
    Flag,
    Text,
}

pub(crate) type Schema = Vec<(String, Kind)>;

/// One value of any type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell<'a> {
    Null,
    Int(i64),
    Float(f64),
    Flag(bool),
    Text(&'a str),
}

/// The word for a null. As a float it is a NaN that arithmetic never yields, and as an integer
/// about -1.4e15.
pub(super) const NULL: u64 = 0xFFFA_F1D3_6B2C_94E7;

/// Each value is one word: an integer, a float's bits, 0 or 1, or an index into the labels.
#[derive(Debug)]
pub(crate) struct Column {
    pub(super) kind: Kind,
    pub(super) words: Vec<u64>,
    pub(super) labels: Vec<String>,
}

impl Column {
    pub fn len(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match (self.words[row], self.kind) {
            (NULL, _) => Cell::Null,
            (word, Kind::Int) => Cell::Int(word as i64),
            (word, Kind::Float) => Cell::Float(f64::from_bits(word)),
            (word, Kind::Flag) => Cell::Flag(word == 1),
            (word, Kind::Text) => Cell::Text(&self.labels[word as usize]),
        }
    }

    /// The value of a column of counts, numbers or flags.
    #[inline]
    pub fn count(&self, row: usize) -> Option<u64> {
        Some(self.words[row]).filter(|&word| word != NULL)
    }

    #[inline]
    pub fn float(&self, row: usize) -> Option<f64> {
        self.count(row).map(f64::from_bits)
    }

    /// The value as a float, whatever the column's type.
    #[inline]
    pub fn number(&self, row: usize) -> Option<f64> {
        match self.cell(row) {
            Cell::Float(value) => Some(value),
            Cell::Int(value) => Some(value as f64),
            Cell::Flag(value) => Some(f64::from(value)),
            Cell::Null | Cell::Text(_) => None,
        }
    }

    /// The value of a column of indices.
    #[inline]
    pub fn index(&self, row: usize) -> Option<usize> {
        self.count(row).map(|index| index as usize)
    }

    #[inline]
    pub fn is_set(&self, row: usize) -> bool {
        self.words[row] == 1
    }

    /// The value of a text column; empty for a null.
    #[inline]
    pub fn text(&self, row: usize) -> &str {
        self.labels.get(self.words[row] as usize).map_or("", String::as_str)
    }
}

/// Rows are gathered in blocks of this many, which stay in the processor's cache.
const BLOCK_ROWS: usize = 64;

/// A [`Column`] being filled.
pub(super) struct Buffer {
    pub kind: Kind,
    /// The latest values, not yet settled.
    block: [u64; BLOCK_ROWS],
    settled: Words,
    pub labels: Vec<String>,
    /// Finds the labels past the first few, which are quicker to search in order.
    later_labels: FxHashMap<String, u64>,
    /// The labels of the keys that [`Row::keyed_text`] has been given.
    by_key: Vec<u64>,
}

/// Many columns have one value throughout, and so need no memory.
#[derive(Default)]
struct Words {
    count: usize,
    first: u64,
    /// Empty until one differs from the first.
    all: Vec<u64>,
}

impl Words {
    fn extend(&mut self, words: &[u64]) {
        if let (0, [first, ..]) = (self.count, words) {
            self.first = *first;
        }
        // Without an early exit, the comparison is vectorised.
        let differs = || words.iter().fold(0, |bits, word| bits | (word ^ self.first)) != 0;
        if !self.all.is_empty() || differs() {
            self.all.resize(self.count, self.first);
            self.all.extend_from_slice(words);
        }
        self.count += words.len();
    }
}

impl Buffer {
    const SEARCHED_LABELS: usize = 16;

    fn new(kind: Kind) -> Self {
        let (settled, labels, later_labels, by_key) = Default::default();
        Buffer { kind, block: [0; BLOCK_ROWS], settled, labels, later_labels, by_key }
    }

    pub fn len(&self) -> usize {
        self.settled.count
    }

    /// The value of every row, if it is the same.
    pub fn constant(&self) -> Option<u64> {
        (self.len() > 0 && self.settled.all.is_empty()).then_some(self.settled.first)
    }

    pub fn words(&self) -> Cow<'_, [u64]> {
        self.constant().map_or(Cow::from(&self.settled.all), |word| vec![word; self.len()].into())
    }

    #[cold]
    fn new_key(&mut self, key: usize, text: &str) -> u64 {
        self.by_key.resize(self.by_key.len().max(key + 1), NULL);
        self.by_key[key] = self.label(text);
        self.by_key[key]
    }

    #[inline]
    fn label(&mut self, text: &str) -> u64 {
        // memcmp is very slow on an empty string, whose pointer leads nowhere.
        let is_same =
            |label: &String| label.len() == text.len() && (text.is_empty() || label == text);
        let early = self.labels.iter().take(Self::SEARCHED_LABELS).position(is_same);
        early.map_or_else(|| self.later_label(text), |index| index as u64)
    }

    #[cold]
    fn later_label(&mut self, text: &str) -> u64 {
        if let Some(&label) = self.later_labels.get(text) {
            return label;
        }
        let label = self.labels.len() as u64;
        self.labels.push(text.to_owned());
        self.later_labels.insert(text.to_owned(), label);
        label
    }
}

/// A buffer of rows.
pub(crate) struct Rows {
    columns: Vec<Buffer>,
    /// How many rows are in the columns' blocks.
    unsettled: usize,
    len: usize,
    /// Whether a column with one value throughout may be stored as that value and a count.
    pub(super) folds_constants: bool,
}

impl Rows {
    pub fn new(schema: &Schema, folds_constants: bool) -> Self {
        let columns = schema.iter().map(|&(_, kind)| Buffer::new(kind)).collect();
        Rows { columns, unsettled: 0, len: 0, folds_constants }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Starts a row. The caller gives every column its value, in order.
    #[inline]
    pub fn row(&mut self) -> Row<'_> {
        if self.unsettled == BLOCK_ROWS {
            self.settle();
        }
        // The remainder changes nothing, but spares each value a check of its place.
        let place = self.unsettled % BLOCK_ROWS;
        (self.unsettled, self.len) = (self.unsettled + 1, self.len + 1);
        Row { columns: self.columns.iter_mut(), place }
    }

    /// The columns, with every row so far.
    #[inline(never)]
    pub(super) fn settle(&mut self) -> &[Buffer] {
        let rows = std::mem::take(&mut self.unsettled);
        self.columns.iter_mut().for_each(|column| column.settled.extend(&column.block[..rows]));
        &self.columns
    }

    /// Lets the keys of [`Row::keyed_text`] stand for other texts from now on.
    pub fn forget_keys(&mut self) {
        self.columns.iter_mut().for_each(|column| column.by_key.clear());
    }

    pub fn clear(&mut self) {
        self.forget_keys();
        (self.unsettled, self.len) = (0, 0);
        for column in &mut self.columns {
            column.settled.count = 0;
            column.settled.all.clear();
            column.labels.clear();
            column.later_labels.clear();
        }
    }
}

/// A row being added.
pub(crate) struct Row<'a> {
    columns: std::slice::IterMut<'a, Buffer>,
    /// In their blocks.
    place: usize,
}

impl Row<'_> {
    #[inline(always)]
    fn put(&mut self, word: impl FnOnce(&mut Buffer) -> u64) -> &mut Self {
        if let Some(column) = self.columns.next() {
            column.block[self.place] = word(column);
        }
        self
    }

    #[inline(always)]
    pub fn count(&mut self, value: impl Into<Option<u64>>) -> &mut Self {
        self.put(|_| value.into().unwrap_or(NULL))
    }

    #[inline(always)]
    pub fn float(&mut self, value: impl Into<Option<f64>>) -> &mut Self {
        self.put(|_| value.into().map_or(NULL, f64::to_bits))
    }

    #[inline(always)]
    pub fn text(&mut self, value: &str) -> &mut Self {
        self.put(|column| column.label(value))
    }

    /// Text that is known by a small number, which is quicker than a search among many labels.
    /// Until [`Rows::forget_keys`], a key must always stand for the same text.
    #[inline(always)]
    pub fn keyed_text<T: AsRef<str>>(&mut self, key: usize, text: impl FnOnce() -> T) -> &mut Self {
        self.put(|column| match column.by_key.get(key) {
            Some(&label) if label != NULL => label,
            _ => column.new_key(key, text().as_ref()),
        })
    }

    #[inline(always)]
    pub fn optional_text(&mut self, value: Option<&str>) -> &mut Self {
        self.put(|column| value.map_or(NULL, |text| column.label(text)))
    }

    #[inline(always)]
    pub fn flag(&mut self, value: bool) -> &mut Self {
        self.count(u64::from(value))
    }

    pub fn cell(&mut self, value: Cell<'_>) -> &mut Self {
        match value {
            Cell::Null => self.count(None),
            Cell::Int(int) => self.count(int as u64),
            Cell::Float(float) => self.float(float),
            Cell::Flag(flag) => self.count(u64::from(flag)),
            Cell::Text(text) => self.text(text),
        }
    }

    /// The type of the column that comes next.
    pub fn next_kind(&self) -> Option<Kind> {
        self.columns.as_slice().first().map(|column| column.kind)
    }
}
