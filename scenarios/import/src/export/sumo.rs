//! Programs for SUMO, with its own ids and states.

use std::collections::BTreeSet;

use junctura_scenarios::{OneOrMany, Seconds, read_table_ref};
use quick_xml::escape::escape;
use serde::Deserialize;

use super::{Export, Retimed, left_out};
use crate::output::tidy;

const NAME: &str = "plans.add.xml";
const DIFFERS: &str = "its stages are not those of the source's program";

type Names = BTreeSet<String>;

/// One junction's view of a SUMO signal.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Signal {
    id: String,
    junction: Option<String>,
    /// The order of its movements, which only the training environments read.
    #[serde(default, rename = "controlled")]
    _controlled: Vec<usize>,
    phase: Vec<Phase>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Phase {
    state: String,
    stage: Stage,
}

#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Stage {
    duration: Seconds,
    min_duration: Option<Seconds>,
    max_duration: Option<Seconds>,
    green: Names,
    permitted: Names,
    after_stop: Names,
    yellow: Names,
}

impl Stage {
    fn lights(&self) -> [&Names; 4] {
        [&self.green, &self.permitted, &self.after_stop, &self.yellow]
    }
}

/// Those of `program` and of `actuated`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Options {
    stage: Vec<Stage>,
    offset: Seconds,
    gap: Option<Seconds>,
    phases: Vec<Names>,
    min_green: Option<OneOrMany<Seconds>>,
    max_green: Option<OneOrMany<Seconds>>,
}

pub(super) fn export(signals: &[Signal], origin: f64, retimed: &[Retimed<'_>]) -> Export {
    let (mut programs, mut warnings, mut written) = (String::new(), Vec::new(), BTreeSet::new());
    for junction in retimed {
        let signal = signals.iter().find(|signal| signal.junction.as_deref() == junction.junction);
        let program = signal.ok_or("the source gives it no single program of stages");
        match program.and_then(|signal| Ok((signal, signal.program(junction, origin)?))) {
            Ok((signal, text)) if written.insert(&signal.id) => programs += &text,
            Ok(_) => {}
            Err(cause) => warnings.push(left_out(NAME, junction, cause)),
        }
    }
    if !programs.is_empty() && retimed.iter().any(|junction| junction.kind == "actuated") {
        warnings.push(format!(
            "{NAME} has the greens and gaps of `actuated`, but SUMO skips no phase, has its own \
             detectors, and takes one junction's times for a signal that several share"
        ));
    }
    let head = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<additional>\n";
    let text = (!programs.is_empty()).then(|| format!("{head}{programs}</additional>\n"));
    Export { name: NAME, text, warnings }
}

impl Signal {
    fn program(&self, junction: &Retimed<'_>, origin: f64) -> Result<String, &'static str> {
        let options: Options = read_table_ref(junction.options).map_err(|_| DIFFERS)?;
        let phases = match junction.kind {
            "program" => self.in_order_of(&options.stage).ok_or(DIFFERS)?,
            "actuated" => self.actuated(&options).ok_or(DIFFERS)?,
            _ => return Err("only `program` and `actuated` can be written for SUMO"),
        };
        let is_actuated =
            phases.iter().any(|(_, it)| it.min_duration.or(it.max_duration).is_some());
        let cycle: f64 = phases.iter().map(|(_, stage)| stage.duration.0).sum();
        let mut text = format!(
            "    <tlLogic id=\"{}\" type=\"{}\" programID=\"optimised\" offset=\"{}\">\n",
            escape(&self.id),
            if is_actuated { "actuated" } else { "static" },
            tidy((options.offset.0 + origin).rem_euclid(cycle)),
        );
        if let Some(gap) = options.gap.filter(|_| is_actuated) {
            text += &format!("        <param key=\"max-gap\" value=\"{}\"/>\n", gap.0);
        }
        for (state, Stage { duration, min_duration, max_duration, .. }) in phases {
            let range = min_duration.or(max_duration).map_or(String::new(), |_| {
                let [least, most] = [min_duration, max_duration].map(|it| it.unwrap_or(duration).0);
                format!(" minDur=\"{least}\" maxDur=\"{most}\"")
            });
            let (duration, state) = (duration.0, escape(state));
            text += &format!("        <phase duration=\"{duration}\" state=\"{state}\"{range}/>\n");
        }
        Ok(text + "    </tlLogic>\n")
    }

    /// Each stage takes the state of the first phase left that has its lights, and none may be over.
    fn in_order_of(&self, stages: &[Stage]) -> Option<Vec<(&str, Stage)>> {
        let mut left: Vec<&Phase> = self.phase.iter().collect();
        let mut take = |stage: &Stage| {
            let place = left.iter().position(|phase| phase.stage.lights() == stage.lights())?;
            Some((left.remove(place).state.as_str(), stage.clone()))
        };
        let phases = stages.iter().map(&mut take).collect::<Option<Vec<_>>>()?;
        left.is_empty().then_some(phases)
    }

    /// The source's own stages, with a range for the first that shows each of the phases.
    fn actuated(&self, options: &Options) -> Option<Vec<(&str, Stage)>> {
        let mut all: Vec<_> =
            self.phase.iter().map(|it| (it.state.as_str(), it.stage.clone())).collect();
        for (place, movements) in options.phases.iter().enumerate() {
            let time = |times: &Option<OneOrMany<Seconds>>| {
                let times = times.as_ref()?.as_slice();
                times.get(place).or(times.first()).copied()
            };
            let (least, most) = (time(&options.min_green)?, time(&options.max_green)?);
            let (_, stage) = all.iter_mut().find(|(_, it)| {
                it.min_duration.is_none()
                    && it.yellow.is_empty()
                    && &it.green | &it.permitted == *movements
            })?;
            (stage.min_duration, stage.max_duration) = (Some(least), Some(most));
            stage.duration.0 = stage.duration.0.min(most.0).max(least.0);
        }
        Some(all)
    }
}
