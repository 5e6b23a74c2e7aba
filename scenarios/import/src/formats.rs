//! Tells each file's format from its contents, and hands the set to that format's reader.

use std::path::{Path, PathBuf};

use junctura_input::{ArrivalRow, Sheet, Table, read_text};

use crate::model::Site;
use crate::{ImportError, arrivals, cityflow, counts, sumo, utdf};

/// A file and its text.
pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Xml,
    Json,
    Table,
}

impl Source {
    /// The file's name without its folder, which has no place in a scenario that may be shared.
    pub fn name(&self) -> String {
        self.path.file_name().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn syntax(&self) -> Syntax {
        let text = self.text.trim_start();
        // A UTDF file starts with a bracket too: `[Network]`.
        let is_list =
            text.strip_prefix('[').is_some_and(|rest| !rest.starts_with(char::is_alphabetic));
        match text.chars().next() {
            Some('<') => Syntax::Xml,
            Some('{') => Syntax::Json,
            _ if is_list || text.starts_with("//") || text.starts_with("/*") => Syntax::Json,
            _ => Syntax::Table,
        }
    }
}

/// Reads the file at `path` into `sources`, unless it is there already, which would double its traffic.
pub(crate) fn add_source(sources: &mut Vec<Source>, path: &Path) -> Result<(), ImportError> {
    let identity = path.canonicalize().ok();
    if identity.is_none()
        || sources.iter().all(|source| source.path.canonicalize().ok() != identity)
    {
        sources.push(Source { path: path.to_owned(), text: without_fence(read_text(path)?) });
    }
    Ok(())
}

/// Text copied from a chat or a README may still have its code fence.
fn without_fence(text: String) -> String {
    let fenced = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    fenced.and_then(|inside| Some(inside[inside.find('\n')?..].to_owned())).unwrap_or(text)
}

pub(crate) fn read_site(files: &[PathBuf], node: Option<&str>) -> Result<Site, ImportError> {
    let mut sources = Vec::new();
    for path in files {
        add_source(&mut sources, path)?;
    }
    if let Some(empty) = sources.iter().find(|source| source.text.trim().is_empty()) {
        return Err(junctura_input::InputError::new(&empty.path, "the file is empty").into());
    }
    let first =
        sources.first().ok_or_else(|| ImportError::Files("name the files to import".to_owned()))?;
    let syntax = first.syntax();
    if let Some(other) =
        sources[1..].iter().find(|source| source.syntax() != syntax || syntax == Syntax::Table)
    {
        return Err(ImportError::Files(format!(
            "{} and {} cannot be imported together; give SUMO's XML files, or CityFlow's JSON files, or one table",
            first.path.display(),
            other.path.display()
        )));
    }
    match syntax {
        Syntax::Xml => sumo::read(sources, node),
        Syntax::Json => cityflow::read(sources, node),
        Syntax::Table => read_table(sources.swap_remove(0), node),
    }
}

fn read_table(source: Source, node: Option<&str>) -> Result<Site, ImportError> {
    let name = source.name();
    let sheet = Sheet::new(&source.path, source.text);
    if utdf::is_in(&sheet)? {
        utdf::read(&sheet, &name, node)
    } else if let Some(site) = counts::read(&sheet, &name, node)? {
        Ok(site)
    } else if Table::is_in(&sheet, &ArrivalRow::COLUMNS) {
        arrivals::read(&sheet, &name, node)
    } else {
        let cause = "the format is not recognised; expected SUMO XML, CityFlow JSON, Synchro UTDF, turning counts \
                     (headings such as NBL, NBT, NBR, or Left, Thru, Right below a row of directions, or the columns \
                     time, approach, turn and count) or arrivals (the columns time and branch)";
        Err(sheet.error(cause).into())
    }
}
