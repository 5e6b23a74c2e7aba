//! The product of a sweep's lists.

mod range;

use toml::{Table, Value};

use super::keys::{self, is_within};
use crate::error::Fault;
use crate::limits;

/// Keys that describe the whole experiment, and so cannot vary within it.
const FIXED: [&str; 4] = ["title", "replications", "baseline", "sweep"];
/// The key of `[sweep]` that lists tables of keys that move together.
pub(crate) const TOGETHER: &str = "together";

/// One key and its values.
#[derive(Clone)]
pub(crate) struct Swept {
    pub key: String,
    pub values: Vec<Value>,
    /// Its table of `[[sweep.together]]`, if it is in one.
    group: Option<usize>,
}

impl Swept {
    /// Where the scenario gives it.
    pub fn place(&self) -> String {
        match self.group {
            Some(group) => format!("sweep.{TOGETHER}.{group}.{}", self.key),
            None => format!("sweep.{}", self.key),
        }
    }

    fn read(key: &str, given: &Value, group: Option<usize>) -> Result<Self, Fault> {
        let mut swept = Swept { key: key.to_owned(), values: Vec::new(), group };
        let values = match given {
            _ if key == "policy" || FIXED.iter().any(|fixed| is_within(key, fixed)) => {
                Err("this key describes the whole experiment, so it cannot be swept".into())
            }
            Value::Array(values) if !values.is_empty() => Ok(values.clone()),
            Value::Table(table) => range::values(table),
            _ => Err(format!("expected a list of one or more values, or {}", range::EXAMPLE)),
        };
        swept.values = values.map_err(|cause| Fault::new(swept.place(), cause))?;
        Ok(swept)
    }

    fn moves_with(&self, other: &Swept) -> bool {
        self.group.is_some() && self.group == other.group
    }
}

#[derive(Clone, Default)]
pub(crate) struct Sweep {
    /// The last varies fastest. Those that move together come after the rest.
    pub keys: Vec<Swept>,
    pub points: u64,
}

impl Sweep {
    pub fn new(table: Option<&Value>) -> Result<Self, Fault> {
        let mut sweep = Sweep { keys: Vec::new(), points: 1 };
        let Some(table) = table else { return Ok(sweep) };
        let table =
            table.as_table().ok_or_else(|| Fault::new("sweep", "expected a table of lists"))?;
        for (key, given) in table.iter().filter(|(key, _)| *key != TOGETHER) {
            sweep.add(Swept::read(key, given, None)?)?;
        }
        let wrong = || Fault::new("sweep.together", "expected [[sweep.together]] tables of lists");
        let groups = table.get(TOGETHER).map(|it| it.as_array().ok_or_else(wrong)).transpose()?;
        for (index, group) in groups.into_iter().flatten().enumerate() {
            for (key, given) in group.as_table().ok_or_else(wrong)? {
                sweep.add(Swept::read(key, given, Some(index))?)?;
            }
        }
        Ok(sweep)
    }

    fn add(&mut self, swept: Swept) -> Result<(), Fault> {
        let fault = |cause: String| Err(Fault::new(swept.place(), cause));
        let count = swept.values.len();
        match self.keys.last().filter(|last| last.moves_with(&swept)) {
            Some(last) if last.values.len() != count => {
                let (key, its_count) = (&last.key, last.values.len());
                return fault(format!(
                    "it has {count} values, but moves together with `{key}`, which has {its_count}"
                ));
            }
            Some(_) => {}
            None => self.points = self.points.saturating_mul(count as u64),
        }
        let held = self.keys.iter().map(|it| it.values.len()).sum::<usize>() + count;
        let sizes = [
            (self.points, limits::POINTS, "combinations"),
            (self.keys.len() as u64 + 1, limits::SWEPT_KEYS as u64, "keys"),
            (held as u64, limits::SWEPT_VALUES, "values"),
        ];
        if let Some((_, limit, what)) = sizes.iter().find(|(size, limit, _)| size > limit) {
            return fault(format!("the sweep has more than the limit of {limit} {what}"));
        }
        self.keys.push(swept);
        Ok(())
    }

