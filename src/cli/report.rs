//! `junctura report`.

mod signs;
mod timings;

use std::path::PathBuf;

use junctura_analysis::{Store, Units};
use junctura_report::Options;

use super::clock::Moment;
use super::failure::Failure;
use super::files::{protect, write_text};
use super::output::{print, remark, warn};
use super::units::UnitsName;
use crate::Registry;
pub(super) use signs::Signposted;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The results folder
    dir: PathBuf,
    /// The run to replay, beside the other policies' [default: the first unsafe one, or one
    /// mid-sweep]
    #[arg(long, conflicts_with_all = ["point", "replication"])]
    run: Option<u64>,
    /// The sweep point to show in detail, from 0
    #[arg(long)]
    point: Option<usize>,
    /// The replication to replay, from 0
    #[arg(long)]
    replication: Option<u64>,
    /// The policies to draw; the replay opens on the first and last [default: the first eight,
    /// and the replay opens on those of the finding]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    policies: Vec<String>,
    /// The policy that the others are compared with [default: the scenario's]
    #[arg(long, value_name = "POLICY")]
    baseline: Option<String>,
    /// When the replay starts: into the run, as in "20 min", or on the scenario's clock, as in
    /// 07:20 [default: after the warm-up]
    #[arg(long, value_name = "TIME")]
    from: Option<Moment>,
    /// When the replay ends [default: 150 s later, or 300 s in a network]
    #[arg(long, value_name = "TIME")]
    to: Option<Moment>,
    /// In a network, links, junctions or streets for the time-space diagrams' route to pass, as
    /// in "Mill Avenue & 5th Street" [default: the busiest long route]
    #[arg(long, value_name = "NAME,...", value_delimiter = ',', allow_hyphen_values = true)]
    route: Vec<String>,
    /// Also draw each signal's timing diagram, and the bands along the route
    #[arg(long)]
    timings: bool,
    /// Metres or feet and miles, for lengths and speeds
    #[arg(long, value_enum, default_value = "si")]
    units: UnitsName,
    /// Also write each chart to this folder, as an SVG file
    #[arg(long, value_name = "DIR")]
    svg: Option<PathBuf>,
    /// The file to write [default: DIR/report.html]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace the file even if it is not an earlier report
    #[arg(long, visible_alias = "force")]
    overwrite: bool,
}

pub(super) fn report(arguments: &Arguments, registry: &Registry) -> Result<(), Failure> {
    let store = Store::open(&arguments.dir)?;
    let page = arguments.out.clone().unwrap_or_else(|| arguments.dir.join("report.html"));
    if !arguments.overwrite {
        protect(&page, |start| start.contains(r#"<meta name="generator" content="junctura">"#))?;
    }
    let mut options = Options::default();
    (options.run, options.point, options.replication) =
        (arguments.run, arguments.point, arguments.replication);
    (options.policies, options.baseline) = (arguments.policies.clone(), arguments.baseline.clone());
    (options.route, options.timings) = (arguments.route.clone(), arguments.timings);
    options.units = Units::from(arguments.units);
    let seconds = |moment: &Moment| moment.since_start(&store, arguments.run);
    options.from = arguments.from.as_ref().map(seconds).transpose()?;
    options.to = arguments.to.as_ref().map(seconds).transpose()?;
    let report = junctura_report::report(&store, &options, &Signposted::new(&store, registry)?)?;
    report.warnings.iter().for_each(|warning| warn(warning));

    write_text(&page, &report.html)?;
    if let Some(dir) = &arguments.svg {
        report.charts.iter().try_for_each(|(name, svg)| write_text(&dir.join(name), svg))?;
        remark(&format!("{} charts are in {}", report.charts.len(), dir.display()));
    }
    print(&format!("{}\n", page.display()))
}
