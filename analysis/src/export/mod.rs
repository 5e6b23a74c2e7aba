//! Results in other programs' formats. Every export streams, in bounded memory.

mod fcd;
mod table;
mod tripinfo;

use std::io::{BufWriter, Write};

use junctura_engine::{Layout, Model};

use crate::error::{Result, StoreError};
use crate::markup_text;

/// Writes an XML document whose root is `root`, in the SUMO schema `schema`.
fn sumo_document<W: Write>(
    out: W,
    root: &str,
    schema: &str,
    body: impl FnOnce(&mut BufWriter<W>) -> Result<()>,
) -> Result<()> {
    const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    let mut out = BufWriter::new(out);
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!-- Written by junctura. -->\n\
         <{root} xmlns:xsi=\"{XSI}\" \
         xsi:noNamespaceSchemaLocation=\"http://sumo.dlr.de/xsd/{schema}\">"
    )
    .map_err(StoreError::Output)?;
    body(&mut out)?;
    writeln!(out, "</{root}>").and_then(|()| out.flush()).map_err(StoreError::Output)
}

/// SUMO's names for what a model numbers, ready for attributes.
struct Names {
    classes: Vec<String>,
    /// For each movement, its lane up to the stop line and its lane from there on.
    lanes: Vec<[String; 2]>,
}

impl Names {
    fn new(model: &Model) -> Self {
        let layout = &model.layout;
        let lanes = (0..layout.movements().len()).map(|movement| {
            let index = index_from_kerb(layout, movement);
            [
                format!("{}_{index}", layout.branch_of(movement).name()),
                format!(":{}_{index}", layout.movement_name(movement)),
            ]
        });
        Names {
            classes: model.classes.iter().map(|class| markup_text(&class.name)).collect(),
            lanes: lanes.collect(),
        }
    }
}

fn index_from_kerb(layout: &Layout, movement: usize) -> usize {
    let own = &layout.lanes()[layout.movements()[movement].lane];
    layout.lanes().iter().filter(|lane| lane.branch == own.branch && lane.rank > own.rank).count()
}

fn approach_length(layout: &Layout, movement: usize) -> f64 {
    layout.lanes()[layout.movements()[movement].lane].length()
}
