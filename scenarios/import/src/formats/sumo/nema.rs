//! Programs of the type NEMA, which list the phases of two rings.

use junctura_input::InputError;

use super::heads::{Head, lights};
use super::xml::{Element, is_true, non_negative};
use crate::notes::Notes;
use crate::plan::{
    Controller, GREENS, LONGEST_CLEARANCE, LONGEST_DETECTOR, Light, Recall, RingPhase, Stage,
};

/// SUMO's defaults for `total-cycle-length`, s, and `detector-length`, m.
const CYCLE: f64 = 60.0;
const DETECTOR: f64 = 20.0;

pub(super) struct Rings {
    /// In the order of a [`Controller`]'s, with no movements yet, and each with its `state`.
    phases: Vec<(RingPhase, String)>,
    /// Set if it is coordinated.
    cycle: Option<f64>,
    coordinated: Vec<u8>,
    /// Whether its offset is to a coordinated phase's yellow, as a Type 170's is, or else its green.
    refers_to_yellow: bool,
    has_fixed_force_offs: bool,
}

/// The `param` elements of a program.
struct Params<'e, 'a>(&'e Element<'a>);

impl Params<'_, '_> {
    /// The first of these keys that it has.
    fn find(&self, keys: &[&str]) -> Option<&Element<'_>> {
        keys.iter().find_map(|&key| self.0.named("param").find(|it| it.get("key") == Some(key)))
    }

    fn read<T>(
        &self,
        keys: &[&str],
        expected: &str,
        read: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, InputError> {
        self.find(keys).map_or(Ok(None), |param| param.parsed("value", expected, read))
    }

    /// A 0 in the list stands for no phase.
    fn phases(&self, keys: &[&str]) -> Result<Option<Vec<u8>>, InputError> {
        self.read(keys, "the names of phases, as in 2,6", |text| {
            let names = text.split([',', ' ']).filter(|&name| !name.is_empty() && name != "0");
            names.map(|name| name.parse().ok()).collect()
        })
    }

    fn required_phases(&self, keys: &[&str]) -> Result<Vec<u8>, InputError> {
        let missing = || self.0.error(format!("a NEMA program needs the param `{}`", keys[0]));
        self.phases(keys)?.ok_or_else(missing)
    }

    fn is_set(&self, key: &str) -> bool {
        let value = self.find(&[key]).and_then(|param| param.get("value"));
        value.is_some_and(is_true)
    }
}

impl Rings {
    pub fn read(logic: &Element<'_>) -> Result<Self, InputError> {
        let params = Params(logic);
        let last = params.required_phases(&["barrierPhases"])?;
        let coordinated = params.required_phases(&["barrier2Phases", "coordinatePhases"])?;
        let mut phases: Vec<(RingPhase, String)> = Vec::new();
        for (ring, key) in (1..).zip(["ring1", "ring2"]) {
            let mut numbers = params.required_phases(&[key])?;
            let end = numbers.iter().position(|number| last.contains(number));
            numbers.rotate_left(end.map_or(0, |end| end + 1));
            let mut barrier = if numbers.iter().any(|it| coordinated.contains(it)) { 1 } else { 2 };
            for number in numbers {
                // A phase that runs alone is listed in both rings.
                if phases.iter().all(|(known, _)| known.number != number) {
                    let (phase, state) = read_phase(&params, number)?;
                    let dual_entry = last.contains(&number) || coordinated.contains(&number);
                    phases.push((RingPhase { barrier, ring, dual_entry, ..phase }, state));
                }
                barrier = if coordinated.contains(&number) { 2 } else { barrier };
            }
        }
        if phases.is_empty() {
            return Err(logic.error("its rings name no phase"));
        }
        phases.sort_by_key(|(phase, _)| (phase.barrier, phase.ring));
        let cycle =
            params.read(&["total-cycle-length", "cycle-length"], "seconds", non_negative)?;
        let controller = params.find(&["controllerType"]).and_then(|param| param.get("value"));
        Ok(Rings {
            cycle: params.is_set("coordinate-mode").then_some(cycle.unwrap_or(CYCLE)),
            coordinated,
            refers_to_yellow: controller.is_some_and(|name| name.ends_with("170")),
            has_fixed_force_offs: params.is_set("fixForceOff"),
            phases,
        })
    }

