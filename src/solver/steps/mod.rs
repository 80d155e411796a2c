//! The method of steps, for processes with fixed times.
//!
//! A timer or a bounded duration puts jumps and kinks in a curve, cycle after cycle, and no series converges at them.
//! Here the curve is instead built from left to right, as a polynomial on each of a sequence of *panels*. With u_i the
//! curve from a fresh entry to stay i, it solves the backward renewal equation
//!
//! ```text
//! u_i(t) = g_i(t) + sum over channels of the integral of K(dy) u_next(t - y)
//! ```
//!
//! by collocation (Brunner, 2004). As for a delay differential equation, the times at which smoothness breaks are
//! followed ahead of the solution, and panels end on them (Bellen and Zennaro, 2003). They may be any real numbers.
//! Every term is positive, so nothing cancels.
//!
//! The *defect* is what the polynomials leave unsatisfied in that equation. The error obeys the same equation with
//! the defect for g, and is solved for beside the curve. So it grows with the cycles exactly as the truth does.
//!
//! | File | Job |
//! | --- | --- |
//! | `rows`, `polynomial`, `pieces` | Vector arithmetic, polynomials, and piecewise ones with their convolution. |
//! | `tables` | The signals of a timing as piecewise polynomials. |
//! | `equation` | The kernel and the sources g, in those tables. |
//! | `breakpoints` | Where jumps and kinks will recur, and whether they matter. |
//! | `collocation`, `blocks` | The linear system of one panel, and its block LU. |
//! | `panel` | One panel: its values, **its defect and its error**. |
//! | `march` | The choice of each panel's width, and the finished curves. |
//! | `solve`, `marches` | A job, one reward at a time, and the reading of its curves. |

mod blocks;
mod breakpoints;
mod collocation;
mod equation;
mod march;
mod marches;
mod panel;
mod pieces;
mod polynomial;
mod rows;
mod solve;
mod tables;

pub(crate) use solve::solve;
