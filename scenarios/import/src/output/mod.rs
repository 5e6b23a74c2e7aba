//! Writes a fitted site or map as a scenario, the files beside it and a report.

mod classes;
mod drivers;
mod import;
mod network;
mod network_demand;
mod network_scenario;
mod people;
mod policies;
mod report;
mod scenario;
mod source;
mod table;

use std::fmt::Display;

use junctura_scenarios::RingDesign;

pub(crate) use drivers::note_drivers;
pub use import::Import;
pub(crate) use network_scenario::of_map;
pub(crate) use people::people_file;
pub(crate) use report::report;
pub(crate) use scenario::scenario;
pub use source::SOURCE_PLANS;
pub(crate) use source::source_of_site;
pub(crate) use table::demand_file;

/// A number without the noise of binary fractions.
pub(crate) fn tidy(value: f64) -> f64 {
    (value * 1e6).round() / 1e6 + 0.0
}

/// A source's text, made safe for a comment or a terminal.
fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}'), " ")
}

/// Where time 0 is in the source, if it was moved.
fn origin_remark(origin: f64) -> Option<String> {
    let minutes = origin as u64 / 60;
    let clock = format!(" ({:02}:{:02})", minutes / 60, minutes % 60);
    let clock = if (0.0..86_400.0).contains(&origin) { clock.as_str() } else { "" };
    (origin != 0.0).then(|| format!("Time 0 is {origin} s{clock} in the source."))
}

/// In km/h or mph if it is a whole number of either.
fn speed(value: f64) -> String {
    let in_unit = [("km/h", value * 3.6), ("mph", value / 0.44704)]
        .into_iter()
        .find(|(_, n)| tidy(*n).fract() == 0.0);
    match in_unit.filter(|_| value.fract() != 0.0) {
        Some((unit, number)) => format!("\"{} {unit}\"", tidy(number)),
        None => format!("{}  # {:.0} km/h", metres_a_second(value), value * 3.6),
    }
}

/// A whole number gets its unit, since a scenario warns that a bare one may be meant in km/h.
fn metres_a_second(value: f64) -> String {
    match tidy(value) {
        whole if whole.fract() == 0.0 && whole > 0.0 => format!("\"{whole} m/s\""),
        other => other.to_string(),
    }
}

/// To the hundredth, as lengths and signal times are given.
fn hundredths(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

/// The keys that a roundabout has as a junction and as a policy.
fn ring_design(design: RingDesign) -> [String; 2] {
    [format!("diameter = {}", hundredths(design.diameter)), format!("lanes = {}", design.lanes)]
}

/// Any text as a TOML string.
fn quoted(text: impl Display) -> String {
    toml::Value::String(text.to_string()).to_string()
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

fn quoted_list(items: impl IntoIterator<Item = impl Display>) -> String {
    list(items.into_iter().map(quoted))
}

/// The lines of `key = [...]`, with an item on each.
fn long_list(key: &str, items: impl IntoIterator<Item = String>) -> Vec<String> {
    let items = items.into_iter().map(|item| format!("  {},", item.replace('\n', "\n  ")));
    [format!("{key} = [")].into_iter().chain(items).chain(["]".to_owned()]).collect()
}

fn inline_table(keys: &[String]) -> String {
    format!("{{ {} }}", keys.join(", "))
}

/// Sections of lines, with an empty line between them.
fn document(sections: &[Vec<String>]) -> String {
    sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

/// The first lines of a scenario. `clock` is the time of day at time 0, s.
fn heading(title: &str, format: &str, clock: Option<f64>) -> Vec<String> {
    let clock = clock.map(|clock| {
        let minutes = clock.rem_euclid(86_400.0) as u64 / 60;
        format!("clock = \"{:02}:{:02}\"", minutes / 60, minutes % 60)
    });
    let title = format!("title = {}", quoted(one_line(title)));
    [format!("# Imported from {format}."), title].into_iter().chain(clock).collect()
}
