//! Ring-and-barrier control, as in NEMA controllers.

mod controller;
mod rings;
mod schedule;
mod settings;

pub use settings::{Coordination, NemaPhase, NemaSettings, Reference};

use junctura_engine::{
    Decisions, Event, Layout, Model, MovementSet, OptionError, Policy, Timer, Turn, View,
};
use junctura_priority::paths_met;

use crate::Aspects;
use crate::detectors::Detectors;
use crate::heads::Heads;
use crate::shared::{SharedCalls, bit};
use crate::transit::Requests;
use crate::walks::{Crosswalks, WalkLights, walking_with};
use controller::{Controller, Walks};
use rings::Rings;

/// Runs rings of phases side by side, which cross barriers together.
#[derive(Clone, Debug)]
pub struct Nema {
    controller: Controller,
    detectors: Detectors,
    /// Set if other junctions share the controller.
    shared: Option<Box<SharedCalls>>,
    /// When it must look again.
    due: f64,
    heads: Heads,
    turn_on_red: MovementSet,
    closed: MovementSet,
}

impl Nema {
    /// Checks `settings` against the model.
    ///
    /// # Errors
    /// If the rings and phases do not match, a time is out of range, splits do not make up their
    /// cycle, or through movements that cross could have green together.
    pub fn new(model: &Model, settings: NemaSettings) -> Result<Self, OptionError> {
        let layout = &model.layout;
        let mut heads = Heads::new(layout, &settings.terms)?;
        let NemaSettings { free, turn_on_red, closed, .. } = settings;
        for (index, phase) in settings.phases.iter().enumerate() {
            phase.check(index)?;
        }
        let served = settings.phases.iter().map(NemaPhase::movements);
        heads.check_served(
            "phase",
            served.fold(free.union(turn_on_red), MovementSet::union),
            closed,
        )?;
        let rings = Rings::new(&settings)?;
        check_crossings(layout, &settings.phases, &rings)?;

        let detectors = Detectors::new(model, |lane, _| {
            let movements = layout.movements_from(lane);
            let phases = settings.phases.iter();
            let own = phases.filter(|phase| !phase.movements().intersection(movements).is_empty());
            own.map(|phase| phase.detector).fold(0.0, f64::max)
        });
        let schedules = schedule::schedules(&settings, &rings)?;
        WalkLights::check(&settings.walks, settings.phases.len())?;
        let served = walks_of_phases(layout, &settings, &rings);
        heads.walks = WalkLights::new(layout, &settings.walks, &served);
        let requests = settings.priority.clone().map(Requests::new).transpose()?;
        let mut controller = Controller::new(settings, rings, schedules, &detectors);
        let idle = |crosswalks| Walks { crosswalks, is_called: false, clear_at: f64::NEG_INFINITY };
        controller.walks = served.into_iter().filter(|_| heads.walks.is_some()).map(idle).collect();
        controller.requests = requests;
        Ok(Nema { controller, detectors, shared: None, due: 0.0, heads, turn_on_red, closed })
    }

    fn review(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        self.note_stuck(view);
        self.due = self.controller.review(view.now(), &self.detectors, self.shared.as_deref());
        // A green that has just begun may be one that nobody can reach.
        while self.note_stuck(view) {
            self.due = self.controller.review(view.now(), &self.detectors, self.shared.as_deref());
        }
        while self.serve_people(view, decisions) {
            self.due = self.controller.review(view.now(), &self.detectors, self.shared.as_deref());
        }
        let aspects = self.controller.aspects.turning_on_red(self.turn_on_red);
        self.heads.show(self.controller.leading_phase(), aspects, view, decisions);
        decisions.wake(Timer::Signal, self.due);
    }

    /// Shows the walks of the phases that are green. Says whether what they ask of it has changed.
    #[inline]
    fn serve_people(&mut self, view: &View<'_>, decisions: &mut Decisions) -> bool {
        let Some(lights) = &mut self.heads.walks else { return false };
        lights.serve(|crosswalk| self.controller.service(crosswalk), view, decisions);
        self.note_people()
    }

    /// Copies of a shared controller stay in step only if all go by the same calls, so there people
    /// call as vehicles do, and hold no green.
    fn note_people(&mut self) -> bool {
        let Some(lights) = self.heads.walks.as_ref().filter(|_| self.shared.is_none()) else {
            return false;
        };
        let mut has_changed = false;
        for walks in &mut self.controller.walks {
            let before = (walks.is_called, walks.clear_at);
            walks.is_called = lights.calls() & walks.crosswalks != 0;
            walks.clear_at = lights.clear_at(walks.crosswalks);
            has_changed |= before != (walks.is_called, walks.clear_at);
        }
        has_changed
    }

    /// Says whether that has changed.
    fn note_stuck(&mut self, view: &View<'_>) -> bool {
        let aspects = self.controller.aspects.turning_on_red(self.turn_on_red);
        let stuck = self.detectors.stuck(aspects.green().union(aspects.after_stop), view);
        std::mem::replace(&mut self.controller.stuck, stuck) != stuck
    }

    /// Says whether the controller's calls have changed.
    fn share_calls(
        &mut self,
        event: Event<'_>,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> bool {
        if self.due <= view.now() {
            self.review(view, decisions);
        }
        let (occupied, now) = (self.detectors.occupied(), view.now());
        let is_wanted = |walks: &Walks| {
            self.heads.walks.as_ref().is_some_and(|it| {
                it.pressed() & walks.crosswalks != 0 || it.clear_at(walks.crosswalks) > now
            })
        };
        let phases = self.controller.walks.iter().enumerate().filter(|(_, it)| is_wanted(it));
        let calls = (occupied, phases.fold(0, |calls, (phase, _)| calls | bit(phase)));
        self.shared.as_mut().is_some_and(|shared| shared.update(event, calls, now, decisions))
    }

