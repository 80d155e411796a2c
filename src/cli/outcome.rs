//! What a command gives back.

use crate::ModelFile;
use crate::output::{Format, Render};
use std::io::{self, Write};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Writes to standard output.
type Printer = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()>>;

/// What a command has to say.
pub struct Outcome {
    pub print: Printer,
    pub notes: Vec<String>,
    /// What in the input is probably a slip. The output is right for the input as it stands, so the status stays 0.
    pub slips: Vec<String>,
    /// Reasons to doubt the output. Any makes the exit status 3.
    pub warnings: Vec<String>,
}

impl Outcome {
    pub fn of(result: impl Render + 'static, format: impl Into<Format>, notes: Vec<String>) -> Self {
        let format = format.into();
        Self { print: Box::new(move |out| result.write(format, out)), notes, slips: Vec::new(), warnings: Vec::new() }
    }

    /// The same, with what is known of the model's file. Its notes come first.
    pub fn of_model(
        result: impl Render + 'static,
        format: impl Into<Format>,
        file: &ModelFile,
        notes: Vec<String>,
    ) -> Self {
        Self { slips: file.warnings(), ..Self::of(result, format, [file.notes(), notes].concat()) }
    }
}

impl From<String> for Outcome {
    fn from(text: String) -> Self {
        Self {
            print: Box::new(move |out| out.write_all(text.as_bytes())),
            notes: Vec::new(),
            slips: Vec::new(),
            warnings: Vec::new(),
        }
    }
}
