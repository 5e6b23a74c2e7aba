//! Motion at constant acceleration.

/// A row of the `segments` table. Position and speed are those at its start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
#[allow(missing_docs)]
pub struct Segment {
    pub start_time: f64,
    pub end_time: f64,
    pub position: f64,
    pub speed: f64,
    pub acceleration: f64,
}

impl Segment {
    /// A segment with these properties.
    pub fn new(
        start_time: f64,
        end_time: f64,
        position: f64,
        speed: f64,
        acceleration: f64,
    ) -> Self {
        Segment { start_time, end_time, position, speed, acceleration }
    }

    pub(crate) fn duration(&self) -> f64 {
        self.end_time - self.start_time
    }

    pub(crate) fn position_at(&self, time: f64) -> f64 {
        let elapsed = time - self.start_time;
        self.position + self.speed * elapsed + self.acceleration * elapsed * elapsed / 2.0
    }

    pub(crate) fn speed_at(&self, time: f64) -> f64 {
        self.speed + self.acceleration * (time - self.start_time)
    }

    pub(crate) fn end_position(&self) -> f64 {
        self.position_at(self.end_time)
    }

    pub(crate) fn end_speed(&self) -> f64 {
        self.speed_at(self.end_time)
    }

    /// The first time at which it is past `mark`; `None` if it ends short of it.
    pub(crate) fn time_past(&self, mark: f64) -> Option<f64> {
        let distance = mark - self.position;
        if distance <= 0.0 {
            return Some(self.start_time);
        }
        let speed_there = (self.speed.powi(2) + 2.0 * self.acceleration * distance).max(0.0).sqrt();
        let mean_speed = (self.speed + speed_there) / 2.0;
        (self.end_position() > mark).then(|| self.start_time + distance / mean_speed)
    }
}
