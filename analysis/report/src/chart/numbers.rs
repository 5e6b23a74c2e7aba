//! A chart's numbers as CSV. They travel inside its SVG, where the page finds them to save.

use junctura_analysis::markup_text;

pub(super) struct Numbers {
    lines: Vec<String>,
}

/// A spreadsheet would run text that starts like a formula, unless a quote precedes it.
fn cell(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']);
    let guard = if is_formula && text.parse::<f64>().is_err() { "'" } else { "" };
    match text.contains([',', '"']) {
        true => format!("\"{guard}{}\"", text.replace('"', "\"\"")),
        false => format!("{guard}{text}"),
    }
}

impl Numbers {
    pub fn new(columns: &[&str]) -> Self {
        let mut numbers = Numbers { lines: Vec::new() };
        numbers.add(columns, &[]);
        numbers
    }

    /// A row of labels and then values. A value that is not finite is left empty.
    pub fn add(&mut self, labels: &[&str], values: &[f64]) {
        let number = |value: &f64| match value.is_finite() {
            true => ((value * 1e4).round() / 1e4).to_string(),
            false => String::new(),
        };
        let cells = labels.iter().map(|label| cell(label)).chain(values.iter().map(number));
        self.lines.push(markup_text(&cells.collect::<Vec<_>>().join(",")));
    }

    pub fn metadata(&self) -> String {
        format!("<metadata>{}\n</metadata>", self.lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        let mut numbers = Numbers::new(&["policy", "x", "y"]);
        numbers.add(&["=1+1", "a,b", "-2"], &[0.123456, f64::NAN]);
        assert_eq!(numbers.lines[1], markup_text("'=1+1,\"a,b\",-2,0.1235,"));
    }
}
