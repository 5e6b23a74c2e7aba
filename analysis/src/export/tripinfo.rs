//! SUMO's tripinfo output: an element for each vehicle that exited.

use std::io::Write;

use super::{class_names, off_the_road, sumo_document, vehicle_id};
use crate::error::{Result, StoreError};
use crate::{Ground, Resimulator, Segment, Store, markup_text};

/// At or below this speed, in m/s, SUMO counts a vehicle as waiting.
const HALTING_SPEED: f64 = 0.1;

impl Store {
    /// Writes one run in SUMO's tripinfo format. Results of another model give a
    /// [new run](Store::rerun), and a comment says so if that departs from the stored one.
    ///
    /// # Errors
    /// If the run is not stored, or reading, simulating or writing fails.
    pub fn export_tripinfo(
        &self,
        run: u64,
        resimulator: &dyn Resimulator,
        out: impl Write,
    ) -> Result<()> {
        if let Some(new) = self.rerun(&[run], resimulator)? {
            return new.export_tripinfo(run, resimulator, out);
        }
        let model = self.model(run, resimulator)?;
        let (ground, classes) = (Ground::new(&model), class_names(&model));
        sumo_document(out, "tripinfos", "tripinfo_file.xsd", self.departure_of(run), |out| {
            self.try_tracks(run, 0.0..=f64::INFINITY, resimulator, &mut |track, _| {
                let (Some(exit), Some(delay)) = (track.exit_time, track.delay) else {
                    return Ok(());
                };
                let (first, last) = (&track.segments[0], &track.segments[track.segments.len() - 1]);
                let (end, exit_speed) = last.at(exit);
                let held = (first.start_time - track.arrival_time).max(0.0);
                let (waiting_time, halts) = waiting(&track.segments);
                let place = |time, position| {
                    ground.place(&track, time, position).ok_or_else(|| off_the_road(&track))
                };
                let (from, to) = (place(first.start_time, first.position)?, place(exit, end)?);
                let [inbound, crossing] = [from.lane, to.lane].map(markup_text);
                let (offset, factor) = (to.offset, track.speed_factor);
                writeln!(
                    out,
                    "    <tripinfo id=\"{}\" depart=\"{:.3}\" departLane=\"{inbound}\" \
                     departPos=\"{:.3}\" departSpeed=\"{:.3}\" departDelay=\"{held:.3}\" \
                     arrival=\"{exit:.3}\" arrivalLane=\"{crossing}\" arrivalPos=\"{offset:.3}\" \
                     arrivalSpeed=\"{exit_speed:.3}\" duration=\"{:.3}\" routeLength=\"{:.3}\" \
                     waitingTime=\"{waiting_time:.3}\" waitingCount=\"{halts}\" \
                     stopTime=\"0.000\" timeLoss=\"{:.3}\" rerouteNo=\"0\" \
                     devices=\"tripinfo_{0}\" vType=\"{}\" speedFactor=\"{factor:.2}\"/>",
                    vehicle_id(&track),
                    first.start_time,
                    from.offset,
                    first.speed.max(0.0),
                    exit - first.start_time,
                    end - first.position,
                    (delay - held).max(0.0),
                    classes[track.class],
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
