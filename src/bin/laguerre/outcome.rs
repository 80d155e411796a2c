//! What a command gives back.

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What a command has to say.
#[derive(Default)]
pub struct Outcome {
    pub output: String,
    pub notes: Vec<String>,
    /// Reasons to doubt the output. Any makes the exit status 3.
    pub warnings: Vec<String>,
}

impl From<String> for Outcome {
    fn from(output: String) -> Self {
        Self { output, ..Self::default() }
    }
}
