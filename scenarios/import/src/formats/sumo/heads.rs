//! From the letters of a phase's `state` to the lights of movements.

use crate::plan::Light;

/// What decides a movement's light.
#[derive(Clone, Copy)]
pub(super) enum Head {
    /// The letter at this place in each phase's state.
    At(usize),
    /// The signal does not control it.
    Always(Light),
}

/// The movements that a phase's `state` does not show red, each with its light.
pub(super) fn lights(state: &str, heads: &[(usize, Head)]) -> impl Iterator<Item = (usize, Light)> {
    let light = |head: Head| match head {
        Head::Always(light) => Some(light),
        Head::At(place) => match state.as_bytes().get(place)? {
            b'G' | b'O' => Some(Light::Green),
            b'g' | b'o' => Some(Light::Permitted),
            b's' => Some(Light::AfterStop),
            b'y' | b'Y' => Some(Light::Yellow),
            _ => None,
        },
    };
    heads.iter().filter_map(move |&(movement, head)| Some((movement, light(head)?)))
}

/// The movements that have a letter, in the order of those.
pub(super) fn controlled(heads: &[(usize, Head)]) -> Vec<usize> {
    let lettered = heads.iter().filter_map(|&(movement, head)| match head {
        Head::At(place) => Some((place, movement)),
        Head::Always(_) => None,
    });
    let mut lettered: Vec<_> = lettered.collect();
    lettered.sort_unstable();
    lettered.into_iter().map(|(_, movement)| movement).collect()
}
