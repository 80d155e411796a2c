//! Parameters, and their substitution into expressions.

use super::expression::Expr;
use crate::error::{Error, Result, unknown};
use crate::limits;
use std::collections::HashMap;

/// Nodes past which an expression is refused once its parameters are written out.
const MOST_NODES: usize = 2_000_000;
/// Arguments whose values are words, not numbers.
const WORDS: [&str; 4] = ["file", "column", "sheet", "decimal"];

/// The parameters of a model. One may be written in terms of others, and of the level.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub definitions: HashMap<String, Expr>,
    /// Whether `n` is the level.
    pub has_level: bool,
}

/// How far a substitution has gone.
#[derive(Default)]
struct Progress<'a> {
    open: Vec<&'a str>,
    depth: usize,
    nodes: usize,
    constants: HashMap<&'a str, f64>,
}

impl Expr {
    pub fn uses_level(&self) -> bool {
        matches!(self, Self::Name(name) if name == "n") || self.children().into_iter().any(Self::uses_level)
    }
}

impl Scope {
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.definitions.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    /// The expression with its parameters written out.
    pub fn bind(&self, expression: &Expr) -> Result<Expr> {
        self.substitute(expression, &mut Progress::default())
    }

    pub fn number(&self, expression: &Expr) -> Result<f64> {
        self.bind(expression)?.number(None)
    }

    fn parameter<'a>(&'a self, name: &str, progress: &mut Progress<'a>) -> Result<Expr> {
        let Some((name, definition)) = self.definitions.get_key_value(name) else {
            return match name {
                "n" if self.has_level => Ok(Expr::Name(name.to_owned())),
                "inf" => Ok(Expr::Number(f64::INFINITY)),
                _ => Err(unknown("parameter", name, self.names())),
            };
        };
        if let Some(&value) = progress.constants.get(name.as_str()) {
            return Ok(Expr::Number(value));
        }
        if progress.open.contains(&name.as_str()) {
            return Err(Error::invalid(format!("the parameter `{name}` is defined in terms of itself")));
        }
        progress.open.push(name);
        let bound = self.substitute(definition, progress)?;
        progress.open.pop();
        if bound.uses_level() {
            return Ok(bound);
        }
        Ok(Expr::Number(*progress.constants.entry(name).or_insert(bound.number(None)?)))
    }

    fn substitute<'a>(&'a self, expression: &Expr, progress: &mut Progress<'a>) -> Result<Expr> {
        (progress.depth, progress.nodes) = (progress.depth + 1, progress.nodes + 1);
        limits::check("levels of nesting, with the parameters written out", progress.depth, 4 * limits::NESTING)?;
        limits::check("terms, with the parameters written out", progress.nodes, MOST_NODES)?;
        let mut parts = |parts: &[(bool, Expr)]| {
            parts.iter().map(|(mark, part)| Ok((*mark, self.substitute(part, progress)?))).collect::<Result<_>>()
        };
        let bound = match expression {
            Expr::Number(_) | Expr::Text(_) => expression.clone(),
            Expr::Sum(terms) => Expr::Sum(parts(terms)?),
            Expr::Product(factors) => Expr::Product(parts(factors)?),
            Expr::Name(name) => self.parameter(name, progress)?,
            Expr::List(items) => {
                Expr::List(items.iter().map(|item| self.substitute(item, progress)).collect::<Result<_>>()?)
            }
            Expr::Power(base, exponent) => {
                match (self.substitute(base, progress)?, self.substitute(exponent, progress)?) {
                    // With a ratio of 1 the levels are all alike, and the solver needs only one.
                    (Expr::Number(1.0), _) => Expr::Number(1.0),
                    (base, exponent) => Expr::Power(Box::new(base), Box::new(exponent)),
                }
            }
            Expr::Call(name, arguments) => {
                let is_word = |key: &Option<String>| key.as_deref().is_some_and(|key| WORDS.contains(&key));
                let mut argument = |(key, value): &(Option<String>, Expr)| match value {
                    Expr::Name(word) if is_word(key) => Ok((key.clone(), Expr::Text(word.clone()))),
                    _ => Ok((key.clone(), self.substitute(value, progress)?)),
                };
                Expr::Call(name.clone(), arguments.iter().map(&mut argument).collect::<Result<_>>()?)
            }
        };
        progress.depth -= 1;
        Ok(bound)
    }
}
