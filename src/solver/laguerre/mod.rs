//! Markov renewal processes and their solver.
//!
//! With semi-Markov kernel K and start vector p, the renewal density is v = p delta + v * K (Cinlar, 1969), and every
//! curve is a sum of convolutions v_i * g_i. The solver expands K and g in Laguerre series, solves for the series of
//! v term by term, and sums the series of each curve under a filter. A process with fixed times is solved in
//! piecewise polynomials instead. `docs/method.md` gives the mathematics.
//!
//! # Reading order
//!
//! | File | Step |
//! | --- | --- |
//! | `process`, `timing`, `cohort` | What is to be solved. |
//! | `solve` | The order in which methods are tried. |
//! | `search` | Which windows are tried, and what is tried next for a value that misses its target. |
//! | `equation` | One window: `signals` expands the laws, `recursion` runs on the `network` with its `history`, `entries` are read, and `moment_check` and `conservation` check. |
//! | `lanes`; `split`, `dense`; `outflow` | Quicker ways for a sparse Markov chain, for a dense branching, and for many laws. |
//! | `error` | **The rule that gives a value its error**. |
//! | `blind_spots`, `damping`, `scan`, `runs` | What a window cannot see, and so must be told. |
//! | `steps` | The method of steps, which comes first where there are fixed times. |
//! | `delays` | Fixed delays taken out of a series exactly, for models too large for that. |
//! | `long_run`, `embedded` | Means and limits, which need no series. |
//! | `ages` | Processes in which two clocks of different ages overlap. |
//! | `downtime` | The distribution of the down time in a period. |
//!
//! # Glossary
//!
//! | Word | Meaning |
//! | --- | --- |
//! | stay | A sojourn: the time from one regeneration point to the next. Usually it is spent in one state. |
//! | phase | One of the states that a stay passes through while its clocks keep running. |
//! | signal | A function of a stay's age: the chance of being in a phase, or the density of ending in some way. |
//! | timing | All the signals of a stay. Stays with the same laws share one. |
//! | channel | One way out of a stay: a signal, and where it leads. |
//! | reward, addend | The functions g of one curve, and one of them. |
//! | output, point | One reward from one start, and that at one time. |
//! | window | A Laguerre basis scaled to serve the times up to its *end*, down to about a tenth of that. |
//! | tilt | A window's exponential damping, times its end. |
//! | frame | A window, or the two-term expansion that serves t = 0. |
//! | resolution | The angular frequency of the middle Laguerre function at some time. The filter passes about that much. |
//! | band | The amplitude of what a curve holds around that frequency: the difference between two filters. |
//! | size | The L2 norm of the damped series over the root of the window's end, undamped to the time of a reading. |
//! | pass | One run of the recursion, for one start or, backwards, for one reward. Its *sources* are the right-hand side. |
//! | atom | A time that has a probability of its own, as a fixed duration does. A *lattice* is many, evenly spaced. |
//! | cycle | Two stays that follow one another, as a lifetime and its repair. A *pulse* is the mark of a short one on a curve. |
//! | peak | A place where a law's probability is concentrated, as a centre and a spread. |
//! | ringing | Oscillation of a curve whose cycles all take nearly the same time. |
//! | cost, budget | Counts of operations, scaled to about a nanosecond each. They are the same on every machine. |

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
