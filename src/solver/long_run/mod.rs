//! Means and limits, which need no series: the `totals` of each stay's signals make an `embedded` Markov chain, whose
//! equations are solved by elimination without subtraction.

pub(crate) mod embedded;
mod totals;

pub(crate) use totals::{earnings, first_moments, passage, shares, totals};
