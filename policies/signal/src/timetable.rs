//! Stages, and cycles of them.

use junctura_engine::OptionError;

use crate::Aspects;
use crate::heads::Heads;
use crate::walks::{Crosswalks, Service, members};

/// How long, in s, a stage may last.
const DURATIONS: std::ops::RangeInclusive<f64> = 0.1..=1e7;

/// A time during which no light changes. Times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stage {
    /// What the lights show.
    pub aspects: Aspects,
    /// How long it lasts, unless traffic decides.
    pub duration: f64,
    /// The least it lasts.
    pub min_duration: f64,
    /// The most it lasts, while vehicles with green keep coming.
    pub max_duration: f64,
    /// The stage that follows, if not the next in the list.
    pub next: Option<usize>,
    /// The phase that the results give for it, if not its own place in the list.
    pub phase: Option<usize>,
    /// The crosswalks that show walk, a bit each. One that no stage names walks where it suits.
    pub walk: u64,
}

impl Stage {
    /// A stage of fixed length.
    pub fn new(aspects: Aspects, duration: f64) -> Self {
        let (min_duration, max_duration) = (duration, duration);
        Stage { aspects, duration, min_duration, max_duration, next: None, phase: None, walk: 0 }
    }

    pub(crate) fn is_actuated(&self) -> bool {
        self.min_duration < self.max_duration
    }

    fn check(&self, index: usize, count: usize, heads: &Heads) -> Result<(), OptionError> {
        let key = |name: &str| format!("stage.{index}.{name}");
        OptionError::check_range(&key("duration"), self.duration, DURATIONS)?;
        OptionError::check_range(&key("min_duration"), self.min_duration, DURATIONS)?;
        let longer = self.min_duration..=*DURATIONS.end();
        OptionError::check_range(&key("max_duration"), self.max_duration, longer)?;
        if self.next.is_some_and(|next| next >= count) {
            let cause = format!("the stages are numbered from 0 to {}", count - 1);
            return Err(OptionError::new(&key("next"), cause));
        }
        let Aspects { after_stop, yellow, .. } = self.aspects;
        heads.check_known("stage", self.aspects.green().union(after_stop).union(yellow))
    }

    fn describe(&self, heads: &Heads) -> String {
        let length = if self.is_actuated() {
            format!("{:.1} to {:.1} s", self.min_duration, self.max_duration)
        } else {
            format!("{:.1} s", self.min_duration)
        };
        let parts = [
            length,
            heads.clause("green", self.aspects.green()),
            heads.clause("giving way", heads.giving_way(&self.aspects)),
            heads.clause("after a stop", self.aspects.after_stop),
            heads.clause("yellow", self.aspects.yellow),
            self.next.map(|next| format!("; then stage {next}")).unwrap_or_default(),
        ];
        parts.concat()
    }
}

/// A cycle of stages, and its place on the clock.
#[derive(Clone, Debug, PartialEq)]
pub struct Timetable {
    pub(crate) from: f64,
    pub(crate) offset: f64,
    pub(crate) stages: Vec<Stage>,
    /// The crosswalks whose stages are their walk alone, with any clearance in those that follow.
    pub(crate) exact_walks: Crosswalks,
}

impl Timetable {
    /// It takes over at the time `from`. Its first stage begins a whole number of cycles from
    /// `offset`, were every stage to last its `duration`.
    pub fn new(from: f64, offset: f64, mut stages: Vec<Stage>) -> Self {
        stages.iter_mut().for_each(|stage| stage.aspects = stage.aspects.settled());
        Timetable { from, offset, stages, exact_walks: 0 }
    }

    pub(crate) fn cycle(&self) -> f64 {
        self.stages.iter().map(|stage| stage.duration).sum()
    }

    /// The stage that the offset gives for `time`, and when it began.
    pub(crate) fn stage_at(&self, time: f64) -> (usize, f64) {
        let mut start = time - (time - self.offset).rem_euclid(self.cycle());
        for (index, stage) in self.stages.iter().enumerate() {
            if time < start + stage.duration {
                return (index, start);
            }
            start += stage.duration;
        }
        (0, time)
    }

    pub(crate) fn after(&self, stage: usize) -> usize {
        self.stages[stage].next.unwrap_or((stage + 1) % self.stages.len())
    }

    /// The green that a crosswalk has in a stage which began at `since`, and in those that follow.
    pub(crate) fn service(&self, crosswalk: usize, stage: usize, since: f64) -> Option<Service> {
        let walks = |stage: &&Stage| stage.walk >> crosswalk & 1 == 1;
        let order = std::iter::successors(Some(stage), |&stage| Some(self.after(stage)));
        let stages = order.take(self.stages.len() + 1).map(|stage| &self.stages[stage]);
        let is_exact = self.exact_walks >> crosswalk & 1 == 1;
        let length = |it: &Stage| if is_exact { it.max_duration } else { it.min_duration };
        let green = stages.clone().take_while(walks).map(length).reduce(|a, b| a + b)?;
        let mut after = stages.skip_while(walks).peekable();
        let ends = Some(if after.peek().is_some() { since + green } else { f64::INFINITY });
        let changing =
            after.take_while(|it| !it.aspects.yellow.is_empty() || it.aspects.green().is_empty());
        let buffer = if is_exact { f64::INFINITY } else { changing.map(length).sum() };
        Some(Service { since, ends, buffer, recycles: true })
    }

    pub(crate) fn check(&self, heads: &Heads) -> Result<(), OptionError> {
        if self.stages.is_empty() {
            return Err(OptionError::new("stage", "there must be at least one stage"));
        }
        let mut stages = self.stages.iter().enumerate();
        stages.try_for_each(|(index, stage)| stage.check(index, self.stages.len(), heads))
    }

    pub(crate) fn describe(&self, heads: &Heads) -> Vec<String> {
        let line =
            |(index, stage): (usize, &Stage)| format!("stage {index}: {}", stage.describe(heads));
        let mut lines: Vec<String> = self.stages.iter().enumerate().map(line).collect();
        // After as many steps as there are stages, it is in the loop that it stays in.
        let order = || std::iter::successors(Some(0), |&stage| Some(self.after(stage)));
        let first = order().nth(self.stages.len()).unwrap_or(0);
        let rest = order().skip(self.stages.len() + 1).take_while(|&stage| stage != first);
        let running: Vec<&Stage> = rest.chain([first]).map(|index| &self.stages[index]).collect();
        lines.push(self.summary(running.iter().map(|stage| stage.duration).sum()));
        let never = running.iter().fold(heads.all(), |rest, stage| {
            rest.without(stage.aspects.green()).without(stage.aspects.after_stop)
        });
        lines.extend(heads.lines(&[("never green", never)]));
        let served = |(index, stage): (usize, &Stage)| {
            let service = members(stage.walk).find_map(|it| self.service(it, index, 0.0));
            (format!("stage {index}"), stage.walk, service.map_or(0.0, |it| it.buffer))
        };
        let served: Vec<_> = self.stages.iter().enumerate().map(served).collect();
        lines.extend(heads.walks.iter().flat_map(|walks| walks.describe(&served)));
        lines
    }

    pub(crate) fn summary(&self, cycle: f64) -> String {
        let from = if self.from > 0.0 { format!(", from {} s", self.from) } else { String::new() };
        format!("cycle {cycle:.1} s, offset {:.1} s{from}", self.offset)
    }
}
