//! Reads a file that [`FileWriter`](super::FileWriter) wrote, trusting none of it.

use std::fs::File;
use std::io::{Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use polars_parquet::parquet::compression::DecompressionContext;
use polars_parquet::parquet::metadata::FileMetadata;
use polars_parquet::parquet::page::Page;
use polars_parquet::parquet::read::{PageReader, decompress, deserialize_metadata};

use super::checksum::{self, checked_body, checked_footer};
use super::write::physical_type;
use super::{Column, GROUP_ROWS, Kind, Schema, page};
use crate::error::{Result, StoreError, WRONG_CHECKSUM};

pub(crate) struct FileReader {
    path: PathBuf,
    file: File,
    length: u64,
    metadata: FileMetadata,
    /// For each column of the schema asked for, its place in the file and its type.
    columns: Vec<(usize, Kind)>,
}

impl FileReader {
    /// Opens a file to read the columns of `schema`. It may have others.
    pub fn open(path: &Path, schema: &Schema) -> Result<Self> {
        let mut file = File::open(path).map_err(|error| match error.kind() {
            ErrorKind::NotFound => StoreError::damaged(path, "it is missing"),
            _ => StoreError::io("open", path)(error),
        })?;
        let length = file.metadata().map_err(StoreError::io("read", path))?.len();
        let footer = checked_footer(&mut file).map_err(StoreError::io("read", path))?;
        let metadata = footer.and_then(|footer| deserialize_metadata(footer.into()).ok());
        let metadata = metadata
            .ok_or_else(|| StoreError::damaged(path, "its footer is cut off or garbled"))?;
        let place = |(name, kind): &(String, Kind)| {
            let mut fields =
                metadata.schema().columns().iter().map(|column| &column.descriptor.primitive_type);
            let place = fields.position(|f| {
                f.field_info.name == name.as_str() && f.physical_type == physical_type(*kind)
            });
            place
                .map(|place| (place, *kind))
                .ok_or_else(|| StoreError::damaged(path, format!("it lacks the column {name}")))
        };
        let columns = schema.iter().map(place).collect::<Result<_>>()?;
        Ok(FileReader { path: path.into(), file, length, metadata, columns })
    }

    /// Opens a file of any table, to read its `run` column.
    pub fn of_any_table(path: &Path) -> Result<Self> {
        Self::open(path, &vec![("run".into(), Kind::Int)])
    }

    /// Reads all of it against its checksum, if it has one, and returns that.
    pub fn verify(&mut self) -> Result<Option<u32>> {
        if self.note(checksum::KEY).is_none() {
            return Ok(None);
        }
        let found = checked_body(&mut self.file).map_err(StoreError::io("read", &self.path))?;
        found.map(Some).ok_or_else(|| StoreError::damaged(&self.path, WRONG_CHECKSUM))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn groups(&self) -> usize {
        self.metadata.row_groups.len()
    }

    /// The value stored in the footer under `key`.
    pub fn note(&self, key: &str) -> Option<&str> {
        self.metadata
            .key_value_metadata
            .iter()
            .flatten()
            .find(|pair| pair.key == key)?
            .value
            .as_deref()
    }

    /// Every column asked for, of one row group.
    pub fn group(&mut self, group: usize) -> Result<Vec<Column>> {
        (0..self.columns.len()).map(|column| self.column(group, column)).collect()
    }

    pub fn column(&mut self, group: usize, column: usize) -> Result<Column> {
        let garbled = || StoreError::damaged(&self.path, format!("row group {group} is garbled"));
        let (place, kind) = self.columns[column];
        let rows = self.metadata.row_groups[group].num_rows();
        let chunk =
            self.metadata.row_groups[group].parquet_columns().get(place).ok_or_else(garbled)?;
        let range = chunk.byte_range();
        if rows > GROUP_ROWS || range.end > self.length {
            return Err(garbled());
        }
        let mut bytes = vec![0; (range.end - range.start) as usize];
        let read = self
            .file
            .seek(SeekFrom::Start(range.start))
            .and_then(|_| self.file.read_exact(&mut bytes));
        read.map_err(StoreError::io("read", &self.path))?;
        let limit = bytes.len().max(1 << 20);
        let pages = PageReader::new(Cursor::new(bytes.into()), chunk, Vec::new(), limit);
        decode_chunk(pages, kind, rows).ok_or_else(garbled)
    }
}

fn decode_chunk(pages: PageReader, kind: Kind, rows: usize) -> Option<Column> {
    let mut dictionary = None;
    for page in pages.take(2) {
        match decompress(page.ok()?, &mut Vec::new(), &mut DecompressionContext::Unset).ok()? {
            Page::Dict(page) => dictionary = Some(page.buffer),
            Page::Data(page) => {
                return page::decode(kind, rows, dictionary.as_deref(), page.buffer());
            }
        }
    }
    None
}
