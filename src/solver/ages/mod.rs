//! Processes in which two general clocks of different ages run together.
//!
//! A stay begins whenever a clock starts or ends. If another runs on, its age then is the stay's *mark*, and the
//! process is Markov renewal with a continuum of stays. What a stay leads to depends on the mark only through the law
//! of what is left of that clock. Those laws are nearly all combinations of a few dozen of them, so the continuum is
//! replaced by that many *nodes*, and the kernel becomes a full matrix of functions of time. That is solved by the
//! matrix Laguerre transform (Sumita, 1984).
//!
//! Everything is solved twice, with a coarse set of nodes and a fine one. Their difference is part of the error.
//! The *check* solves once more, at ages on other panels and with no series, for a total that the result must give too.
//!
//! | File | Job |
//! | --- | --- |
//! | `process`, `cycles` | Stays with marks, and what may ring among them. |
//! | `grid`, `nodes` | Polynomials in the age, and the few ages that stand for all. |
//! | `signals`, `kernel` | The functions of one stay, and their integrals for all the stays. |
//! | `recursion` | The renewal equation in one window. |
//! | `solve` | Curves, means and limits, with their errors. |

mod cycles;
mod grid;
mod kernel;
mod nodes;
mod process;
mod recursion;
mod signals;
mod solve;

pub(crate) use process::{Mark, MarkedExit, MarkedProcess, MarkedStay};
