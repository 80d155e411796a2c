//! Quicker ways through the same recursion.
//!
//! | File | It accepts |
//! | --- | --- |
//! | `lanes` | A sparse Markov chain, whose windows it solves side by side. |
//! | `split`, `dense` | Stays that branch to many others. |
//! | `outflow` | So many laws that their survival functions are not worth keeping. |

pub(super) mod dense;
pub(super) mod lanes;
pub(super) mod outflow;
pub(super) mod split;
