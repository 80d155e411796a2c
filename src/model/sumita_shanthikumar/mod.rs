//! The general software availability model of Masuda, Shanthikumar and Sumita (1984).

mod builder;
mod general;
mod measures;
pub(crate) mod tables;

pub use builder::SumitaShanthikumar;
