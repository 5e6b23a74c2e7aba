//! A whole UTDF file, with its settings.

use junctura_input::{Dimension, InputError, Sheet, parse_quantity};

use super::records::{Records, Sections};
use crate::intersection::compass::Approach;
use crate::notes::Notes;

/// Values of a node's `TYPE`.
pub(super) const SIGNALISED: f64 = 0.0;
pub(super) const EXTERNAL: f64 = 1.0;
pub(super) const ROUNDABOUT: f64 = 4.0;

const FOOT: f64 = 0.3048;
const MILE_PER_HOUR: f64 = 0.44704;
/// No length or speed in a file is larger.
const LARGEST_MEASURE: f64 = 1e7;

pub(super) struct File<'a> {
    pub sheet: &'a Sheet,
    pub sections: Sections,
    /// The file's units, in m and m/s.
    pub length_unit: f64,
    pub speed_unit: f64,
    /// Whether volumes are raised by their growth and peak-hour factors.
    pub is_peak: bool,
}

/// The road that comes into a node from one side, in SI units.
pub(super) struct Street<'a> {
    pub name: Option<&'a str>,
    /// From the middle of the node before.
    pub length: Option<f64>,
    pub speed_limit: Option<f64>,
}

impl<'a> File<'a> {
    pub fn read(sheet: &'a Sheet, is_peak: bool, notes: &mut Notes) -> Result<Self, InputError> {
        let sections = Sections::read(sheet)?;
        if sections.lanes.nodes.is_empty() {
            return Err(sheet.error(
                "the file has no [Lanes] section; export it from Synchro as one combined UTDF file",
            ));
        }
        let settings = sections.network.of("", sheet);
        let metric = sections.network.column("data").map(|own| settings.amount("metric", own, 1.0));
        let metric = metric.transpose()?.flatten();
        if metric.is_none() {
            notes.approximate(
                "The file does not state its units, so they are taken to be feet and mph.",
            );
        }
        if is_peak {
            notes.approximate("Each volume is times its Growth and over its PHF, all the hour.");
        } else {
            notes.ignore("Peak-hour and growth factors; --peak-hour applies them.");
        }
        notes.ignore("Bicycles, bus stops and grades.");
        let (length_unit, speed_unit) =
            if metric == Some(1.0) { (1.0, 1.0 / 3.6) } else { (FOOT, MILE_PER_HOUR) };
        Ok(File { sheet, sections, length_unit, speed_unit, is_peak })
    }

    pub fn links(&self, node: &str) -> Records<'_> {
        self.sections.links.of(node, self.sheet)
    }

    pub fn lanes(&self, node: &str) -> Records<'_> {
        self.sections.lanes.of(node, self.sheet)
    }

    /// The scenario's time of day, s.
    pub fn clock(&self) -> Option<f64> {
        let settings = self.sections.network.of("", self.sheet);
        let text = settings.text("scenariotime", self.sections.network.column("data")?)?;
        parse_quantity(text, Dimension::Time).ok().filter(|_| text.contains(':'))
    }

    /// `columns` are those of the approach in `[Lanes]`, which repeat what `[Links]` may lack.
    pub fn street(
        &self,
        node: &str,
        approach: Approach,
        columns: &[usize],
    ) -> Result<Street<'_>, InputError> {
        let (links, lanes) = (self.links(node), self.lanes(node));
        let mut sides = links.section.columns(Approach::from_heading);
        let link = sides.find(|&(_, known)| known == approach).map(|(column, _)| column);
        let measure = |record, unit: f64| {
            let of_link = link.map(|column| (links, column));
            let cells = of_link.into_iter().chain(columns.iter().map(|&column| (lanes, column)));
            let mut values = cells.map(|(own, column)| own.amount(record, column, LARGEST_MEASURE));
            let value = values.find(|value| !matches!(value, Ok(None | Some(0.0))));
            Ok::<_, InputError>(value.transpose()?.flatten().map(|value| value * unit))
        };
        Ok(Street {
            name: link.and_then(|column| links.text("name", column)),
            length: measure("distance", self.length_unit)?,
            speed_limit: measure("speed", self.speed_unit)?,
        })
    }
}
