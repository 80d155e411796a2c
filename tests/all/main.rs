//! The integration tests, as one program so that the library is linked once.

mod awkward;
mod blocks;
mod cells;
mod chains;
mod cli;
mod decisions;
mod docs;
mod downtime;
mod files;
mod general;
mod growth;
mod honesty;
mod imports;
mod inputs;
mod laws;
mod library;
mod maintenance;
mod overlaps;
mod properties;
mod redundancy;
mod states;
mod support;
mod takacs;
mod timers;
mod transform;
mod work;
