//! A set of numbers that mostly follow one another, as those of vehicles and bubbles do.

use std::collections::BTreeMap;

/// Its memory follows the gaps, and not the count.
#[derive(Default)]
pub(crate) struct Numbers {
    /// The first and the last of each unbroken range.
    ranges: BTreeMap<u64, u64>,
}

impl Numbers {
    pub fn contains(&self, number: u64) -> bool {
        self.range_before(number).is_some_and(|(_, last)| number <= last)
    }

    /// Whether it is new.
    pub fn insert(&mut self, number: u64) -> bool {
        let first = match self.range_before(number) {
            Some((_, last)) if number <= last => return false,
            Some((first, last)) if last + 1 == number => first,
            _ => number,
        };
        let above = number.checked_add(1).and_then(|next| self.ranges.remove(&next));
        self.ranges.insert(first, above.unwrap_or(number));
        true
    }

    fn range_before(&self, number: u64) -> Option<(u64, u64)> {
        self.ranges.range(..=number).next_back().map(|(&first, &last)| (first, last))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_in_any_order_close_up_into_one_range() {
        let (mut numbers, mut plain) = (Numbers::default(), [false; 101]);
        for number in (0..150).map(|step| step * 37 % 101) {
            let is_new = !std::mem::replace(&mut plain[number as usize], true);
            assert_eq!(numbers.insert(number), is_new);
            assert!((0..).zip(plain).all(|(number, is_in)| numbers.contains(number) == is_in));
        }
        assert_eq!(numbers.ranges.len(), 1);
        assert!(numbers.insert(u64::MAX) && !numbers.insert(u64::MAX));
    }
}
