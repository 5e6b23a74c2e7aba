//! Fitting names into a chart.

/// About the mean width of a character.
pub(super) const CHARACTER: f64 = 6.4;

pub(super) fn width_of(label: &str) -> f64 {
    label.chars().count() as f64 * CHARACTER
}

pub(super) fn shortened(label: &str, most: usize) -> String {
    if label.chars().count() > most {
        label.chars().take(most - 1).chain(['…']).collect()
    } else {
        label.into()
    }
}

/// Shortens labels so that those that differ still do. One that would read as another keeps the
/// place where they part.
pub(super) fn shortened_apart(labels: &[&str], most: usize) -> Vec<String> {
    let shorten = |label: &&str| {
        let shared =
            |other: &&str| label.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
        let parting = labels.iter().filter(|other| *other != label).map(shared).max().unwrap_or(0);
        let letters: Vec<char> = label.chars().collect();
        if letters.len() <= most || parting + 1 < most {
            return shortened(label, most);
        }
        let (head, tail) = (most / 3, most - most / 3 - 1);
        let from = parting.saturating_sub(tail / 2).min(letters.len() - tail);
        let rest = shortened(&String::from_iter(&letters[from..]), tail);
        format!("{}…{rest}", String::from_iter(&letters[..head]))
    };
    let short: Vec<String> = labels.iter().map(shorten).collect();
    // Labels that part in several places may still read alike. Their order then tells them apart.
    let numbered = |(nth, own): (usize, &String)| {
        let is_twin = |(other, label): (&String, &&str)| other == own && *label != labels[nth];
        if short.iter().zip(labels).any(is_twin) {
            format!("{own} ({})", nth + 1)
        } else {
            own.clone()
        }
    };
    short.iter().enumerate().map(numbered).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_that_differ_still_do() {
        let long = ["signal with a green of 12 s", "signal with a green of 20 s", "hd"];
        assert_eq!(shortened_apart(&long, 15), ["signa…n of 12 s", "signa…n of 20 s", "hd"]);
        let twice = ["a", "b"].map(|x| ["c", "d"].map(|y| format!("{0}{x}{0}{y}", "-".repeat(30))));
        let short = shortened_apart(&Vec::from_iter(twice.iter().flatten().map(|it| &it[..])), 12);
        assert_eq!(std::collections::HashSet::<_>::from_iter(&short).len(), 4);
    }
}
