//! The self-contained HTML report, and its charts as SVG.
//!
//! Charts are drawn here, so that the page and a paper get the same figures. Only the replay is
//! drawn in the browser, from the exact segments.

mod channel;
mod chart;
mod finding;
mod fit;
mod html;
mod options;
mod page;
mod replay;
mod route;
mod scene;
mod selection;
mod service;
mod shape;
mod site;
mod sweep;
mod way;

use junctura_analysis::{Resimulator, Store, StoreError};
use junctura_engine::Model;

pub use channel::describe_channel;
use chart::Figure;
pub use options::Options;
use route::Route;
use scene::Scenes;
use selection::Selection;
use site::Site;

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
    // Where the model cannot be rebuilt, the replay's warning says why.
    let model =
        site::main_model(selection.runs.iter().filter_map(|&(_, run)| resimulator.model(run).ok()));
    let named_route = model.as_ref().map(|it| named_route(it, options)).transpose()?.flatten();
    let site = model.map(|it| Site::gather(store, &selection, it, resimulator)).transpose()?;

    let mut scenes = Scenes::gather(store, &summary, &selection, options, resimulator)?;
    let in_network = scenes.main.as_ref().and_then(|scene| {
        let network = scene.model.network.as_ref()?;
        let route = named_route.or_else(|| Route::busiest(network, &scene.takes[0].tracks))?;
        let diagrams = chart::route_diagrams(&summary.manifest, scene, network, &route);
        Some((diagrams, (route.middle(network), route)))
    });
    let (route, way) = in_network.unzip();
    let (middle, way) = way.unzip();
    let timed = scenes.main.as_ref().filter(|_| options.timings);
    let timings =
        timed.map_or(Vec::new(), |it| chart::timings(&summary.manifest, it, way.as_ref()));
    scenes.fit_main(middle.flatten());
    scenes.add_clips(store, &violations, resimulator)?;

    let mut plans = Vec::new();
    if let Some(site) = &site {
        plans.extend(chart::volumes(site, summary.baseline));
        plans.extend(chart::maps(&summary.manifest, site));
    }
    let comparison = chart::comparison(&summary, &selection);
    let detail = chart::detail(store, &summary, &selection)?;
    let intersection = scenes.main.as_ref().filter(|scene| scene.model.network.is_none());
    let diagrams = intersection.map_or(Vec::new(), |it| chart::time_space(&summary.manifest, it));
    let contents = page::Contents {
        summary: &summary,
        selection: &selection,
        violations: &violations,
        scenes: &scenes,
        site: site.as_ref(),
        units: options.units,
        headline: options.headline.as_deref(),
        timings: &timings,
        plans: &plans,
        comparison: &comparison,
        detail: &detail,
        diagrams: &diagrams,
        route: route.as_ref(),
    };
    let html = contents.html();

    let diagrams = diagrams
        .into_iter()
        .flat_map(|diagram| [Some(diagram.by_mode), diagram.by_group])
        .flatten()
        .chain(route.into_iter().flat_map(|route| route.figures));
    let file = |Figure { name, svg, .. }| (format!("{name}.svg"), svg);
    let charts = [plans, comparison, detail]
        .into_iter()
        .chain(timings)
        .flatten()
        .chain(diagrams)
        .map(file)
        .collect();
    Ok(Report { html, charts, warnings: scenes.warnings })
}

fn named_route(model: &Model, options: &Options) -> Result<Option<Route>, StoreError> {
    match (&model.network, &options.route[..]) {
        (_, []) => Ok(None),
        (Some(network), names) => Route::through(network, names).map(Some),
        (None, _) => Err(StoreError::Request(
            "a route needs a network, and these results are of one intersection".into(),
        )),
    }
}
