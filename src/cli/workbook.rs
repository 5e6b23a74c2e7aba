//! The workbook of timings and levels of service. Text is written as text, never as a formula.

use std::io::Write;
use std::path::Path;

use junctura_analysis::{Grouping, RunKey, ServiceRow, Store, Units};
use junctura_engine::{Branch, Layout, MovementSet, Turn};
use junctura_optimise::{Mode, Phase, Signal, Timing, signals};
use rust_xlsxwriter::{Format, Workbook, XlsxError};

use super::failure::Failure;
use super::files::write_whole;
use crate::Point;
use crate::stored::StoredRuns;

const FOOT: f64 = 0.3048;

#[derive(Clone)]
pub(super) enum Cell {
    Text(String),
    Number(f64),
    Empty,
}

/// Each cell has its column's heading.
pub(super) type Row = Vec<(&'static str, Cell)>;

fn text(words: impl Into<String>) -> Cell {
    Cell::Text(words.into())
}

fn number(value: impl Into<Option<f64>>, decimals: i32) -> Cell {
    let scale = 10_f64.powi(decimals);
    let value = value.into().filter(|value| value.is_finite());
    value.map_or(Cell::Empty, |value| Cell::Number((value * scale).round() / scale))
}

pub(super) fn write(
    path: &Path,
    store: &Store,
    runs: &StoredRuns<'_>,
    units: Units,
) -> Result<(), Failure> {
    let [movements, junctions] =
        store.service_tables([Grouping::Movement, Grouping::Junction], None, runs)?;
    let (manifest, mut timings, mut service) = (store.manifest(), Vec::new(), Vec::new());
    let mut notes = movements.notes();
    for case in &movements.summary.rows {
        let (point, policy) = (case.point, case.policy);
        let (_, road) = runs
            .find(manifest.run(RunKey { point, replication: 0, policy }))
            .map_err(Failure::Input)?;
        let mut lead: Row = vec![("Policy", text(&manifest.policies[policy]))];
        lead.extend(
            (!manifest.keys.is_empty()).then(|| ("Case", text(manifest.describe_point(point)))),
        );
        let led = |row: Row| [lead.clone(), row].concat();
        match signals(runs.experiment(), &road, policy) {
            Ok(all) => timings.extend(all.iter().flat_map(|it| timing_rows(it, &road)).map(led)),
            Err(_) => {
                notes.push(format!("The timings of `{}` are not known.", manifest.policies[policy]))
            }
        }
        let is_own = |row: &&ServiceRow| (row.point, row.policy) == (point, policy);
        for whole in junctions.rows.iter().filter(is_own) {
            let parts =
                movements.rows.iter().filter(is_own).filter(|it| it.junction == whole.junction);
            service.extend(parts.chain([whole]).map(|row| led(service_row(row, &road, units))));
        }
    }
    notes.push("Timings are as programmed. An actuated phase has its longest green. A signal whose plan changes during the run is not listed.".into());
    let notes = notes.into_iter().map(|note| vec![("Notes", text(note))]).collect();
    let sheets = [("Timings", timings), ("Level of service", service), ("Notes", notes)];
    let failed =
        |cause: String| Failure::System(format!("cannot write {}: {cause}", path.display()));
    let bytes = book(&sheets).map_err(|error| failed(error.to_string()))?;
    write_whole(path, |file| file.write_all(&bytes).map_err(|error| failed(error.to_string())))
}

fn book(sheets: &[(&str, Vec<Row>)]) -> Result<Vec<u8>, XlsxError> {
    let (mut book, bold) = (Workbook::new(), Format::new().set_bold());
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name)?;
        for (column, (heading, _)) in (0..).zip(rows.iter().take(1).flatten()) {
            sheet.write_string_with_format(0, column, *heading, &bold)?;
        }
        for (line, row) in (1..).zip(rows) {
            for (column, (_, cell)) in (0..).zip(row) {
                match cell {
                    Cell::Text(words) => _ = sheet.write_string(line, column, words)?,
                    Cell::Number(value) => _ = sheet.write_number(line, column, *value)?,
                    Cell::Empty => {}
                }
            }
        }
        sheet.set_freeze_panes(1, 0)?.autofit();
    }
    book.save_to_buffer()
}

/// As in NBL, for the left turn of those who come from the south.
fn label(branch: Branch, turn: Turn) -> String {
    let initial = |name: &str| name[..1].to_uppercase();
    format!("{}B{}", initial(branch.exit_for(Turn::Through).name()), initial(turn.name()))
}

