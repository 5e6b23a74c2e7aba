//! Noticing a run that spins: events without end while the clock hardly moves.

#[derive(Clone, Default)]
pub(crate) struct Watchdog {
    steps: u32,
    since: f64,
    /// How many vehicles the current event has attended to.
    updates: u32,
}

impl Watchdog {
    /// This many steps without an arrival or an exit must take at least [`Self::LEAST_TIME`].
    const STEPS: u32 = 1_000_000;
    const LEAST_TIME: f64 = 100.0;

    #[inline]
    pub fn reset(&mut self, now: f64) {
        (self.steps, self.since) = (0, now);
    }

    /// Counts a vehicle attended to, and says whether one event has had too many.
    #[inline]
    pub fn is_spinning(&mut self) -> bool {
        self.updates += 1;
        self.updates >= Self::STEPS
    }

    /// Counts a step, and gives the diagnosis if the run is spinning.
    #[inline]
    pub fn check(&mut self, now: f64) -> Option<String> {
        self.steps += std::mem::take(&mut self.updates) / Self::STEPS * Self::STEPS + 1;
        if self.steps < Self::STEPS {
            return None;
        }
        let elapsed = now - self.since;
        self.reset(now);
        (elapsed < Self::LEAST_TIME).then(|| {
            format!("{} events took only {elapsed:.3} s, with no arrival or exit", Self::STEPS)
        })
    }
}
