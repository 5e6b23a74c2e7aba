//! The page. Every piece of text that a user could have chosen goes through `markup_text`.

use junctura_analysis::{Breakdown, Manifest, Summary, TextTable, Units, markup_text};
use junctura_engine::Network;

use crate::chart::{Diagram, Figure, RouteDiagrams, lane_name};
use crate::finding::{counted, setting};
use crate::html::{element, figure, figures, folded, remark, script_data, table, with_code};
use crate::incident::Incident;
use crate::replay;
use crate::scene::{Scene, Scenes};
use crate::selection::{Selection, describe};
use crate::service::Service;
use crate::site::Site;
use crate::terms::Terms;
use crate::violations;
use crate::way::lane_spells;

/// The tables show whole sweep points, evenly spread, up to about this many rows.
const MOST_ROWS: usize = 400;

const STYLE: &str = concat!(
    include_str!("../assets/page.css"),
    include_str!("../assets/replay.css"),
    include_str!("../assets/print.css"),
);
const FUEL_AND_COST: &str = "Fuel here is not litres. It is the sum of a vehicle's changes of speed, up \
    and down, which stands for the fuel that those burn, and so it is in m/s in any system of units. \
    Cost adds a weight for each second of the trip, and has the same unit. Less is better, and both \
    serve only to compare policies.";
const DIAGRAM_HINT: &str = "Click a diagram to replay that policy at that moment, or move along it \
                            with the arrow keys and press Enter.";
const PLAYER: &str = include_str!("../assets/player.html");
/// In the order they import each other. Each of their imports must be one line.
const MODULES: &[&str] = &[
    include_str!("../assets/dom.js"),
    include_str!("../assets/theme.js"),
    include_str!("../assets/units.js"),
    include_str!("../assets/network.js"),
    include_str!("../assets/motion.js"),
    include_str!("../assets/lights.js"),
    include_str!("../assets/road.js"),
    include_str!("../assets/bridges.js"),
    include_str!("../assets/streets.js"),
    include_str!("../assets/people.js"),
    include_str!("../assets/traffic.js"),
    include_str!("../assets/camera.js"),
    include_str!("../assets/labels.js"),
    include_str!("../assets/tips.js"),
    include_str!("../assets/panel.js"),
    include_str!("../assets/keys.js"),
    include_str!("../assets/player.js"),
    include_str!("../assets/tables.js"),
    include_str!("../assets/junctions.js"),
    include_str!("../assets/maps.js"),
    include_str!("../assets/diagrams.js"),
    include_str!("../assets/saving.js"),
    include_str!("../assets/main.js"),
];

pub(crate) struct Contents<'a> {
    pub summary: &'a Summary,
    pub selection: &'a Selection,
    pub terms: &'a Terms<'a>,
    pub incidents: &'a [Incident],
    pub scenes: &'a Scenes,
    pub site: Option<&'a Site>,
    pub headline: Option<&'a str>,
    /// What the scenario says of how it was made.
    pub notes: &'a [String],
    /// Each group has a figure for each policy.
    pub timings: &'a [Vec<Figure>],
    /// An intersection's volumes, or a network's maps.
    pub plans: &'a [Figure],
    pub comparison: &'a [Figure],
    pub detail: &'a [Figure],
    pub diagrams: &'a [Diagram],
    pub route: Option<&'a RouteDiagrams>,
}

