//! Readers: model files, expressions and explicit chains.

pub mod catalog;
mod chain;
mod document;
mod expression;
mod families;
mod given;
mod keys;
mod law;
mod measure;
mod model_file;
mod open_psa;
mod parametric;
mod reader;
mod scope;
mod uncertainty;
mod values;

#[cfg(feature = "python")]
pub(crate) use given::Given;
pub use model_file::ModelFile;
pub use values::parse_values;
