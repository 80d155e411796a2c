//! A diagram's measures from those of its components.
//!
//! | File | Job |
//! | --- | --- |
//! | `curves`, `vote` | The curves of one unit, and of a bank of like ones. |
//! | `parts` | The system's curves from theirs. |
//! | `first_failure` | The first failure, where no repair can put it off, and that of modules in series. |
//! | `steady`, `costs`, `importance` | The long run, what the system costs, and how much each component matters. |

mod costs;
pub(crate) mod curves;
mod first_failure;
pub(crate) mod importance;
pub(crate) mod parts;
pub(crate) mod steady;
mod vote;
