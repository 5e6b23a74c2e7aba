//! SUMO's tripinfo output: an element for each vehicle that exited.

use std::io::Write;

use super::{Names, approach_length, sumo_document};
use crate::error::{Result, StoreError};
use crate::{Resimulator, Segment, Store};

/// At or below this speed, in m/s, SUMO counts a vehicle as waiting.
const HALTING_SPEED: f64 = 0.1;

impl Store {
    /// Writes one run in SUMO's tripinfo format.
    ///
    /// # Errors
    /// If the run is not stored, or reading, simulating or writing fails.
    pub fn export_tripinfo(
        &self,
        run: u64,
        resimulator: &dyn Resimulator,
        out: impl Write,
    ) -> Result<()> {
        let model = self.model(run, resimulator)?;
        let names = Names::new(&model);
        sumo_document(out, "tripinfos", "tripinfo_file.xsd", |out| {
            self.try_tracks(run, 0.0..=f64::INFINITY, resimulator, &mut |track, _| {
                let (Some(exit), Some(delay)) = (track.exit_time, track.delay) else {
                    return Ok(());
                };
                let (first, last) = (&track.segments[0], &track.segments[track.segments.len() - 1]);
                let (end, exit_speed) = last.at(exit);
                let held = (first.start_time - track.arrival_time).max(0.0);
                let (waiting_time, halts) = waiting(&track.segments);
                let [inbound, crossing] = &names.lanes[track.movement];
                writeln!(
                    out,
                    "    <tripinfo id=\"{}\" depart=\"{:.3}\" departLane=\"{inbound}\" \
                     departPos=\"{:.3}\" departSpeed=\"{:.3}\" departDelay=\"{held:.3}\" \
                     arrival=\"{exit:.3}\" arrivalLane=\"{crossing}\" arrivalPos=\"{end:.3}\" \
                     arrivalSpeed=\"{exit_speed:.3}\" duration=\"{:.3}\" routeLength=\"{:.3}\" \
                     waitingTime=\"{waiting_time:.3}\" waitingCount=\"{halts}\" \
                     stopTime=\"0.000\" timeLoss=\"{:.3}\" rerouteNo=\"0\" \
                     devices=\"tripinfo_{0}\" vType=\"{}\" speedFactor=\"1.00\"/>",
                    track.vehicle,
                    first.start_time,
                    (first.position + approach_length(&model.layout, track.movement)).max(0.0),
                    first.speed.max(0.0),
                    exit - first.start_time,
                    end - first.position,
                    (delay - held).max(0.0),
                    names.classes[track.class],
                )
                .map_err(StoreError::Output)
            })
        })
    }
}

/// The time spent waiting, and in how many separate halts.
fn waiting(segments: &[Segment]) -> (f64, u32) {
    let (mut total, mut halts, mut was_waiting) = (0.0, 0, false);
    for segment in segments {
        let (before, after) = (segment.speed, segment.at(segment.end_time).1);
        let (low, high) = (before.min(after), before.max(after));
        if low <= HALTING_SPEED {
            let share =
                if high <= HALTING_SPEED { 1.0 } else { (HALTING_SPEED - low) / (high - low) };
            total += share * (segment.end_time - segment.start_time);
            halts += u32::from(!was_waiting);
        }
        was_waiting = after <= HALTING_SPEED;
    }
    (total, halts)
}
