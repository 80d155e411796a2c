//! Exact treatment of fixed delays.
//!
//! A fixed, uniform or empirical duration puts kinks in a curve, and a series converges only as 1/N at a kink. So each
//! signal is written as a smooth part plus, for each *comb* z of delays, z times another smooth part. A curve is then a
//! power series in the combs, and the coefficient of each monomial is smooth: it is inverted without its delay and
//! read at t less the delay. What is left after some order has only kinks of higher order, and is inverted as usual.

mod expansion;
mod pieces;
mod sources;

pub(super) use expansion::Expansion;
pub(super) use pieces::Delays;
pub(super) use sources::{Rest, Terms};