    /// The protected movements of `phase` that give way to others that are protected with them.
    fn outranked(&self, phase: usize) -> MovementSet {
        let Controller { phases, rings, .. } = &self.controller;
        let protected = rings.beside(phase).map(|other| phases[other].protected);
        let own = phases[phase].protected;
        let protected = protected.fold(own, MovementSet::union);
        self.heads.giving_way(&Aspects { protected, ..Aspects::default() }).intersection(own)
    }

    fn describe(&self, index: usize, phase: &NemaPhase) -> String {
        let most = self.controller.max_green(index);
        let parts = [
            format!("phase {}: green from {:.1} s", phase.number, phase.min_green),
            if most.is_finite() { format!(" to {most:.1} s") } else { String::new() },
            phase.recall.clause().into(),
            format!(", yellow {:.1} s, all-red {:.1} s", phase.yellow, phase.all_red),
            self.heads.clause("protected", phase.protected),
            self.heads.clause("permitted", phase.permitted),
            self.heads.clause("giving way though protected", self.outranked(index)),
        ];
        parts.concat()
    }
}

/// For each phase, the crosswalks that walk in it, whatever may be green beside it.
fn walks_of_phases(layout: &Layout, settings: &NemaSettings, rings: &Rings) -> Vec<Crosswalks> {
    let green = |phase: usize| {
        let together = rings.beside(phase).chain([phase]).map(|it| &settings.phases[it]);
        let (mut protected, mut permitted) = (MovementSet::EMPTY, settings.free);
        for phase in together {
            protected = protected.union(phase.protected.without(phase.permitted));
            permitted = permitted.union(phase.permitted);
        }
        // A phase for people alone is no less so for the turns that are always green.
        let is_for_people = protected.is_empty() && permitted == settings.free;
        let permitted = if is_for_people { protected } else { permitted.without(protected) };
        Some(Aspects { protected, permitted, ..Aspects::default() })
    };
    walking_with(layout, &Vec::from_iter((0..settings.phases.len()).map(green)), &settings.walks)
}

fn check_crossings(
    layout: &Layout,
    phases: &[NemaPhase],
    rings: &Rings,
) -> Result<(), OptionError> {
    let is_through = |&movement: &usize| layout.movements()[movement].turn == Turn::Through;
    let throughs = |phase: usize| phases[phase].protected.iter().filter(is_through);
    let cross = |a: usize, b: usize| {
        layout.branch_of(a).index() % 2 != layout.branch_of(b).index() % 2
            && paths_met(layout, a).contains(b)
    };
    for phase in 0..phases.len() {
        for other in rings.beside(phase).chain([phase]) {
            let mut pairs = throughs(phase).flat_map(|a| throughs(other).map(move |b| (a, b)));
            if let Some((a, b)) = pairs.find(|&(a, b)| cross(a, b)) {
                let cause = format!(
                    "{} in phase {} and {} in phase {} cross, and could have green together",
                    layout.movement_name(a),
                    phases[phase].number,
                    layout.movement_name(b),
                    phases[other].number
                );
                return Err(OptionError::new(&format!("phase.{phase}.movements"), cause));
            }
        }
    }
    Ok(())
}

impl Policy for Nema {
    fn on_event(&mut self, event: Event<'_>, view: &View<'_>, decisions: &mut Decisions) {
        let before = self.detectors.occupied();
        let is_detection = self.detectors.on_event(event, decisions);
        let mut has_changed = self.detectors.occupied() != before;
        if matches!(event, Event::Start) && view.shares_controller() {
            let Controller { phases, free, .. } = &self.controller;
            let served = phases.iter().map(|phase| phase.movements().without(*free));
            self.shared = Some(Box::new(SharedCalls::new(served)));
            self.controller.requests = None;
        }
        let is_for_people = self.heads.run_walks(event, view, decisions);
        if is_for_people {
            self.note_people();
        }
        if let Some(requests) = &mut self.controller.requests {
            has_changed |= requests.on_event(event, view, decisions);
        }
        has_changed |= is_for_people;
        if self.shared.is_some() && (has_changed || matches!(event, Event::Calls(_))) {
            has_changed = self.share_calls(event, view, decisions);
        }
        let is_due = matches!(event, Event::Start | Event::Timer(Timer::Signal));
        if has_changed || is_due || (is_detection && self.note_stuck(view)) {
            self.review(view, decisions);
        }
    }

    fn constants(&self) -> Vec<String> {
        let Controller { phases, rings, schedules, free, .. } = &self.controller;
        let mut lines = rings.describe(phases);
        lines.extend(phases.iter().enumerate().map(|(index, phase)| self.describe(index, phase)));
        lines.extend(self.heads.lines(&[
            ("always green", *free),
            ("on red", self.turn_on_red),
            ("never green", self.closed),
        ]));
        let served = |(phase, walks): (&NemaPhase, &Walks)| {
            (format!("phase {}", phase.number), walks.crosswalks, phase.clearance())
        };
        let served: Vec<_> = phases.iter().zip(&self.controller.walks).map(served).collect();
        lines.extend(self.heads.walks.iter().flat_map(|walks| walks.describe(&served)));
        lines.extend(self.controller.requests.iter().map(|requests| requests.describe()));
        lines.extend(schedules.iter().map(|schedule| schedule.describe(phases)));
        lines
    }

    fn needs_zones(&self) -> bool {
        false
    }

    fn serves_pedestrians(&self) -> bool {
        true
    }

    fn fork(&self) -> Option<Box<dyn Policy>> {
        Some(Box::new(self.clone()))
    }
}
