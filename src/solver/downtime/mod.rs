//! The distribution of the down time in a period.
//!
//! The down time in [0, t] is more than x exactly when it passes x before the up time has reached u = t - x. So up
//! time and down time are followed as two separate axes, and the chance E(u, x) is found in one of two ways.
//!
//! | File | Job |
//! | --- | --- |
//! | `split` | A process whose stays say on which axis their time passes. |
//! | `phased`, `standby` | Stays whose clocks run through both up and down phases. |
//! | `steady`, `tails` | The start at a random moment of the long run. |
//! | `solve` | The two ways, and the moment check. |
//! | `windows`, `kernel`, `reduction`, `inversion`, `axis`, `ripples` | **The double transform** of E, and its inverse. |
//! | `takacs`, `classes`, `sums`, `combs` | **Takacs's sum** over the outages so far, which is exact for fixed times. |

mod axis;
mod classes;
mod combs;
mod inversion;
mod kernel;
mod phased;
mod reduction;
mod ripples;
mod solve;
mod split;
mod standby;
mod steady;
mod sums;
mod tails;
mod takacs;
mod windows;

pub(crate) use phased::Phased;
pub(crate) use solve::Exceedances;
pub(crate) use split::{Shape, Side, Split};
pub(crate) use standby::Standby;
