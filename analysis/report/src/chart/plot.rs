//! A chart's frame, axes and legend, and the marks that go in it.

use junctura_analysis::markup_text;

use super::labels::{CHARACTER, shortened, shortened_apart, width_of};
use super::numbers::Numbers;
use super::palette::{GRID, INK, MUTED, Style};
use super::scale::Scale;

pub(super) const WIDTH: f64 = 480.0;
const PLOT_HEIGHT: f64 = 240.0;
const FONT_SIZE: f64 = 12.0;
/// In characters.
const LONGEST_TICK: usize = 30;
const LONGEST_KEY: usize = 56;
const LEGEND_ROW: f64 = 18.0;

/// How a legend shows an entry.
#[derive(Clone)]
pub(super) enum Key {
    Marker(Style),
    Marked(Style),
    Line(Style),
    Swatch(String),
    /// Words alone, on a line of their own.
    Heading,
}

pub(super) struct Plot {
    x: Scale,
    y: Scale,
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    legend: String,
    /// What is drawn within the axes, and cut off at them.
    pub marks: String,
    /// What is drawn over everything, and may lie outside.
    pub overlay: String,
}

pub(super) fn text(x: f64, y: f64, anchor: &str, colour: &str, content: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}" fill="{colour}">{}</text>"#,
        markup_text(content)
    )
}

/// Text with a halo, to be read over lines.
pub(super) fn haloed(text: &str) -> String {
    format!(
        r##"<g stroke="#fff" stroke-width="3" stroke-linejoin="round" paint-order="stroke">{text}</g>"##
    )
}

fn shorten_ticks(scale: &mut Scale, most: usize) {
    let short = shortened_apart(&Vec::from_iter(scale.ticks.iter().map(|it| it.1.as_str())), most);
    scale.ticks.iter_mut().zip(short).for_each(|((_, label), short)| *label = short);
}

fn marker(x: f64, y: f64, style: Style, hollow: bool) -> String {
    let (Style { colour, marker, .. }, fill) = (style, if hollow { "#fff" } else { style.colour });
    format!(
        r#"<path d="M{x:.1} {y:.1}{marker}" fill="{fill}" stroke="{colour}" stroke-width="1.2"/>"#
    )
}

fn stroke(path: &str, Style { colour, dashes, .. }: Style, width: f64) -> String {
    format!(
        "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
         stroke-dasharray=\"{dashes}\" stroke-linejoin=\"round\"/>"
    )
}

