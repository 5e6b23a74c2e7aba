//! Traffic-light programs, and the switches between them.

use std::collections::HashMap;

use junctura_input::{InputError, excerpt};

use super::heads::{Head, controlled, lights};
use super::nema::Rings;
use super::xml::{Element, non_negative, seconds};
use crate::graph::{Junction, Link, Precedence};
use crate::intersection::Control;
use crate::notes::Notes;
use crate::plan::{GREENS, Light, Plan, Program, Stage, Timetable};
use crate::traffic::LONGEST_RUN;

/// The program that switches a signal off.
const OFF: &str = "off";
/// The gaps that a policy takes, s.
const GAPS: (f64, f64) = (0.1, 60.0);

struct Phase {
    duration: f64,
    /// A letter for each link: `G` is green, `g` green that yields, `y` yellow.
    state: String,
    range: Option<(f64, f64)>,
    next: Vec<usize>,
}

struct Logic {
    id: String,
    kind: String,
    offset: Option<f64>,
    gap: Option<f64>,
    phases: Vec<Phase>,
    /// What a program of the type NEMA has in place of stages.
    rings: Option<Rings>,
}

/// A `WAUT`: the programs of a day.
struct Switches {
    /// When each takes over, in order.
    programs: Vec<(f64, String)>,
    repeats: bool,
}

#[derive(Default)]
pub(super) struct Programs {
    /// Those of each signal, in the order loaded.
    programs: HashMap<String, Vec<Logic>>,
    switches: HashMap<String, Switches>,
    /// The id of each signal's switches.
    switched: HashMap<String, String>,
    /// The places in each signal's states that are for pedestrians.
    crossings: HashMap<String, Vec<usize>>,
}

