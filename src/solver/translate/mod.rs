//! The Laguerre method.
//!
//! | File | Job |
//! | --- | --- |
//! | `stays` | Stays as sets of states, and the signals of their moves. |
//! | `regenerate`, `overlap`, `in_phases` | The three ways in which a machine can become a process. |
//! | `class` | Which of them is taken. |
//! | `residual`, `waits` | Rewards that look ahead. |
//! | `downtime` | Stays sorted into up and down, for the distribution of down time. |
//! | `engine` | Requests as jobs. |

mod class;
mod downtime;
mod engine;
mod in_phases;
mod overlap;
mod regenerate;
mod residual;
mod stays;
mod waits;

pub(crate) use engine::Laguerre;
