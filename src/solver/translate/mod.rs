//! Turns a machine into a process that the renewal solvers take, and its quantities into rewards.
//!
//! | File | Job |
//! | --- | --- |
//! | `stays` | Stays as sets of states, and the signals of their moves. |
//! | `regenerate`, `overlap`, `in_phases` | The three ways in which a machine can become a process. |
//! | `class` | Which of them it allows. |
//! | `rewards` | Requests as jobs. |
//! | `residual`, `waits` | Rewards that look ahead. |
//! | `sides` | Stays sorted into up and down, for the distribution of down time. |

mod class;
mod in_phases;
mod overlap;
mod regenerate;
mod residual;
mod rewards;
mod sides;
mod stays;
mod waits;

pub(crate) use class::Class;
pub(crate) use regenerate::Regenerative;
pub(crate) use sides::split;
