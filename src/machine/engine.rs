//! A solution method.

use super::{Assembly, Branch, Machine, Solver};
use crate::error::Result;
use std::sync::Arc;

/// A [`Solver`] for any family's machines, with what it prefers. Only [`Routes`](super::Routes) and the
/// [`Evaluator`](super::Evaluator) act on the preferences, so a family need not know which engine runs.
pub(crate) trait Engine: Solver {
    /// Refuses a machine for which the method has no form. One that cannot tell beforehand lets it pass.
    fn covers(&self, _machine: &Machine, _start: &Branch) -> Result<()> {
        Ok(())
    }

    /// Whether asking again with a tighter target can give a better value.
    fn refines(&self) -> bool {
        false
    }

    /// Whether a measure that is a plain function of the laws may be taken from them. A method that serves as a
    /// second opinion on those functions says no.
    fn trusts_laws(&self) -> bool {
        true
    }

    /// A solver for the [outline](Assembly::outline) of an assembly, if the method can follow its parts together.
    fn follow(&self, _assembly: &Arc<Assembly>) -> Option<Arc<dyn Solver>> {
        None
    }
}
