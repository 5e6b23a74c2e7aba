//! Traffic-light programs.

use std::collections::{BTreeSet, HashMap};

use junctura_input::{InputError, excerpt};

use super::xml::Element;
use crate::model::{Movement, Notes, Stage, Timing};
use crate::network::Junction;

struct Phase {
    duration: f64,
    /// A letter for each link: `G` is green, `g` green that yields, `y` yellow.
    state: String,
    range: Option<(f64, f64)>,
}

struct Program {
    id: String,
    phases: Vec<Phase>,
}

/// The programs of each signal, in the order loaded. As in SUMO, the last is the one that runs.
#[derive(Default)]
pub(super) struct Programs(HashMap<String, Vec<Program>>);

impl Programs {
    /// Keeps `element` if it is a program.
    pub fn read(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        let id = element.get("programID").unwrap_or("0").to_owned();
        // With no phases it only adjusts an earlier program, unless it switches the signal off.
        if element.name != "tlLogic" || (element.named("phase").next().is_none() && id != "off") {
            return Ok(());
        }
        let phase = |phase: &Element<'_>| {
            let bound = |name| phase.get(name).and_then(super::xml::seconds);
            Ok(Phase {
                duration: phase.time("duration")?.ok_or_else(|| phase.missing("duration"))?,
                state: phase.required("state")?.to_owned(),
                range: bound("minDur").zip(bound("maxDur")),
            })
        };
        let mut phases: Vec<Phase> =
            element.named("phase").map(phase).collect::<Result<_, InputError>>()?;
        // A NEMA program lists the phases of two rings, not stages that follow one another.
        if element.get("type") == Some("NEMA") {
            phases.clear();
        }
        self.0.entry(element.required("id")?.to_owned()).or_default().push(Program { id, phases });
        Ok(())
    }

    pub fn timing(&self, junction: &Junction<'_>, notes: &mut Notes) -> Option<Timing> {
        let programs = self.0.get(junction.signalled().next()?.1)?;
        let running = programs.last()?;
        if programs.len() > 1 {
            notes.approximate(format!(
                "The signal has {} programs. As in SUMO, the last one loaded runs: {}.",
                programs.len(),
                excerpt(&running.id)
            ));
        }
        Some(running.timing(junction))
    }
}

impl Program {
    fn timing(&self, junction: &Junction<'_>) -> Timing {
        let phases = &self.phases;
        let showing = |phase: &Phase, letters: &[u8]| -> BTreeSet<Movement> {
            let shows = |place: usize| {
                phase.state.as_bytes().get(place).is_some_and(|letter| letters.contains(letter))
            };
            junction
                .signalled()
                .filter(|&(.., place)| shows(place))
                .map(|(movement, ..)| movement)
                .collect()
        };
        let is_yellow = |phase: &Phase| !showing(phase, b"yY").is_empty();
        let is_green = |phase: &Phase| !is_yellow(phase) && !showing(phase, b"Gg").is_empty();
        let first_green = phases.iter().position(is_green).unwrap_or(0);
        let mut timing = Timing::default();
        for phase in phases[first_green..].iter().chain(&phases[..first_green]) {
            let (protected, yielding) = (showing(phase, b"G"), showing(phase, b"gs"));
            match timing.stages.last_mut() {
                Some(stage) if is_yellow(phase) => stage.yellow += phase.duration,
                Some(stage) if !is_green(phase) => stage.all_red += phase.duration,
                // Only the pedestrians' lights changed.
                Some(stage)
                    if stage.yellow == 0.0
                        && stage.protected == protected
                        && stage.yielding == yielding =>
                {
                    let (own, more) = (
                        stage.range_or_fixed(),
                        phase.range.unwrap_or((phase.duration, phase.duration)),
                    );
                    stage.range =
                        stage.range.or(phase.range).map(|_| (own.0 + more.0, own.1 + more.1));
                    stage.green += phase.duration;
                }
                _ => timing.stages.push(Stage {
                    protected,
                    yielding,
                    green: phase.duration,
                    range: phase.range,
                    ..Stage::default()
                }),
            }
        }
        timing
    }
}
