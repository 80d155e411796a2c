//! Seeded Monte Carlo simulation of the same machines. Runs go in fixed batches, each with its own random stream, so
//! the result is the same for any number of threads.

mod assembly;
mod budget;
mod downtime;
mod engine;
mod long_run;
mod part;
mod paths;
mod tally;
mod walk;

pub(crate) use engine::Simulation;
