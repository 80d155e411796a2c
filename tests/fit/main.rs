//! Fitting models to data, and the reader of tables.

#![cfg(feature = "cli")]

mod command;
mod growth;
mod laws;
mod logs;
mod models;
mod support;
mod tables;
