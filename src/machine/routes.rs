//! A family lists the ways in which it can reach a result, and the first that suits the engine is taken.

use super::{Assembly, Engine, System, surely};
use std::sync::Arc;

pub(crate) struct Routes<'a, T> {
    engine: &'a dyn Engine,
    found: Option<T>,
}

impl<'a, T> Routes<'a, T> {
    pub fn new(engine: &'a dyn Engine) -> Self {
        Self { engine, found: None }
    }

    /// By its definition, on the system that `assembly` makes as a whole.
    pub fn of_whole(mut self, assembly: &Arc<Assembly>, route: impl FnOnce(System) -> T) -> Self {
        if self.found.is_none()
            && let Some(solver) = self.engine.follow(assembly)
        {
            self.found = Some(route(System { solver: Some(solver), ..System::new(assembly.outline(), surely(0)) }));
        }
        self
    }

    /// From the laws' own functions. The route gives nothing if the model is not simple enough for it.
    pub fn by_laws(mut self, route: impl FnOnce() -> Option<T>) -> Self {
        if self.found.is_none() && self.engine.trusts_laws() {
            self.found = route();
        }
        self
    }

    /// The route that suits every engine.
    pub fn or_else(self, route: impl FnOnce() -> T) -> T {
        self.found.unwrap_or_else(route)
    }
}
