//! Writes a fitted site as a scenario, its demand table and a report.

mod report;
mod scenario;
mod table;

pub(crate) use report::report;
pub(crate) use scenario::scenario;
pub(crate) use table::demand_file;

/// A number without the noise of binary fractions.
fn tidy(value: f64) -> f64 {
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
