//! What a command gives back.

use crate::output::{Format, Render};
use std::io::{self, Write};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Writes to standard output.
type Printer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

/// What a command has to say.
pub struct Outcome {
    pub print: Printer,
    pub notes: Vec<String>,
    /// Reasons to doubt the output. Any makes the exit status 3.
    pub warnings: Vec<String>,
}

impl Outcome {
    pub fn of(result: impl Render + 'static, format: impl Into<Format>, notes: Vec<String>) -> Self {
        let format = format.into();
        Self { print: Box::new(move |out| result.write(format, out)), notes, warnings: Vec::new() }
    }
}

impl From<String> for Outcome {
    fn from(text: String) -> Self {
        Self { print: Box::new(move |out| out.write_all(text.as_bytes())), notes: Vec::new(), warnings: Vec::new() }
    }
}