/// Joins the words, each once.
fn distinct(words: impl Iterator<Item = String>, separator: &str) -> Cell {
    let mut all: Vec<String> = Vec::new();
    words.for_each(|word| all.extend((!all.contains(&word)).then_some(word)));
    text(all.join(separator))
}

fn streets(point: &Point, junction: usize, branches: impl Iterator<Item = Branch>) -> Cell {
    distinct(branches.filter_map(|branch| point.street(junction, branch)).map(str::to_owned), " & ")
}

pub(super) fn timing_rows(signal: &Signal, point: &Point) -> Vec<Row> {
    let Ok(timing) = &signal.timing else { return Vec::new() };
    let mut rows = Vec::new();
    for (head, junction) in signal.junctions.iter().map(|it| it.junction).enumerate() {
        let place = point.model.network.as_ref().map(|network| &network.junctions[junction]);
        let layout: &Layout = place.map_or(&point.model.layout, |it| &it.layout);
        let served = |set: MovementSet| -> Row {
            let labels =
                set.iter().map(|it| label(layout.branch_of(it), layout.movements()[it].turn));
            let branches = set.iter().map(|movement| layout.branch_of(movement));
            vec![
                ("Street", streets(point, junction, branches)),
                ("Movements", distinct(labels, " ")),
            ]
        };
        for (barrier, rings) in (1..).zip(&timing.barriers) {
            for (ring, &own) in
                (1..).zip(rings).flat_map(|(ring, it)| it.iter().map(move |it| (ring, it)))
            {
                let phase = &timing.phases[own];
                let mut row = vec![("Junction", place.map_or(Cell::Empty, |it| text(&it.name)))];
                let numbers = [("Barrier", barrier), ("Ring", ring), ("Phase", phase.number)];
                row.extend(numbers.map(|(heading, it)| (heading, number(f64::from(it), 0))));
                rows.push([row, served(phase.movements[head]), times(timing, phase, own)].concat());
            }
        }
    }
    rows
}

fn times(timing: &Timing, phase: &Phase, place: usize) -> Row {
    let (control, offset, gap) = match &timing.mode {
        Mode::Clock(offset) => ("by the clock", Some(*offset), None),
        Mode::Waiting => ("waits to clear", None, None),
        Mode::Actuated(gaps) => ("actuated", None, gaps.get(place).or(gaps.first()).copied()),
    };
    let times = [
        ("Green (s)", Some(phase.green)),
        ("Yellow (s)", Some(phase.yellow)),
        ("All-red (s)", Some(phase.all_red)),
        ("Split (s)", offset.map(|_| phase.split())),
        ("Least green (s)", Some(phase.least)),
        ("Gap (s)", gap),
        ("Cycle (s)", offset.map(|_| timing.cycle())),
        ("Offset (s)", offset),
    ];
    let times = times.map(|(heading, time)| (heading, number(time, 2)));
    [("Control", text(control))].into_iter().chain(times).collect()
}

fn service_row(row: &ServiceRow, point: &Point, units: Units) -> Row {
    let junction = match (&point.model.network, &row.junction) {
        (Some(network), Some(name)) => network.junctions.iter().position(|it| it.name == *name),
        _ => Some(0),
    };
    let branches = Branch::ALL.into_iter().filter(|&it| row.branch.is_none_or(|own| own == it));
    let movement =
        row.branch.zip(row.turn).map_or("all".into(), |(branch, turn)| label(branch, turn));
    let (queue, metres) =
        if units == Units::Us { ("95% queue (ft)", FOOT) } else { ("95% queue (m)", 1.0) };
    let delay = row.graded_delay();
    vec![
        ("Junction", row.junction.as_ref().map_or(Cell::Empty, text)),
        ("Street", junction.map_or(Cell::Empty, |junction| streets(point, junction, branches))),
        ("Movement", text(movement)),
        ("Control", text(if row.signalised { "signal" } else { "no signal" })),
        ("Demand (veh/h)", number(row.volume, 0)),
        ("Served (veh/h)", number(row.served, 0)),
        (
            if row.control_delay.is_some() { "Control delay (s)" } else { "Delay (s)" },
            number(delay.map(|it| it.mean), 1),
        ),
        ("95% interval (± s)", number(delay.and_then(|it| it.margin), 1)),
        ("LOS", row.level_of_service.map_or(Cell::Empty, text)),
        ("v/c", number(row.volume_to_capacity, 2)),
        ("95% queue (veh)", number(row.queue_p95, 0)),
        (queue, number(row.queue_p95_length / metres, 0)),
        ("Stops a vehicle", number(row.stops, 2)),
    ]
}
