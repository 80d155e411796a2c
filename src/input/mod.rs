//! Readers: model files, expressions, explicit chains and tables.

pub mod catalog;
mod chain;
mod document;
mod expression;
mod families;
mod law;
mod measure;
mod model_file;
mod scope;
pub(crate) mod table;
mod text;
pub(crate) mod unit;
mod values;

pub use model_file::ModelFile;
pub use values::parse_values;
