//! A block diagram as it is run: every unit with its own age, repair and schedule.
//!
//! | File | Job |
//! | --- | --- |
//! | `diagram` | The diagram, ready to be run, and its outline as a machine. |
//! | `item` | One unit, and what it does next. |
//! | `floor` | The units together, with their spares and their crews. |
//! | `walk` | Their history, as a simulation sees it. |
//! | `sampler` | Quick random durations. |
//! | `odds` | Rough chances, which steer forced branches. |

mod diagram;
mod floor;
mod item;
mod odds;
mod sampler;
mod walk;

pub(crate) use diagram::Plant;
pub(super) use floor::PlantWalk;
pub(super) use odds::PlantOdds;