impl Programs {
    /// Keeps `element` if it is a program, or switches them.
    pub fn read(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        match element.name.as_str() {
            "tlLogic" => self.add_logic(element)?,
            "WAUT" => {
                self.switches.insert(element.required("id")?.to_owned(), Switches::read(element)?);
            }
            "wautJunction" => {
                let (signal, id) = (element.required("junctionID")?, element.required("wautID")?);
                let unknown =
                    |kind, id| element.error(format!("there is no {kind} {}", excerpt(id)));
                let switches = self.switches.get(id).ok_or_else(|| unknown("WAUT", id))?;
                let own = self.programs.get(signal).ok_or_else(|| unknown("signal", signal))?;
                let is_known = |id: &&String| *id == OFF || own.iter().any(|own| own.id == **id);
                let mut named = switches.programs.iter().map(|(_, id)| id);
                if let Some(id) = named.find(|id| !is_known(id)) {
                    return Err(unknown("program", id));
                }
                self.switched.insert(signal.to_owned(), id.to_owned());
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes a connection from a walking area to a crossing.
    pub fn add_crossing(&mut self, connection: &Element<'_>) {
        let place = connection.get("linkIndex").and_then(|place| place.parse().ok());
        if let Some((signal, place)) = connection.get("tl").zip(place) {
            self.crossings.entry(signal.to_owned()).or_default().push(place);
        }
    }

    fn add_logic(&mut self, element: &Element<'_>) -> Result<(), InputError> {
        let logic = Logic::read(element)?;
        let own = self.programs.entry(element.required("id")?.to_owned()).or_default();
        if !logic.phases.is_empty() || logic.id == OFF {
            own.push(logic);
        } else if let Some(earlier) = own.iter_mut().find(|earlier| earlier.id == logic.id) {
            // With no phases it only adjusts an earlier program.
            earlier.offset =
                if element.get("offset").is_some() { logic.offset } else { earlier.offset };
            earlier.gap = logic.gap.or(earlier.gap);
        }
        Ok(())
    }

    /// Whether the signal has a program, and is not switched off.
    pub fn is_on(&self, signal: &str) -> bool {
        let last = self.programs.get(signal).and_then(|own| own.last());
        last.is_some_and(|last| last.id != OFF || self.switched.contains_key(signal))
    }

    /// What controls a junction that is imported alone.
    pub fn control(&self, junction: &Junction<'_>, notes: &mut Notes) -> Control {
        let mut signals = junction.links().filter_map(|(_, link)| link.signal.as_ref());
        let Some((signal, _)) = signals.find(|(signal, _)| self.is_on(signal)) else {
            return junction.signs();
        };
        let head = |link: &Link| match &link.signal {
            Some((own, place)) if own == signal => Head::At(*place),
            _ if link.precedence == Some(Precedence::First) => Head::Always(Light::Green),
            _ => Head::Always(Light::Permitted),
        };
        let heads = junction.links().map(|(movement, link)| (movement.number(), head(link)));
        self.plan(signal, &Vec::from_iter(heads), notes).map_or(Control::Unknown, Control::Signal)
    }

    /// What the signal shows to these movements, or `None` if that cannot be read.
    pub fn plan(&self, signal: &str, heads: &[(usize, Head)], notes: &mut Notes) -> Option<Plan> {
        let own = self.programs.get(signal)?;
        let running: Vec<(f64, &Logic)> = match self.switched.get(signal) {
            Some(id) => self.switches.get(id)?.among(own, notes),
            None => vec![(f64::NEG_INFINITY, own.last()?)],
        };
        if own.len() > 1 && running.len() == 1 {
            notes.approximate(format!(
                "A signal has {} programs. As in SUMO, the last one loaded runs: {}.",
                own.len(),
                excerpt(&running[0].1.id)
            ));
        }
        if let Some((_, logic)) = running.iter().find(|(_, logic)| logic.rings.is_some()) {
            if running.len() > 1 {
                notes.warn("A WAUT with a NEMA program is not applied; that program runs all day.");
            }
            return Some(Plan::Rings(logic.rings.as_ref()?.controller(logic.offset, heads, notes)));
        }
        let crossings = self.crossings.get(signal).map_or(&[][..], Vec::as_slice);
        let timetable =
            |&(from, logic): &(f64, &Logic)| logic.timetable(from, heads, crossings, notes);
        let timetables: Vec<Timetable> = running.iter().map(timetable).collect::<Option<_>>()?;
        let gap = running.iter().find_map(|(_, logic)| logic.gap);
        let id = Some(signal.to_owned());
        let program = Program { timetables, gap, id, controlled: controlled(heads) };
        (!program.timetables.is_empty()).then_some(Plan::Program(program))
    }
}

impl Switches {
    fn read(element: &Element<'_>) -> Result<Self, InputError> {
        let reference = element.time("refTime")?.unwrap_or(0.0);
        let mut programs = vec![(f64::NEG_INFINITY, element.required("startProg")?.to_owned())];
        for switch in element.named("wautSwitch") {
            let time = reference + switch.time("time")?.ok_or_else(|| switch.missing("time"))?;
            if programs.last().is_some_and(|&(last, _)| time <= last) {
                return Err(switch.error("the switches must be in order of time"));
            }
            if time > LONGEST_RUN {
                return Err(switch.error("its time, with `refTime`, is more than two years on"));
            }
            programs.push((time, switch.required("to")?.to_owned()));
        }
        Ok(Switches { programs, repeats: element.time("period")?.is_some_and(|time| time > 0.0) })
    }

    fn among<'a>(&self, logics: &'a [Logic], notes: &mut Notes) -> Vec<(f64, &'a Logic)> {
        notes.approximate("A WAUT switches programs at once, whatever its `procedure`.");
        if self.repeats {
            notes.warn("A WAUT's `period` is not applied, so its switches happen once.");
        }
        if self.programs.iter().any(|(_, id)| id == OFF) {
            notes.warn("A WAUT's switch to `off` is not applied; the program before it runs on.");
        }
        let logic = |id: &str| logics.iter().rfind(|logic| logic.id == id && id != OFF);
        self.programs.iter().filter_map(|(from, id)| Some((*from, logic(id)?))).collect()
    }
}

impl Logic {
    fn read(element: &Element<'_>) -> Result<Self, InputError> {
        let signed = |text: &str| match text.strip_prefix('-') {
            _ if text == "begin" => Some(None),
            Some(rest) => seconds(rest).map(|time| Some(-time)),
            None => seconds(text).map(Some),
        };
        let gap = element.named("param").find(|param| param.get("key") == Some("max-gap"));
        let count = element.named("phase").count();
        let phases = element.named("phase").map(|phase| Phase::read(phase, count));
        Ok(Logic {
            id: element.get("programID").unwrap_or("0").to_owned(),
            kind: element.get("type").unwrap_or("static").to_owned(),
            offset: element.parsed("offset", "seconds, or begin", signed)?.unwrap_or(Some(0.0)),
            gap: gap
                .and_then(|gap| non_negative(gap.get("value")?))
                .map(|gap| gap.clamp(GAPS.0, GAPS.1)),
            phases: phases.collect::<Result<_, _>>()?,
            rings: (element.get("type") == Some("NEMA") && count > 0)
                .then(|| Rings::read(element))
                .transpose()?,
        })
    }

    fn timetable(
        &self,
        from: f64,
        heads: &[(usize, Head)],
        crossings: &[usize],
        notes: &mut Notes,
    ) -> Option<Timetable> {
        if self.phases.is_empty() {
            notes.warn("A program with no phase is not read.");
            return None;
        }
        let is_actuated = self.kind != "static";
        if is_actuated {
            notes.approximate(
                "An actuated stage lasts from minDur to maxDur, and ends when no vehicle is within \
                 max-gap of the line. Its detectors, conditions and other rules are not read.",
            );
            if self.phases.iter().any(|phase| phase.next.len() > 1) {
                notes.warn("An actuated phase with a choice of `next` always takes the first.");
            }
        }
        let stages = self.phases.iter().map(|phase| phase.stage(heads, crossings)).collect();
        Some(Timetable { from, offset: self.offset, is_actuated, stages })
    }
}

impl Phase {
    fn read(element: &Element<'_>, count: usize) -> Result<Self, InputError> {
        let duration = element.time("duration")?.ok_or_else(|| element.missing("duration"))?;
        let [least, most] = ["minDur", "maxDur"].map(|name| element.get(name).and_then(seconds));
        let range = least.or(most).map(|_| {
            let least = least.unwrap_or(duration).clamp(Stage::DURATIONS.0, GREENS.1);
            (least, most.unwrap_or(GREENS.1).clamp(least, GREENS.1))
        });
        let places = |text: &str| -> Option<Vec<usize>> {
            let given = text.split_whitespace().filter(|&place| place != "-1");
            given.map(|place| place.parse().ok().filter(|&place| place < count)).collect()
        };
        let next = element.parsed("next", "places among the phases, from 0", places)?;
        let state = element.required("state")?.to_owned();
        Ok(Phase { duration, state, range, next: next.unwrap_or_default() })
    }

    fn stage(&self, heads: &[(usize, Head)], crossings: &[usize]) -> Stage {
        let mut stage = Stage::new(self.duration, lights(&self.state, heads));
        (stage.range, stage.next) = (self.range, self.next.first().copied());
        let walks = |&place: &usize| matches!(self.state.as_bytes().get(place), Some(b'G' | b'g'));
        let walk = crossings.iter().any(walks).then_some(stage.duration);
        (stage.least, stage.state) = (walk.or(self.range.map(|it| it.0)), self.state.clone());
        stage
    }
}
