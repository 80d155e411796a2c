//! A diagram's measures from those of its components.
//!
//! | File | Job |
//! | --- | --- |
//! | `triple`, `curves`, `minimal`, `vote` | The curves of one unit, and of a bank of like ones. |
//! | `parts` | The system's curves from theirs. |
//! | `first_failure` | The first failure, where no repair can put it off, and that of modules in series. |
//! | `steady`, `costs`, `importance` | The long run, what the system costs, and how much each component matters. |
//! | `stopping` | The long run of a series that stops while it is down. |

mod costs;
pub(crate) mod curves;
mod first_failure;
pub(crate) mod importance;
mod minimal;
pub(crate) mod parts;
pub(crate) mod steady;
mod stopping;
pub(crate) mod triple;
mod vote;
