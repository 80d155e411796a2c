//! Reads the values of a model file's keys.

use super::document::Item;
use super::expression::Expr;
use super::keys::Keys;
use super::law::{Files, law};
use super::scope::Scope;
use crate::distribution::Law;
use crate::error::{Result, whole};
use crate::model::{ByLevel, Model};
use std::sync::Arc;

/// What a model file knows of a family.
pub(super) struct Family {
    /// Its name, and its keys at the top of the file.
    pub keys: Keys,
    pub has_level: bool,
    pub read: fn(&Item, &Reader) -> Result<Model>,
}

/// Reads values under one setting of the parameters.
pub(super) struct Reader<'a> {
    pub scope: &'a Scope,
    pub files: &'a Arc<Files>,
}

impl Reader<'_> {
    pub fn bound(&self, item: &Item) -> Result<Expr> {
        let expression = item.expression()?;
        item.own(self.scope.bind(&expression))
    }

    pub fn number(&self, item: &Item) -> Result<f64> {
        item.own(self.bound(item)?.number(None))
    }

    /// The number under a key that may be left out.
    pub fn number_at(&self, table: &Item, key: &str) -> Result<Option<f64>> {
        table.get(key).map(|item| self.number(&item)).transpose()
    }

    pub fn count(&self, item: &Item) -> Result<usize> {
        item.own(whole("it", self.number(item)?))
    }

    pub fn numbers(&self, list: &Item) -> Result<Vec<f64>> {
        list.items()?.iter().map(|item| self.number(item)).collect()
    }

    pub fn law_at(&self, item: &Item, level: Option<usize>) -> Result<Law> {
        item.own(law(&self.bound(item)?, level, self.files))
    }

    pub fn law(&self, item: &Item) -> Result<Law> {
        self.law_at(item, None)
    }

    /// A value that is worked out once if it does not use the level.
    fn by_level<T: Clone + Send + Sync + 'static>(
        &self,
        item: &Item,
        f: fn(&Expr, Option<usize>, &Files) -> Result<T>,
    ) -> Result<ByLevel<T>> {
        let (expression, files) = (self.bound(item)?, self.files.clone());
        if !expression.uses_level() {
            return Ok(item.own(f(&expression, None, &files))?.into());
        }
        Ok(ByLevel::new(move |n| f(&expression, Some(n), &files)))
    }

    pub fn laws(&self, item: &Item) -> Result<ByLevel<Law>> {
        self.by_level(item, law)
    }

    pub fn chances(&self, item: &Item) -> Result<ByLevel<f64>> {
        self.by_level(item, |expression, level, _| expression.number(level))
    }
}
