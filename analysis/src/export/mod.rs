//! Results in other programs' formats. Every export streams, in bounded memory.

mod fcd;
mod table;
mod tripinfo;

use std::io::{BufWriter, Write};

use junctura_engine::{Model, VehicleClass};

use crate::error::{Result, StoreError};
use crate::{Departure, Track, markup_text};

/// Writes an XML document whose root is `root`, in the SUMO schema `schema`. It says at its top if
/// it is of a run that departs from the stored one.
fn sumo_document<W: Write>(
    out: W,
    root: &str,
    schema: &str,
    departure: Option<&Departure>,
    body: impl FnOnce(&mut BufWriter<W>) -> Result<()>,
) -> Result<()> {
    const XSI: &str = "http://www.w3.org/2001/XMLSchema-instance";
    let mut out = BufWriter::new(out);
    let caution = departure.map_or(String::new(), |departure| {
        format!("<!-- {departure} This file shows the new run, not the stored one. -->\n")
    });
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <!-- Written by junctura. -->\n\
         {caution}<{root} xmlns:xsi=\"{XSI}\" \
         xsi:noNamespaceSchemaLocation=\"http://sumo.dlr.de/xsd/{schema}\">"
    )
    .map_err(StoreError::Output)?;
    body(&mut out)?;
    writeln!(out, "</{root}>").and_then(|()| out.flush()).map_err(StoreError::Output)
}

/// The source's name for a vehicle, or else its number, ready for an attribute.
fn vehicle_id(track: &Track) -> String {
    track.name.as_deref().map_or_else(|| track.vehicle.to_string(), markup_text)
}

fn class_names(model: &Model) -> Vec<String> {
    let has_twin = |name: &str| model.classes.iter().any(|it| it.name == name && !it.automated);
    let name = |class: &VehicleClass| {
        let suffix = if class.automated && has_twin(&class.name) { ".automated" } else { "" };
        markup_text(&class.name) + suffix
    };
    model.classes.iter().map(name).collect()
}

fn off_the_road(track: &Track) -> StoreError {
    StoreError::Request(format!("vehicle {} is on no lane of the stored scenario", track.vehicle))
}
