//! Tells each file's format from its contents, and hands the set to that format's reader.

mod arrivals;
mod cityflow;
mod counts;
mod osm;
mod source;
mod spelling;
mod sumo;
mod utdf;

use std::path::{Path, PathBuf};

use junctura_input::{ArrivalRow, Contents, InputError, Sheet, Table, excerpt};
use source::{Source, file_name, place_of};
pub(crate) use utdf::Rewriter;

use crate::intersection::Site;
use crate::network::Map;
use crate::{ImportError, ImportOptions};

const NOT_RECOGNISED: &str = "the format is not recognised; expected SUMO XML, CityFlow JSON, \
    Synchro UTDF, turning counts (headings such as NBL, NBT, NBR, or Left, Thru, Right below a row \
    of directions, or the columns time, approach, turn and count) or arrivals (the columns time \
    and branch)";
const NOT_A_NETWORK: &str = "a network needs SUMO XML, CityFlow JSON, Synchro UTDF or OpenStreetMap XML; import this file without --network";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Syntax {
    Xml,
    Json,
    Table,
}

impl Syntax {
    fn of(source: &Source) -> Syntax {
        let text = source.text.trim_start();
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

/// A set of files of one syntax.
enum Files<'a> {
    Sumo(Vec<Source>),
    /// A map, and any of SUMO's files beside it.
    Osm(Source, Vec<Source>),
    CityFlow(Vec<Source>),
    /// A text table, or the sheets of a workbook.
    Table(Vec<Sheet>, &'a Path),
}

pub(crate) fn read_site(files: &[PathBuf], options: &ImportOptions) -> Result<Site, ImportError> {
    let node = options.node.as_deref().map(str::trim);
    match open(files)? {
        Files::Table(sheets, path) => read_sheets(&sheets, path, node, options.peak_hour),
        _ if options.peak_hour => Err(ImportError::no_peak_hour()),
        Files::Osm(map, _) => Err(osm::needs_network(&map)),
        Files::Sumo(sources) => sumo::read(sources, node),
        Files::CityFlow(sources) => cityflow::read(sources, node),
    }
}

pub(crate) fn read_map(files: &[PathBuf], options: &ImportOptions) -> Result<Map, ImportError> {
    match open(files)? {
        Files::Osm(map, others) if !options.peak_hour => osm::read_map(&map, others, options),
        _ if options.side.is_some() => {
            Err(ImportError::Files("--traffic is for OpenStreetMap files".to_owned()))
        }
        Files::Table(sheets, path) if sheets.len() == 1 && utdf::is_in(&sheets[0])? => {
            utdf::read_map(&sheets[0], &file_name(path), options)
        }
        Files::Table(_, path) => Err(InputError::new(path, NOT_A_NETWORK).into()),
        Files::Sumo(sources) if !options.peak_hour => sumo::read_map(sources, options),
        Files::CityFlow(sources) if !options.peak_hour => cityflow::read_map(sources, options),
        _ => Err(ImportError::no_peak_hour()),
    }
}

fn open(files: &[PathBuf]) -> Result<Files<'_>, ImportError> {
    let mut sources = Vec::new();
    for path in files {
        if place_of(&sources, path).is_some() {
            continue;
        }
        match Contents::read(path)? {
            Contents::Text(text) => sources.push(Source::new(path, text)),
            Contents::Workbook(sheets) => match files.iter().find(|other| *other != path) {
                Some(other) => return Err(not_together(path, other)),
                None => return Ok(Files::Table(sheets, path)),
            },
            _ => return Err(InputError::new(path, NOT_RECOGNISED).into()),
        }
    }
    Ok(match common_syntax(&sources)? {
        Syntax::Xml => match sources.iter().position(osm::is_in) {
            Some(place) => Files::Osm(sources.remove(place), sources),
            None => Files::Sumo(sources),
        },
        Syntax::Json => Files::CityFlow(sources),
        Syntax::Table => {
            let Source { path, text } = sources.swap_remove(0);
            Files::Table(vec![Sheet::new(&path, text)], &files[0])
        }
    })
}

fn common_syntax(sources: &[Source]) -> Result<Syntax, ImportError> {
    if let Some(empty) = sources.iter().find(|source| source.text.trim().is_empty()) {
        return Err(InputError::new(&empty.path, "the file is empty").into());
    }
    let Some((first, others)) = sources.split_first() else {
        return Err(ImportError::Files("name the files to import".to_owned()));
    };
    let syntax = Syntax::of(first);
    match others.iter().find(|other| Syntax::of(other) != syntax || syntax == Syntax::Table) {
        Some(other) => Err(not_together(&first.path, &other.path)),
        None => Ok(syntax),
    }
}

fn not_together(first: &Path, second: &Path) -> ImportError {
    ImportError::Files(format!(
        "{} and {} cannot be imported together; give SUMO's XML files, or CityFlow's JSON files, \
         or one table",
        first.display(),
        second.display()
    ))
}

/// Reads a text table, or the sheets of a workbook.
fn read_sheets(
    sheets: &[Sheet],
    path: &Path,
    node: Option<&str>,
    is_peak: bool,
) -> Result<Site, ImportError> {
    let name = file_name(path);
    if let Some(sheet) = sheets.iter().find(|sheet| node.is_some() && sheet.name() == node) {
        let mut site = read_sheets(std::slice::from_ref(sheet), path, None, is_peak)?;
        site.title = format!("{}, sheet {}", site.title, sheet.name().unwrap_or(""));
        return Ok(site);
    }
    if sheets.len() == 1 && utdf::is_in(&sheets[0])? {
        return utdf::read(&sheets[0], &name, node, is_peak);
    }
    if let Some(mut site) = counts::read(sheets, &name, node)? {
        if is_peak {
            counts::keep_peak_hour(&mut site)?;
        }
        return Ok(site);
    }
    let (tables, others): (Vec<&Sheet>, Vec<&Sheet>) =
        sheets.iter().partition(|sheet| Table::is_in(sheet, &ArrivalRow::COLUMNS));
    match tables[..] {
        [] => Err(InputError::new(path, NOT_RECOGNISED).into()),
        _ if is_peak => Err(ImportError::no_peak_hour()),
        [sheet] => {
            let mut site = arrivals::read(sheet, &name, node)?;
            for other in others.iter().filter_map(|sheet| sheet.name()) {
                site.notes.ignore(format!("The sheet {}.", excerpt(other)));
            }
            Ok(site)
        }
        _ => Err(ImportError::sheets(&name, &tables)),
    }
}
