//! Colours, from Okabe and Ito's set for colour-blind readers.

pub(crate) const INK: &str = "#1f2933";
pub(crate) const MUTED: &str = "#616e7c";
pub(crate) const GRID: &str = "#e4e7eb";

pub(crate) const BLUE: &str = "#0072b2";
const SKY: &str = "#56b4e9";
pub(crate) const PURPLE: &str = "#cc79a7";
pub(crate) const GREEN: &str = "#009e73";
const ORANGE: &str = "#e69f00";
pub(crate) const PALE_GREEN: &str = "#8fd9bf";
pub(crate) const VERMILION: &str = "#d55e00";
pub(crate) const YELLOW: &str = "#f0e442";

pub(crate) const MODES: [(&str, &str); 4] =
    [("free", BLUE), ("following", ORANGE), ("stopping", VERMILION), ("planned", GREEN)];
pub(crate) const GROUPS: [&str; 6] = [BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION];
/// For delays over each of these, in s: the steps between a signal's levels of service. They darken
/// steadily, so they read without colour vision.
pub(crate) const DELAYS: [(f64, &str); 6] = [
    (0.0, "#a5dbc0"),
    (10.0, "#e8c33c"),
    (20.0, "#ee8a2b"),
    (35.0, "#d6452f"),
    (55.0, "#9a1750"),
    (80.0, "#3d0f52"),
];

/// A policy's look. The marker and the dashes tell policies apart in grey print too.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub colour: &'static str,
    pub dashes: &'static str,
    /// A path drawn relative to the marked point.
    pub marker: &'static str,
}

pub(crate) fn style(index: usize) -> Style {
    const STYLES: [(&str, &str, &str); crate::selection::MOST_POLICIES] = [
        (BLUE, "none", "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0z"),
        (VERMILION, "7 3", "m-3-3h6v6h-6z"),
        (GREEN, "14 3", "m0-4.2l3.9 7h-7.8z"),
        (ORANGE, "2 2.5", "m0-4.2l4.2 4.2l-4.2 4.2l-4.2-4.2z"),
        (PURPLE, "8 2.5 2 2.5", "m0 4.2l3.9-7h-7.8z"),
        (SKY, "8 2 2 2 2 2", "m-4.2 0l7 3.9v-7.8z"),
        (INK, "4 6", "m4.2 0l-7 3.9v-7.8z"),
        ("#8a8f98", "1.5 5.5", "m-1.3-4h2.6v2.7h2.7v2.6h-2.7v2.7h-2.6v-2.7h-2.7v-2.6h2.7z"),
    ];
    let (colour, dashes, marker) = STYLES[index % STYLES.len()];
    Style { colour, dashes, marker }
}

/// Blue at -1, near white at 0 and vermilion at 1.
pub(crate) fn diverging(level: f64) -> String {
    let end = if level < 0.0 { [0.0, 92.0, 153.0] } else { [190.0, 72.0, 0.0] };
    let [red, green, blue] =
        end.map(|channel: f64| (247.0 + (channel - 247.0) * level.abs().min(1.0)) as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
