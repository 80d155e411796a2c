//! Values that may depend on the level of a model.

use crate::error::Result;
use std::sync::Arc;

/// A law or probability for each level n. A plain value converts into one that is the same at every level.
///
/// ```
/// use laguerre::{ByLevel, Law};
///
/// let lifetime = ByLevel::new(|n| Law::exponential(0.2 * 0.9_f64.powi(n as i32)));
/// assert!((lifetime.at(1)?.mean() - 1.0 / 0.18).abs() < 1e-12);
/// # Ok::<(), laguerre::Error>(())
/// ```
#[derive(Clone)]
pub struct ByLevel<T> {
    rule: Arc<dyn Fn(usize) -> Result<T> + Send + Sync>,
    constant: bool,
}

impl<T: 'static> ByLevel<T> {
    /// The value that `rule` gives for each level. It is asked only for levels that the model can use.
    pub fn new(rule: impl Fn(usize) -> Result<T> + Send + Sync + 'static) -> Self {
        Self { rule: Arc::new(rule), constant: false }
    }

    /// The value at level n.
    pub fn at(&self, n: usize) -> Result<T> {
        (self.rule)(n)
    }

    /// The value at level n, with errors that name the key and the level.
    pub(crate) fn for_key(&self, key: &str, n: usize) -> Result<T> {
        self.at(n).map_err(|error| error.context(format_args!("{key} at n = {n}")).blame_instead(key))
    }

    pub(crate) fn is_constant(&self) -> bool {
        self.constant
    }

    pub(crate) fn map(&self, f: impl Fn(T) -> Result<T> + Send + Sync + 'static) -> Self {
        let rule = self.rule.clone();
        Self { constant: self.constant, ..Self::new(move |n| f(rule(n)?)) }
    }
}

impl<T: Clone + Send + Sync + 'static> From<T> for ByLevel<T> {
    fn from(value: T) -> Self {
        Self { constant: true, ..Self::new(move |_| Ok(value.clone())) }
    }
}

impl<T> std::fmt::Debug for ByLevel<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ByLevel").field("constant", &self.constant).finish_non_exhaustive()
    }
}
