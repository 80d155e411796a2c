//! The choice of solver. **`routes` holds the whole of it**, as one table.
//!
//! A question about a diagram is turned into questions about machines, and one about a machine may be turned into one
//! about a Markov renewal process. Each of the three is a *task*, and goes down the same table.
//!
//! | File | Job |
//! | --- | --- |
//! | `method`, `route`, `facts` | The words of the table. |
//! | `routes` | The table. |
//! | `cost` | The size of a task, and what each route would cost on it. |
//! | `planner` | The one loop that tries the rows. |
//! | `of_diagram`, `of_importance`, `of_machine`, `of_downtime`, `of_process` | For each kind of task: its facts, and the call of each route. |
//! | `of_rest`, `control`, `precision` | What no exact route answers, and how many runs its simulation makes. |
//! | `journal` | Which routes gave each value, and why the others did not. |
//! | `memory` | What one solve of a study leaves for the next. |

mod control;
mod cost;
mod facts;
mod journal;
mod memory;
mod method;
mod of_diagram;
mod of_downtime;
mod of_importance;
mod of_machine;
mod of_process;
mod of_rest;
mod planner;
mod precision;
mod route;
mod routes;

pub use journal::Choice;
pub(crate) use journal::{Account, Entry};
pub(crate) use memory::Memory;
pub use method::Method;
pub(crate) use of_diagram::DiagramPlan;
pub(crate) use of_importance::RankedPlan;
pub(crate) use of_rest::{Completed, Rest, Sought};
pub(crate) use planner::{Planner, Settings};
pub(crate) use precision::Precision;
pub use route::Route;
