//! `junctura init` and `junctura import`: the commands that write scenarios.

use std::path::{Path, PathBuf};

use junctura_import::ImportOptions;

use super::failure::Failure;
use super::files::write_text;
use super::output::print;

const STARTER: &str = include_str!("starter.toml");

#[derive(clap::Args)]
pub(super) struct Init {
    /// The file to write
    #[arg(default_value = "scenario.toml")]
    path: PathBuf,
    /// Replace the file if it exists
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

#[derive(clap::Args)]
pub(super) struct Import {
    /// The files; their formats are recognised from their contents
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// The intersection or sheet to take, if the files have several
    #[arg(long, value_name = "ID", allow_hyphen_values = true)]
    node: Option<String>,
    /// Take the whole network, with its routes and all its signal plans
    #[arg(long, conflicts_with = "node")]
    network: bool,
    /// Who drives [default: human in a network, automated at one intersection]
    #[arg(long, value_name = "KIND")]
    drivers: Option<Drivers>,
    /// Have human drivers vary as the source's do, so that replications differ
    #[arg(long)]
    noise: bool,
    /// Take the busiest hour of the counts, and apply its peak-hour factor
    #[arg(long)]
    peak_hour: bool,
    /// Leave out trips that have no route, with a warning
    #[arg(long)]
    ignore_route_errors: bool,
    /// Make up this many trips in an hour, for a network that has no demand
    #[arg(long, value_name = "N", requires = "network")]
    trips: Option<u64>,
    /// The side of the road that an OpenStreetMap file's traffic keeps to [default: told from the map]
    #[arg(long, value_name = "SIDE", requires = "network")]
    traffic: Option<Side>,
    /// The folder to write scenario.toml into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Replace files that are already there
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Drivers {
    /// Today's traffic, with the source's plan against actuated and max-pressure signals
    Human,
    /// Vehicles with no reaction time, which every policy can manage
    Automated,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Side {
    Left,
    Right,
}

impl Import {
    fn options(&self) -> ImportOptions {
        let mut options = ImportOptions::default();
        options.node.clone_from(&self.node);
        (options.network, options.peak_hour, options.noise) =
            (self.network, self.peak_hour, self.noise);
        options.ignore_route_errors = self.ignore_route_errors;
        options.trips = self.trips;
        options.side = self.traffic.map(|side| match side {
            Side::Left => junctura_engine::Side::Left,
            Side::Right => junctura_engine::Side::Right,
        });
        options.drivers = self.drivers.map(|drivers| match drivers {
            Drivers::Human => junctura_import::Drivers::Human,
            Drivers::Automated => junctura_import::Drivers::Automated,
        });
        options
    }
}

pub(super) fn init(arguments: &Init) -> Result<(), Failure> {
    let path = if arguments.path.is_dir() {
        arguments.path.join("scenario.toml")
    } else {
        arguments.path.clone()
    };
    write_all(&[(path.clone(), STARTER)], arguments.overwrite)?;
    print(&next_step(&path))
}

pub(super) fn import(arguments: &Import) -> Result<(), Failure> {
    let import = junctura_import::import_with(&arguments.files, &arguments.options())?;
    let scenario = arguments.out.join("scenario.toml");
    let mut files: Vec<_> =
        import.files.iter().map(|(name, text)| (arguments.out.join(name), text.as_str())).collect();
    let is_source = |path: &Path| {
        arguments.files.iter().any(|source| source.canonicalize().ok() == path.canonicalize().ok())
    };
    if let Some((path, _)) = files.iter().find(|(path, _)| path.exists() && is_source(path)) {
        return Err(Failure::Input(format!(
            "{} is one of the files being imported; choose another --out",
            path.display()
        )));
    }
    files.push((scenario.clone(), &import.scenario));
    write_all(&files, arguments.overwrite)?;
    print(&format!("{}\n\n{}", import.report.trim_end(), next_step(&scenario)))
}

fn next_step(scenario: &Path) -> String {
    format!("Wrote {0}. Run it with:\n  junctura run {0}\n", scenario.display())
}

/// Writes the files, or none of them if one would replace something different without leave.
fn write_all(files: &[(PathBuf, &str)], overwrite: bool) -> Result<(), Failure> {
    let would_be_lost = |(path, text): &&(PathBuf, &str)| {
        path.exists() && !std::fs::read(path).is_ok_and(|old| old == text.as_bytes())
    };
    if let Some((path, _)) = files.iter().find(would_be_lost).filter(|_| !overwrite) {
        return Err(Failure::Input(format!(
            "{} already exists; pass --overwrite to replace it",
            path.display()
        )));
    }
    files.iter().try_for_each(|(path, text)| write_text(path, text))
}
