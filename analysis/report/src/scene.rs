//! The motion that the replay and the time-space diagrams show, cut down to fit the page.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use junctura_analysis::{Lights, Resimulator, Store, StoreError, StoredViolation, Table, Track};
use junctura_engine::Model;

use crate::Options;
use crate::selection::Selection;

/// In seconds: the default window, the longest, and how much is shown each side of a violation.
const WINDOW: f64 = 150.0;
const LONGEST_WINDOW: f64 = 3600.0;
const AROUND_VIOLATION: f64 = 15.0;
/// Bytes of the page given to the main scene, and to each clip of a violation outside it.
const MAIN_BYTES: usize = 6_000_000;
const CLIP_BYTES: usize = 300_000;
const MOST_CLIPS: usize = 4;

/// A bubble or platoon.
#[derive(Clone, Copy, Default)]
pub(crate) struct Group {
    /// When it was formed or first scheduled.
    pub since: Option<f64>,
    /// Its last window in the intersection.
    pub window: Option<[f64; 2]>,
}

/// One run during a scene.
pub(crate) struct Take {
    pub policy: usize,
    pub run: u64,
    pub end_time: f64,
    pub tracks: Vec<Track>,
    pub lights: Vec<Lights>,
    pub groups: BTreeMap<u64, Group>,
}

/// Runs of one point and replication, over one window.
pub(crate) struct Scene {
    pub model: Model,
    pub start: f64,
    pub end: f64,
    pub takes: Vec<Take>,
}

pub(crate) struct Scenes {
    pub main: Option<Scene>,
    /// Short scenes around violations that the main one misses.
    pub clips: Vec<Scene>,
    pub resimulated: bool,
    pub warnings: Vec<String>,
}

impl Scenes {
    pub fn gather(
        store: &Store,
        selection: &Selection,
        options: &Options,
        violations: &[StoredViolation],
        resimulator: &dyn Resimulator,
    ) -> Result<Self, StoreError> {
        let mut scenes = Scenes {
            main: None,
            clips: Vec::new(),
            resimulated: !store.has_trajectories(),
            warnings: Vec::new(),
        };
        let asked = main_window(store, selection, options)?;
        let (start, end) = (*asked.start(), asked.end().min(asked.start() + LONGEST_WINDOW));
        scenes.main = scenes.scene(store, &selection.runs, start..=end, resimulator)?;
        if let Some(main) = &mut scenes.main {
            main.fit(MAIN_BYTES, start);
            if main.end < *asked.end() {
                let end = main.end;
                scenes.warnings.push(format!(
                    "The time window was cut short at {end:.1} s, to keep the page small."
                ));
            }
        }
        let mut attempts = 0;
        for violation in violations.iter().filter(|violation| violation.time.is_finite()) {
            let Some(key) = store.manifest().key(violation.run) else { continue };
            if attempts < MOST_CLIPS && scenes.showing(violation).is_none() {
                attempts += 1;
                let end = store
                    .end_time(violation.run)?
                    .min(violation.time + AROUND_VIOLATION)
                    .max(violation.time);
                let window = (violation.time - AROUND_VIOLATION).max(0.0)..=end;
                if let Some(mut clip) =
                    scenes.scene(store, &[(key.policy, violation.run)], window, resimulator)?
                {
                    clip.fit(CLIP_BYTES, violation.time);
                    scenes.clips.push(clip);
                }
            }
        }
        Ok(scenes)
    }

    pub fn all(&self) -> impl Iterator<Item = &Scene> {
        self.main.iter().chain(&self.clips)
    }

    /// The place in [`Scenes::all`] of a scene that shows `violation`.
    pub fn showing(&self, violation: &StoredViolation) -> Option<usize> {
        self.all().position(|scene| {
            (scene.start..=scene.end).contains(&violation.time)
                && scene.takes.iter().any(|take| take.run == violation.run)
        })
    }

    /// A run that cannot be simulated again, as under another program's policy, costs only its
    /// take.
    fn scene(
        &mut self,
        store: &Store,
        runs: &[(usize, u64)],
        window: RangeInclusive<f64>,
        resimulator: &dyn Resimulator,
    ) -> Result<Option<Scene>, StoreError> {
        let (mut model, mut takes) = (None, Vec::new());
        for &(policy, run) in runs {
            let own_model =
                resimulator.model(run).map_err(|cause| StoreError::Resimulation { run, cause });
            match own_model.and_then(|own| {
                Take::new(store, policy, run, &window, model.insert(own), resimulator)
            }) {
                Ok(take) => takes.push(take),
                Err(error @ StoreError::Resimulation { .. }) => {
                    self.warnings.push(format!("Not replayed: {error}."))
                }
                Err(error) => return Err(error),
            }
        }
        let (start, end) = window.into_inner();
        Ok(model.filter(|_| !takes.is_empty()).map(|model| Scene { model, start, end, takes }))
    }
}

