//! The motion that the replay and the time-space diagrams show, cut down to fit the page.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use junctura_analysis::{
    Departure, Ground, Lights, Resimulator, Signs, Store, StoreError, StoredViolation, Summary,
    Table, Track,
};
use junctura_engine::{Model, Point};

use crate::Options;
use crate::selection::Selection;
use crate::site::main_model;

/// In seconds: the default windows, the longest, and how much is shown each side of a violation.
const WINDOW: f64 = 150.0;
const NETWORK_WINDOW: f64 = 300.0;
const LONGEST_WINDOW: f64 = 3600.0;
const AROUND_VIOLATION: f64 = 15.0;
/// Bytes of the page given to the main scene, and to each clip of a violation outside it.
const MAIN_BYTES: usize = 6_000_000;
/// A network's maps and tables need room too.
const NETWORK_BYTES: usize = 4_000_000;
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
    /// Set if this is a new run, and not the stored one.
    pub departure: Option<Departure>,
    /// Its road, if that is not the scene's: a roundabout in place of the intersection.
    pub own_model: Option<Model>,
    pub end_time: f64,
    pub tracks: Vec<Track>,
    /// By junction, as are the signs.
    pub lights: Vec<Vec<Lights>>,
    pub signs: Vec<Signs>,
    pub groups: BTreeMap<u64, Group>,
}

/// Runs of one point and replication, over one window.
pub(crate) struct Scene {
    pub model: Model,
    pub start: f64,
    pub end: f64,
    /// The middle and radius of the part of a network whose traffic is kept, unless all is.
    pub area: Option<(Point, f64)>,
    /// There is at least one.
    pub takes: Vec<Take>,
}

pub(crate) struct Scenes {
    pub main: Option<Scene>,
    /// Short scenes around violations that the main one misses.
    pub clips: Vec<Scene>,
    pub resimulated: bool,
    /// The runs that were found to depart from the stored ones.
    pub departing: BTreeSet<u64>,
    pub warnings: Vec<String>,
    /// Where the reader expects the main scene to end.
    expected_end: Option<f64>,
}

impl Scenes {
    /// The main scene, whole.
    pub fn gather(
        store: &Store,
        summary: &Summary,
        selection: &Selection,
        options: &Options,
        resimulator: &dyn Resimulator,
    ) -> Result<Self, StoreError> {
        let asked = main_window(store, summary, selection, options)?;
        let is_expected = options.to.is_some() || !summary.manifest.network;
        let mut scenes = Scenes {
            main: None,
            clips: Vec::new(),
            resimulated: !store.has_trajectories(),
            departing: BTreeSet::new(),
            warnings: Vec::new(),
            expected_end: is_expected.then_some(*asked.end()),
        };
        let (start, end) = (*asked.start(), asked.end().min(asked.start() + LONGEST_WINDOW));
        scenes.main = scenes.scene(store, &selection.runs, start..=end, resimulator)?;
        Ok(scenes)
    }

    /// Cuts the main scene down to its share of the page; in a large network, around `place`.
    pub fn fit_main(&mut self, place: Option<Point>) {
        let Some(main) = &mut self.main else { return };
        let bytes = if main.model.network.is_some() { NETWORK_BYTES } else { MAIN_BYTES };
        main.fit(bytes, main.start, place);
        if self.expected_end.is_some_and(|end| main.end < end) {
            let end = main.end;
            self.warnings.push(format!(
                "The time window was cut short at {end:.1} s, to keep the page small."
            ));
        }
        if let Some((_, radius)) = main.area {
            self.warnings.push(format!(
                "To keep the page small, the replay has only the traffic within {radius:.0} m of \
                 the middle of the diagrams' route. --route moves it; fewer --policies widen it."
            ));
        }
    }

    pub fn add_clips(
        &mut self,
        store: &Store,
        violations: &[StoredViolation],
        resimulator: &dyn Resimulator,
    ) -> Result<(), StoreError> {
        let mut attempts = 0;
        for violation in violations.iter().filter(|violation| violation.time.is_finite()) {
            let Some(key) = store.manifest().key(violation.run) else { continue };
            let is_lost = self.departing.contains(&violation.run);
            if attempts < MOST_CLIPS && !is_lost && self.showing(violation).is_none() {
                attempts += 1;
                let end = store
                    .end_time(violation.run)?
                    .min(violation.time + AROUND_VIOLATION)
                    .max(violation.time);
                let window = (violation.time - AROUND_VIOLATION).max(0.0)..=end;
                if let Some(mut clip) =
                    self.scene(store, &[(key.policy, violation.run)], window, resimulator)?
                    && clip.takes[0].departure.is_none()
                {
                    clip.fit(CLIP_BYTES, violation.time, clip.place_of(violation));
                    self.clips.push(clip);
                }
            }
        }
        Ok(())
    }

    pub fn all(&self) -> impl Iterator<Item = &Scene> {
        self.main.iter().chain(&self.clips)
    }

    /// The place in [`Scenes::all`] of a scene that shows `violation`.
    pub fn showing(&self, violation: &StoredViolation) -> Option<usize> {
        self.all().position(|scene| {
            (scene.start..=scene.end).contains(&violation.time)
                && scene
                    .takes
                    .iter()
                    .any(|take| take.run == violation.run && take.departure.is_none())
                && (scene.area.is_none()
                    || violation.vehicle.is_none()
                    || scene.place_of(violation).is_some())
        })
    }

