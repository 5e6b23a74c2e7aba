//! The scenario's text: parsing it, applying overrides, and finding the line of a key.

use std::ops::Range;

use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use super::keys::{self, is_within};
use super::size::{Excess, excess};
use super::sweep::{TOGETHER, tidy};
use crate::{ScenarioError, limits};

pub(crate) struct Document {
    name: String,
    text: String,
    /// With the overrides applied, and the sweep flattened to dotted keys.
    pub table: Table,
    /// Each override's key, as [`keys::set`] returns it, and its text.
    overrides: Vec<(String, String)>,
}

impl Document {
    /// Any TOML file, not yet parsed.
    pub fn plain(name: String, text: String) -> Self {
        Document { name, text, table: Table::new(), overrides: Vec::new() }
    }

    /// The text's values, as they are written.
    pub fn parsed(&self) -> Result<DeTable<'_>, ScenarioError> {
        self.check_size(limits::TOKENS)?;
        Ok(DeTable::parse(&self.text).map_err(|error| self.syntax_error(&error))?.into_inner())
    }

    fn check_size(&self, limit: usize) -> Result<(), ScenarioError> {
        let Some(Excess { offset, cause, opening }) = excess(&self.text, limit) else {
            return Ok(());
        };
        DeTable::parse(&self.text[..opening]).map_err(|error| self.syntax_error(&error))?;
        Err(self.error_at(Some(offset..offset), cause))
    }

    /// A scenario.
    pub fn parse(name: String, text: String) -> Result<Self, ScenarioError> {
        let mut document = Self::plain(name, text);
        if document.text.len() > limits::BYTES {
            let cause = format!(
                "this file may be at most {} MiB; put long lists of vehicles in a CSV",
                limits::BYTES >> 20
            );
            return Err(document.error_at(None, cause));
        }
        document.check_size(limits::SCENARIO_TOKENS)?;
        document.table = document.text.parse().map_err(|error| document.syntax_error(&error))?;
        let table = &mut document.table;
        let policies = table.entry("policy").or_insert_with(|| {
            let policy =
                |kind: &str| Value::Table([("kind".to_owned(), kind.into())].into_iter().collect());
            Value::Array(vec![policy("hd"), policy("signal")])
        });
        if policies.is_table() {
            // `[policy]` for `[[policy]]` can only mean one policy.
            *policies = Value::Array(vec![policies.clone()]);
        }
        document.sweep().into_iter().for_each(tidy);
        Ok(document)
    }

    fn sweep(&mut self) -> Option<&mut Table> {
        self.table.get_mut("sweep")?.as_table_mut()
    }

    /// The table of `[[sweep.together]]` that has this key, with its index.
    fn group_of(&mut self, key: &str) -> Option<(usize, &mut Table)> {
        let groups = self.sweep()?.get_mut(TOGETHER)?.as_array_mut()?.iter_mut().enumerate();
        let mut groups = groups.filter_map(|(index, it)| Some((index, it.as_table_mut()?)));
        groups.find(|(_, group)| group.contains_key(key))
    }

    /// Applies `KEY=VALUE`. A value that is not TOML is a string, so units need no quotes.
    pub fn set(&mut self, assignment: &str) -> Result<(), ScenarioError> {
        let error = |cause: String| ScenarioError::Invalid {
            place: format!("--set {assignment}"),
            cause,
            excerpt: None,
        };
        let (key, text) =
            assignment.split_once('=').ok_or_else(|| error("expected KEY=VALUE".into()))?;
        let value = text.trim().parse().unwrap_or_else(|_| Value::String(text.trim().into()));
        let key = key.trim();
        // A key that is fixed no longer moves with any other.
        let was_grouped = self.group_of(key).and_then(|(_, group)| group.remove(key)).is_some();
        let is_swept = was_grouped || self.sweep().is_some_and(|sweep| sweep.contains_key(key));
        let (key, value) = match key.strip_prefix("sweep.").map(|swept| swept.trim_matches('"')) {
            Some(swept) => match self.group_of(swept) {
                Some((index, _)) => (format!("sweep.{TOGETHER}.{index}.\"{swept}\""), value),
                None => (format!("sweep.\"{swept}\""), value),
            },
            None if is_swept => (format!("sweep.\"{key}\""), Value::Array(vec![value])),
            None => (key.to_owned(), value),
        };
        let key = keys::set(&mut self.table, &key, value).map_err(error)?;
        self.sweep().into_iter().for_each(tidy);
        self.overrides.push((key, assignment.to_owned()));
        Ok(())
    }

    /// Refuses an override that a swept key's values would replace. The sweep has it as `written`.
    pub fn refuse_override_within(&self, swept: &str, written: &str) -> Result<(), ScenarioError> {
        self.overrides.iter().find(|(set, _)| is_within(set, swept)).map_or(Ok(()), |(set, _)| {
            Err(self.error(set, &format!("the sweep would replace this; set `{written}` itself")))
        })
    }

    /// An error in `key`, placed at the override or the line that gave it.
    pub fn error(&self, key: &str, cause: &str) -> ScenarioError {
        self.error_from(key, format!("`{key}`: {cause}").trim_start_matches("``: ").to_owned())
    }

    /// An error placed where `source` was given.
    pub fn error_from(&self, source: &str, cause: String) -> ScenarioError {
        let mut overrides = self.overrides.iter().rev();
        if let Some((_, text)) = overrides.find(|(set, _)| {
            is_within(source, set) || (is_within(set, source) && !self.gives(source))
        }) {
            return ScenarioError::Invalid { place: format!("--set {text}"), cause, excerpt: None };
        }
        self.error_at(self.find(source).map(|(span, _)| span), cause)
    }

    /// Whether the text or an override gives this very key.
    pub fn gives_or_sets(&self, key: &str) -> bool {
        self.gives(key) || self.overrides.iter().any(|(set, _)| set == key)
    }

    fn gives(&self, key: &str) -> bool {
        self.find(key).is_some_and(|(_, whole)| whole)
    }

    /// The span of as much of `key` as the text has, and whether that is all of it.
    fn find(&self, key: &str) -> Option<(Range<usize>, bool)> {
        let root = DeValue::Table(self.parsed().ok()?);
        let (mut value, mut rest, mut span) = (&root, key, None);
        while !rest.is_empty() {
            let (part, after) = rest.split_once('.').unwrap_or((rest, ""));
            let next = match value {
                DeValue::Array(list) => part
                    .parse()
                    .ok()
                    .and_then(|index: usize| list.get(index))
                    .map(|item| (item.span(), item.get_ref(), after)),
                DeValue::Table(table) => {
                    let named = table.iter().filter(|(name, _)| is_within(rest, name.get_ref()));
                    let found = named.max_by_key(|(name, _)| name.get_ref().len());
                    let found = found.map(|(name, item)| {
                        (
                            name.span(),
                            item.get_ref(),
                            rest[name.get_ref().len()..].trim_start_matches('.'),
                        )
                    });
                    found.or_else(|| {
                        span.clone().filter(|_| part == "0").map(|span| (span, value, after))
                    })
                }
                _ => None,
            };
            let Some((next_span, next_value, next_rest)) = next else { break };
            (span, value, rest) = (Some(next_span), next_value, next_rest);
        }
        span.map(|span| (span, rest.is_empty()))
    }

    fn syntax_error(&self, error: &toml::de::Error) -> ScenarioError {
        let line = error.span().map_or("", |span| self.line_at(span.start).1);
        let value = line.split_once('=').map_or("", |(_, value)| value.trim());
        let hint = if line.contains(['“', '”', '‘', '’']) {
            "; use straight quotes"
        } else if line.contains('\u{a0}') {
            "; the line has a no-break space, as in text copied from a web page, so \
             retype its spaces"
        } else if value.starts_with('"') && value.contains('\\') {
            "; write a path with forward slashes, or in 'single quotes'"
        } else if value.split_once(',').is_some_and(|(whole, _)| whole.parse::<i64>().is_ok()) {
            "; write a decimal point rather than a comma, and put a list in [brackets]"
        } else if value.starts_with(|c: char| c.is_ascii_digit())
            && value.contains(' ')
            && !value.contains('#')
        {
            "; put a value with a unit in quotes"
        } else {
            ""
        };
        self.error_at(error.span(), format!("{}{hint}", error.message().trim()))
    }

    /// The number and text of the line that holds a byte.
    fn line_at(&self, offset: usize) -> (usize, &str) {
        let index = self.text.as_bytes().iter().take(offset).filter(|&&byte| byte == b'\n').count();
        (index + 1, self.text.lines().nth(index).unwrap_or(""))
    }

    pub fn error_at(&self, span: Option<Range<usize>>, cause: String) -> ScenarioError {
        let line = span.map(|span| self.line_at(span.start));
        ScenarioError::Invalid {
            place: line
                .map_or(self.name.clone(), |(number, _)| format!("{}, line {number}", self.name)),
            cause,
            excerpt: line.map(|(number, text)| {
                format!("{number} | {}", text.trim_end().chars().take(160).collect::<String>())
            }),
        }
    }
}
