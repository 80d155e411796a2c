//! What the renewal solvers solve: a Markov renewal process (Cinlar, 1969).
//!
//! | Word | Meaning |
//! | --- | --- |
//! | stay | A sojourn: the time from one regeneration point to the next. Usually it is spent in one state. |
//! | phase | One of the states that a stay passes through while its clocks keep running. |
//! | signal | A function of a stay's age: the chance of being in a phase, or the density of ending in some way. |
//! | timing | All the signals of a stay. Stays with the same laws share one. |
//! | reward, addend | The functions g of one curve, and one of them. |
//! | output, point | One reward from one start, and that at one time. |
//! | [atom](crate::numeric::atoms::Atom) | A time that has a probability of its own, as a fixed duration does. A *lattice* is many, evenly spaced. |
//! | cycle | Two stays that follow one another, as a lifetime and its repair. A *pulse* is the mark of a short one on a curve. |
//! | peak | A place where a law's probability is concentrated, as a centre and a spread. |
//! | cost, budget | Counts of operations, scaled to about a nanosecond each. They are the same on every machine. |

pub(crate) mod cohort;
pub(crate) mod later_start;
mod markov_renewal;
pub(crate) mod moments;
pub(crate) mod timing;

pub(crate) use markov_renewal::{Addend, Branch, Exit, Job, Point, Process, Reward, Signal, Stay};
