//! A branching with its dense part set apart.

use crate::numeric::careful_sum;
use crate::numeric::sparse::Updates;
use crate::process::Branch;
use faer::Mat;
use std::ops::Range;

/// The destinations of a *wide* channel, and the number of such channels from which LU factors outgrow the cache.
pub(crate) const WIDE: usize = 128;
/// The wide channels must fill this share of their matrix, and the rest of the model be at most this share of its size.
const LEAST_FILLED: f64 = 0.5;
pub(crate) const MOST_BESIDE: f64 = 0.125;

pub(crate) struct Split {
    /// The numbers of the wide channels.
    pub wide: Vec<usize>,
    /// The stays that they lead to, and a column of weights over those for each.
    pub targets: Range<usize>,
    pub weights: Mat<f64>,
    /// The sum of each column.
    pub masses: Vec<f64>,
    /// The other channels' branching, on a vector that holds the stays and then all the channels.
    pub narrow: Updates,
}

pub(crate) fn is_wide(to: &Branch) -> bool {
    to.len() >= WIDE
}

impl Split {
    /// From where each channel leads. There is none unless that is dense.
    pub fn of(stays: usize, channels: &[&Branch]) -> Option<Self> {
        let (wide, others): (Vec<usize>, Vec<usize>) = (0..channels.len()).partition(|&c| is_wide(channels[c]));
        let rows = || wide.iter().map(|&c| channels[c]);
        let targets = rows().map(|to| to[0].0).min()?..rows().map(|to| to[to.len() - 1].0).max()? + 1;
        let entries = rows().map(|to| to.len()).sum::<usize>() as f64;
        let beside = (stays + others.iter().map(|&c| channels[c].len()).sum::<usize>()) as f64;
        let size = (wide.len() * targets.len().max(wide.len())) as f64;
        if wide.len() < WIDE || entries < LEAST_FILLED * size || beside > MOST_BESIDE * entries {
            return None;
        }
        let (mut weights, mut narrow) = (Mat::zeros(targets.len(), wide.len()), Updates::default());
        for (w, row) in rows().enumerate() {
            let column = weights.col_as_slice_mut(w);
            row.iter().for_each(|&(to, weight)| column[to - targets.start] += weight);
        }
        others.iter().for_each(|&c| narrow.push_row(stays + c, channels[c]));
        let masses = rows().map(|to| careful_sum(to.iter().map(|to| to.1))).collect();
        Some(Self { wide, targets, weights, masses, narrow })
    }
}
