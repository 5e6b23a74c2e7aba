//! What an export needs of the source, which the scenario does not hold.

use super::policies::Options;
use super::{document, inline_table, long_list, quoted, tidy};
use crate::intersection::{Control, Movement, Site};
use crate::network::Map;
use crate::plan::{Plan, Stage};

/// The name of the file.
pub const SOURCE_PLANS: &str = "source-plans.toml";
const HEAD: &str =
    "# `junctura optimise` reads this to write new timings in the source's own form.";

pub(super) fn of_map(map: &Map) -> Option<(String, String)> {
    let options = Options(&|movement| format!("#{movement}"));
    let signals = map.nodes.iter().filter_map(|it| signal(it.plan()?, Some(&it.name), &options));
    file(map.demand.origin, map.utdf.as_deref().map(|text| (None, text)), signals.collect())
}

pub(crate) fn source_of_site(site: &Site) -> Option<(String, String)> {
    let Control::Signal(plan) = &site.control else { return None };
    let options = Options(&|number| Movement::numbered(number).to_string());
    let utdf = site.utdf.as_ref().map(|(node, text)| (Some(node.as_str()), text.as_str()));
    file(site.demand.origin, utdf, Vec::from_iter(signal(plan, None, &options)))
}

fn file(
    origin: f64,
    utdf: Option<(Option<&str>, &str)>,
    signals: Vec<Vec<String>>,
) -> Option<(String, String)> {
    let mut head = vec![HEAD.to_owned()];
    match utdf {
        Some((node, text)) => {
            head.extend(node.map(|node| format!("node = {}", quoted(node))));
            head.push(format!("utdf = {}", quoted(text)));
        }
        None if signals.is_empty() => return None,
        None => head.push(format!("origin = {}", tidy(origin))),
    }
    Some((SOURCE_PLANS.to_owned(), document(&[vec![head], signals].concat())))
}

fn signal(plan: &Plan, junction: Option<&str>, options: &Options<'_>) -> Option<Vec<String>> {
    let Plan::Program(program) = plan else { return None };
    let mut lines = vec!["[[signal]]".to_owned(), format!("id = {}", quoted(program.id.as_ref()?))];
    if let Some(name) = junction {
        lines.push(format!("junction = {}", quoted(name)));
        lines.push(format!("controlled = {:?}", program.controlled));
    }
    let phase = |stage: &Stage| {
        let state = format!("state = {}", quoted(&stage.state));
        inline_table(&[state, format!("stage = {}", options.stage(stage, false))])
    };
    lines.extend(long_list("phase", program.timetables[0].stages.iter().map(phase)));
    Some(lines)
}