impl Contents<'_> {
    pub fn html(&self) -> String {
        let manifest = &self.summary.manifest;
        let Contents { selection, terms, site, scenes, .. } = *self;
        let service = site.map(|site| Service { terms, selection, site });
        let violations =
            violations::list(self.incidents, self.summary.violations(), terms, site, scenes);
        let timings = service.iter().map(Service::timings);
        let timings = timings.chain(self.timings.iter().map(|group| figures(group))).collect();
        let sections = [
            ("violations", "Violations", violations),
            ("site", if self.is_network() { "Map" } else { "Site" }, self.plans()),
            ("summary", "Summary", self.tables()),
            ("timings", "Timings", timings),
            ("comparison", "Comparison", self.comparison()),
            ("service", "Level of service", service.as_ref().map_or(String::new(), Service::html)),
            ("replay", "Replay", self.replay()),
            ("time-space", "Time-space diagrams", self.time_space()),
            ("sources", "Notes on the scenario", self.sources()),
        ];
        let (mut links, mut body) = (String::new(), String::new());
        for (id, heading, content) in sections.iter().filter(|(.., content)| !content.is_empty()) {
            links += &format!("<a href=\"#{id}\">{heading}</a>");
            body += &format!("<section id=\"{id}\">\n<h2>{heading}</h2>\n{content}</section>\n");
        }
        let title =
            markup_text(manifest.title.as_deref().unwrap_or("Comparison of intersection policies"));
        let mut data = replay::data(terms, selection, site, scenes);
        data["service"] = service.and_then(|service| service.data()).into();
        let (facts, lead, data) = (markup_text(&self.facts()), self.lead(), script_data(&data));
        let notes = self.summary.notes().into_iter().chain(self.scenes.warnings.iter().cloned());
        let notes: String =
            self.warnings().into_iter().chain(notes).map(|note| remark("note", &note)).collect();
        // The modules become one, so that the page needs no other file.
        let lines = MODULES
            .iter()
            .flat_map(|module| module.lines())
            .filter(|line| !line.starts_with("import "));
        let script = lines.collect::<Vec<_>>().join("\n");
        format!(
            r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="generator" content="junctura">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{STYLE}</style>
</head>
<body>
<header><h1>{title}</h1><p class="facts">{facts}</p><nav>{links}</nav></header>
<main>
{lead}{notes}{body}</main>
<script type="application/json" id="replay-data">{data}</script>
<script type="module">
{script}
</script>
</body>
</html>
"#
        )
    }

    fn is_network(&self) -> bool {
        self.site.is_some_and(|site| site.network().is_some())
    }

    fn lead(&self) -> String {
        let verdict = || self.summary.verdict(self.selection.point);
        let finding = self.headline.map(str::to_owned).or_else(verdict);
        let finding = finding.map(|words| element("p", "finding", &words));
        let setting =
            self.site.map(|site| element("p", "setting", &setting(site, self.summary, self.terms)));
        finding.into_iter().chain(setting).collect()
    }

    fn plans(&self) -> String {
        let (manifest, point) = (&self.summary.manifest, self.selection.point);
        let at = format!("At {}.", manifest.describe_point(point));
        let at = (!manifest.keys.is_empty()).then(|| element("p", "hint", &at));
        let click = self
            .is_network()
            .then(|| element("p", "hint on-screen", "Click a junction for its table. Zoom with the buttons, a pinch, or Ctrl and the wheel, and drag to move."));
        match self.plans {
            [] => String::new(),
            plans => at.into_iter().chain(click).chain([figures(plans)]).collect(),
        }
    }

    fn facts(&self) -> String {
        let (manifest, rows) = (&self.summary.manifest, &self.summary.rows);
        let counts = [
            (self.selection.finished.len() as u64, "run"),
            (rows.iter().map(|row| row.arrived).fold(0, u64::saturating_add), "vehicle"),
            (self.summary.violations(), "violation"),
        ];
        let counts = counts.map(|(count, noun)| counted(count, noun));
        let Manifest { seed, version, model_version, .. } = manifest;
        format!("{} · seed {seed} · junctura {version} · model {model_version}", counts.join(" · "))
    }

    fn tables(&self) -> String {
        let (all, mut html) = (&self.summary.rows, String::new());
        let stride = all.len().div_ceil(MOST_ROWS).max(1);
        let rows: Vec<_> =
            all.chunk_by(|a, b| a.point == b.point).step_by(stride).flatten().cloned().collect();
        if rows.len() < all.len() {
            let words = format!(
                "Sampled: {} of {} rows. The summary as CSV has them all.",
                rows.len(),
                all.len()
            );
            html += &element("p", "hint", &words);
        }
        let tables = self.summary.tables(&rows);
        for (nth, one) in tables.iter().enumerate() {
            html += &folded(&one.caption, nth == 0 || rows.len() <= 8, &table(one));
        }
        html + &self.long_tables(&tables) + &element("p", "hint", FUEL_AND_COST)
    }

    /// The tables of crosswalks and of lines that are too long for the summary, at the point shown.
    fn long_tables(&self, shown: &[TextTable]) -> String {
        let (manifest, point) = (&self.summary.manifest, self.selection.point);
        let one = |breakdown: Breakdown| {
            let mut own = self.summary.table_by(breakdown, point);
            if own.rows.is_empty() || shown.iter().any(|it| it.caption == own.caption) {
                return String::new();
            }
            let is_cut = own.rows.len() > MOST_ROWS || !manifest.keys.is_empty();
            own.rows.truncate(MOST_ROWS);
            let by = if breakdown == Breakdown::Line { "line" } else { "crosswalk" };
            let rest = is_cut
                .then(|| remark("hint", &format!("`junctura summary --by {by}` has them all.")));
            folded(&own.caption, true, &(table(&own) + &rest.unwrap_or_default()))
        };
        [Breakdown::Crosswalk, Breakdown::Line].map(one).concat()
    }

    /// The scenario's own warnings, such as that its demand is made up, or a pointer to them.
    fn warnings(&self) -> Vec<String> {
        const MOST_AT_TOP: usize = 3;
        let all = self.notes.iter().filter_map(|note| note.strip_prefix("Warning: "));
        let mut all: Vec<String> = all.map(String::from).collect();
        if all.len() > MOST_AT_TOP {
            let more = all.len() - (MOST_AT_TOP - 1);
            all.truncate(MOST_AT_TOP - 1);
            all.push(format!("The notes on the scenario, at the end, have {more} more warnings."));
        }
        all
    }

    fn sources(&self) -> String {
        let item = |note: &String| format!("<li>{}</li>\n", with_code(note));
        let metric = "These are the scenario's own words, and so any lengths are in metres.";
        let metric = (self.terms.units == Units::Us).then(|| element("p", "hint", metric));
        match self.notes.iter().map(item).collect::<String>() {
            items if items.is_empty() => items,
            items => format!("{}<ul>\n{items}</ul>\n", metric.unwrap_or_default()),
        }
    }

    fn comparison(&self) -> String {
        let (manifest, mut html) = (&self.summary.manifest, String::new());
        let (drawn, all) = (self.selection.policies.len(), manifest.policies.len());
        if drawn < all {
            html += &element(
                "p",
                "hint",
                &format!("Drawn: {drawn} of {all} policies, which --policies chooses."),
            );
        }
        html += &figures(self.comparison);
        if !manifest.keys.is_empty() {
            let point = self.selection.point;
            html += &element(
                "h3",
                "",
                &format!("At {} (point {point})", manifest.describe_point(point)),
            );
        }
        html + &figures(self.detail)
    }

    fn replay(&self) -> String {
        let manifest = &self.summary.manifest;
        let Some(scene) = self.scenes.all().next() else { return String::new() };
        let arrivals = match (scene.takes.len(), manifest.shared_arrivals) {
            (1, _) => "",
            (_, true) => " Both sides meet the same arrivals.",
            (_, false) => " The paper's generator gives each side different arrivals.",
        };
        let source = if scene.takes.iter().any(|take| take.departure.is_some()) {
            "simulated again by this release's model, which departs from the stored times"
        } else if self.scenes.resimulated {
            "simulated again from the stored scenario and seed"
        } else {
            "stored"
        };
        let which = describe(manifest, self.selection.point, self.selection.replication);
        let which = if which.is_empty() { which } else { format!(" of {which}") };
        let span = self.terms.span(scene.start, scene.end);
        let words = format!("{span}{which}, as {source}.{arrivals}");
        let moving = match scene.model.network {
            Some(_) => {
                " Drag or use the arrow keys to move. Scroll, pinch or press + and − to \
                        zoom. Click a junction for its table."
            }
            None => "",
        };
        format!(
            "<p class=\"hint\">{}<span class=\"on-screen\"> \
             Point at a vehicle for its state, or press <kbd>N</kbd> and <kbd>P</kbd> in a panel to go \
             through them.{moving} \
             <code>junctura report</code> shows other traffic with \
             <code>--run</code>, <code>--from</code> and <code>--to</code>.</span></p>\n{PLAYER}",
            markup_text(&words)
        )
    }

    fn time_space(&self) -> String {
        match (&self.scenes.main, self.route) {
            (_, Some(route)) => along_route(route),
            (Some(scene), None) if !self.diagrams.is_empty() => self.by_lane(scene),
            _ => String::new(),
        }
    }

    fn by_lane(&self, scene: &Scene) -> String {
        let (layout, single) = (&scene.model.layout, Network::single(&scene.model.layout));
        let tracks = scene.takes_on_its_road().flat_map(|take| &take.tracks);
        let spells: Vec<_> = tracks.flat_map(|track| lane_spells(&single, track)).collect();
        let traffic = |&lane: &usize| spells.iter().filter(|(own, _)| *own == lane).count();
        let busiest = (0..layout.lanes().len()).rev().max_by_key(traffic);
        let option = |lane: usize| {
            let selected = if Some(lane) == busiest { " selected" } else { "" };
            let name = markup_text(&lane_name(self.terms, &scene.model, lane));
            format!("<option value=\"{lane}\"{selected}>{name}</option>")
        };
        let diagram = |Diagram { lane, run, by_mode, .. }: &Diagram| {
            figure(
                by_mode,
                &format!(
                    " data-run=\"{run}\" data-lane=\"{lane}\"{}",
                    if Some(*lane) == busiest { "" } else { " hidden" }
                ),
            )
        };
        let grouped = if self.diagrams.iter().any(|diagram| diagram.by_group.is_some()) {
            ""
        } else {
            " disabled"
        };
        let Scene { start, end, .. } = scene;
        let left_out = match scene.takes_on_its_road().count() < scene.takes.len() {
            true => {
                " A roundabout has other lanes, so it has diagrams only in a report of its own."
            }
            false => "",
        };
        format!(
            r#"<p class="hint">A line is a vehicle's front bumper, over the replay's window.{left_out}
<span class="on-screen">{DIAGRAM_HINT}</span></p>
<div class="controls"><label>Lane <select id="lane" autocomplete="off">{}</select></label>
<label>Colour <select id="diagram-colour" autocomplete="off">
<option value="mode">control mode</option>
<option value="group"{grouped}>bubble</option></select></label></div>
<div class="figures" id="diagrams" data-from="{start}" data-to="{end}">
{}</div>
"#,
            (0..layout.lanes().len()).map(option).collect::<String>(),
            self.diagrams.iter().map(diagram).collect::<String>(),
        )
    }
}

fn along_route(
    RouteDiagrams { window, figures, links, streets, places }: &RouteDiagrams,
) -> String {
    let along = (!streets.is_empty()).then(|| format!("Along {}.", streets.join(", then ")));
    let diagram = |(run, one): &(u64, Figure)| figure(one, &format!(" data-run=\"{run}\""));
    format!(
        r#"<p class="hint">A line is a vehicle's front bumper, in any lane of the route.
<span class="on-screen">{DIAGRAM_HINT} <code>--route</code> chooses another route.</span></p>
{}{}<div class="figures" id="diagrams" data-from="{}" data-to="{}" data-places="{}">
{}</div>
"#,
        along.map_or(String::new(), |words| element("p", "along", &words)),
        element("p", "hint route", &format!("Links: {}", links.join(" → "))),
        window.start,
        window.end,
        serde_json::json!(places),
        figures.iter().map(diagram).collect::<String>(),
    )
}
