//! A copy of a UTDF file with new timings.

use std::path::Path;

use junctura_input::{InputError, Sheet};
use junctura_scenarios::{Seconds, read_table_ref};
use serde::Deserialize;

use super::{Export, Retimed, left_out};
use crate::formats::Rewriter;
use crate::plan::{Controller, RingPhase};

const NAME: &str = "UTDF.csv";

#[derive(Deserialize)]
struct Options {
    rings: Vec<Vec<Vec<u8>>>,
    phase: Vec<Phase>,
    cycle: Option<Seconds>,
    offset: Option<Seconds>,
    reference: Option<String>,
}

#[derive(Deserialize)]
struct Phase {
    number: u8,
    split: Option<Seconds>,
    min_green: Seconds,
    max_green: Option<Seconds>,
    passage: Option<Seconds>,
    yellow: Seconds,
    all_red: Seconds,
}

pub(super) fn export(
    path: &Path,
    text: String,
    node: Option<&str>,
    retimed: &[Retimed<'_>],
) -> Result<Export, InputError> {
    let (sheet, mut warnings) = (Sheet::new(path, text), Vec::new());
    let mut rewriter = Rewriter::new(&sheet, node.is_none())?;
    for junction in retimed {
        let name = junction.junction.or(node).unwrap_or_default();
        let done = controller(junction).and_then(|controller| rewriter.retime(name, &controller));
        warnings.extend(done.err().map(|cause| left_out(NAME, junction, cause)));
    }
    let text = (warnings.len() < retimed.len()).then(|| rewriter.text());
    Ok(Export { name: NAME, text, warnings })
}

fn controller(junction: &Retimed<'_>) -> Result<Controller, &'static str> {
    const UNLIKE: &str =
        "it is not a `nema` with the rings, times and reference that an import gives";
    let options: Options = read_table_ref(junction.options).map_err(|_| UNLIKE)?;
    if junction.kind != "nema"
        || options.cycle.is_some() && options.reference.as_deref() != Some("cycle")
    {
        return Err(UNLIKE);
    }
    let mut phases = Vec::new();
    for (ring, lists) in (0..).zip(&options.rings) {
        for (barrier, &number) in
            (0..).zip(lists).flat_map(|(at, it)| it.iter().map(move |it| (at, it)))
        {
            let own = options.phase.iter().find(|phase| phase.number == number).ok_or(UNLIKE)?;
            phases.push(RingPhase {
                number,
                barrier,
                ring,
                split: own.split.unwrap_or_default().0,
                min_green: own.min_green.0,
                max_green: own.max_green.map(|time| time.0),
                passage: own.passage.map(|time| time.0),
                yellow: own.yellow.0,
                all_red: own.all_red.0,
                ..RingPhase::default()
            });
        }
    }
    phases.sort_by_key(|phase| (phase.barrier, phase.ring));
    let (cycle, offset) = (options.cycle.map(|time| time.0), options.offset.unwrap_or_default().0);
    Ok(Controller { phases, cycle, offset, ..Controller::default() })
}
