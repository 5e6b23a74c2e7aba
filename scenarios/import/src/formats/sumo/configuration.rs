//! The `.sumocfg` file.

use std::path::PathBuf;

use junctura_input::{InputError, nearest};

use super::scaling;
use super::schedule::Window;
use super::xml::{Element, for_each_element};
use crate::formats::source::Source;

const FILE_OPTIONS: [&str; 3] = ["net-file", "route-files", "additional-files"];

#[derive(Default)]
pub(super) struct Configuration {
    pub networks: Vec<PathBuf>,
    pub additional_files: Vec<PathBuf>,
    pub route_files: Vec<PathBuf>,
    pub window: Window,
    pub scale: Option<f64>,
}

impl Configuration {
    pub fn read(source: &Source) -> Result<Self, InputError> {
        let mut configuration = Configuration::default();
        for_each_element(&[source], |section| {
            let mut options = section.children.iter().chain([section]);
            options.try_for_each(|option| configuration.set(option, source))
        })?;
        Ok(configuration)
    }

    fn set(&mut self, option: &Element<'_>, source: &Source) -> Result<(), InputError> {
        let value = if option.get("v").is_some() { "v" } else { "value" };
        let files = || {
            let names = option.required(value)?.split(',').map(str::trim);
            let path = |name: &str| source.folder().join(name.replace('\\', "/"));
            Ok::<Vec<_>, InputError>(names.filter(|name| !name.is_empty()).map(path).collect())
        };
        match option.name.as_str() {
            "net-file" | "net" | "n" => self.networks.extend(files()?),
            "route-files" | "routes" | "r" => self.route_files.extend(files()?),
            "additional-files" | "additional" | "a" => self.additional_files.extend(files()?),
            "begin" | "b" => self.window.begin = option.time(value)?.unwrap_or(0.0),
            "end" | "e" if !option.required(value)?.starts_with('-') => {
                self.window.end = option.time(value)?;
            }
            "scale" => self.scale = scaling::read(option, value)?,
            other => {
                if let Some(name) = nearest(other, FILE_OPTIONS) {
                    return Err(option.error(format!("unknown option; did you mean `{name}`?")));
                }
            }
        }
        Ok(())
    }
}
