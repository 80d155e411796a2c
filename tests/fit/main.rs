//! Fitting models to data, and the reader of tables.

#![cfg(feature = "cli")]

mod assets;
mod bands;
mod command;
#[allow(dead_code, reason = "the generated models use the rest")]
#[path = "../generated/dice.rs"]
mod dice;
mod field_data;
mod growth;
mod known;
mod laws;
mod logs;
mod models;
mod records;
mod round_trip;
mod support;
mod tables;
