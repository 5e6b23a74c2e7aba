//! Numbers as they are written around the world.

use std::borrow::Cow;

/// The character between a number's whole part and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Point,
    Comma,
}

/// What a piece of text means as a number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reading {
    /// It has one meaning, and may show which decimal mark its author uses.
    Certain(f64, Option<Mark>),
    /// As in `1,250`: `mark` starts either a fraction or a group of thousands.
    Ambiguous { mark: Mark, as_fraction: f64, as_thousands: f64 },
}

impl Mark {
    fn character(self) -> char {
        match self {
            Mark::Point => '.',
            Mark::Comma => ',',
        }
    }

    fn other(self) -> Mark {
        match self {
            Mark::Point => Mark::Comma,
            Mark::Comma => Mark::Point,
        }
    }
}

/// Replaces typographic minus signs, special spaces and full-width forms with their ASCII twins.
pub(crate) fn plain(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let twin = |c: char| match c {
        '\u{2212}' | '\u{2013}' => '-',
        '\u{2019}' => '\'',
        '\u{FF01}'..='\u{FF5E}' => char::from_u32(u32::from(c) - 0xFEE0).unwrap_or(c),
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    Cow::Owned(text.chars().map(twin).collect())
}

/// Splits `60 km/h` into `60` and `km/h`.
pub(crate) fn split_unit(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    let in_number = |at: usize| match bytes[at] {
        b'0'..=b'9' | b'.' | b',' | b'+' | b'-' | b' ' | b'\'' => true,
        b'e' | b'E' => matches!(bytes.get(at + 1), Some(b'0'..=b'9' | b'+' | b'-')),
        _ => false,
    };
    let (number, unit) =
        text.split_at((0..bytes.len()).find(|&at| !in_number(at)).unwrap_or(bytes.len()));
    (number.trim(), unit.trim())
}

/// Reads a finite number with either decimal mark and any usual grouping of thousands.
pub(crate) fn read_number(text: &str) -> Option<Reading> {
    let finite = |text: &str| text.parse::<f64>().ok().filter(|value| value.is_finite());
    let Some(last) = text.rfind(['.', ',']) else {
        return finite(text)
            .or_else(|| finite(&ungrouped(text)?))
            .map(|value| Reading::Certain(value, None));
    };
    let mark = if text.as_bytes()[last] == b'.' { Mark::Point } else { Mark::Comma };
    let (whole, fraction) = (&text[..last], &text[last + 1..]);
    if whole.contains(mark.character()) {
        return Some(Reading::Certain(finite(&ungrouped(text)?)?, Some(mark.other())));
    }
    let as_fraction = finite(text).or_else(|| finite(&format!("{whole}.{fraction}")));
    let Some(as_fraction) = as_fraction else {
        return Some(Reading::Certain(
            finite(&format!("{}.{fraction}", ungrouped(whole)?))?,
            Some(mark),
        ));
    };
    let as_thousands = (fraction.len() == 3).then(|| finite(&ungrouped(text)?)).flatten();
    Some(match as_thousands {
        Some(as_thousands) => Reading::Ambiguous { mark, as_fraction, as_thousands },
        None => Reading::Certain(as_fraction, Some(mark)),
    })
}

/// `1,234,567` without its separators, if they do part it into thousands.
fn ungrouped(text: &str) -> Option<String> {
    let digits = text.strip_prefix(['+', '-']).unwrap_or(text);
    let separator = digits.chars().find(|c| matches!(c, '.' | ',' | ' ' | '\''))?;
    let mut groups = digits.split(separator);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = groups
        .next()
        .is_some_and(|g| (1..=3).contains(&g.len()) && !g.starts_with('0') && is_digits(g));
    (leads && groups.all(|group| group.len() == 3 && is_digits(group)))
        .then(|| text.replace(separator, ""))
}
