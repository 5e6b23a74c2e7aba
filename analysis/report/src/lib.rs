//! The self-contained HTML report, and its charts as SVG.
//!
//! Charts are drawn here, so that the page and a paper get the same figures. Only the replay is
//! drawn in the browser, from the exact segments.

mod chart;
mod page;
mod replay;
mod scene;
mod selection;
mod sweep;

use junctura_analysis::{Resimulator, Store, StoreError};

use chart::Figure;
use scene::Scenes;
use selection::Selection;

/// What a report shows. Start from [`Options::default`] and set the fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The run to show in detail, beside the other policies' runs on the same arrivals. It stands
    /// for a point and a replication. By default, the first with a violation, or one mid-sweep.
    pub run: Option<u64>,
    /// The sweep point to show in detail, from 0.
    pub point: Option<usize>,
    /// The replication to show in detail, from 0.
    pub replication: Option<u64>,
    /// The names of the policies to draw; by default, the first eight.
    pub policies: Vec<String>,
    /// The name of the policy to compare with; by default, the scenario's.
    pub baseline: Option<String>,
    /// When the replay and the time-space diagrams start, in seconds.
    pub from: Option<f64>,
    /// When they end.
    pub to: Option<f64>,
}

/// A finished report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The page, which needs no other file.
    pub html: String,
    /// Its charts, each with a file name that is safe and unique, and a whole SVG document.
    pub charts: Vec<(String, String)>,
    /// What was asked for and could not be shown. The page says so too.
    pub warnings: Vec<String>,
}

/// Reports on the finished runs in `store`.
///
/// # Errors
/// If no run has finished, the results cannot be read, or `options` name something they lack.
pub fn report(
    store: &Store,
    options: &Options,
    resimulator: &dyn Resimulator,
) -> Result<Report, StoreError> {
    let summary = store.summary(options.baseline.as_deref())?;
    let violations = store.violations(None, page::LISTED_VIOLATIONS)?;
    let selection = Selection::new(store, &summary, options, violations.first())?;
    let scenes = Scenes::gather(store, &selection, options, &violations, resimulator)?;

    let comparison = chart::comparison(&summary, &selection);
    let detail = chart::detail(store, &summary, &selection)?;
    let diagrams = scenes
        .main
        .as_ref()
        .map_or(Vec::new(), |scene| chart::time_space(&summary.manifest, scene));
    let contents = page::Contents {
        summary: &summary,
        selection: &selection,
        violations: &violations,
        scenes: &scenes,
        comparison: &comparison,
        detail: &detail,
        diagrams: &diagrams,
    };
    let html = contents.html();

    let diagrams = diagrams
        .into_iter()
        .flat_map(|diagram| [Some(diagram.by_mode), diagram.by_group])
        .flatten();
    let file = |Figure { name, svg, .. }| (format!("{name}.svg"), svg);
    let charts = comparison.into_iter().chain(detail).chain(diagrams).map(file).collect();
    Ok(Report { html, charts, warnings: scenes.warnings })
}
