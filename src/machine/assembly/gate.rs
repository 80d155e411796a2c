//! The structure of a diagram.

/// Which parts must be up, by their numbers: a structure function.
#[derive(Clone)]
pub(crate) enum Gate {
    Part(usize),
    AtLeast(usize, Vec<Gate>),
}

impl Gate {
    /// The structure that is always up, or never.
    pub fn constant(is_up: bool) -> Self {
        Self::AtLeast(usize::from(!is_up), Vec::new())
    }

    /// Its components, each as often as it appears.
    pub fn components(&self) -> Vec<usize> {
        match self {
            &Self::Part(i) => vec![i],
            Self::AtLeast(_, parts) => parts.iter().flat_map(Self::components).collect(),
        }
    }

    /// The same structure with each component replaced.
    pub fn replaced(&self, with: &mut impl FnMut(usize) -> Self) -> Self {
        match self {
            &Self::Part(i) => with(i),
            Self::AtLeast(k, parts) => Self::AtLeast(*k, parts.iter().map(|part| part.replaced(with)).collect()),
        }
    }

    pub fn is_up(&self, is_up: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Part(i) => is_up(*i),
            Self::AtLeast(k, parts) => parts.iter().filter(|part| part.is_up(is_up)).take(*k).count() == *k,
        }
    }
}

/// When a diagram counts as down. Its units move in the same way whichever it is.
#[derive(Clone, Default)]
pub(crate) enum View {
    /// When its structure is.
    #[default]
    Whole,
    /// The same, unless planned work alone would have it down.
    Unplanned,
    /// When the first of these structures is down and the second up.
    Between(Gate, Gate),
}

impl View {
    /// The same view with each component replaced.
    pub fn replaced(&self, with: &mut impl FnMut(usize) -> Gate) -> Self {
        match self {
            Self::Between(down, up) => Self::Between(down.replaced(with), up.replaced(with)),
            _ => self.clone(),
        }
    }
}
