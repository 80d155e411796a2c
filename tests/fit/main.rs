//! Fitting models to data, and the reader of tables.

#![cfg(feature = "cli")]

mod command;
mod field_data;
mod growth;
mod laws;
mod logs;
mod models;
mod records;
mod support;
mod tables;
