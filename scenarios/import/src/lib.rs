//! Turns SUMO, CityFlow, UTDF, OpenStreetMap and count files into scenarios.
//!
//! Each format's reader describes one intersection as a `Site`, or a whole network as a `Map`. That
//! is then fitted to what the simulator can run, and written out with a report of what was read,
//! approximated and ignored.
//!
//! Each module uses only those before it:
//!
//! 1. `error`, `limits`, `notes` and `options`;
//! 2. `plan` and `traffic`: signal plans, and vehicles wherever they drive;
//! 3. `intersection` and `network`: a `Site` and a `Map`, and their fitting;
//! 4. `graph`: the edges and departures of SUMO and CityFlow, routed and made into either;
//! 5. `formats` and `output`: the readers and the writers;
//! 6. `export`: new timings, in the source's own form.

mod capacity;
mod error;
// For the optimiser. It is no part of the released interface.
#[doc(hidden)]
pub mod export;
mod formats;
mod graph;
mod intersection;
mod limits;
mod network;
mod notes;
mod options;
mod output;
mod plan;
mod traffic;

use std::path::PathBuf;

pub use error::ImportError;
pub use options::{Drivers, ImportOptions};
pub use output::Import;

/// Makes a scenario of one intersection. The format is told from the contents of `files`, which may
/// come in any order. `node` picks the intersection where they describe several.
///
/// # Errors
/// If a file cannot be read or understood, or the files do not describe one intersection with
/// traffic.
pub fn import(files: &[PathBuf], node: Option<&str>) -> Result<Import, ImportError> {
    import_with(files, &ImportOptions { node: node.map(str::to_owned), ..Default::default() })
}

/// As [`import`], for a whole network, human drivers or the peak hour.
///
/// # Errors
/// As [`import`]; or if the options do not suit the files, a road dangles, or a trip has no route.
pub fn import_with(files: &[PathBuf], options: &ImportOptions) -> Result<Import, ImportError> {
    if options.noise && options.drivers == Some(Drivers::Automated) {
        return Err(ImportError::Files(
            "--noise is for human drivers, not automated ones".to_owned(),
        ));
    }
    let usual = if options.network || options.noise { Drivers::Human } else { Drivers::Automated };
    let drivers = options.drivers.unwrap_or(usual);
    if options.network {
        if options.node.is_some() {
            return Err(ImportError::Node("give --node or --network, not both".to_owned()));
        }
        let mut map = formats::read_map(files, options)?;
        if let Some(count) = options.trips {
            map.make_up_trips(count)?;
        }
        map.fit()?;
        if options.noise {
            map.add_noise();
        }
        return output::of_map(map, drivers);
    }
    if options.trips.is_some() || options.side.is_some() {
        return Err(ImportError::Files("--trips and --traffic need --network".to_owned()));
    }
    let mut site = formats::read_site(files, options)?;
    site.drivers = drivers;
    site.fit()?;
    site.fleet.is_noisy = options.noise;
    output::note_drivers(&site.fleet, site.drivers, &mut site.notes);
    let demand_file = output::demand_file(&site);
    Ok(Import {
        scenario: output::scenario(&site, demand_file.as_ref().map(|(name, _)| name.as_str())),
        files: [demand_file, output::people_file(&site.demand.people)]
            .into_iter()
            .flatten()
            .chain(output::source_of_site(&site))
            .collect(),
        report: output::report(&site),
    })
}
