//! A swept key's values as a range: `{ from = 0, to = 1, step = 0.1 }`.

use junctura_input::{Dimension, parse_quantity};
use toml::{Table, Value};

use crate::{limits, unknown_name};

pub(super) const EXAMPLE: &str = "a range such as { from = 0, to = 1, step = 0.1 }";
const KEYS: [&str; 4] = ["from", "to", "step", "count"];
const DIMENSIONS: [Dimension; 5] = {
    use Dimension::{Acceleration, Length, Rate, Speed, Time};
    [Time, Length, Speed, Acceleration, Rate]
};
/// Values keep this many digits of the larger end, which drops those that arithmetic leaves.
const DIGITS: i32 = 12;
/// How far from a whole number of steps the end may be, as with a step of 0.333333.
const SLACK: f64 = 1e-4;

/// Whether a table under `[sweep]` is a range, and not more of a dotted key. A flow has a `from`
/// and a `count` too, but swept keys have lists.
pub(super) fn is_meant(table: &Table) -> bool {
    KEYS.iter().filter_map(|key| table.get(*key)).any(|it| !it.is_array() && !it.is_table())
}

/// Both ends are among them.
pub(super) fn values(table: &Table) -> Result<Vec<Value>, String> {
    if let Some(key) = table.keys().find(|key| !KEYS.contains(&key.as_str())) {
        return Err(format!("in a range, {}", unknown_name("key", key, KEYS)));
    }
    let [from, to, step, count] = KEYS.map(|key| table.get(key));
    let (Some(from), Some(to), true) = (from, to, step.is_some() != count.is_some()) else {
        return Err("a range needs `from`, `to`, and either `step` or `count`".into());
    };
    let unit = Unit::shared_by([step, Some(to), Some(from)])?;
    let ends = [unit.number(from)?, unit.number(to)?];
    // Floats would round a large seed.
    let span = from.as_integer().zip(to.as_integer()).filter(|_| unit.size.is_none());
    let span =
        span.map_or(ends[1] - ends[0], |(from, to)| (i128::from(to) - i128::from(from)) as f64);
    let steps = match (step, count.and_then(Value::as_integer)) {
        (Some(step), _) => steps_between(ends, span, unit.number(step)?)?,
        (None, Some(count)) if count > i64::from(span != 0.0) => count as f64 - 1.0,
        (None, _) => return Err("a range's `count` is a whole number, and counts both ends".into()),
    };
    if steps >= limits::POINTS as f64 {
        return Err(format!("the range has more than the limit of {} values", limits::POINTS));
    }
    let steps = steps as i64;
    let whole = integers(from, to, steps).filter(|_| step.is_none_or(Value::is_integer));
    let values = whole.unwrap_or_else(|| spaced(ends, steps).map(|it| unit.value(it)).collect());
    if values.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err("the range's values are too near each other to tell apart".into());
    }
    Ok(values)
}

fn steps_between([from, to]: [f64; 2], span: f64, step: f64) -> Result<f64, String> {
    if step == 0.0 || (step < 0.0 && span > 0.0) {
        return Err(format!("steps of {step} do not lead from {from} to {to}"));
    }
    let steps = (span / step).abs();
    if (steps - steps.round()).abs() <= SLACK && (steps > SLACK || span == 0.0) {
        return Ok(steps.round());
    }
    let end = |steps: f64| clean(from + steps * step.copysign(span), from.abs().max(to.abs()));
    Err(format!(
        "steps of {step} from {from} pass over {to}; end at {} or {}, or give a `count`",
        end(steps.floor()),
        end(steps.ceil())
    ))
}

/// Exact, however large a seed is. `None` unless every value is whole.
fn integers(from: &Value, to: &Value, steps: i64) -> Option<Vec<Value>> {
    let (from, to) = (from.as_integer()?, to.as_integer()?);
    let span = to.checked_sub(from).filter(|span| span % steps.max(1) == 0)?;
    Some((0..=steps).map(|nth| Value::from(from + span / steps.max(1) * nth)).collect())
}

fn spaced([from, to]: [f64; 2], steps: i64) -> impl Iterator<Item = f64> {
    (0..=steps).map(move |nth| {
        let share = nth as f64 / steps.max(1) as f64;
        clean(from * (1.0 - share) + to * share, from.abs().max(to.abs()))
    })
}

fn clean(value: f64, largest: f64) -> f64 {
    let magnitude = libm::log10(largest.max(f64::MIN_POSITIVE)).ceil() as i32;
    let decimals = (DIGITS - magnitude).max(0) as usize;
    // Adding zero turns −0 into 0.
    format!("{value:.decimals$}").parse().unwrap_or(value) + 0.0
}

/// What a range's values are written in.
#[derive(Default)]
struct Unit<'a> {
    /// Empty for bare numbers.
    name: &'a str,
    /// What it measures, and one of it in SI units.
    size: Option<(Dimension, f64)>,
}

impl<'a> Unit<'a> {
    /// That of the first part that has one.
    fn shared_by(parts: [Option<&'a Value>; 3]) -> Result<Self, String> {
        let Some(text) = parts.into_iter().flatten().find_map(Value::as_str) else {
            return Ok(Unit::default());
        };
        let is_numeral = |c: char| c.is_ascii_digit() || c.is_whitespace() || "+-.".contains(c);
        let name = text.trim_start_matches(is_numeral).trim_end();
        let sized = |it: Dimension| Some((it, parse_quantity(&format!("1 {name}"), it).ok()?));
        match DIMENSIONS.into_iter().find_map(sized) {
            // A clock time has no unit, and comes out in seconds.
            _ if text.contains(':') => Ok(Unit { name: "", size: Some((Dimension::Time, 1.0)) }),
            None => Err(format!("`{text}` is not a number with a known unit")),
            size => Ok(Unit { name, size }),
        }
    }

    /// As everywhere, a bare number is SI.
    fn number(&self, value: &Value) -> Result<f64, String> {
        let number = match (value, self.size) {
            (Value::Integer(number), _) => *number as f64,
            (Value::Float(number), _) if number.is_finite() => *number,
            (Value::String(text), Some((dimension, _))) => {
                parse_quantity(text, dimension).map_err(|error| error.to_string())?
            }
            _ => return Err(format!("a range takes finite numbers, not {value}")),
        };
        Ok(self.size.map_or(number, |(_, size)| clean(number / size, (number / size).abs())))
    }

    fn value(&self, number: f64) -> Value {
        if self.name.is_empty() { number.into() } else { format!("{number} {}", self.name).into() }
    }
}
