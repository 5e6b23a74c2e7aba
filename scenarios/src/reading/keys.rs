//! Dotted keys: setting a value by one, and reading typed values with errors that name one.

use serde::de::DeserializeOwned;
use toml::{Table, Value};

use super::loose::Loose;
use super::node::{Node, Shape};
use crate::{find_name, unknown_name};

/// The kind of a policy that names none.
pub(crate) const DEFAULT_POLICY: &str = "hd";

/// Splits `policy."hd.2".freeze` into its parts.
pub(crate) fn split(key: &str) -> Vec<String> {
    let mut quoted = false;
    let parts = key.split(|character| {
        quoted ^= character == '"';
        character == '.' && !quoted
    });
    parts.map(|part| part.trim().trim_matches('"').to_owned()).collect()
}

/// A policy's name: its own, or else its kind.
pub(crate) fn policy_name(policy: &Table) -> Option<&str> {
    policy.get("name").or(policy.get("kind")).map_or(Some(DEFAULT_POLICY), Value::as_str)
}

/// Sets a value, making tables on the way, and returns the key with policy names made indices.
pub(crate) fn set(root: &mut Table, key: &str, value: Value) -> Result<String, String> {
    const DEEPEST: usize = 8;
    let mut parts = split(key);
    if parts.iter().any(String::is_empty) || parts.len() > DEEPEST {
        return Err("this is not a dotted key such as `demand.rate`".into());
    }
    let mut place = root.entry(&parts[0]).or_insert_with(|| Value::Table(Table::new()));
    for depth in 1..parts.len() {
        place = match place {
            // Only branches, classes, junctions and links may have a number for a name.
            Value::Table(_)
                if parts[depth].parse::<usize>().is_ok()
                    && !["branch", "class", "junction", "to"].contains(&&*parts[depth - 1]) =>
            {
                return Err(format!(
                    "`{}` must first be given as a list",
                    parts[..depth].join(".")
                ));
            }
            Value::Table(table) => {
                table.entry(&parts[depth]).or_insert_with(|| Value::Table(Table::new()))
            }
            Value::Array(list) => {
                let index = position(list, &parts[depth], depth == 1 && parts[0] == "policy")?;
                parts[depth] = index.to_string();
                &mut list[index]
            }
            _ => {
                return Err(format!(
                    "`{}` is a single value, with no `{}` inside it",
                    parts[..depth].join("."),
                    parts[depth]
                ));
            }
        };
    }
    *place = value;
    Ok(parts.join("."))
}

fn position(list: &[Value], part: &str, is_policy: bool) -> Result<usize, String> {
    let names =
        || list.iter().map(|policy| policy.as_table().and_then(policy_name).unwrap_or_default());
    let by_name = find_name(part, names()).filter(|_| is_policy);
    by_name.or(part.parse().ok().filter(|&index| index < list.len())).ok_or_else(|| {
        if is_policy {
            unknown_name("policy", part, names())
        } else {
            format!("`{part}` is not an index into a list of {}; they count from 0", list.len())
        }
    })
}

/// Reads a typed value from a table. A choice may be spelt as [`find_name`] allows.
///
/// # Errors
/// With the dotted key at fault and the cause, which for a misspelling has the nearest valid name.
pub fn read_table<T: DeserializeOwned>(table: Table) -> Result<T, (String, String)> {
    read_table_ref(&table)
}

/// The same, from a table that is borrowed.
///
/// # Errors
/// As for [`read_table`].
pub fn read_table_ref<T: DeserializeOwned>(table: &Table) -> Result<T, (String, String)> {
    read::<T, Value>(table)
}

pub(crate) fn read<T: DeserializeOwned, N: Node>(table: &N::Table) -> Result<T, (String, String)> {
    T::deserialize(Loose::<N>(Shape::Table(table)))
        .map_err(|error| (error.dotted_key(), plain_words(&error.to_string())))
}

/// Rewords serde's messages, which speak of fields, variants and Rust's types.
fn plain_words(message: &str) -> String {
    for (prefix, what) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        if let Some((name, rest)) =
            message.strip_prefix(prefix).and_then(|rest| rest.split_once("`, "))
        {
            return unknown_name(what, name, rest.split('`').skip(1).step_by(2));
        }
    }
    [
        ("expected u64", "expected a whole number, 0 or more"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected f64", "expected a plain number"),
        ("expected a sequence", "expected a list"),
        ("invalid type: sequence", "invalid type: a list"),
        ("invalid type: map", "invalid type: a table"),
        ("invalid type: unit variant, expected string only", "expected a name in quotes"),
        ("missing field", "missing key"),
    ]
    .iter()
    .fold(message.trim().to_owned(), |message, (theirs, ours)| message.replace(theirs, ours))
}

/// Whether `key` is `outer` or lies inside it.
pub(crate) fn is_within(key: &str, outer: &str) -> bool {
    key.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}
