//! The algorithm of Masuda, Shanthikumar and Sumita (1984), on the public [`MatrixSeries`](crate::transform::MatrixSeries).
//! The numbers in brackets are those of the paper's equations.
//!
//! | Step | In the paper | File |
//! | --- | --- | --- |
//! | Each law becomes its sharp coefficients, and the kernel a series of matrices. | (3.2) to (3.4) | `kernel` |
//! | The entries to the states are the start times the sum of the kernel's convolution powers. | (1.19), (1.20), (3.5) | `powers` |
//! | A curve is those entries convolved with the chance of staying. | (3.1) | `powers` |
//! | The moments of the entries, from their coefficients, must be those that the laws' own moments give. | (4.7) to (4.10) | `solve` |
//! | The series is summed at each time. | (A4) | `solve` |
//!
//! The paper keeps each number m of failures apart. The sum over m is taken here by doubling, so that a million cycles
//! take twenty products. The paper's basis has no scale and no damping, and so it inverts the tail of a derivative,
//! (3.6) to (3.12). A window's damping makes that needless, and the windows and the rule for a value's error are those
//! of the [`laguerre`](super::laguerre) solver. Its recursion, its factors and its check are not used.

mod kernel;
mod powers;
mod solve;

pub(crate) use kernel::kernel;
pub(crate) use solve::solve;
