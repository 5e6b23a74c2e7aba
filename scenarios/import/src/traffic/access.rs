//! Which vehicles may use a lane, and how fast.

/// The kinds of motor vehicle that may use a lane, a bit for each.
pub(crate) type Access = u32;
/// The bit of ordinary cars.
pub(crate) const CARS: Access = 1;

/// The speed limits on a road's lanes, each with the vehicles that it is for.
#[derive(Clone, Debug, Default)]
pub(crate) struct SpeedLimits(Vec<(Access, f64)>);

impl SpeedLimits {
    pub fn add(&mut self, access: Access, limit: f64) {
        self.0.push((access, limit));
    }

    /// The highest that any of these vehicles has, if they may use the road.
    pub fn highest(&self, access: Access) -> Option<f64> {
        self.of(access).reduce(f64::max)
    }

    /// Whether these vehicles have more than one.
    pub fn differ(&self, access: Access) -> bool {
        self.of(access).reduce(f64::min) != self.highest(access)
    }

    fn of(&self, access: Access) -> impl Iterator<Item = f64> {
        self.0.iter().filter(move |(own, _)| own & access != 0).map(|&(_, limit)| limit)
    }
}
