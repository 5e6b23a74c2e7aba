//! What counts as a violation, and those found.

use crate::{VehicleId, Violation, ViolationKind};

/// How far past a rule a trajectory may go before it counts: far above rounding on a clock that
/// has run for years, and far below anything physical.
pub(super) mod slack {
    /// m.
    pub const POSITION: f64 = 1e-4;
    /// m/s.
    pub const SPEED: f64 = 1e-4;
    /// m/s².
    pub const ACCELERATION: f64 = 1e-8;
    /// s.
    pub const TIME: f64 = 1e-4;
    /// Of the safety ratio.
    pub const RATIO: f64 = 1e-6;
    /// The lowest ratio is reported to this precision, which spares recomputing it for each of a
    /// queue of followers that all hold the same one.
    pub const LOWEST_RATIO: f64 = 1e-9;
}

/// Violations found, and those not yet handed on.
#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub fresh: Vec<Violation>,
    pub count: u64,
}

impl Findings {
    #[cold]
    pub fn add(
        &mut self,
        kind: ViolationKind,
        time: f64,
        vehicle: Option<VehicleId>,
        other: Option<VehicleId>,
        detail: String,
    ) {
        self.count += 1;
        self.fresh.push(Violation { time, kind, vehicle, other, detail });
    }
}

/// Reports each kind of fault once for a vehicle.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub(super) struct Faults {
    pub vehicle: VehicleId,
    /// One bit a kind.
    reported: u16,
}

impl Faults {
    pub fn of(vehicle: VehicleId) -> Self {
        Faults { vehicle, reported: 0 }
    }

    #[cold]
    pub fn report(
        &mut self,
        kind: ViolationKind,
        time: f64,
        other: Option<VehicleId>,
        detail: String,
        out: &mut Findings,
    ) {
        if self.reported >> kind as u16 & 1 == 0 {
            self.reported |= 1 << kind as u16;
            out.add(kind, time, Some(self.vehicle), other, detail);
        }
    }
}
