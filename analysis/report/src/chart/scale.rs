//! An axis: its range and its ticks.

use junctura_analysis::Units;

use crate::terms::{minute_of_day, time_of_day};

/// A quantity that falls to this is as good as zero, which a logarithmic scale cannot show.
pub(super) const LEAST_ON_LOG: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Scale {
    pub title: String,
    pub low: f64,
    pub high: f64,
    logarithmic: bool,
    pub ticks: Vec<(f64, String)>,
    pub has_grid: bool,
}

/// The least and greatest of the finite values; 0 to 1 if there is none.
pub(super) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.abs() < 1e100);
    finite
        .map(|value| (value, value))
        .reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
        .unwrap_or((0.0, 1.0))
}

impl Scale {
    /// Exactly this range.
    pub fn linear(title: &str, low: f64, high: f64) -> Self {
        let (low, high) = extent([low, high]);
        let high = if high - low > 1e-9 * low.abs().max(1.0) { high } else { low + 1.0 };
        let step = round_step(high - low);
        let decimals = (-step.log10().floor()).max(0.0) as usize;
        let first = (low / step - 1e-9).ceil();
        let values = (0..12)
            .map(|nth| (first + f64::from(nth)) * step)
            .take_while(|&value| value <= high + 1e-9 * step);
        let ticks =
            values.map(|value| (value, format!("{value:.decimals$}").replace('-', "−"))).collect();
        Scale { title: title.into(), low, high, logarithmic: false, ticks, has_grid: true }
    }

    /// For values in metres, with round ticks in the reader's unit.
    pub fn distance(title: &str, units: Units, low: f64, high: f64) -> Self {
        let (unit, size) = units.length();
        let mut scale = Scale::linear(&format!("{title} ({unit})"), low / size, high / size);
        scale.ticks.iter_mut().for_each(|(value, _)| *value *= size);
        Scale { low: scale.low * size, high: scale.high * size, ..scale }
    }

    /// For seconds of a run, read on its clock if it has one. `caveat` ends the title.
    pub fn time(clock: Option<f64>, caveat: &str, low: f64, high: f64) -> Self {
        const MOST_TICKS: f64 = 6.0;
        const STEPS: [u32; 15] =
            [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 10_800, 21_600];
        let scale = Scale::linear(&format!("Time (s){caveat}"), low, high);
        let step =
            STEPS.map(f64::from).into_iter().find(|it| scale.high - scale.low <= MOST_TICKS * it);
        let Some((clock, step)) = clock.zip(step) else { return scale };
        let words = if step < 60.0 { time_of_day } else { minute_of_day };
        let first = step * ((clock + scale.low) / step).ceil();
        let times = (0..).map(|nth| first + step * f64::from(nth));
        let ticks = times.map(|it| (it - clock, words(it))).take_while(|it| it.0 <= scale.high);
        Scale { title: format!("Time of day{caveat}"), ticks: ticks.collect(), ..scale }
    }

    /// From zero to a round number above `high`.
    pub fn from_zero(title: &str, high: f64) -> Self {
        let high = if high > 1e-6 { high * 1.03 } else { 1.0 };
        Scale::linear(title, 0.0, (high / round_step(high)).ceil() * round_step(high))
    }

    /// A positive range, with a little room at each end.
    pub fn logarithmic(title: &str, low: f64, high: f64) -> Self {
        let room = (high / low).powf(0.05);
        let (low, high) = (low / room, high * room);
        let decades = (high / low).log10();
        let multiples: &[f64] = if decades < 2.7 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let powers = (low.log10().floor() as i32..=high.log10() as i32)
            .step_by((decades / 7.0) as usize + 1);
        let tick = |power: i32, multiple: f64| {
            let (value, decimals) = (multiple * 10f64.powi(power), (-power).max(0) as usize);
            (
                value,
                if power.abs() < 6 {
                    format!("{value:.decimals$}")
                } else {
                    format!("{multiple}e{power}")
                },
            )
        };
        let ticks =
            powers.flat_map(|power| multiples.iter().map(move |&multiple| tick(power, multiple)));
        let ticks = ticks.filter(|(value, _)| (low..=high).contains(value)).collect();
        Scale { title: title.into(), low, high, logarithmic: true, ticks, has_grid: true }
    }

    /// For a quantity that is not negative: from zero, unless that would flatten the small values.
    pub fn for_magnitudes(title: &str, (low, high): (f64, f64)) -> Self {
        if low > LEAST_ON_LOG && high / low > 40.0 {
            Scale::logarithmic(title, low, high)
        } else {
            Scale::from_zero(title, high)
        }
    }

    /// For a swept key's ascending values: logarithmic if they are spread more like that.
    pub fn for_settings(title: &str, values: &[f64]) -> Self {
        let (low, high) = extent(values.iter().copied());
        let middle = values.get(values.len() / 2).copied().unwrap_or(low);
        if low > 1e-100 && high / low >= 30.0 && middle < 0.2 * high {
            return Scale::logarithmic(title, low, high);
        }
        Scale::linear(title, low - 0.04 * (high - low), high + 0.04 * (high - low))
    }

    /// Labels at 0, 1, 2 and so on, of which at most `most_ticks` are written.
    pub fn categories(title: &str, labels: &[&str], most_ticks: usize) -> Self {
        let ticks = labels.iter().zip(0..).step_by(labels.len().div_ceil(most_ticks).max(1));
        let ticks = ticks.map(|(label, place)| (f64::from(place), (*label).into())).collect();
        Scale {
            title: title.into(),
            low: -0.5,
            high: labels.len().max(1) as f64 - 0.5,
            logarithmic: false,
            ticks,
            has_grid: false,
        }
    }

    pub fn without_grid(self) -> Self {
        Scale { has_grid: false, ..self }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let map =
            |value: f64| if self.logarithmic { value.max(self.low / 2.0).ln() } else { value };
        (map(value) - map(self.low)) / (map(self.high) - map(self.low))
    }
}

/// 1, 2 or 5 times a power of ten, giving about six ticks.
fn round_step(span: f64) -> f64 {
    let power = 10f64.powf((span / 7.0).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|multiple| multiple * power)
        .find(|step| span / step <= 7.5)
        .unwrap_or(10.0 * power)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: Scale) -> String {
        scale.ticks.into_iter().map(|(_, label)| label).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(labels(Scale::from_zero("", 0.27)), "0.00 0.05 0.10 0.15 0.20 0.25 0.30");
        assert_eq!(labels(Scale::linear("", -210.0, 16.0)), "−200 −150 −100 −50 0");
        assert_eq!(labels(Scale::for_settings("", &[0.1, 1.0, 10.0])), "0.1 0.2 0.5 1 2 5 10");
        assert_eq!(labels(Scale::for_magnitudes("", (0.5, 3000.0))), "1 10 100 1000");
        assert_eq!(labels(Scale::time(Some(25_230.0), "", 0.0, 200.0)), "07:01 07:02 07:03");
        let feet = Scale::distance("", Units::Us, 0.0, 100.0);
        assert_eq!(feet.ticks[2], (30.48, "100".into()));
    }

    #[test]
    fn degenerate_ranges_still_give_an_axis() {
        for (low, high) in [(0.0, 0.0), (5.0, 5.0), (f64::NAN, f64::INFINITY)] {
            let scale = Scale::linear("", low, high);
            assert!(scale.ticks.len() > 1 && scale.share(0.0).is_finite());
        }
    }
}
