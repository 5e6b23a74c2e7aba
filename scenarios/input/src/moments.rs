//! The times of a demand table, whose meaning can be settled only when all have been read.

use crate::{
    Calendar, Dimension, InputError, Record, Sheet, carry_past_midnight, excerpt, split_moment,
};

#[derive(Default)]
pub(crate) struct Moments {
    calendar: Calendar,
    /// The date of each time read.
    places: Vec<usize>,
    any_undated: bool,
    any_not_clock: bool,
    first_zone: Option<f64>,
    /// The first time such as `0730`, which stands as a fault unless another shows that they are
    /// seconds.
    padded: Option<InputError>,
    any_surely_seconds: bool,
}

impl Moments {
    /// Reads a time, and notes its date, which is in the same cell or in `date_column`.
    pub fn read(
        &mut self,
        record: Record<'_>,
        column: usize,
        date_column: usize,
    ) -> Result<f64, InputError> {
        let cell = record.required(column)?;
        let ambiguous = |other: &str| {
            record.error(column, format!("{} may be a clock time or {other}", excerpt(cell)))
        };
        let (date, time, zone) = split_moment(cell);
        if time.is_empty() && cell.len() <= 8 && cell.contains('.') {
            return Err(ambiguous("a date; write it as 07:30:15 or 2024-03-31"));
        }
        let is_clock = time.contains(':');
        self.any_not_clock |= !is_clock;
        if record.names_unit(column) || !fits_a_clock(cell) {
            self.any_surely_seconds = true;
        } else if cell.starts_with('0') && self.padded.is_none() {
            self.padded = Some(ambiguous(
                "seconds; write it as 07:30, or put a unit in the heading: `time (s)`",
            ));
        }
        // Only a clock time belongs to a date; a time in seconds already counts from the start.
        match date.or_else(|| record.text(date_column).filter(|_| is_clock)) {
            Some(date) => self.places.push(self.calendar.note(date)),
            None => self.any_undated = true,
        }
        if self.any_undated && !self.places.is_empty() {
            return Err(record.error(
                column,
                "some times have a date and some do not; give all of them one, or none",
            ));
        }
        let time =
            record.quantity(column, if time.is_empty() { "0" } else { time }, Dimension::Time)?;
        Ok(time - (zone - *self.first_zone.get_or_insert(zone)))
    }

    /// Puts the times, in the order read, on their days.
    pub fn settle<'t>(
        self,
        times: impl Iterator<Item = &'t mut f64>,
        sheet: &Sheet,
    ) -> Result<(), InputError> {
        if let Some(fault) = self.padded.filter(|_| !self.any_surely_seconds) {
            return Err(fault);
        }
        if self.any_undated && !self.any_not_clock {
            carry_past_midnight(times);
            return Ok(());
        }
        let offsets = self.calendar.offsets().map_err(|cause| sheet.error(cause))?;
        times.zip(&self.places).for_each(|(time, &place)| *time += offsets[place]);
        Ok(())
    }
}

/// Whether the cell could be hours and minutes, and perhaps seconds, with no colons.
fn fits_a_clock(cell: &str) -> bool {
    let digits = cell.as_bytes();
    [4, 6].contains(&digits.len())
        && digits.iter().all(u8::is_ascii_digit)
        && &digits[..2] <= b"24".as_slice()
        && digits[2..].iter().step_by(2).all(|&tens| tens < b'6')
}
