//! The structure of a diagram.

/// Which parts must be up, by their numbers: a structure function.
#[derive(Clone)]
pub(crate) enum Gate {
    Part(usize),
    AtLeast(usize, Vec<Gate>),
}

impl Gate {
    pub fn is_up(&self, up: &[bool]) -> bool {
        match self {
            Self::Part(i) => up[*i],
            Self::AtLeast(k, parts) => parts.iter().filter(|part| part.is_up(up)).nth(k - 1).is_some(),
        }
    }
}
