//! The self-contained HTML report, and its charts as SVG.
//!
//! Charts are drawn here, so that the page and a paper get the same figures. Only the replay is
//! drawn in the browser, from the exact segments.

mod channel;
mod chart;
mod finding;
mod fit;
mod html;
mod incident;
mod lock;
mod options;
mod page;
mod red;
mod replay;
mod route;
mod route_names;
mod scene;
mod selection;
mod service;
mod shape;
mod site;
mod sweep;
mod terms;
mod violations;
mod way;

use junctura_analysis::{Resimulator, Store, StoreError};
use junctura_engine::Point;

pub use channel::describe_channel;
use chart::{Figure, RouteDiagrams};
use incident::Incident;
pub use options::Options;
use route::Route;
use scene::Scenes;
use selection::Selection;
use site::Site;
use terms::Terms;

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
    let violations = store.violations(None, violations::MOST_LISTED)?;
    let selection = Selection::new(store, &summary, options, violations.first())?;
    let incidents: Vec<_> = violations.into_iter().map(|it| Incident::new(store, it)).collect();
    let terms = &Terms {
        manifest: &summary.manifest,
        units: options.units,
        clock: resimulator.clock(),
        streets: selection
            .runs
            .first()
            .map(|&(_, run)| resimulator.streets(run))
            .unwrap_or_default(),
    };
    // Where the model cannot be rebuilt, the replay's warning says why.
    let model =
        site::main_model(selection.runs.iter().filter_map(|&(_, run)| resimulator.model(run).ok()));
    let named = |model| route_names::named_route(model, &terms.streets, &options.route);
    let named_route = model.as_ref().map(named).transpose()?.flatten();
    let site = model.map(|it| Site::gather(store, &selection, it, resimulator)).transpose()?;

    let mut scenes = Scenes::gather(store, &summary, &selection, options, resimulator)?;
    let in_network = scenes.main.as_ref().and_then(|scene| {
        let network = scene.model.network.as_ref()?;
        let route = named_route.or_else(|| Route::busiest(network, &scene.takes[0].tracks))?;
        Some((chart::route_diagrams(terms, scene, network, &route), route))
    });
    let (route, way) = in_network.unzip();
    let timed = scenes.main.as_ref().filter(|_| options.timings);
    let timings = timed.map_or(Vec::new(), |it| chart::timings(terms, it, way.as_ref()));
    scenes.fit_main(terms, &places_to_keep(site.as_ref(), route.as_ref(), options));
    scenes.add_clips(store, &incidents, resimulator)?;

    let mut plans = Vec::new();
    if let Some(site) = &site {
        plans.extend(chart::volumes(terms, site, summary.baseline));
        plans.extend(chart::maps(terms, site));
    }
    let comparison = chart::comparison(&summary, &selection);
    let detail = chart::detail(store, &summary, &selection, terms.clock)?;
    let intersection = scenes.main.as_ref().filter(|scene| scene.model.network.is_none());
    let diagrams = intersection.map_or(Vec::new(), |it| chart::time_space(terms, it));
    let contents = page::Contents {
        summary: &summary,
        selection: &selection,
        terms,
        incidents: &incidents,
        scenes: &scenes,
        site: site.as_ref(),
        headline: options.headline.as_deref(),
        notes: &resimulator.notes(),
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
        .chain(route.into_iter().flat_map(|route| route.figures).map(|(_, figure)| figure));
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

/// Where a network's traffic stays if the page cannot hold it all. The replay opens on the first.
fn places_to_keep(
    site: Option<&Site>,
    route: Option<&RouteDiagrams>,
    options: &Options,
) -> Vec<Point> {
    let worst = site.iter().flat_map(|site| site.worst()).map(|loss| loss.position);
    let route = route.iter().flat_map(|route| &route.places).map(|&(_, place)| place);
    match options.route.is_empty() {
        true => worst.chain(route).collect(),
        false => route.chain(worst).collect(),
    }
}
