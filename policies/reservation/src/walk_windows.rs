//! Windows in a manager's schedule for people on foot. `docs/guides/pedestrians.md` has the bound.

use std::collections::VecDeque;

use junctura_engine::{Decisions, Event, Layout, MovementSet, OptionError, Timer, View};

const WINDOW_TIMER: Timer = Timer::Other(u16::MAX - 1);
/// Left between a window and the bookings on either side, s.
const MARGIN: f64 = 0.05;
/// Where vehicles check their way at the line, people may be across this much later, in s, since
/// a late vehicle may have held them up.
const GRACE: f64 = 5.0;

/// Books windows in which all of a junction's crosswalks walk, and no vehicle passes over them.
///
/// A window follows the bookings that had been made when someone called for it. While those run
/// further ahead than the longest wait, windows are booked among them for whoever may come.
#[derive(Clone, Debug)]
pub struct WalkWindows {
    movements: MovementSet,
    crosswalks: usize,
    /// The slowest person's time over the longest crosswalk.
    duration: f64,
    max_wait: f64,
    /// The starts of those that have yet to end, in order.
    starts: VecDeque<f64>,
    is_open: bool,
}

impl WalkWindows {
    /// The longest run of bookings between windows unless another is given, s.
    pub const USUAL_WAIT: f64 = 60.0;

    /// `None` if the layout has no crosswalk.
    ///
    /// # Errors
    /// If `max_wait` is out of range.
    pub fn new(layout: &Layout, max_wait: f64) -> Result<Option<Box<Self>>, OptionError> {
        OptionError::check_range("max_pedestrian_wait", max_wait, 10.0..=3600.0)?;
        let crosswalks = layout.crosswalks();
        let longest = crosswalks.iter().map(|it| it.length / it.least_speed).reduce(f64::max);
        let passing = (0..crosswalks.len()).map(|crosswalk| layout.movements_over(crosswalk));
        Ok(longest.map(|longest| {
            Box::new(WalkWindows {
                movements: passing.fold(MovementSet::EMPTY, MovementSet::union),
                crosswalks: crosswalks.len(),
                duration: longest + MARGIN,
                max_wait,
                starts: VecDeque::new(),
                is_open: false,
            })
        }))
    }

    /// The movements that pass over a crosswalk.
    pub fn movements(&self) -> MovementSet {
        self.movements
    }

    /// To be called after the manager has handled each event, with the time by which every booked
    /// vehicle of [these movements](WalkWindows::movements) will have exited.
    ///
    /// If it returns a time, those bookings are final, and later ones must not enter before it.
    pub fn serve(
        &mut self,
        event: Event<'_>,
        booked_until: f64,
        view: &View<'_>,
        decisions: &mut Decisions,
    ) -> Option<f64> {
        match event {
            Event::Start => (0..self.crosswalks).for_each(|it| decisions.stop_walking(it)),
            Event::Timer(WINDOW_TIMER) => self.open_or_close(view, decisions),
            _ => {}
        }
        let start = self.next_start(booked_until, view)?;
        self.starts.push_back(start);
        if self.starts.len() == 1 {
            decisions.wake(WINDOW_TIMER, start);
        }
        Some(start + self.duration + MARGIN)
    }

    /// What it comes to, for people to read.
    pub fn describe(&self) -> String {
        format!(
            "people cross in windows of {:.1} s, with at most {:.0} s of bookings before the next",
            self.duration, self.max_wait
        )
    }

    fn open_or_close(&mut self, view: &View<'_>, decisions: &mut Decisions) {
        self.is_open = !self.is_open;
        if self.is_open {
            let end = view.now() + self.duration;
            let is_checked = view.model().on_street || view.slack() > 0.0;
            let across_by = if is_checked { end + GRACE } else { end };
            (0..self.crosswalks).for_each(|crosswalk| decisions.let_walk(crosswalk, across_by));
            return decisions.wake(WINDOW_TIMER, end);
        }
        (0..self.crosswalks).for_each(|crosswalk| decisions.stop_walking(crosswalk));
        self.starts.pop_front();
        decisions.wake(WINDOW_TIMER, self.starts.front().copied().unwrap_or(f64::INFINITY));
    }

    /// When one more window is to start, if one is needed. Nobody calls while one is still to end, so
    /// that vehicles are booked between any two.
    fn next_start(&self, booked_until: f64, view: &View<'_>) -> Option<f64> {
        let (now, last_end) = (view.now(), self.starts.back().map(|start| start + self.duration));
        let after_bookings = now.max(booked_until + MARGIN);
        if booked_until > last_end.unwrap_or(now) + self.max_wait {
            return Some(after_bookings);
        }
        let is_called =
            last_end.is_none() && (0..self.crosswalks).any(|it| view.people(it).waiting > 0);
        is_called.then(|| if self.has_lull(view) { now } else { after_bookings })
    }

    /// Whether no vehicle could reach a crosswalk within a window that began now.
    fn has_lull(&self, view: &View<'_>) -> bool {
        let mut passing = view.vehicles().filter(|it| self.movements.contains(it.movement));
        passing.all(|it| !it.inside && it.earliest_approach() > view.now() + self.duration + MARGIN)
    }
}
