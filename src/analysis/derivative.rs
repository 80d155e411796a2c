//! The derivative of a value, or why it has none.

/// The derivative of one value in one parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Derivative {
    /// It exists. Where the parameter is at an end of its range, it is taken from one side.
    Known {
        /// The derivative.
        value: f64,
        /// An estimate that is meant to cover its error.
        error: f64,
    },
    /// The parameter takes only whole numbers.
    Whole,
    /// The value has a kink or a jump at this very value of the parameter.
    Kink,
    /// The model is not valid on either side, as when probabilities would no longer add up to 1.
    Fixed,
    /// The value is undefined or infinite, or too unsure to take differences of.
    Undefined,
}

impl Derivative {
    /// The derivative and its error, if there is one.
    pub fn known(self) -> Option<(f64, f64)> {
        if let Self::Known { value, error } = self { Some((value, error)) } else { None }
    }

    /// Why there is no number, in a word or two.
    pub fn reason(self) -> Option<&'static str> {
        match self {
            Self::Known { .. } => None,
            Self::Whole => Some("whole number"),
            Self::Kink => Some("kink"),
            Self::Fixed => Some("cannot vary alone"),
            Self::Undefined => Some("undefined"),
        }
    }
}
