//! What an import read, approximated and ignored.

use junctura_engine::{Branch, Turn};

use super::{classes, long_list, one_line, origin_remark, quoted};
use crate::intersection::compass::Approach;
use crate::intersection::{Site, lanes};
use crate::notes::Notes;
use crate::traffic::Amount;

const TURNS: [Turn; 4] = [Turn::Left, Turn::Through, Turn::Right, Turn::UTurn];

pub(crate) fn report(site: &Site) -> String {
    let mut lines = Vec::from_iter(classes::caution(site.drivers));
    lines.push(format!("{}, read from {}\n", one_line(&site.title), site.format));
    lines.extend(totals_table(site));
    lines.push(String::new());
    lines.push(duration_remark(site.demand.period().1));
    lines.extend(origin_remark(site.demand.origin));
    lines.extend(super::people::remark(&site.demand.people));
    lines.extend(site.demand.peak_hour_factor.map(|factor| {
        format!(
            "This is the peak hour. Its factor is {factor:.3}, and the run divides these by it."
        )
    }));
    if site.demand.flows.iter().any(|flow| matches!(flow.amount, Amount::Rate(_))) {
        lines.push("Some flows are random, so their totals are expected values.".to_owned());
    }
    with_notes(lines, &site.notes)
}

pub(super) fn duration_remark(end: f64) -> String {
    if end < 7200.0 {
        format!("Arrivals last {:.0} min.", (end / 60.0).ceil())
    } else {
        format!("Arrivals last {:.1} h.", end / 3600.0)
    }
}

/// The remarks of each kind, under its heading.
fn by_kind(notes: &Notes) -> [(&'static str, Vec<String>); 3] {
    let skipped = notes.skipped.iter().map(|(things, count)| format!("{things}: {count}."));
    let ignored: Vec<String> = skipped.chain(notes.ignored.iter().cloned()).collect();
    [
        ("Warnings", notes.warnings.clone()),
        ("Approximated", notes.approximated.clone()),
        ("Ignored", ignored),
    ]
}

/// The scenario's `notes`, which carry the remarks to whoever reads a report of its runs.
pub(super) fn notes_key(notes: &Notes) -> Vec<String> {
    let mut all = Vec::new();
    for (heading, remarks) in by_kind(notes) {
        let kind = heading.trim_end_matches('s');
        all.extend(remarks.iter().map(|it| quoted(format!("{kind}: {}", one_line(it)))));
    }
    if all.is_empty() { all } else { long_list("notes", all) }
}

/// The whole report, given its first lines.
pub(super) fn with_notes(mut lines: Vec<String>, notes: &Notes) -> String {
    for (heading, remarks) in by_kind(notes) {
        if !remarks.is_empty() {
            lines.push(format!("\n{heading}:"));
            lines.extend(remarks.iter().map(|remark| format!("- {}", one_line(remark))));
        }
    }
    lines.join("\n") + "\n"
}

fn totals_table(site: &Site) -> Vec<String> {
    let totals = site.demand.totals();
    let row = |label: &str, cells: [String; 5], lanes: &str| {
        let cells: String = cells.iter().map(|cell| format!(" {cell:>8}")).collect();
        format!("{label:<20}{cells}  {lanes}").trim_end().to_owned()
    };
    let figures = |branches: &[Branch]| {
        let [left, through, right, u_turn] = TURNS.map(|turn| {
            branches.iter().map(|branch| totals[branch.index()][turn.index()]).sum::<f64>()
        });
        [left, through, right, u_turn, left + through + right + u_turn]
            .map(|total| format!("{total:.0}"))
    };
    let mut rows = vec![row(
        "vehicles from",
        ["left", "through", "right", "u-turn", "all"].map(String::from),
        "lanes",
    )];
    for (branch, road) in site.legs() {
        let lanes: Vec<String> =
            road.lanes.iter().map(|lane| lanes::letters(lane, site.side)).collect();
        let lanes = if lanes.is_empty() { "exit only".to_owned() } else { lanes.join(" ") };
        let label = format!("{} ({})", branch.name(), Approach::from(branch).heading());
        rows.push(row(&label, figures(&[branch]), &lanes));
    }
    rows.push(row("all", figures(&Branch::ALL), ""));
    rows
}
