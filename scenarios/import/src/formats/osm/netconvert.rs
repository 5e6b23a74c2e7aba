//! Finding and running SUMO's `netconvert`.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use junctura_engine::Side;
use junctura_input::InputError;

use crate::ImportError;
use crate::formats::source::Source;

const PROGRAM: &str = "netconvert";
const NOT_INSTALLED: &str = "an OpenStreetMap file needs SUMO's `netconvert`, which is not on the \
    PATH, under SUMO_HOME or in Python's `sumo` package; install it with `pip install \
    eclipse-sumo`, or from https://eclipse.dev/sumo";

/// Streets for cars, with a dual carriageway's nodes joined into one junction.
const OPTIONS: [&str; 17] = [
    "--keep-edges.by-vclass=passenger",
    "--remove-edges.isolated",
    "--geometry.remove",
    "--ramps.guess",
    "--roundabouts.guess",
    "--junctions.join",
    "--junctions.corner-detail=5",
    "--no-turnarounds.except-deadend",
    "--osm.turn-lanes",
    "--tls.guess-signals",
    "--tls.discard-simple",
    "--tls.join",
    "--tls.default-type=static",
    "--output.street-names",
    "--xml-validation=never",
    "--no-warnings",
    "--output-file=map.net.xml",
];

/// The text of a `.net.xml` file.
pub(super) fn roads_of(osm: &Source, side: Side) -> Result<String, ImportError> {
    let program = find().ok_or_else(|| ImportError::Files(NOT_INSTALLED.to_owned()))?;
    let failed = |error: std::io::Error| {
        InputError::new(&osm.path, format!("{} could not be run: {error}", program.display()))
    };
    // A copy has been unpacked and decoded, and has a name that no option parser can misread.
    let folder = tempfile::tempdir().map_err(failed)?;
    std::fs::write(folder.path().join("map.osm"), &osm.text).map_err(failed)?;
    let mut command = Command::new(&program);
    command
        .current_dir(folder.path())
        .stdin(Stdio::null())
        .arg("--osm-files=map.osm")
        .args(OPTIONS);
    let output =
        command.args((side == Side::Left).then_some("--lefthand")).output().map_err(failed)?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let cause = said.lines().find_map(|line| line.strip_prefix("Error: "));
        let cause = cause.or(said.lines().last()).unwrap_or("it gave no reason");
        return Err(
            InputError::new(&osm.path, format!("netconvert made no roads of it: {cause}")).into()
        );
    }
    Ok(std::fs::read_to_string(folder.path().join("map.net.xml")).map_err(failed)?)
}

fn find() -> Option<PathBuf> {
    let on_path = env::split_paths(&env::var_os("PATH").unwrap_or_default()).collect::<Vec<_>>();
    let home = env::var_os("SUMO_HOME").map(|home| Path::new(&home).join("bin"));
    let beside = env::current_exe().ok().and_then(|own| Some(own.parent()?.to_owned()));
    let mut folders = on_path.into_iter().chain(home).chain(beside);
    folders.find_map(|folder| program_in(&folder)).or_else(|| program_in(&in_python()?))
}

fn program_in(folder: &Path) -> Option<PathBuf> {
    let path = folder.join(format!("{PROGRAM}{}", env::consts::EXE_SUFFIX));
    std::path::absolute(path).ok().filter(|path| path.is_file())
}

/// The folder of programs in the `eclipse-sumo` package.
fn in_python() -> Option<PathBuf> {
    // Without the working folder on its path, Python cannot take a `sumo.py` there for the package.
    let script = "import sys; sys.path.remove(''); import sumo; print(sumo.SUMO_HOME)";
    let ask = |python| Command::new(python).args(["-c", script]).stdin(Stdio::null()).output().ok();
    let answer =
        ["python3", "python"].into_iter().filter_map(ask).find(|it| it.status.success())?;
    Some(Path::new(String::from_utf8(answer.stdout).ok()?.trim()).join("bin"))
}
