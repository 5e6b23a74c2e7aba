//! Small charts of a formula, as a line, against what runs gave, as dots.

const COLOURS: [&str; 2] = ["#0072b2", "#d55e00"];
const LEFT: f64 = 85.0;
const RIGHT: f64 = 500.0;
const TOP: f64 = 70.0;
const BOTTOM: f64 = 290.0;

pub struct Series {
    pub name: String,
    /// The variable, the formula's value and the measured one, in order.
    pub points: Vec<[f64; 3]>,
}

/// Writes `NAME.svg` among the tests' temporary files. `ticks` are on the upright axis, which is
/// linear in `scale` of a value.
pub fn draw(name: &str, labels: [&str; 2], ticks: &[f64], scale: fn(f64) -> f64, all: &[Series]) {
    let variables: Vec<f64> = all[0].points.iter().map(|point| point[0]).collect();
    let share = |value: f64, among: &[f64], scale: fn(f64) -> f64| {
        (scale(value) - scale(among[0])) / (scale(among[among.len() - 1]) - scale(among[0]))
    };
    let x = |value| (LEFT + (RIGHT - LEFT) * share(value, &variables, |it| it)).round();
    let y = |value| (10.0 * (BOTTOM + (TOP - BOTTOM) * share(value, ticks, scale))).round() / 10.0;
    let text = |x: f64, y: f64, anchor: &str, colour: &str, words: &str| {
        format!("<text x='{x}' y='{y}' text-anchor='{anchor}' fill='{colour}'>{words}</text>")
    };
    let mut parts = vec![
        "<svg xmlns='http://www.w3.org/2000/svg' width='520' height='340' font-size='13' \
         font-family='sans-serif'><rect width='520' height='340' fill='white'/>"
            .to_owned(),
        text(10.0, 18.0, "start", "black", labels[1]),
        text(0.5 * (LEFT + RIGHT), BOTTOM + 40.0, "middle", "black", labels[0]),
    ];
    for &tick in ticks {
        parts.push(format!("<path d='M{LEFT} {}H{RIGHT}' stroke='#ddd'/>", y(tick)));
        parts.push(text(LEFT - 8.0, y(tick) + 4.0, "end", "black", &tick.to_string()));
    }
    for &variable in &variables {
        parts.push(text(x(variable), BOTTOM + 20.0, "middle", "black", &variable.to_string()));
    }
    for ((series, colour), row) in all.iter().zip(COLOURS).zip([38.0, 54.0]) {
        parts.push(text(LEFT, row, "start", colour, &series.name));
        let corner = |point: &[f64; 3]| format!("{},{} ", x(point[0]), y(point[1]));
        let line: String = series.points.iter().map(corner).collect();
        parts.push(format!("<polyline points='{line}' fill='none' stroke='{colour}'/>"));
        for &[variable, _, measured] in &series.points {
            let (x, y) = (x(variable), y(measured));
            parts.push(format!("<circle cx='{x}' cy='{y}' r='4' fill='{colour}'/>"));
        }
        println!("{}: {:.3?}", series.name, series.points);
    }
    let path = format!("{}/{name}.svg", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(path, parts.join("\n") + "\n</svg>\n").unwrap();
}