    fn note(&mut self, departure: Option<&Departure>) {
        if let Some(departure) = departure.filter(|it| self.departing.insert(it.run)) {
            self.warnings.push(format!(
                "{departure} The replay and the time-space diagrams can show only the new run. \
                 The tables and the other charts are of the stored one."
            ));
        }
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
        let mut takes = Vec::new();
        for &(policy, run) in runs {
            let own_model =
                resimulator.model(run).map_err(|cause| StoreError::Resimulation { run, cause });
            match own_model.and_then(|own| Take::new(store, policy, run, &window, own, resimulator))
            {
                Ok(take) => {
                    self.note(take.departure.as_ref());
                    takes.push(take);
                }
                Err(error @ StoreError::Resimulation { .. }) => {
                    self.warnings.push(format!("Not replayed: {error}."))
                }
                Err(error) => return Err(error),
            }
        }
        let (start, end) = window.into_inner();
        let model = main_model(takes.iter().filter_map(|take| take.own_model.as_ref())).cloned();
        for take in &mut takes {
            take.own_model.take_if(|own| Some(&*own) == model.as_ref());
        }
        Ok(model.map(|model| Scene { model, start, end, area: None, takes }))
    }
}

/// By default, the first violation, or else the first traffic after the warm-up. A network is
/// given one mean trip's time to fill, if arrivals last that long.
fn main_window(
    store: &Store,
    summary: &Summary,
    selection: &Selection,
    options: &Options,
) -> Result<RangeInclusive<f64>, StoreError> {
    let rows = summary.rows.iter().filter(|row| row.point == selection.point);
    let trip_time = rows.filter_map(|row| Some(row.trip_time?.mean)).reduce(f64::min);
    let (length, filling) = match summary.manifest.network {
        true => (NETWORK_WINDOW, trip_time.unwrap_or_default()),
        false => (WINDOW, 0.0),
    };
    let ends = selection.runs.iter().map(|&(_, run)| store.end_time(run));
    let last = ends.collect::<Result<Vec<_>, _>>()?.into_iter().fold(0.0, f64::max);
    let start = match (options.from, options.to, selection.runs.first()) {
        (Some(from), ..) if from > last => {
            return Err(StoreError::Request(format!(
                "the time window starts after the run ends, at {last:.1} s"
            )));
        }
        (Some(from), ..) => from,
        (None, Some(to), _) => to.min(last) - length,
        (None, None, None) => 0.0,
        (None, None, Some(&(_, run))) => match store.violations(Some(run), 1)?.first() {
            Some(violation) => violation.time - length / 2.0,
            None => {
                let (mut first, mut latest) = (f64::INFINITY, 0.0);
                store.numbers(Table::Vehicles, run, ["arrival_time"], |[time]| {
                    (first, latest) =
                        time.map_or((first, latest), |it| (it.min(first), it.max(latest)))
                })?;
                let filled = (first + filling).min(latest - length).max(first);
                (10.0 * (filled / 10.0).floor())
                    .max(store.manifest().warmup_at(selection.point))
                    .min((last - length).floor())
            }
        },
    };
    let start = start.max(0.0);
    Ok(start..=options.to.unwrap_or(start + length).min(last).max(start))
}

impl Take {
    fn new(
        store: &Store,
        policy: usize,
        run: u64,
        window: &RangeInclusive<f64>,
        model: Model,
        resimulator: &dyn Resimulator,
    ) -> Result<Self, StoreError> {
        let rerun = store.rerun(&[run], resimulator)?;
        let store = rerun.as_ref().unwrap_or(store);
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
        let lights = store.lights_by_junction(run, window.clone(), &model)?;
        let (end_time, signs) = (store.end_time(run)?, resimulator.signs(run));
        let departure = store.departures().first().cloned();
        Ok(Take {
            policy,
            run,
            departure,
            own_model: Some(model),
            end_time,
            tracks,
            lights,
            signs,
            groups,
        })
    }

    /// Its policy's name, for a heading.
    pub fn label(&self, policy: &str) -> String {
        policy.to_owned() + if self.departure.is_some() { " (not the stored run)" } else { "" }
    }

    /// The title of an axis of time, since a diagram may be saved without its heading.
    pub fn time_title(&self) -> &'static str {
        match self.departure {
            Some(_) => "Time (s), in a new run that departs from the stored one",
            None => "Time (s)",
        }
    }
}

impl Scene {
    pub fn model_of<'a>(&'a self, take: &'a Take) -> &'a Model {
        take.own_model.as_ref().unwrap_or(&self.model)
    }

    /// Those that ran on the scene's own road, and so can share its diagrams.
    pub fn takes_on_its_road(&self) -> impl Iterator<Item = &Take> {
        self.takes.iter().filter(|take| take.own_model.is_none())
    }

    /// Where the vehicle at fault was, if the scene has it.
    fn place_of(&self, violation: &StoredViolation) -> Option<Point> {
        let take = self.takes.iter().find(|take| take.run == violation.run)?;
        let track = take.tracks.iter().find(|track| Some(track.vehicle) == violation.vehicle)?;
        let segment = track.segments.iter().rfind(|it| it.start_time <= violation.time)?;
        let (position, _) = segment.at(violation.time.min(segment.end_time));
        Some(Ground::new(self.model_of(take)).place(track, violation.time, position)?.point)
    }
}
