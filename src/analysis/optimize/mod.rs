//! The best values of a few parameters.
//!
//! | File | Step |
//! | --- | --- |
//! | `goal` | What is asked, and the steps in order. |
//! | `landscape` | The objective as a function on the unit cube. |
//! | `descent` | The scan, and the descent from its best hollows. |
//! | `steps` | Where the objective can jump. |
//! | `doubt` | How far from the optimum the objective cannot be told from it. |

mod descent;
mod doubt;
mod goal;
mod landscape;
mod steps;

pub use goal::{Best, Goal, Optimum, Place};
