//! Ways to group the vehicles of a lane into bubbles.

mod kmeans;
mod rules;

pub use kmeans::{KMeans, Lloyd};
pub use rules::{FixedSize, GapThreshold};

/// Splits a lane's vehicles into bubbles of consecutive vehicles.
pub trait Clusterer {
    /// Pushes onto `starts`, in ascending order, the index at which each bubble after the first
    /// begins. `positions` runs from the front of the lane to its back and is never empty.
    ///
    /// At most `cap` bubbles may result. A start that is past the cap, out of order or beyond the
    /// last vehicle is left out, and HD reports it as a violation.
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>);

    /// The lowest cap under which it can keep to its own rule with this many vehicles. A policy
    /// refuses a lower cap.
    fn bubbles_needed(&self, _vehicles: usize) -> usize {
        1
    }

    /// A copy, so that a run can be forked. By default there is none.
    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        None
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn split(clusterer: &mut dyn Clusterer, positions: &[f64], cap: usize) -> Vec<usize> {
        let mut starts = Vec::new();
        clusterer.split(positions, cap, &mut starts);
        starts
    }

    fn sum_of_squares(positions: &[f64], starts: &[usize]) -> f64 {
        let edges: Vec<usize> =
            [0].iter().chain(starts).copied().chain([positions.len()]).collect();
        let spread = |run: &[f64]| {
            let mean = run.iter().sum::<f64>() / run.len() as f64;
            run.iter().map(|x| (x - mean).powi(2)).sum::<f64>()
        };
        edges.windows(2).map(|edge| spread(&positions[edge[0]..edge[1]])).sum()
    }

    fn random_lanes() -> impl Iterator<Item = (Vec<f64>, usize)> {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
        (0..500).map(move |_| {
            let mut position = -140.0;
            let positions = (0..rng.random_range(1..=9)).map(|_| {
                position -= rng.random_range(4.0..20.0);
                position
            });
            (positions.collect(), rng.random_range(1..=5))
        })
    }

    #[test]
    fn k_means_finds_the_least_sum_of_squares_and_lloyd_never_beats_it() {
        for (positions, cap) in random_lanes() {
            let (count, bubbles) = (positions.len(), cap.min(positions.len()));
            let every_split =
                (0..1_u32 << (count - 1)).filter(|cuts| cuts.count_ones() as usize == bubbles - 1);
            let best = every_split
                .map(|cuts| {
                    sum_of_squares(
                        &positions,
                        &(1..count).filter(|i| cuts >> (i - 1) & 1 == 1).collect::<Vec<_>>(),
                    )
                })
                .fold(f64::INFINITY, f64::min);
            let exact = split(&mut KMeans::default(), &positions, cap);
            assert_eq!(exact.len() + 1, bubbles);
            assert!((sum_of_squares(&positions, &exact) - best).abs() < 1e-7);
            assert!(sum_of_squares(&positions, &split(&mut Lloyd, &positions, cap)) >= best - 1e-7);
        }
    }

    #[test]
    fn every_clusterer_keeps_the_cap_and_the_order() {
        let mut all: [Box<dyn Clusterer>; 4] = [
            Box::new(KMeans::default()),
            Box::new(Lloyd),
            Box::new(GapThreshold::new(8.0)),
            Box::new(FixedSize::new(2)),
        ];
        for (positions, cap) in random_lanes() {
            for clusterer in &mut all {
                let starts = split(clusterer.as_mut(), &positions, cap);
                assert!(starts.len() < cap && starts.is_sorted_by(|a, b| a < b), "{starts:?}");
                assert!(
                    starts.iter().all(|start| (1..positions.len()).contains(start)),
                    "{starts:?}"
                );
            }
        }
    }

    #[test]
    fn the_simple_rules_split_where_they_say() {
        let positions = [-140.0, -145.0, -160.0, -165.0, -190.0];
        assert_eq!(split(&mut GapThreshold::new(10.0), &positions, 3), [2, 4]);
        assert_eq!(split(&mut GapThreshold::new(10.0), &positions, 2), [4]);
        assert_eq!(split(&mut FixedSize::new(2), &positions, 3), [2, 4]);
        assert_eq!(split(&mut FixedSize::new(1), &positions, 5), [1, 2, 3, 4]);
        assert_eq!(FixedSize::new(2).bubbles_needed(5), 3);
        assert_eq!(split(&mut Lloyd, &[-140.0, -145.0, -150.0, -200.0], 2), [3]);
    }
}
