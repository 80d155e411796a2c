//! A structure as it is written.

/// Which components must be up for the system to be up. A component's name converts into one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Structure {
    /// One component or [group](crate::Blocks::group), by name. It may appear more than once.
    Component(String),
    /// All the parts.
    Series(Vec<Structure>),
    /// Any one of the parts.
    Parallel(Vec<Structure>),
    /// At least so many of the parts.
    AtLeast(usize, Vec<Structure>),
}

impl From<&str> for Structure {
    fn from(component: &str) -> Self {
        Self::Component(component.to_owned())
    }
}

impl Structure {
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Component(_) => &[],
            Self::Series(parts) | Self::Parallel(parts) | Self::AtLeast(_, parts) => parts,
        }
    }

    /// The names in it, from left to right.
    pub(crate) fn names(&self) -> Vec<&str> {
        let (mut names, mut pending) = (Vec::new(), vec![self]);
        while let Some(structure) = pending.pop() {
            match structure {
                Self::Component(name) => names.push(name.as_str()),
                block => pending.extend(block.parts().iter().rev()),
            }
        }
        names
    }
}
