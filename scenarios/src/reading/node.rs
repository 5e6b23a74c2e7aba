//! One view of the two trees that `toml` has: the one that can be changed, and the parser's own,
//! which spares a large file a copy.

use toml::de::{DeTable, DeValue};
use toml::value::Datetime;
use toml::{Spanned, Table, Value};

/// What a value is, with its contents borrowed.
pub(crate) enum Shape<'a, N: Node> {
    Text(&'a str),
    Integer(i64),
    Float(f64),
    Truth(bool),
    Moment(&'a Datetime),
    List(&'a [N]),
    Table(&'a N::Table),
}

pub(crate) trait Node: Sized {
    type Table;

    fn shape(&self) -> Shape<'_, Self>;

    fn entries<'a>(table: &'a Self::Table) -> impl ExactSizeIterator<Item = (&'a str, &'a Self)>
    where
        Self: 'a;
}

impl Node for Value {
    type Table = Table;

    fn shape(&self) -> Shape<'_, Self> {
        match self {
            Value::String(text) => Shape::Text(text),
            Value::Integer(number) => Shape::Integer(*number),
            Value::Float(number) => Shape::Float(*number),
            Value::Boolean(truth) => Shape::Truth(*truth),
            Value::Datetime(moment) => Shape::Moment(moment),
            Value::Array(list) => Shape::List(list),
            Value::Table(table) => Shape::Table(table),
        }
    }

    fn entries<'a>(table: &'a Table) -> impl ExactSizeIterator<Item = (&'a str, &'a Self)>
    where
        Self: 'a,
    {
        table.iter().map(|(key, value)| (key.as_str(), value))
    }
}

/// A value as the parser leaves it.
pub(crate) type Parsed<'i> = Spanned<DeValue<'i>>;

impl<'i> Node for Parsed<'i> {
    type Table = DeTable<'i>;

    /// The parser leaves numbers as text. One that is too large to hold becomes infinite, which
    /// no key accepts.
    fn shape(&self) -> Shape<'_, Self> {
        match self.get_ref() {
            DeValue::String(text) => Shape::Text(text),
            DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
                .map_or(Shape::Float(f64::INFINITY), Shape::Integer),
            DeValue::Float(number) => Shape::Float(number.as_str().parse().unwrap_or(f64::NAN)),
            DeValue::Boolean(truth) => Shape::Truth(*truth),
            DeValue::Datetime(moment) => Shape::Moment(moment),
            DeValue::Array(list) => Shape::List(list),
            DeValue::Table(table) => Shape::Table(table),
        }
    }

    fn entries<'a>(table: &'a DeTable<'i>) -> impl ExactSizeIterator<Item = (&'a str, &'a Self)>
    where
        Self: 'a,
    {
        table.iter().map(|(key, value)| (&**key.get_ref(), value))
    }
}
