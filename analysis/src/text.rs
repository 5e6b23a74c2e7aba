//! Keeps users' names from being taken for anything but text.

use std::borrow::Cow;

/// For a terminal: control characters, and those that reorder text, are spelt out.
pub(crate) fn printable(text: &str) -> String {
    let is_active =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_active(c) { c.escape_debug().to_string() } else { c.to_string() })
        .collect()
}

/// For CSV: a spreadsheet would run text that starts like a formula, unless a quote precedes it.
pub(crate) fn spreadsheet_text(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}").into() } else { text.into() }
}

pub(crate) fn markdown_text(text: &str) -> String {
    let escape =
        |c: char| if "\\`*_[]<>|&~#!$".contains(c) { format!("\\{c}") } else { c.to_string() };
    printable(text).chars().map(escape).collect()
}

/// Escapes text for XML, HTML or SVG, in an element or an attribute. Characters that XML forbids
/// become U+FFFD.
pub fn markup_text(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, "\u{fffd}")).into_owned()
}

/// As in `1 run` or `3 runs`.
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
