//! Seeded Monte Carlo simulation, of machines and of block diagrams. Each run has random streams of its own, so a result
//! is the same for any number of threads, and models that differ a little see the same random numbers.
//!
//! | File | Job |
//! | --- | --- |
//! | `walk`, `machine_walk`, `plant` | One history, a move at a time. |
//! | `score`, `history` | What is added up along a history, and a plain history. |
//! | `forced`, `tilt`, `machine_odds`, `plant/odds` | **Forced branches**, which see what is too rare to count. |
//! | `runs`, `sample`, `tally`, `budget` | Many histories, their interval, and the choice between plain and forced ones. |
//! | `curves`, `counted_rate`, `look_ahead`, `downtime` | The quantities over time. |
//! | `long_run`, `cycles`, `waits`, `forgetting` | Limits and mean times, and how long a start is remembered. |
//! | `engine` | All that as a [`Solver`](crate::machine::Solver). |

mod budget;
mod counted_rate;
mod curves;
mod cycles;
mod downtime;
mod engine;
mod forced;
mod forgetting;
mod history;
mod long_run;
mod look_ahead;
mod machine_odds;
mod machine_walk;
mod plant;
mod runs;
mod sample;
mod score;
mod tally;
mod tilt;
mod waits;
mod walk;

pub(crate) use long_run::late_times;
pub(crate) use plant::Plant;
pub(crate) use runs::{Sampling, Simulation};
pub(crate) use sample::Spread;
#[cfg(feature = "python")]
pub(crate) use {sample::Part, sample::Sample, tally::Tally};
