//! k-means on a line, where every cluster is a run of neighbours.

use crate::Clusterer;

/// Sums of squares this close, in m², are equal, and the earlier split wins. Evenly spaced vehicles
/// tie exactly, and rounding should not be what decides.
const TIE: f64 = 1e-7;

/// The exact least sum of squares, by dynamic programming, with as many bubbles as the cap allows.
#[derive(Debug, Default)]
pub struct KMeans {
    /// Running sums of the positions and of their squares.
    sums: Vec<(f64, f64)>,
    /// For each number of clusters and of vehicles: the least cost, and where its last cluster
    /// starts.
    table: Vec<(f64, usize)>,
}

impl Clusterer for KMeans {
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>) {
        let count = positions.len();
        if count <= cap {
            return starts.extend(1..count);
        }
        let KMeans { sums, table } = self;
        sums.clear();
        sums.push((0.0, 0.0));
        for (index, position) in positions.iter().enumerate() {
            // Measuring from the first vehicle keeps the squares small.
            let (offset, (sum, squares)) = (position - positions[0], sums[index]);
            sums.push((sum + offset, squares + offset * offset));
        }
        let spread = |from: usize, to: usize| {
            sums[to].1 - sums[from].1 - (sums[to].0 - sums[from].0).powi(2) / (to - from) as f64
        };
        let width = count + 1;
        table.clear();
        table.extend((0..width).map(|end| (if end == 0 { 0.0 } else { spread(0, end) }, 0)));
        for earlier in 1..cap {
            for end in 0..width {
                let options = (earlier..end).map(|start| {
                    (table[(earlier - 1) * width + start].0 + spread(start, end), start)
                });
                table.push(options.fold((f64::INFINITY, 0), |best, this| {
                    if this.0 < best.0 - TIE { this } else { best }
                }));
            }
        }
        let (first, mut end) = (starts.len(), count);
        for earlier in (1..cap).rev() {
            end = table[earlier * width + end].1;
            starts.insert(first, end);
        }
    }

    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        Some(Box::new(KMeans::default()))
    }
}

/// Lloyd's iteration from equal-sized clusters. It finds a local minimum of the sum of squares.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lloyd;

impl Clusterer for Lloyd {
    fn split(&mut self, positions: &[f64], cap: usize, starts: &mut Vec<usize>) {
        // Only rounding could make the iteration cycle.
        const MOST_ROUNDS: usize = 100;
        let (count, clusters) = (positions.len(), cap.clamp(1, positions.len()));
        let mut edges: Vec<usize> =
            (0..=clusters).map(|cluster| cluster * count / clusters).collect();
        for _ in 0..MOST_ROUNDS {
            let mean = |edge: &[usize]| {
                positions[edge[0]..edge[1]].iter().sum::<f64>() / (edge[1] - edge[0]) as f64
            };
            let means: Vec<f64> = edges.windows(2).map(mean).collect();
            let between = means
                .windows(2)
                .map(|pair| positions.partition_point(|&x| x >= 0.5 * (pair[0] + pair[1])));
            let mut moved: Vec<usize> = [0].into_iter().chain(between).chain([count]).collect();
            moved.dedup();
            if moved == edges {
                break;
            }
            edges = moved;
        }
        starts.extend(&edges[1..edges.len() - 1]);
    }

    fn fork(&self) -> Option<Box<dyn Clusterer>> {
        Some(Box::new(*self))
    }
}