    /// Each key by itself, or with those that it moves with.
    pub fn axes(&self) -> impl Iterator<Item = &[Swept]> {
        self.keys.chunk_by(Swept::moves_with)
    }

    /// Refuses a key whose values a later one would replace, and returns the keys as
    /// [`keys::set`] does.
    pub fn check_overlap(&self, base: &Table) -> Result<Vec<String>, Fault> {
        if self.keys.is_empty() {
            return Ok(Vec::new());
        }
        let swept = self.apply(0, &mut base.clone())?;
        for (place, key) in swept.iter().enumerate() {
            if let Some(later) =
                (place + 1..swept.len()).find(|&later| is_within(key, &swept[later]))
            {
                let cause = format!(
                    "`{}` is swept after it, and would replace its values",
                    self.keys[later].key
                );
                return Err(Fault::new(self.keys[place].place(), cause));
            }
        }
        Ok(swept)
    }

    /// Each swept key with its value at a point.
    pub fn values(&self, point: u64) -> impl Iterator<Item = (&str, &Value)> {
        let mut stride = self.points;
        self.axes().flat_map(move |axis| {
            let count = axis[0].values.len() as u64;
            stride /= count;
            let nth = (point / stride % count) as usize;
            axis.iter().map(move |swept| (swept.key.as_str(), &swept.values[nth]))
        })
    }

    /// Sets a point's values, and returns each swept key as [`keys::set`] does.
    pub fn apply(&self, point: u64, table: &mut Table) -> Result<Vec<String>, Fault> {
        let set = |((key, value), swept): ((&str, &Value), &Swept)| {
            keys::set(table, key, value.clone()).map_err(|cause| Fault::new(swept.place(), cause))
        };
        self.values(point).zip(&self.keys).map(set).collect()
    }

    /// As a table for TOML's own writer, unless that would lose the order of the keys or their
    /// groups: it puts lists of tables after all others.
    pub fn as_table(&self) -> Option<Table> {
        let of_tables = self.keys.iter().map(|it| it.values.iter().all(Value::is_table));
        let is_plain = of_tables.is_sorted() && self.keys.iter().all(|it| it.group.is_none());
        let entry = |swept: &Swept| (swept.key.clone(), Value::Array(swept.values.clone()));
        is_plain.then(|| self.keys.iter().map(entry).collect())
    }

    /// As text that is read back in the same order.
    pub fn as_text(&self) -> String {
        let mut text = "\n[sweep]\n".to_owned();
        for axis in self.axes() {
            text.extend(axis[0].group.map(|_| format!("\n[[sweep.{TOGETHER}]]\n")));
            for Swept { key, values, .. } in axis {
                text +=
                    &format!("{} = {}\n", Value::from(key.as_str()), Value::Array(values.clone()));
            }
        }
        text
    }
}

/// Makes an unquoted `demand.rate = [...]`, which TOML reads as nested tables, one dotted key. It
/// also takes `[sweep.together]` for `[[sweep.together]]`.
pub(crate) fn tidy(sweep: &mut Table) {
    let mut together =
        sweep.remove(TOGETHER).map(|it| if it.is_table() { vec![it].into() } else { it });
    *sweep = flatten(std::mem::take(sweep));
    let groups = together.iter_mut().filter_map(Value::as_array_mut).flatten();
    for group in groups.filter_map(Value::as_table_mut) {
        *group = flatten(std::mem::take(group));
    }
    sweep.extend(together.map(|groups| (TOGETHER.to_owned(), groups)));
}

fn flatten(table: Table) -> Table {
    let entries = table.into_iter().flat_map(|(key, value)| match value {
        Value::Table(inner) if !range::is_meant(&inner) => flatten(inner)
            .into_iter()
            .map(|(rest, value)| (format!("{key}.{rest}"), value))
            .collect(),
        value => vec![(key, value)],
    });
    entries.collect()
}