impl Plot {
    pub fn new(mut x: Scale, mut y: Scale, legend: &[(&str, Key)]) -> Self {
        shorten_ticks(&mut y, LONGEST_TICK);
        let widest =
            y.ticks.iter().map(|(_, label)| width_of(label)).fold(3.0 * CHARACTER, f64::max);
        let (left, right) = (widest + if y.title.is_empty() { 14.0 } else { 34.0 }, WIDTH - 16.0);
        let room = ((right - left) / x.ticks.len().max(1) as f64 / CHARACTER).max(8.0);
        if !x.has_grid {
            shorten_ticks(&mut x, room as usize);
        }

        let (mut keys, mut across, mut down) = (String::new(), left, 11.0);
        let labels = shortened_apart(&Vec::from_iter(legend.iter().map(|it| it.0)), LONGEST_KEY);
        for (label, (_, key)) in labels.into_iter().zip(legend) {
            let indent = if matches!(key, Key::Swatch(_) | Key::Marker(_)) { 16.0 } else { 29.0 };
            if across > left && across + indent + width_of(&label) > WIDTH {
                (across, down) = (left, down + LEGEND_ROW);
            }
            let line = |style: &Style| stroke(&format!("M{across:.1} {down}h24"), *style, 1.8);
            let mark = match key {
                Key::Heading => {
                    keys += &text(left, down + 4.0, "start", INK, &label);
                    down += LEGEND_ROW;
                    continue;
                }
                Key::Marked(style) => line(style) + &marker(across + 12.0, down, *style, false),
                Key::Marker(style) => marker(across + 6.0, down, *style, false),
                Key::Line(style) => line(style),
                Key::Swatch(colour) => {
                    format!(r#"<path d="M{across:.1} {down}m0-5.5h11v11h-11z" fill="{colour}"/>"#)
                }
            };
            keys += &mark;
            keys += &text(across + indent, down + 4.0, "start", INK, &label);
            across += indent + width_of(&label) + 10.0;
        }
        let top = down + 17.0;
        Plot {
            x,
            y,
            left,
            right,
            top,
            bottom: top + PLOT_HEIGHT,
            legend: keys,
            marks: String::new(),
            overlay: String::new(),
        }
    }

    pub fn with_height(self, height: f64) -> Self {
        Plot { bottom: self.top + height, ..self }
    }

    pub fn attach(&mut self, numbers: &Numbers) {
        self.overlay += &numbers.metadata();
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left + self.x.share(value) * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom - self.y.share(value) * (self.bottom - self.top)
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = (f64, f64)>, style: Style, width: f64) {
        let points: Vec<String> =
            points.into_iter().map(|(x, y)| format!("{:.1} {:.1}", self.x(x), self.y(y))).collect();
        if points.len() > 1 {
            self.marks += &stroke(&format!("M{}", points.join(" ")), style, width);
        }
    }

    /// Shades between a low and a high value at each x.
    pub fn band(&mut self, spans: &[(f64, f64, f64)], colour: &str) {
        let outline = spans
            .iter()
            .map(|&(x, low, _)| (x, low))
            .chain(spans.iter().rev().map(|&(x, _, high)| (x, high)));
        let outline: Vec<String> =
            outline.map(|(x, y)| format!("{:.1} {:.1}", self.x(x), self.y(y))).collect();
        if spans.len() > 1 {
            self.marks += &format!(
                r#"<path d="M{}z" fill="{colour}" fill-opacity="0.16"/>"#,
                outline.join(" ")
            );
        }
    }

    /// A marker, with the words that hovering shows.
    pub fn point(&mut self, (x, y): (f64, f64), style: Style, hollow: bool, words: &str) {
        self.overlay += &format!(
            "<g><title>{}</title>{}</g>",
            markup_text(words),
            marker(self.x(x), self.y(y), style, hollow)
        );
    }

    pub fn rectangle(&mut self, xs: [f64; 2], ys: [f64; 2], colour: &str, words: Option<&str>) {
        let ([left, right], [bottom, top]) = (xs.map(|x| self.x(x)), ys.map(|y| self.y(y)));
        self.marks += &format!(
            r#"<path d="M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z" fill="{colour}""#
        );
        self.marks += &words
            .map_or("/>".into(), |words| format!("><title>{}</title></path>", markup_text(words)));
    }

    /// A faint band that gathers the marks of one category.
    pub fn column(&mut self, x: f64, half_width: f64) {
        self.marks += "<g opacity=\"0.06\">";
        self.rectangle([x - half_width, x + half_width], [self.y.low, self.y.high], MUTED, None);
        self.marks += "</g>";
    }

    /// An interval between two points that share an x or a y.
    pub fn whisker(&mut self, from: (f64, f64), to: (f64, f64)) {
        let cap = if from.0 == to.0 { "m-2.5 0h5m-2.5 0" } else { "m0-3.5v7m0-3.5" };
        let path = format!(
            "M{:.1} {:.1}{cap}L{:.1} {:.1}{cap}",
            self.x(from.0),
            self.y(from.1),
            self.x(to.0),
            self.y(to.1)
        );
        self.marks += &format!(r#"<path d="{path}" fill="none" stroke="{INK}"/>"#);
    }

    pub fn finish(self, description: &str) -> String {
        let Plot { left, right, top, bottom, .. } = self;
        let (mut grid, mut axes, mut labels) =
            (String::new(), format!("M{left:.1} {top}V{bottom}H{right}"), String::new());
        for (value, label) in &self.x.ticks {
            let x = self.x(*value);
            grid.extend(self.x.has_grid.then(|| format!("M{x:.1} {top}V{bottom}")));
            axes += &format!("M{x:.1} {bottom}v4");
            let within = x.min(WIDTH - width_of(label) / 2.0);
            labels += &text(within, bottom + 17.0, "middle", MUTED, label);
        }
        for (value, label) in &self.y.ticks {
            let y = self.y(*value);
            grid.extend(self.y.has_grid.then(|| format!("M{left:.1} {y:.1}H{right}")));
            axes += &format!("M{left:.1} {y:.1}h-4");
            labels += &text(
                left - 7.0,
                y + 4.0,
                "end",
                if self.y.title.is_empty() { INK } else { MUTED },
                label,
            );
        }
        labels += &text(
            (left + right) / 2.0,
            bottom + 36.0,
            "middle",
            INK,
            &shortened(&self.x.title, 60),
        );
        let y_title =
            text(-(top + bottom) / 2.0, 15.0, "middle", INK, &shortened(&self.y.title, 42));
        let (height, width) = (bottom - top, right - left);
        let body = format!(
            r#"<path d="M0 0{grid}" fill="none" stroke="{GRID}"/>
<svg data-up="{} {}" x="{left:.1}" y="{top}" width="{width:.1}" height="{height}"
 viewBox="{left:.1} {top} {width:.1} {height}">{}</svg>
<path d="{axes}" fill="none" stroke="{MUTED}"/>{labels}<g transform="rotate(-90)">{y_title}</g>
<g class="legend">{}</g>{}"#,
            self.y.low, self.y.high, self.marks, self.legend, self.overlay,
        );
        document(description, bottom + 44.0, &body)
    }
}

/// A whole SVG document around `body`.
pub(super) fn document(description: &str, height: f64, body: &str) -> String {
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}"
 viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{}"
 font-family="Helvetica, Arial, sans-serif" font-size="{FONT_SIZE}">
<rect width="100%" height="100%" fill="#fff"/>{body}</svg>
"##,
        markup_text(description),
    )
}
