//! Classes of road user: their names, and which of them to keep so that each vehicle counts once.

use std::collections::HashMap;

use junctura_input::excerpt;

use super::headings::words;
use super::{Entry, Tally};
use crate::notes::Notes;
use crate::traffic::is_heavy;

// Words, parted by spaces. A plural `s` is left off.
const MOTOR: &str = "car auto automobile passenger light medium heavy heavie truck bus buse coach \
    coache lorry lorrie van lgv hgv hv ogv ogv1 ogv2 psv taxi articulated semi trailer motorcycle \
    motorbike moped mcl moto camion voiture pkw lkw other";
const SUMS: &str = "all total combined";
const CAR_UNITS: &str = "pcu pce";
/// Words that may stand beside a class.
const FILLERS: &str = "vehicle veh class classe mode motor motorized motorised traffic count \
    volume only good duty single unit and on in road pedal";
const STREETS: &str = "rd road street ave avenue blvd drive lane station park";
/// How the names of people on foot or bicycle start.
const NOT_MOTOR: [&str; 16] = [
    "ped",
    "bike",
    "bicycl",
    "cycl",
    "crosswalk",
    "pcl",
    "pieton",
    "piéton",
    "velo",
    "vélo",
    "ecolier",
    "écolier",
    "fussg",
    "fahrrad",
    "peaton",
    "bicicl",
];
/// Those of them that are on foot.
const WALKERS: [&str; 7] = ["ped", "pieton", "piéton", "ecolier", "écolier", "fussg", "peaton"];
pub(super) const BICYCLES: &str = "Rows of bicycles";
/// What is left of all vehicles once the heavy ones are taken out.
const REMAINDER: &str = "cars";

fn is_among(word: &str, list: &str) -> bool {
    list.split_whitespace().any(|known| word == known || word.strip_suffix('s') == Some(known))
}

fn is_not_motor_word(word: &str) -> bool {
    NOT_MOTOR.iter().any(|start| word.starts_with(start)) && word != "velocity"
}

fn is_class_word(word: &str) -> bool {
    [MOTOR, SUMS, CAR_UNITS].iter().any(|list| is_among(word, list)) || is_not_motor_word(word)
}

/// Whether text is about people on foot or bicycle.
pub(super) fn is_not_motor_traffic(text: &str) -> bool {
    let words = words(text);
    // A motorcycle may be written `Motor cycle` or `M/Cycle`.
    let is_motor_cycle = words.first().is_some_and(|first| first == "motor" || first == "m");
    !is_motor_cycle && words.iter().any(|word| is_not_motor_word(word))
}

/// Whether text is about people on foot, and not about bicycles alone.
pub(super) fn is_on_foot(text: &str) -> bool {
    let words = words(text);
    let is_walker = |word: &String| {
        WALKERS.iter().any(|start| word.starts_with(start)) && !word.starts_with("pedal")
    };
    words.iter().any(is_walker)
}

/// Whether a value in a column has a class in it, as `Camions lourds` has.
pub(super) fn mentions_class(text: &str) -> bool {
    let words = words(text);
    words.iter().any(|word| is_class_word(word)) && !words.iter().any(|w| is_among(w, STREETS))
}

/// The class, if a caption, a heading or a sheet's name is one and nothing more.
pub(super) fn named(text: &str) -> Option<&str> {
    // As in `Class: Cars`, `Groups Printed- Cars` and `Trucks (3 axles)`.
    let name = text.rsplit(':').next()?.rsplit("- ").next()?.split('(').next()?.trim();
    let words = words(name);
    if matches!(&words[..], [class, number] if class == "class" && number.parse::<u8>().is_ok()) {
        return Some(name);
    }
    let fits = |word: &String| is_class_word(word) || is_among(word, FILLERS) || word.len() == 1;
    // `Cars and bicycles` is no class of bicycles alone.
    let is_mixed = is_not_motor_traffic(name) && words.iter().any(|word| is_among(word, MOTOR));
    (words.iter().any(|word| is_class_word(word)) && words.iter().all(fits) && !is_mixed)
        .then_some(name)
}