    /// The controller for these movements. `offset` is the program's.
    pub fn controller(
        &self,
        offset: Option<f64>,
        heads: &[(usize, Head)],
        notes: &mut Notes,
    ) -> Controller {
        notes.approximate(
            "A NEMA program's detectors all have `detector-length`, and end at the line. Its \
             cross-phase switching and locking detectors are not read.",
        );
        // What the signal does not control is in no phase, and so is always free to go.
        let heads: Vec<_> =
            heads.iter().copied().filter(|(_, it)| matches!(it, Head::At(_))).collect();
        let mut controller = Controller::default();
        for (phase, state) in &self.phases {
            let shown = Stage::new(phase.split, lights(state, &heads));
            let [protected, permitted] =
                [Light::Green, Light::Permitted].map(|it| shown.showing(it));
            controller.turn_on_red.extend(shown.showing(Light::AfterStop));
            controller.phases.push(RingPhase { protected, permitted, ..phase.clone() });
        }
        if let Some(cycle) = self.cycle {
            self.coordinate(&mut controller, cycle, offset.unwrap_or(0.0), notes);
        }
        controller
    }

    fn coordinate(&self, controller: &mut Controller, cycle: f64, offset: f64, notes: &mut Notes) {
        let timed = controller.phases.iter().zip(controller.starts().0);
        let held: Vec<_> = timed.filter(|(it, _)| self.coordinated.contains(&it.number)).collect();
        let point = |(phase, start): &(&RingPhase, f64)| {
            if self.refers_to_yellow { start + phase.green() } else { *start }
        };
        let reference = held.iter().map(point).reduce(f64::min);
        let Some(reference) = reference.filter(|_| controller.fills(cycle)) else {
            return notes.warn("A NEMA program whose splits do not fill its cycle runs free.");
        };
        controller.coordinated = held.iter().map(|(phase, _)| phase.number).collect();
        (controller.cycle, controller.offset) = (Some(cycle), offset - reference);
        controller.has_floating_force_offs = !self.has_fixed_force_offs;
    }
}

fn read_phase(params: &Params<'_, '_>, number: u8) -> Result<(RingPhase, String), InputError> {
    let (logic, name) = (params.0, number.to_string());
    let element = logic.named("phase").find(|phase| phase.get("name") == Some(&name));
    let element = element
        .ok_or_else(|| logic.error(format!("a ring has {number}, but no phase has that name")))?;
    let duration = element.time("duration")?.ok_or_else(|| element.missing("duration"))?;
    let min_green = element.time("minDur")?.unwrap_or(duration).clamp(GREENS.0, GREENS.1);
    let max_green = element.time("maxDur")?.unwrap_or(duration).clamp(min_green, GREENS.1);
    let short =
        |name| Ok::<_, InputError>(element.time(name)?.map(|time| time.min(LONGEST_CLEARANCE)));
    let (yellow, all_red) = (short("yellow")?.unwrap_or(0.0), short("red")?.unwrap_or(0.0));
    let is_in =
        |key| Ok::<_, InputError>(params.phases(&[key])?.map(|numbers| numbers.contains(&number)));
    let recall = match (is_in("maxRecall")?, is_in("minRecall")?) {
        (Some(true), _) => Recall::Max,
        (_, Some(false)) => Recall::None,
        _ => Recall::Min,
    };
    let detector = params.read(&["detector-length"], "metres", non_negative)?;
    let phase = RingPhase {
        number,
        split: max_green + yellow + all_red,
        min_green,
        max_green: Some(max_green),
        passage: short("vehext")?,
        detector: Some(detector.unwrap_or(DETECTOR).min(LONGEST_DETECTOR)),
        yellow,
        all_red,
        recall,
        ..RingPhase::default()
    };
    Ok((phase, element.required("state")?.to_owned()))
}
