//! What can be wrong with a scenario, and where.

use junctura_input::InputError;

/// A scenario that cannot be run.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ScenarioError {
    /// The scenario, or a file it names, could not be read.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Something in it is wrong.
    #[error("{place}: {cause}{}", indented(excerpt.as_deref()))]
    #[non_exhaustive]
    Invalid {
        /// The file and line, or the override.
        place: String,
        /// The key, and what is wrong with it.
        cause: String,
        /// The line itself.
        excerpt: Option<String>,
    },
}

fn indented(line: Option<&str>) -> String {
    line.map_or(String::new(), |line| format!("\n    {line}"))
}

impl ScenarioError {
    /// Whether the system is at fault, as with a permission, rather than the input.
    pub fn is_system(&self) -> bool {
        matches!(self, ScenarioError::Input(error) if error.is_system())
    }
}

/// A wrong value, known so far only by its dotted key.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Key {
        key: String,
        cause: String,
    },
    /// An error in another file, which has its own place.
    Elsewhere(ScenarioError),
}

impl Fault {
    pub fn new(key: impl Into<String>, cause: impl Into<String>) -> Self {
        Fault::Key { key: key.into(), cause: cause.into() }
    }
}

/// Checks that `value` lies in `low..=high`, which NaN never does.
pub(crate) fn within(key: &str, value: f64, low: f64, high: f64, unit: &str) -> Result<f64, Fault> {
    if (low..=high).contains(&value) {
        return Ok(value);
    }
    let shown = if value.abs() >= 1e12 { format!("{value:e}") } else { value.to_string() };
    Err(Fault::new(
        key,
        format!("{shown} is out of range; it must be from {low} to {high} {unit}").trim_end(),
    ))
}

/// Says that `name` is not one of `known`, and suggests the nearest.
pub fn unknown_name<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    const MOST_LISTED: usize = 40;
    let known: Vec<&str> = known.into_iter().collect();
    let mut choices: Vec<String> =
        known.iter().take(MOST_LISTED).map(|name| format!("`{name}`")).collect();
    choices.extend((known.len() > MOST_LISTED).then(|| "...".into()));
    let choices = choices.join(", ");
    match junctura_input::nearest(name, known.iter().copied()) {
        Some(nearest) => format!("unknown {what} `{name}`; did you mean `{nearest}`?"),
        None if known.is_empty() => format!("unknown {what} `{name}`; there are none here"),
        None => format!("unknown {what} `{name}`; the choices are {choices}"),
    }
}
