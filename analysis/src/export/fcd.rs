//! SUMO's floating-car data: every vehicle's place at regular times.

use std::io::Write;
use std::ops::RangeInclusive;

use junctura_engine::Model;

use super::{class_names, off_the_road, sumo_document, vehicle_id};
use crate::error::{Result, StoreError};
use crate::{Ground, Resimulator, Store, Track, markup_text};

/// A step this many seconds past the end is the last one: three periods of 0.1 exceed 0.3.
const ROUNDING: f64 = 1e-6;

impl Store {
    /// Writes one run in SUMO's FCD format, every `period` seconds from the start of `window`
    /// until it or the run ends. A step that falls on that end is written. Results of another model
    /// give a [new run](Store::rerun), and a comment says so if that departs from the stored one.
    ///
    /// # Errors
    /// If the period is under a millisecond, the window is not within the run, the run is not
    /// stored, or reading, simulating or writing fails.
    pub fn export_fcd(
        &self,
        run: u64,
        window: RangeInclusive<f64>,
        period: f64,
        resimulator: &dyn Resimulator,
        out: impl Write,
    ) -> Result<()> {
        if let Some(new) = self.rerun(&[run], resimulator)? {
            return new.export_fcd(run, window, period, resimulator, out);
        }
        // A window within the stored run is no error, even if the new one is over by then.
        let departure = self.departure_of(run);
        let stored_end = departure.map_or(0.0, |departure| departure.stored_end);
        let (start, end_time) = (*window.start(), self.end_time(run)?.max(stored_end));
        if !(period.is_finite() && period >= 0.001) {
            return Err(StoreError::Request("the period must be at least 0.001 s".into()));
        }
        if window.is_empty() || !(0.0..=end_time).contains(&start) {
            return Err(StoreError::Request(format!(
                "the time window must start within the run, 0 to {end_time:.1} s, and end no \
                 earlier"
            )));
        }
        let model = self.model(run, resimulator)?;
        let mut steps = Steps {
            model: &model,
            ground: Ground::new(&model),
            classes: class_names(&model),
            start,
            end: window.end().min(end_time),
            period,
            written: 0,
            tracks: Vec::new(),
        };
        sumo_document(out, "fcd-export", "fcd_file.xsd", departure, |out| {
            self.try_tracks(run, window, resimulator, &mut |track, horizon| {
                steps.tracks.push(track);
                steps.write_before(horizon, out)
            })?;
            steps.write_before(f64::INFINITY, out)
        })
    }
}

struct Steps<'a> {
    model: &'a Model,
    ground: Ground<'a>,
    classes: Vec<String>,
    start: f64,
    end: f64,
    period: f64,
    written: u64,
    /// Those that may be on the road at a step not yet written.
    tracks: Vec<Track>,
}

impl Steps<'_> {
    fn write_before(&mut self, horizon: f64, out: &mut impl Write) -> Result<()> {
        loop {
            let step = self.start + self.written as f64 * self.period;
            let time = step.min(self.end);
            if time >= horizon || step > self.end + ROUNDING {
                return Ok(());
            }
            self.tracks
                .retain(|track| track.segments.last().is_some_and(|last| last.end_time >= time));
            writeln!(out, "    <timestep time=\"{time:.3}\">").map_err(StoreError::Output)?;
            self.tracks.iter().try_for_each(|track| self.write_vehicle(track, time, out))?;
            writeln!(out, "    </timestep>").map_err(StoreError::Output)?;
            self.written += 1;
        }
    }

    fn write_vehicle(&self, track: &Track, time: f64, out: &mut impl Write) -> Result<()> {
        let begun = track.segments.partition_point(|segment| segment.start_time <= time);
        let Some(segment) = track.segments[..begun].last() else { return Ok(()) };
        let (position, speed) = segment.at(time);
        let place = self.ground.place(track, time, position).ok_or_else(|| off_the_road(track))?;
        let ([x, y], offset, lane) = (place.point, place.offset, markup_text(place.lane));
        let rear =
            self.ground.place(track, time, position - self.model.classes[track.class].length);
        let rear = rear.map_or(place.point, |rear| rear.point);
        // Clockwise from north, rounded first so that it never reads 360.
        let angle = (((x - rear[0]).atan2(y - rear[1]).to_degrees() * 100.0).round() / 100.0
            + 360.0)
            % 360.0;
        writeln!(
            out,
            "        <vehicle id=\"{}\" x=\"{x:.3}\" y=\"{y:.3}\" angle=\"{angle:.2}\" \
             type=\"{}\" speed=\"{speed:.3}\" pos=\"{offset:.3}\" lane=\"{lane}\" \
             slope=\"0.00\" acceleration=\"{:.3}\"/>",
            vehicle_id(track),
            self.classes[track.class],
            segment.acceleration,
        )
        .map_err(StoreError::Output)
    }
}
