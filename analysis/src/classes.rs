//! A model's classes, as stored rows name them.

use junctura_engine::Model;

use crate::parquet::Column;

/// The class of a row of `vehicles`. Twins share a name, and `automated` tells them apart. Format 1
/// has neither twins nor that column.
pub(crate) fn class_of(
    model: &Model,
    name: &Column,
    automated: Option<&Column>,
    row: usize,
) -> Option<usize> {
    let (name, automated) = (name.text(row), automated.map(|column| column.is_set(row)));
    let mut classes = model.classes.iter();
    classes.position(|it| it.name == name && automated.is_none_or(|flag| flag == it.automated))
}
