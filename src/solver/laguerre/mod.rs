//! The curves of a Markov renewal process, in Laguerre series.
//!
//! With semi-Markov kernel K and start vector p, the renewal density is v = p delta + v * K (Cinlar, 1969), and every
//! curve is a sum of convolutions v_i * g_i. The solver expands K and g in Laguerre series, solves for the series of
//! v term by term, and sums the series of each curve under a filter. `docs/method.md` gives the mathematics.
//!
//! # Reading order
//!
//! | File | Step |
//! | --- | --- |
//! | `solve`, `search` | Which windows are tried, and what is tried next for a value that misses its target. |
//! | `window`, `equation` | One window, by the next four steps. |
//! | `signals` | The laws become coefficients. |
//! | `network`, `recursion`, `history` | The renewal equation is solved term by term. |
//! | `entries` | The series of the curves are read from it. |
//! | `moment_check`, `conservation` | The checks. |
//! | `error` | Inversion, and **the rule that gives a value its error**. |
//! | `blind_spots`, `damping`, `scan`, `runs` | What a window cannot see, and so must be told. |
//! | `cost` | What a window costs. |
//! | `fast` | Quicker ways for a sparse Markov chain, for a dense branching, and for many laws. |
//! | `delays` | Fixed delays taken out of a series exactly, for models too large for the method of steps. |
//!
//! # Glossary
//!
//! [`process`](crate::process) has the words that all the renewal solvers share.
//!
//! | Word | Meaning |
//! | --- | --- |
//! | channel | One way out of a stay: a signal, and where it leads. |
//! | window | A Laguerre basis scaled to serve the times up to its *end*, down to about a tenth of that. |
//! | tilt | A window's exponential damping, times its end. |
//! | frame | A window, or the two-term expansion that serves t = 0. |
//! | resolution | The angular frequency of the middle Laguerre function at some time. The filter passes about that much. |
//! | band | The amplitude of what a curve holds around that frequency: the difference between two filters. |
//! | size | The L2 norm of the damped series over the root of the window's end, undamped to the time of a reading. |
//! | pass | One run of the recursion, for one start or, backwards, for one reward. Its *sources* are the right-hand side. |
//! | ringing | Oscillation of a curve whose cycles all take nearly the same time. |

pub(crate) mod blind_spots;
mod conservation;
pub(crate) mod cost;
pub(crate) mod damping;
mod delays;
mod entries;
mod equation;
mod error;
mod fast;
mod history;
mod moment_check;
mod network;
mod recursion;
mod runs;
pub(crate) mod scan;
pub(crate) mod search;
pub(crate) mod signals;
mod solve;
pub(crate) mod window;

pub(crate) use solve::{BUDGET_FOR_STEPS, at_origin, budget_for_steps, search_windows, solve};
