//! The ring of a node that is a roundabout.

use junctura_input::InputError;
use junctura_scenarios::RingDesign;

use super::file::File;
use super::records::NODE;
use crate::notes::Notes;

/// The nearest to the node's own ring that fits in `room`, m. Unless the file says, it has two lanes
/// if it `is_wide`.
pub(super) fn design(
    file: &File<'_>,
    node: &str,
    is_wide: bool,
    room: f64,
    notes: &mut Notes,
) -> Result<RingDesign, InputError> {
    let records = file.sections.nodes.of(node, file.sheet);
    let positive =
        |heading| Ok::<_, InputError>(records.under(NODE, heading)?.filter(|&it| it > 0.0));
    let diameter = positive("outside radius")?.map(|radius| 2.0 * radius * file.length_unit);
    let lanes = positive("roundabout lanes")?.map_or(1 + usize::from(is_wide), |it| it as usize);
    let design = RingDesign::nearest(diameter, lanes, room);
    notes.approximate(
        "A roundabout has its Outside Radius and Roundabout Lanes, or else a usual size. Its speed \
         and its drivers' choice of lane follow from those, and it has no bypass lanes.",
    );
    if design.lanes != lanes || diameter.is_some_and(|given| given != design.diameter) {
        notes.warn(format!(
            "The roundabout {} is drawn {:.0} m across with {} lane(s), the nearest that fits.",
            junctura_input::excerpt(node),
            design.diameter,
            design.lanes
        ));
    }
    Ok(design)
}