/// By default, the first violation, or else the first traffic after the warm-up.
fn main_window(
    store: &Store,
    selection: &Selection,
    options: &Options,
) -> Result<RangeInclusive<f64>, StoreError> {
    let ends = selection.runs.iter().map(|&(_, run)| store.end_time(run));
    let last = ends.collect::<Result<Vec<_>, _>>()?.into_iter().fold(0.0, f64::max);
    let start = match (options.from, options.to, selection.runs.first()) {
        (Some(from), ..) if from > last => {
            return Err(StoreError::Request(format!(
                "the time window starts after the run ends, at {last:.1} s"
            )));
        }
        (Some(from), ..) => from,
        (None, Some(to), _) => to.min(last) - WINDOW,
        (None, None, None) => 0.0,
        (None, None, Some(&(_, run))) => match store.violations(Some(run), 1)?.first() {
            Some(violation) => violation.time - WINDOW / 2.0,
            None => {
                let mut first = f64::INFINITY;
                store.numbers(Table::Vehicles, run, ["arrival_time"], |[time]| {
                    first = first.min(time.unwrap_or(first))
                })?;
                (10.0 * (first / 10.0).floor())
                    .max(store.manifest().warmup_at(selection.point))
                    .min((last - WINDOW).floor())
            }
        },
    };
    let start = start.max(0.0);
    Ok(start..=options.to.unwrap_or(start + WINDOW).min(last).max(start))
}

impl Take {
    fn new(
        store: &Store,
        policy: usize,
        run: u64,
        window: &RangeInclusive<f64>,
        model: &Model,
        resimulator: &dyn Resimulator,
    ) -> Result<Self, StoreError> {
        let mut tracks = Vec::new();
        store.tracks(run, window.clone(), resimulator, |track| tracks.push(track))?;
        let mut groups: BTreeMap<u64, Group> =
            tracks.iter().filter_map(|track| Some((track.group?, Group::default()))).collect();
        if !groups.is_empty() {
            let mut note = |bubble: Option<f64>, time: Option<f64>, window: Option<[f64; 2]>| {
                if let Some(group) = bubble.and_then(|bubble| groups.get_mut(&(bubble as u64))) {
                    *group = Group { since: group.since.or(time), window };
                }
            };
            store.numbers(Table::Bubbles, run, ["bubble", "time"], |[bubble, time]| {
                note(bubble, time, None)
            })?;
            let columns = ["bubble", "time", "window_start", "window_end"];
            store.numbers(Table::Schedules, run, columns, |[bubble, time, start, end]| {
                note(bubble, time, start.zip(end).map(Into::into));
            })?;
        }
        let lights = store.lights(run, window.clone(), &model.layout)?;
        Ok(Take { policy, run, end_time: store.end_time(run)?, tracks, lights, groups })
    }
}

impl Scene {
    /// Narrows the window towards `focus` until the scene takes about `bytes` of the page.
    fn fit(&mut self, bytes: usize, focus: f64) {
        while self.estimated_bytes() > bytes && self.end - self.start > 1.0 {
            (self.start, self.end) =
                (focus - 0.8 * (focus - self.start), focus + 0.8 * (self.end - focus));
            for take in &mut self.takes {
                take.tracks.retain_mut(|track| {
                    track.segments.retain(|segment| {
                        segment.start_time <= self.end && segment.end_time >= self.start
                    });
                    !track.segments.is_empty()
                });
                take.lights.retain(|lights| lights.time <= self.end);
                take.groups = take
                    .tracks
                    .iter()
                    .filter_map(|track| Some((track.group?, take.groups[&track.group?])))
                    .collect();
            }
        }
    }

    /// On the high side, counting the replay's data and the diagrams.
    fn estimated_bytes(&self) -> usize {
        let per_change = 100 + 80 * self.model.layout.lanes().len();
        let track = |track: &Track| 400 + 120 * track.segments.len();
        self.takes
            .iter()
            .map(|take| {
                take.tracks.iter().map(track).sum::<usize>() + per_change * take.lights.len()
            })
            .sum()
    }
}
