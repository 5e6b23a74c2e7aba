//! Reads TOML values as a CSV's are read: a choice may be in any letter case, with any word breaks.

use std::fmt::{self, Display};

use serde::de::{DeserializeSeed, Error, IntoDeserializer, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};
use toml::Value;

use super::node::{Node, Shape};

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

/// Why a value cannot be read, and where it is.
#[derive(Debug)]
pub(crate) struct Misread {
    /// The innermost first. They are added as the error comes out, so success pays nothing.
    keys: Vec<String>,
    message: String,
}

impl Misread {
    fn within(mut self, key: impl Display) -> Self {
        self.keys.push(key.to_string());
        self
    }

    pub fn dotted_key(&self) -> String {
        self.keys.iter().rev().map(String::as_str).collect::<Vec<_>>().join(".")
    }
}

impl Display for Misread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Misread {}

impl Error for Misread {
    fn custom<T: Display>(message: T) -> Self {
        Misread { keys: Vec::new(), message: message.to_string() }
    }
}

/// A value whose enums are matched by [`find_name`], however deep they lie.
pub(crate) struct Loose<'a, N: Node>(pub Shape<'a, N>);

impl<'a> Loose<'a, Value> {
    pub fn text(text: &'a str) -> Self {
        Loose(Shape::Text(text))
    }
}

impl<'de, N: Node> Deserializer<'de> for Loose<'_, N> {
    type Error = Misread;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        match self.0 {
            Shape::Text(text) => visitor.visit_str(text),
            Shape::Integer(number) => visitor.visit_i64(number),
            Shape::Float(number) => visitor.visit_f64(number),
            Shape::Truth(truth) => visitor.visit_bool(truth),
            Shape::Moment(moment) => visitor.visit_string(moment.to_string()),
            Shape::List(list) => {
                let mut items = Items { list, read: 0 };
                let value = visitor.visit_seq(&mut items)?;
                if items.read < list.len() {
                    let expected = format!("a list of {}", items.read);
                    return Err(Misread::invalid_length(list.len(), &expected.as_str()));
                }
                Ok(value)
            }
            Shape::Table(table) => {
                visitor.visit_map(Entries { rest: N::entries(table), current: None })
            }
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        let Shape::Text(text) = self.0 else { return self.deserialize_any(visitor) };
        match find_name(text, ["false", "no", "true", "yes"]) {
            Some(place) => visitor.visit_bool(place >= 2),
            None => visitor.visit_str(text),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Misread> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Misread> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Misread> {
        let Shape::Text(text) = self.0 else {
            let strict = Value::deserialize(self)?.deserialize_enum(name, variants, visitor);
            return strict.map_err(|error| Misread::custom(error.message()));
        };
        let known = find_name(text, variants.iter().copied()).map(|place| variants[place]);
        visitor.visit_enum(known.unwrap_or(text).into_deserializer())
    }

    forward_to_deserialize_any! {
        i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

struct Items<'a, N> {
    list: &'a [N],
    read: usize,
}

impl<'de, N: Node> SeqAccess<'de> for Items<'_, N> {
    type Error = Misread;

    fn next_element_seed<T: DeserializeSeed<'de>>(
        &mut self,
        seed: T,
    ) -> Result<Option<T::Value>, Misread> {
        let Some(item) = self.list.get(self.read) else { return Ok(None) };
        let value = seed.deserialize(Loose(item.shape())).map_err(|it| it.within(self.read))?;
        self.read += 1;
        Ok(Some(value))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.list.len() - self.read)
    }
}

struct Entries<'a, N, I> {
    rest: I,
    current: Option<(&'a str, &'a N)>,
}

impl<'de, 'a, N: Node, I> MapAccess<'de> for Entries<'a, N, I>
where
    I: ExactSizeIterator<Item = (&'a str, &'a N)>,
{
    type Error = Misread;

    fn next_key_seed<K: DeserializeSeed<'de>>(
        &mut self,
        seed: K,
    ) -> Result<Option<K::Value>, Misread> {
        self.current = self.rest.next();
        let Some((key, _)) = self.current else { return Ok(None) };
        seed.deserialize(Loose::text(key)).map(Some).map_err(|error| error.within(key))
    }

    fn next_value_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Result<T::Value, Misread> {
        let (key, value) = self.current.ok_or_else(|| Misread::custom("a value has no key"))?;
        seed.deserialize(Loose(value.shape())).map_err(|error| error.within(key))
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }
}
