//! What an [`Elimination`](super::elimination::Elimination) will cost, from the pattern of its matrix alone.
//!
//! Row i of the factors holds whatever can be reached from row i of the matrix through the earlier rows of the upper
//! factor. Those are pruned as Eisenstat and Liu (1992) do, so that counting takes far less than eliminating.

use crate::error::{Error, ErrorKind, Result};
use crate::limits;

/// What an entry of a row of consecutive columns costs, beside one of a scattered row. It runs in vectors.
const DENSE_SHARE: f64 = 0.1;
/// Steps after which the count itself gives up: about a second. Only a pattern with no symmetry to prune needs them,
/// and its elimination then takes as many.
const MOST_STEPS: usize = 1_500_000_000;

/// The size of the factors, and the work to find them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Fill {
    /// The entries off the diagonal.
    pub entries: usize,
    /// Multiplications of scattered entries, or their equivalent in time.
    pub operations: f64,
}

/// A row of the upper factor.
struct Upper {
    /// Its columns, or as many as it takes to reach the others.
    columns: Vec<u32>,
    is_pruned: bool,
    /// The operations to subtract it from a later row.
    operations: f64,
}

impl Upper {
    fn new(columns: Vec<u32>) -> Self {
        let span = columns.iter().max().zip(columns.iter().min()).map_or(0, |(last, first)| last - first + 1);
        let share = if span as usize == columns.len() { DENSE_SHARE } else { 1.0 };
        Self { operations: 1.0 + share * columns.len() as f64, columns, is_pruned: false }
    }
}

fn too_much(nodes: usize) -> Error {
    let message = format!(
        "the LU factors of these {nodes} states would fill in past the limit of {} entries or {:e} operations; \
         a Markov chain is solved without them if no method is named",
        limits::LU_ENTRIES,
        limits::LU_OPERATIONS as f64
    );
    Error::new(ErrorKind::Limit, message)
}

impl Fill {
    /// That of a graph whose nodes are eliminated in `order`. It is an error as soon as it is past the limits.
    pub fn of(edges: &[Vec<usize>], order: &[usize]) -> Result<Self> {
        let mut place = vec![0; edges.len()];
        order.iter().zip(0_u32..).for_each(|(&node, k)| place[node] = k);
        let (mut fill, mut steps) = (Self::default(), 0);
        let (mut uppers, mut seen_by): (Vec<Upper>, _) = (Vec::with_capacity(edges.len()), vec![u32::MAX; edges.len()]);
        let mut pending = Vec::new();
        for (&node, row) in order.iter().zip(0_u32..) {
            let mut later = Vec::new();
            seen_by[row as usize] = row;
            let mut visit = |column: u32, pending: &mut Vec<u32>| {
                if seen_by[column as usize] != row {
                    seen_by[column as usize] = row;
                    if column < row { pending.push(column) } else { later.push(column) }
                }
            };
            edges[node].iter().for_each(|&to| visit(place[to], &mut pending));
            while let Some(column) = pending.pop() {
                let earlier = &mut uppers[column as usize];
                fill.entries += 1;
                fill.operations += earlier.operations;
                steps += earlier.columns.len();
                earlier.columns.iter().for_each(|&next| visit(next, &mut pending));
                // Whatever reaches the earlier row then reaches this one, which holds all its later columns.
                if !earlier.is_pruned && earlier.columns.contains(&row) {
                    earlier.columns.retain(|&next| next <= row);
                    earlier.columns.shrink_to_fit();
                    earlier.is_pruned = true;
                }
            }
            fill.entries += later.len();
            uppers.push(Upper::new(later));
            if fill.entries > limits::LU_ENTRIES || fill.operations > limits::LU_OPERATIONS as f64 || steps > MOST_STEPS
            {
                return Err(too_much(edges.len()));
            }
        }
        Ok(fill)
    }
}

#[cfg(test)]
mod tests {
    use super::Fill;

    #[test]
    fn the_count_is_that_of_eliminating_a_table_of_booleans() {
        let mut random = crate::Random::new(5);
        for (size, share) in [(1, 1.0), (40, 0.03), (40, 0.1), (90, 0.02), (30, 1.0)] {
            let mut row = || (0..size).filter(|_| random.uniform() < share).collect::<Vec<usize>>();
            let edges: Vec<_> = (0..size).map(|_| row()).collect();
            let mut table: Vec<Vec<bool>> =
                edges.iter().map(|to| (0..size).map(|j| to.contains(&j)).collect()).collect();
            for (k, i, j) in ndarray::indices((size, size, size)) {
                table[i][j] |= i > k && j > k && table[i][k] && table[k][j];
            }
            let entries = ndarray::indices((size, size)).into_iter().filter(|&(i, j)| i != j && table[i][j]).count();
            assert_eq!(Fill::of(&edges, &(0..size).collect::<Vec<_>>()).unwrap().entries, entries);
        }
    }
}
