//! Writes a Parquet file.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::error::ParquetError;
use polars_parquet::parquet::page::{DataPage, DataPageHeader, DataPageHeaderV1, DictPage};
use polars_parquet::parquet::schema::types::{
    PrimitiveConvertedType, PrimitiveLogicalType, PrimitiveType,
};
use polars_parquet::parquet::write::{self as framing, WriteOptions};
use polars_parquet::write::{
    CompressionOptions, Compressor, Descriptor, DynIter, DynStreamingIterator, Encoding, KeyValue,
    Page, ParquetPhysicalType, ParquetType, SchemaDescriptor, Version,
};

use super::checksum::{self, add_checksums};
use super::rows::Buffer;
use super::{Kind, Rows, Schema, page};
use crate::error::{Result, StoreError};

/// A key and its value, in a file's footer.
pub(crate) type Note = (&'static str, String);

pub(crate) struct FileWriter {
    path: PathBuf,
    framing: framing::FileWriter<Output>,
    descriptors: Vec<Descriptor>,
    groups: usize,
}

impl FileWriter {
    pub fn create(path: &Path, schema: &Schema) -> Result<Self> {
        let file = File::options().read(true).write(true).create(true).truncate(true).open(path);
        let file = file.map_err(StoreError::io("create", path))?;
        let schema = SchemaDescriptor::new(
            "schema".into(),
            schema.iter().map(|(name, kind)| field(name, *kind)).collect(),
        );
        let descriptors = schema.columns().iter().map(|column| column.descriptor.clone()).collect();
        let options = WriteOptions { write_statistics: false, version: Version::V1 };
        let output = Output { file: BufWriter::with_capacity(1 << 16, file), error: None };
        let framing = framing::FileWriter::new(output, schema, options, Some("junctura".into()));
        Ok(FileWriter { path: path.into(), framing, descriptors, groups: 0 })
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// Adds `rows` as one row group. After a failure the file is spent, and is dropped here.
    pub fn write(mut self, rows: &mut Rows) -> Result<Self> {
        let (count, folds_constants) = (rows.len() as u64, rows.folds_constants);
        let chunks = rows.settle().iter().zip(&self.descriptors).map(|(column, descriptor)| {
            let (pages, compression) = pages(column, descriptor, folds_constants);
            Ok(DynStreamingIterator::new(Compressor::new(
                pages.into_iter().map(Ok),
                compression,
                Vec::new(),
            )))
        });
        match self.framing.write::<ParquetError>(count, DynIter::new(chunks)) {
            Ok(()) => Ok(FileWriter { groups: self.groups + 1, ..self }),
            Err(error) => Err(self.failure(error)),
        }
    }

    /// Writes the footer, with some keys and values in it, and returns the checksum of the rows.
    pub fn finish(mut self, notes: Vec<Note>) -> Result<u32> {
        let notes = notes.into_iter().chain([(checksum::KEY, "crc32".into())]);
        let notes = notes.map(|(key, value)| KeyValue { key: key.into(), value: Some(value) });
        if let Err(error) = self.framing.end(Some(notes.collect())) {
            return Err(self.failure(error));
        }
        add_checksums(self.framing.into_inner().file.get_mut())
            .map_err(StoreError::io("write", &self.path))
    }

    fn failure(self, error: ParquetError) -> StoreError {
        let cause = self.framing.into_inner().error.unwrap_or_else(|| io::Error::other(error));
        StoreError::io("write", &self.path)(cause)
    }
}

/// Keeps the system's own error, which polars-parquet would reword as a breach of the format.
struct Output {
    file: BufWriter<File>,
    error: Option<io::Error>,
}

impl Output {
    fn keep(&mut self, error: io::Error) -> io::Error {
        self.error.insert(error).kind().into()
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write_all(bytes).map(|()| bytes.len()).map_err(|error| self.keep(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush().map_err(|error| self.keep(error))
    }
}

pub(super) fn physical_type(kind: Kind) -> ParquetPhysicalType {
    match kind {
        Kind::Int => ParquetPhysicalType::Int64,
        Kind::Float => ParquetPhysicalType::Double,
        Kind::Flag => ParquetPhysicalType::Boolean,
        Kind::Text => ParquetPhysicalType::ByteArray,
    }
}

fn field(name: &str, kind: Kind) -> ParquetType {
    let mut field = PrimitiveType::from_physical(name.into(), physical_type(kind));
    if kind == Kind::Text {
        field.logical_type = Some(PrimitiveLogicalType::String);
        field.converted_type = Some(PrimitiveConvertedType::Utf8);
    }
    ParquetType::PrimitiveType(field)
}

fn pages(
    column: &Buffer,
    descriptor: &Descriptor,
    folds_constants: bool,
) -> (Vec<Page>, CompressionOptions) {
    let folded = folds_constants.then(|| page::encode_constant(column)).flatten();
    let page::Encoded { dictionary, data, repetitive } =
        folded.unwrap_or_else(|| page::encode(column));
    let header = DataPageHeader::V1(DataPageHeaderV1 {
        num_values: column.len() as i32,
        encoding: if dictionary.is_some() { Encoding::RleDictionary } else { Encoding::Plain }
            .into(),
        definition_level_encoding: Encoding::Rle.into(),
        repetition_level_encoding: Encoding::Rle.into(),
        statistics: None,
    });
    let dictionary = dictionary
        .map(|(page, entries)| Page::Dict(DictPage::new(CowBuffer::Owned(page), entries, false)));
    let data =
        Page::Data(DataPage::new(header, CowBuffer::Owned(data), descriptor.clone(), column.len()));
    let compression =
        if repetitive { CompressionOptions::Snappy } else { CompressionOptions::Uncompressed };
    (dictionary.into_iter().chain([data]).collect(), compression)
}
