//! The `.sumocfg` file.

use std::collections::BTreeSet;
use std::path::PathBuf;

use junctura_input::{InputError, nearest};

use super::scaling;
use super::schedule::Window;
use super::survey::{keep, listed};
use super::xml::{Element, flag, for_each_element};
use crate::formats::source::Source;
use crate::notes::Notes;

const FILE_OPTIONS: [&str; 3] = ["net-file", "route-files", "additional-files"];

#[derive(Default)]
pub(super) struct Configuration {
    pub networks: Vec<PathBuf>,
    pub additional_files: Vec<PathBuf>,
    pub route_files: Vec<PathBuf>,
    pub window: Window,
    pub scale: Option<f64>,
    pub ignores_route_errors: bool,
    pub has_signals_off: bool,
    unread: BTreeSet<String>,
}

impl Configuration {
    pub fn read(source: &Source) -> Result<Self, InputError> {
        let mut configuration = Configuration::default();
        for_each_element(&[source], |element| configuration.visit(element, source))?;
        Ok(configuration)
    }

    pub fn report(&self, notes: &mut Notes) {
        if !self.unread.is_empty() {
            notes.ignore(format!("These options of the configuration: {}.", listed(&self.unread)));
        }
    }

    /// As in SUMO, an option is told by having a value. Sections may have any name and any depth.
    fn visit(&mut self, element: &Element<'_>, source: &Source) -> Result<(), InputError> {
        match ["value", "v"].into_iter().find(|name| element.get(name).is_some()) {
            Some(attribute) => self.set(element, attribute, source)?,
            None if element.attributes().next().is_some() && element.children.is_empty() => {
                return Err(element.missing("value"));
            }
            None => {
                if let Some(option) = element.with_text_as("value") {
                    self.set(&option, "value", source)?;
                }
            }
        }
        element.children.iter().try_for_each(|child| self.visit(child, source))
    }

    fn set(
        &mut self,
        option: &Element<'_>,
        value: &str,
        source: &Source,
    ) -> Result<(), InputError> {
        let text = option.required(value)?;
        let names = text.split(',').map(str::trim).filter(|name| !name.is_empty());
        let files = names.map(|name| source.folder().join(name.replace('\\', "/")));
        let is_set =
            || Ok::<_, InputError>(option.parsed(value, "true or false", flag)? == Some(true));
        match option.name.as_str() {
            "net-file" | "net" | "n" => self.networks.extend(files),
            "route-files" | "routes" | "r" => self.route_files.extend(files),
            "additional-files" | "additional" | "a" => self.additional_files.extend(files),
            "begin" | "b" => self.window.begin = option.time(value)?.unwrap_or(0.0),
            "end" | "e" if text.starts_with('-') => self.window.end = None,
            "end" | "e" => self.window.end = option.time(value)?,
            "scale" => self.scale = scaling::read(option, value)?,
            "ignore-route-errors" => self.ignores_route_errors = is_set()?,
            "tls.all-off" => self.has_signals_off = is_set()?,
            other => match nearest(other, FILE_OPTIONS) {
                Some(name) => {
                    return Err(option.error(format!("unknown option; did you mean `{name}`?")));
                }
                None => keep(&mut self.unread, other),
            },
        }
        Ok(())
    }
}
