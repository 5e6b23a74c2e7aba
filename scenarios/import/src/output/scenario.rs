//! The scenario file.

use junctura_engine::Side;

use super::{list, one_line, origin_remark, quoted_list, speed, tidy};
use crate::model::{Amount, Body, Flow, Site, Stage, Timing, lanes};

/// `demand_file` is the name of the table that goes with it, if there is one.
pub(crate) fn scenario(site: &Site, demand_file: Option<&str>) -> String {
    let title = toml::Value::String(one_line(&site.title));
    let mut sections =
        vec![vec![format!("# Imported from {}.", site.format), format!("title = {title}")]];
    sections.push(intersection(site));
    sections.extend(branches(site));
    sections.extend(classes(site));
    sections.push(demand(site, demand_file));
    sections.extend(policies(site.timing.as_ref()));
    sections.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

fn intersection(site: &Site) -> Vec<String> {
    let mut lines = vec![
        "[intersection]".to_owned(),
        "conflicts = \"geometry\"  # movements go together unless their paths cross or merge"
            .to_owned(),
    ];
    if site.legs().count() < 4 {
        lines.push(format!("legs = {}", quoted_list(site.legs().map(|(branch, _)| branch.name()))));
    }
    if site.side == Side::Left {
        lines.push("traffic = \"left\"".to_owned());
    }
    lines
}

fn branches(site: &Site) -> impl Iterator<Item = Vec<String>> {
    site.legs().map(|(branch, road)| {
        let name = if road.name.is_empty() {
            String::new()
        } else {
            format!("  # {}", one_line(&road.name))
        };
        let mut lines = vec![format!("[branch.{}]{name}", branch.name())];
        lines.push(format!(
            "lanes = {}",
            quoted_list(road.lanes.iter().map(|lane| lanes::letters(lane, site.side)))
        ));
        if !road.lanes.is_empty() {
            lines.extend(
                road.length
                    .map(|length| format!("length = {}", (tidy(length * 10.0)).ceil() / 10.0)),
            );
            lines.extend(road.speed_limit.map(|limit| format!("speed_limit = {}", speed(limit))));
        }
        lines
    })
}

fn classes(site: &Site) -> Vec<Vec<String>> {
    let values = |body: &Body| {
        let changed = body
            .values()
            .into_iter()
            .zip(Body::DEFAULT.values())
            .filter(|(own, default)| own != default);
        let text =
            |key, value| if key == "top_speed" { speed(value) } else { tidy(value).to_string() };
        changed.map(|((key, value), _)| format!("{key} = {}", text(key, value))).collect::<Vec<_>>()
    };
    let mut common = vec![
        "# Vehicles are automated, as `hd` and `platoon` need. To model today's drivers, add"
            .to_owned(),
        "# preset = \"human\" below, and keep only the `signal` and `actuated` policies."
            .to_owned(),
        "[vehicle]".to_owned(),
    ];
    let classes = &site.fleet.classes;
    if let [only] = &classes[..] {
        common.extend(values(&only.body));
        return vec![common];
    }
    let total: f64 = classes.iter().map(|class| class.share).sum();
    let each = classes.iter().map(|class| {
        let share = (class.share / total * 1e4).round().max(1.0) / 1e4;
        let quote = if class.name.is_ascii() { "" } else { "\"" };
        [
            vec![format!("[class.{quote}{}{quote}]", class.name), format!("share = {share}")],
            values(&class.body),
        ]
        .concat()
    });
    std::iter::once(common).chain(each).collect()
}

fn demand(site: &Site, file: Option<&str>) -> Vec<String> {
    let demand = &site.demand;
    let mut lines: Vec<String> =
        origin_remark(demand.origin).map(|remark| format!("# {remark}")).into_iter().collect();
    let kind = match (demand.is_table, demand.flows.is_empty()) {
        (true, _) => "\"counts\"  # each row gets exactly its vehicles, at random times",
        (false, true) => "\"file\"",
        (false, false) => "\"flows\"",
    };
    lines.extend(["[demand]".to_owned(), format!("kind = {kind}")]);
    lines.extend(file.map(|file| format!("path = \"{file}\"")));
    if !demand.is_table && !demand.flows.is_empty() {
        lines.push(
            "flow = [  # from 0 to 1 h and at random times, unless a flow says otherwise"
                .to_owned(),
        );
        lines.extend(
            demand.flows.iter().map(|one| format!("  {{ {} }},", flow(site, one).join(", "))),
        );
        lines.push("]".to_owned());
    }
    lines
}

fn flow(site: &Site, flow: &Flow) -> Vec<String> {
    let mut keys = vec![
        format!("branch = \"{}\"", flow.movement.branch.name()),
        format!("turn = \"{}\"", flow.movement.turn.name()),
    ];
    keys.extend(flow.class.map(|class| format!("class = \"{}\"", site.fleet.classes[class].name)));
    if (tidy(flow.begin), tidy(flow.end)) != (0.0, 3600.0) {
        keys.push(format!("begin = {}, end = {}", tidy(flow.begin), tidy(flow.end)));
    }
    keys.push(match flow.amount {
        Amount::Even(count) => format!("count = {count}, spacing = \"even\""),
        Amount::Counted(count) => format!("count = {count}"),
        Amount::Rate(rate) => format!("rate = {}", tidy(rate)),
    });
    keys.extend(flow.speed.map(|speed| format!("speed = {}", tidy(speed))));
    keys
}

fn policies(timing: Option<&Timing>) -> [Vec<String>; 4] {
    let policy = |kind: &str| vec!["[[policy]]".to_owned(), format!("kind = \"{kind}\"")];
    let (mut signal, mut actuated, mut hd) = (policy("signal"), policy("actuated"), policy("hd"));
    hd.push("freeze = \"prefix\"".to_owned());
    if let Some(timing) = timing {
        let seconds = |time: f64| (time * 100.0).round() / 100.0;
        let mut plan = vec!["phases = [".to_owned()];
        plan.extend(
            timing.stages.iter().map(|stage| format!("  {},", quoted_list(&stage.protected))),
        );
        plan.push("]".to_owned());
        for (key, time) in [
            ("yellow", timing.mean(|stage| stage.yellow)),
            ("all_red", timing.mean(|stage| stage.all_red)),
        ] {
            plan.extend((time > 0.0).then(|| format!("{key} = {}", seconds(time))));
        }
        signal.extend(plan.clone());
        signal.push(format!(
            "green = {}",
            list(timing.stages.iter().map(|stage| seconds(stage.green)))
        ));
        actuated.extend(plan);
        if timing.stages.iter().any(|stage| stage.range.is_some()) {
            let ranges = || timing.stages.iter().map(Stage::range_or_fixed);
            actuated
                .push(format!("min_green = {}", list(ranges().map(|(least, _)| seconds(least)))));
            actuated.push(format!("max_green = {}", list(ranges().map(|(_, most)| seconds(most)))));
        }
        actuated.extend(timing.gap.map(|gap| format!("gap = {}", seconds(gap))));
    }
    [signal, actuated, hd, policy("platoon")]
}