/// The words of a heading without those of its class, and the class.
pub(super) fn take_from(heading: &str) -> (Vec<String>, Option<String>) {
    let words = words(heading);
    // `Bus Station Rd` is a street.
    if words.iter().any(|word| is_among(word, STREETS)) {
        return (words, None);
    }
    let (class, others): (Vec<_>, Vec<_>) = words.into_iter().partition(|word| is_class_word(word));
    (others, (!class.is_empty()).then(|| class.join(" ")))
}

/// Whether a class stands for all the others together.
pub(super) fn is_every_class(class: &str) -> bool {
    let words = words(class.split('(').next().unwrap_or(""));
    let is_sum = |word: &String| is_among(word, SUMS) || is_among(word, CAR_UNITS);
    words.iter().any(is_sum) && words.iter().all(|word| is_sum(word) || is_among(word, FILLERS))
}

fn is_in_car_units(class: &str) -> bool {
    words(class).iter().any(|word| is_among(word, CAR_UNITS))
}

/// Drops bicycles, and sums of the other classes unless they are needed.
pub(super) fn keep_motor_traffic(entries: &mut Vec<Entry>, notes: &mut Notes) {
    let is = |entry: &Entry, test: fn(&str) -> bool| entry.class.as_deref().is_some_and(test);
    let sums = "Rows for all classes together";
    let mut counted = drop_if(entries, is_not_motor_traffic, BICYCLES, notes);
    if entries.iter().any(|entry| !is(entry, is_in_car_units)) {
        drop_if(entries, is_in_car_units, sums, notes);
    } else if !entries.is_empty() {
        notes.warn("The figures are in passenger car units, and each is taken as one car.");
    }
    // Beside heavy classes alone, the sum is the only count of the cars.
    if entries.iter().any(|entry| !is(entry, is_every_class) && !is(entry, is_heavy)) {
        let total = drop_if(entries, is_every_class, sums, notes);
        counted += entries.iter().map(Entry::sum).sum::<f64>();
        if total > counted {
            notes.warn(format!(
                "The figures for all classes come to {total}, and those of the single classes, \
                 which are used, to only {counted}."
            ));
        }
    }
    if !entries.is_empty() && entries.iter().all(|entry| is(entry, is_heavy)) {
        notes.warn("Only heavy vehicles are counted, so the site has no cars.");
    }
    let named = entries.iter().find_map(|entry| entry.class.as_deref());
    if let Some(class) = named.filter(|_| entries.iter().any(|entry| entry.class.is_none())) {
        notes.warn(format!(
            "Figures with no class are added to those of {}; if they include them, head them \
             `all vehicles`.",
            excerpt(class)
        ));
    }
}

/// Returns the sum of the figures dropped.
fn drop_if(
    entries: &mut Vec<Entry>,
    is_dropped: fn(&str) -> bool,
    things: &'static str,
    notes: &mut Notes,
) -> f64 {
    let (dropped, kept): (Vec<Entry>, Vec<Entry>) = std::mem::take(entries)
        .into_iter()
        .partition(|entry| entry.class.as_deref().is_some_and(is_dropped));
    *entries = kept;
    notes.skip(things, dropped.len() as u64);
    dropped.iter().map(Entry::sum).sum()
}

/// Takes the heavy vehicles out of the counts of all classes, where a table has only those two.
pub(super) fn separate_cars(tallies: &mut [Tally], notes: &mut Notes) -> Result<(), String> {
    let is_sum = |tally: &Tally| tally.class.as_deref().is_some_and(is_every_class);
    let key = |tally: &Tally| (tally.begin.to_bits(), tally.approach, tally.turns);
    let mut heavy: HashMap<_, u64> = HashMap::new();
    for tally in tallies.iter().filter(|tally| !is_sum(tally)) {
        let sum = heavy.entry(key(tally)).or_default();
        *sum = sum.saturating_add(tally.vehicles);
    }
    for tally in tallies.iter_mut().filter(|tally| is_sum(tally)) {
        tally.class = (!heavy.is_empty()).then(|| REMAINDER.to_owned());
        let Some(heavy) = heavy.get_mut(&key(tally)) else { continue };
        notes.approximate("The cars are all vehicles less the heavy ones.");
        tally.vehicles = tally.vehicles.checked_sub(std::mem::take(heavy)).ok_or_else(|| {
            let movement = format!("{} {}", tally.approach.heading(), tally.turns);
            format!("an interval has more heavy vehicles than vehicles in all, for {movement}")
        })?;
    }
    Ok(())
}
