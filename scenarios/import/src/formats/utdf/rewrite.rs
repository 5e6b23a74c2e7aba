//! Putting new timings into the cells of `[Timeplans]` and `[Phases]`.

use std::collections::BTreeMap;

use junctura_input::{InputError, Sheet};

use super::controller::{COORDINATED, PRETIMED, coordinated, owner, standard_place};
use super::file::File;
use super::headings::phase_number;
use super::records::Records;
use crate::notes::Notes;
use crate::plan::Controller;

/// Numbers, by line and column.
type Cells = BTreeMap<(usize, usize), f64>;

pub(crate) struct Rewriter<'a> {
    file: File<'a>,
    /// Whether the offsets tie the signals together.
    is_network: bool,
    cells: Cells,
}

/// The moments of a phase, each as a time from the start of the rings.
#[derive(Clone, Copy)]
struct Moments {
    number: u8,
    column: usize,
    start: f64,
    yellow: f64,
    red: f64,
    end: f64,
    /// When its don't-walk begins to flash.
    flashing: f64,
}

impl<'a> Rewriter<'a> {
    pub fn new(sheet: &'a Sheet, is_network: bool) -> Result<Self, InputError> {
        let file = File::read(sheet, false, &mut Notes::default())?;
        Ok(Rewriter { file, is_network, cells: Cells::new() })
    }

    pub fn text(&self) -> String {
        self.file.sheet.with_numbers(&self.cells)
    }

    /// Changes nothing if it fails.
    pub fn retime(&mut self, node: &str, controller: &Controller) -> Result<(), &'static str> {
        let File { sheet, sections, .. } = &self.file;
        let owner = owner(&self.file, node).ok_or("the source has no plan for it")?;
        let (plan, phases) = (sections.plans.of(owner, sheet), sections.phases.of(owner, sheet));
        let moments = moments(controller, phases).ok_or("its phases are not the source's")?;
        let mut cells = Cells::new();
        for (phase, &Moments { column, .. }) in controller.phases.iter().zip(&moments) {
            let mut put =
                |record, value: Option<f64>| cells.extend(phases.place(record, column).zip(value));
            match controller.cycle {
                Some(_) => {
                    ["maxgreen", "actgreen"].into_iter().for_each(|it| put(it, Some(phase.green())))
                }
                None => {
                    put("mingreen", Some(phase.min_green));
                    put("maxgreen", phase.max_green);
                    put("vehext", phase.passage);
                }
            }
        }
        if let Some(cycle) = controller.cycle {
            cells.extend(order(controller, &moments, phases)?);
            cells.extend(self.clock(controller, cycle, &moments, [plan, phases]));
        }
        self.cells.extend(cells);
        Ok(())
    }

    fn clock(
        &self,
        controller: &Controller,
        cycle: f64,
        moments: &[Moments],
        [plan, phases]: [Records<'_>; 2],
    ) -> Cells {
        let setting = |record| plan.under(record, "data").ok().flatten();
        let references =
            coordinated(&controller.phases, setting("referencephase").unwrap_or(206.0) as u16);
        let own = moments.iter().filter(|phase| references.contains(&phase.number));
        let first = |of: fn(&Moments) -> f64| own.clone().map(of).fold(f64::INFINITY, f64::min);
        let reference = match setting("referencedto").unwrap_or(0.0) as u8 {
            1 => first(|phase| phase.yellow),
            2 => first(|phase| phase.red),
            3 => first(|phase| phase.start),
            4 => first(|phase| phase.flashing),
            _ => own.clone().map(|phase| phase.start).fold(0.0, f64::max),
        };
        let in_cycle =
            |time: f64| ((time * 100.0).round()).rem_euclid((cycle * 100.0).round()) / 100.0;
        let (mut cells, data) = (Cells::new(), plan.section.column("data").unwrap_or_default());
        let mut settings =
            vec![("cyclelength", cycle), ("offset", in_cycle(controller.offset + reference))];
        let is_tied = self.is_network && setting("controltype") != Some(PRETIMED);
        settings.extend(is_tied.then_some(("controltype", COORDINATED)));
        cells.extend(
            settings.into_iter().filter_map(|(it, value)| Some((plan.place(it, data)?, value))),
        );
        for &Moments { column, start, yellow, end, flashing, .. } in moments {
            for (record, time) in
                [("start", start), ("end", end), ("yield", yellow), ("yield170", flashing)]
            {
                cells.extend(
                    phases.place(record, column).zip(Some(in_cycle(controller.offset + time))),
                );
                cells.extend(
                    phases
                        .place(&format!("local{record}"), column)
                        .zip(Some(in_cycle(time - reference))),
                );
            }
        }
        cells
    }
}

/// `None` unless the controller has just the phases that the records time.
fn moments(controller: &Controller, records: Records<'_>) -> Option<Vec<Moments>> {
    let columns = records.section.columns(phase_number);
    let timed: Vec<_> =
        columns.filter(|&(column, _)| records.text("start", column).is_some()).collect();
    let all = controller.phases.iter().zip(controller.starts().0).map(|(phase, start)| {
        let &(column, number) = timed.iter().find(|(_, number)| *number == phase.number)?;
        let (yellow, end) = (start + phase.green(), start + phase.split);
        let flashing = yellow - records.number("dontwalk", column).ok().flatten().unwrap_or(0.0);
        Some(Moments { number, column, start, yellow, red: end - phase.all_red, end, flashing })
    });
    all.collect::<Option<Vec<_>>>().filter(|all| all.len() == timed.len())
}

/// The phases of each ring between two barriers keep their codes, and deal them out in their new order.
fn order(
    controller: &Controller,
    moments: &[Moments],
    records: Records<'_>,
) -> Result<Cells, &'static str> {
    let (all, mut cells) = (Vec::from_iter(controller.phases.iter().zip(moments)), Cells::new());
    for ring in all.chunk_by(|a, b| (a.0.barrier, a.0.ring) == (b.0.barrier, b.0.ring)) {
        let code = |own: &Moments| {
            records
                .number("brp", own.column)
                .ok()
                .flatten()
                .unwrap_or(standard_place(own.number).into())
        };
        let mut codes: Vec<f64> = ring.iter().map(|(_, own)| code(own)).collect();
        codes.sort_by(f64::total_cmp);
        for ((_, own), new) in ring.iter().zip(codes).filter(|((_, own), new)| code(own) != *new) {
            let place = records.place("brp", own.column);
            cells.insert(place.ok_or("the source has no BRP record for its new order")?, new);
        }
    }
    Ok(cells)
}
