//! The motion that the replay and the time-space diagrams show, cut down to fit the page.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use junctura_analysis::{
    Departure, Ground, Lights, Resimulator, Signs, Store, StoreError, Summary, Table, Track, Walk,
};
use junctura_engine::{Model, Point};

use crate::Options;
use crate::incident::Incident;
use crate::lock::Lock;
use crate::red::{RedCrossing, red_crossings};
use crate::selection::Selection;
use crate::site::{arrivals, main_model};
use crate::terms::Terms;

/// In seconds: the default windows, the longest, and how much is shown each side of a violation.
const WINDOW: f64 = 150.0;
const NETWORK_WINDOW: f64 = 300.0;
const LONGEST_WINDOW: f64 = 3600.0;
const AROUND_VIOLATION: f64 = 15.0;
/// A gridlock is shown as it forms, so a clip starts this long before it, and the main window has
/// this share before it.
const WHILE_LOCKING: f64 = 60.0;
const SHARE_BEFORE_LOCK: f64 = 0.75;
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
    pub walks: Vec<Walk>,
    pub on_red: Vec<RedCrossing>,
    /// The gridlock that ended it, if one did.
    pub lock: Option<Lock>,
}

/// The part of a large network whose traffic is kept: what lies within `radius` of any of `places`.
pub(crate) struct Area {
    pub places: Vec<Point>,
    pub radius: f64,
}

/// Runs of one point and replication, over one window.
pub(crate) struct Scene {
    pub model: Model,
    pub start: f64,
    pub end: f64,
    /// `None` if all the traffic is kept.
    pub area: Option<Area>,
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

    /// Cuts the main scene down to its share of the page. In a large network, it keeps any ring that
    /// locks in it, and `places`.
    pub fn fit_main(&mut self, terms: &Terms, places: &[Point]) {
        let Some(main) = &mut self.main else { return };
        let bytes = if main.model.network.is_some() { NETWORK_BYTES } else { MAIN_BYTES };
        let lock = main.takes[0].lock.as_ref().map(|lock| lock.time);
        let focus = lock.filter(|time| (main.start..=main.end).contains(time));
        main.fit(bytes, focus.unwrap_or(main.start), &[&main.rings(), places].concat());
        if self.expected_end.is_some_and(|end| main.end < end) {
            self.warnings.push(format!(
                "The time window was cut short, to {}, to keep the page small.",
                terms.span(main.start, main.end)
            ));
        }
        if let Some(area) = &main.area {
            self.warnings.push(format!(
                "To keep the page small, the replay has only the traffic within {} of the worst \
                 junctions and of the diagrams' route. --route keeps another place; fewer \
                 --policies keep more.",
                terms.length(area.radius)
            ));
        }
    }

    pub fn add_clips(
        &mut self,
        store: &Store,
        incidents: &[Incident],
        resimulator: &dyn Resimulator,
    ) -> Result<(), StoreError> {
        let mut attempts = 0;
        for incident in incidents.iter().filter(|incident| incident.time().is_finite()) {
            let (run, time) = (incident.violation.run, incident.time());
            let Some(key) = store.manifest().key(run) else { continue };
            let is_lost = self.departing.contains(&run);
            if attempts < MOST_CLIPS && !is_lost && self.showing(incident).is_none() {
                attempts += 1;
                let before = if incident.lock.is_some() { WHILE_LOCKING } else { AROUND_VIOLATION };
                let end = store.end_time(run)?.min(time + AROUND_VIOLATION).max(time);
                let window = (time - before).max(0.0)..=end;
                if let Some(mut clip) =
                    self.scene(store, &[(key.policy, run)], window, resimulator)?
                    && clip.takes[0].departure.is_none()
                {
                    let places =
                        clip.place_of(incident).map_or_else(|| clip.rings(), |it| vec![it]);
                    clip.fit(CLIP_BYTES, time, &places);
                    self.clips.push(clip);
                }
            }
        }
        Ok(())
    }

    pub fn all(&self) -> impl Iterator<Item = &Scene> {
        self.main.iter().chain(&self.clips)
    }

    /// The place in [`Scenes::all`] of a scene that shows `incident`.
    pub fn showing(&self, incident: &Incident) -> Option<usize> {
        let is_its_run =
            |take: &Take| take.run == incident.violation.run && take.departure.is_none();
        self.all().position(|scene| {
            (scene.start..=scene.end).contains(&incident.time())
                && scene.takes.iter().any(is_its_run)
                && (scene.area.is_none()
                    || incident.vehicles().is_empty()
                    || scene.place_of(incident).is_some())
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
            Some(violation) => match Lock::reported(store, violation) {
                Some(lock) => lock.time - SHARE_BEFORE_LOCK * length,
                None => violation.time - length / 2.0,
            },
            None => {
                let [first, latest] = arrivals(store, run)?.unwrap_or([f64::INFINITY, 0.0]);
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
        // A run that has ended still shows whoever it left on the road.
        let end_time = store.end_time(run)?;
        let (window, mut tracks) = (&(window.start().min(end_time)..=*window.end()), Vec::new());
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
        let on_red = red_crossings(store, run, window, &model, (&tracks, &lights))?;
        let walks = store.walks(run, window.clone(), &model)?;
        let (signs, lock) = (resimulator.signs(run), Lock::of_run(store, run)?);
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
            walks,
            on_red,
            lock,
        })
    }

    /// Its policy's name, for a heading.
    pub fn label(&self, policy: &str) -> String {
        policy.to_owned() + if self.departure.is_some() { " (not the stored run)" } else { "" }
    }

    /// What an axis of time adds to its title, since a diagram may be saved without its heading.
    pub fn caveat(&self) -> &'static str {
        match self.departure {
            Some(_) => ", in a new run that departs from the stored one",
            None => "",
        }
    }

    /// A sentence for a diagram's caption, if the run was over before `end`.
    pub fn ending(&self, terms: &Terms, end: f64) -> String {
        let ended = terms.moment(self.end_time);
        match &self.lock {
            Some(lock) if lock.time < end => {
                format!(
                    " Traffic locked at {}, and the run ended at {ended}.",
                    terms.moment(lock.time)
                )
            }
            _ if self.end_time < end => format!(" The run ended at {ended}."),
            _ => String::new(),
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

    /// The corners of the rings that have locked by its end.
    fn rings(&self) -> Vec<Point> {
        let locks = self.takes_on_its_road().filter_map(|take| take.lock.as_ref());
        let locks = locks.filter(|lock| lock.time <= self.end);
        locks.flat_map(|lock| self.model.network.iter().flat_map(|it| lock.places(it))).collect()
    }

    /// Where the vehicle at fault was, if the scene has it.
    fn place_of(&self, incident: &Incident) -> Option<Point> {
        let (time, vehicle) = (incident.time(), *incident.vehicles().first()?);
        let take = self.takes.iter().find(|take| take.run == incident.violation.run)?;
        let track = take.tracks.iter().find(|track| track.vehicle == vehicle)?;
        let segment = track.segments.iter().rfind(|it| it.start_time <= time)?;
        let (position, _) = segment.at(time.min(segment.end_time));
        Some(Ground::new(self.model_of(take)).place(track, time, position)?.point)
    }
}
