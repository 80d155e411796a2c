//! The integration tests, as one program so that the library is linked once.

mod awkward;
mod blocks;
mod chains;
mod cli;
mod docs;
mod general;
mod growth;
mod honesty;
mod imports;
mod inputs;
mod laws;
mod library;
mod properties;
mod states;
mod support;
mod transform;
mod work;
