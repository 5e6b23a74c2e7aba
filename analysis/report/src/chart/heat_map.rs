//! Each policy's ratio to the baseline, over two swept keys.

use junctura_analysis::Summary;

use super::numbers::Numbers;
use super::palette::{GRID, diverging};
use super::plot::{Key, Plot, text};
use super::quantity::Quantity;
use super::scale::{Scale, extent};
use super::{Figure, row, slug};
use crate::selection::Selection;

/// Along each key.
const MOST_CELLS: usize = 25;
/// For figures in cells. They are not the page's colours, which a dark theme swaps.
const ON_DARK: &str = "#fefefe";
const ON_PALE: &str = "#111111";

pub(super) fn heat_maps(
    summary: &Summary,
    selection: &Selection,
    quantities: &[Quantity],
    keys: [usize; 2],
) -> Vec<Figure> {
    let others = selection.policies.iter().filter(|&&policy| policy != summary.baseline);
    let maps = others.flat_map(|&policy| quantities.iter().map(move |quantity| (policy, quantity)));
    maps.map(|(policy, quantity)| heat_map(summary, selection, policy, quantity, keys)).collect()
}

fn ratio_text(ratio: f64) -> String {
    let decimals = usize::from(ratio < 100.0) + usize::from(ratio < 10.0);
    format!("{ratio:.decimals$}")
}

fn heat_map(
    summary: &Summary,
    selection: &Selection,
    policy: usize,
    quantity: &Quantity,
    keys: [usize; 2],
) -> Figure {
    let sweep = &selection.sweep;
    let dimensions = keys.map(|key| &sweep.dimensions[key]);
    let [columns, rows] = dimensions.map(|dimension| dimension.sample(MOST_CELLS));
    let ratio = |across: usize, up: usize| {
        let point =
            sweep.moved(selection.point, &[(keys[0], columns[across]), (keys[1], rows[up])])?;
        let mean = |policy| Some(row(summary, point, policy)?.mean(quantity.measure)?.mean);
        Some(mean(policy)? / mean(summary.baseline)?)
            .filter(|ratio| ratio.is_finite() && *ratio >= 0.0)
    };
    let cells = (0..columns.len()).flat_map(|across| (0..rows.len()).map(move |up| (across, up)));
    let cells: Vec<_> = cells.map(|(across, up)| (across, up, ratio(across, up))).collect();
    // Half and double are equally far from no change.
    let (_, reach) = extent(cells.iter().filter_map(|cell| Some(cell.2?.ln().abs())).chain([0.1]));

    let (name, baseline) =
        (&summary.manifest.policies[policy], &summary.manifest.policies[summary.baseline]);
    let title = format!("{}: {name} ÷ {baseline}", quantity.title);
    let steps = [-1.0, -0.5, 0.0, 0.5, 1.0]
        .map(|level: f64| (ratio_text((level * reach).exp()) + "×", diverging(level)));
    let swatches =
        steps.iter().map(|(label, colour)| (label.as_str(), Key::Swatch(colour.clone())));
    let legend: Vec<_> = std::iter::once((title.as_str(), Key::Heading)).chain(swatches).collect();
    let labels = |axis: usize, places: &[usize]| {
        places.iter().map(|&place| dimensions[axis].labels[place].as_str()).collect()
    };
    let (x_labels, y_labels): (Vec<&str>, Vec<&str>) = (labels(0, &columns), labels(1, &rows));
    let widest = x_labels.iter().map(|label| label.len()).max().unwrap_or(1).min(8);
    let x = Scale::categories(&dimensions[0].title(), &x_labels, 60 / (widest + 1));
    let mut plot = Plot::new(x, Scale::categories(&dimensions[1].title(), &y_labels, 14), &legend);
    let mut numbers = Numbers::new(&[&dimensions[0].key, &dimensions[1].key, &title]);
    for (across, up, ratio) in cells {
        numbers.add(&[x_labels[across], y_labels[up]], &[ratio.unwrap_or(f64::NAN)]);
        let (x, y, level) = (across as f64, up as f64, ratio.map(|ratio| ratio.ln() / reach));
        let figure = ratio.map_or("–".into(), ratio_text);
        let words = format!("{:.20}, {:.20}: {figure}", x_labels[across], y_labels[up]);
        // Cells overlap a little, or hairlines would show between them.
        plot.rectangle(
            [x - 0.5, x + 0.55],
            [y - 0.5, y + 0.55],
            &level.map_or(GRID.into(), diverging),
            Some(&words),
        );
        if columns.len() <= 12 && rows.len() <= 14 {
            let colour =
                if level.is_some_and(|level| level.abs() > 0.68) { ON_DARK } else { ON_PALE };
            plot.overlay += &text(plot.x(x), plot.y(y) + 4.0, "middle", colour, &figure);
        }
    }
    plot.attach(&numbers);

    let mut caption = format!(
        "Ratio of the means; blue is lower than {baseline}.{}",
        sweep.held(selection.point, &keys)
    );
    caption.extend(dimensions.map(|dimension| dimension.followers_note()));
    let [all_columns, all_rows] = dimensions.map(|dimension| dimension.labels.len());
    if columns.len() < all_columns || rows.len() < all_rows {
        caption += &format!(
            " Sampled: {} × {} of {all_columns} × {all_rows} points.",
            columns.len(),
            rows.len()
        );
    }
    Figure {
        name: format!("{}-ratio-{}", quantity.name, slug(policy, name)),
        svg: plot.finish(&title),
        title,
        caption,
    }
}
