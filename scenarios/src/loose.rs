//! Reads TOML values as a CSV's are read: a choice may be in any letter case, with any word breaks.

use std::marker::PhantomData;

use serde::de::value::{MapDeserializer, SeqDeserializer};
use serde::de::{Error, IntoDeserializer, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use toml::Value;

/// The place in `known` of `name`, or else of a name that differs from it only in letter case and
/// in what parts its words, as `All_Way_Stop` does from `all-way-stop`.
pub fn find_name<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
) -> Option<usize> {
    let mut known = known.into_iter();
    let exact = known.clone().position(|known| known == name);
    exact.or_else(|| known.position(|known| letters(known).eq(letters(name))))
}

fn letters(name: &str) -> impl Iterator<Item = char> {
    let is_break = |c: &char| c.is_whitespace() || matches!(c, '-' | '_');
    name.chars().filter(move |c| !is_break(c)).flat_map(char::to_lowercase)
}

/// A value whose enums are matched by [`find_name`], however deep they lie.
pub(crate) struct Loose<E>(Value, PhantomData<E>);

impl<E> Loose<E> {
    pub fn new(value: impl Into<Value>) -> Self {
        Loose(value.into(), PhantomData)
    }
}

impl<E: Error> IntoDeserializer<'_, E> for Loose<E> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

impl<'de, E: Error> Deserializer<'de> for Loose<E> {
    type Error = E;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0 {
            Value::String(text) => visitor.visit_string(text),
            Value::Integer(number) => visitor.visit_i64(number),
            Value::Float(number) => visitor.visit_f64(number),
            Value::Boolean(truth) => visitor.visit_bool(truth),
            Value::Datetime(moment) => visitor.visit_string(moment.to_string()),
            Value::Array(list) => {
                SeqDeserializer::new(list.into_iter().map(Self::new)).deserialize_any(visitor)
            }
            Value::Table(table) => {
                let entries = table.into_iter().map(|(key, it)| (Self::new(key), Self::new(it)));
                MapDeserializer::new(entries).deserialize_any(visitor)
            }
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        match self.0.as_str().and_then(|text| find_name(text, ["false", "no", "true", "yes"])) {
            Some(place) => visitor.visit_bool(place >= 2),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, E> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, E> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, E> {
        let Value::String(text) = self.0 else {
            let strict = self.0.deserialize_enum(name, variants, visitor);
            return strict.map_err(|error| E::custom(error.message()));
        };
        let known = find_name(&text, variants.iter().copied()).map(|place| variants[place]);
        visitor.visit_enum(known.unwrap_or(&text).into_deserializer())
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}
