//! Machines that run side by side, and together make a system that is up or down.
//!
//! | File | Job |
//! | --- | --- |
//! | `unit`, `unit_machine`, `bank` | One component with its machine, and the machine that counts like units. |
//! | `diagram`, `gate`, `decision`, `lumping` | The whole: its structure, and what in that is alike or independent. |
//! | `rewrite` | Common causes and partial tests, as further components. |
//! | `product` | The whole as one machine. |
//! | `importance` | The measures of how much a component matters. |

mod bank;
pub(crate) mod decision;
pub(crate) mod diagram;
mod gate;
mod importance;
pub(crate) mod lumping;
mod product;
pub(crate) mod rewrite;
pub(crate) mod unit;
mod unit_machine;

pub(crate) use bank::Staffing;
pub(crate) use gate::{Gate, Graph, View};
pub use importance::Importance;
pub(crate) use rewrite::crews_of;
