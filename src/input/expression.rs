//! The one small language of numbers, laws, structures and measures.

use crate::error::{Error, Result, shorten};
use crate::limits;

/// An argument, with its name if it was given one.
pub(super) type Argument = (Option<String>, Expr);

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Number(f64),
    Name(String),
    Text(String),
    List(Vec<Expr>),
    Call(String, Vec<Argument>),
    /// Terms, each marked if it is subtracted. Sums and products are flat, so that a long one is not a deep one.
    Sum(Vec<(bool, Expr)>),
    /// Factors, each marked if it divides.
    Product(Vec<(bool, Expr)>),
    Power(Box<Expr>, Box<Expr>),
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

pub(super) fn parse(text: &str) -> Result<Expr> {
    let mut parser = Parser { rest: text, depth: 0 };
    let expression = parser.sum()?;
    if parser.rest.trim().is_empty() { Ok(expression) } else { Err(parser.expected("an operator")) }
}

impl<'a> Parser<'a> {
    fn expected(&self, what: &str) -> Error {
        match self.rest.trim() {
            "" => Error::invalid(format!("expected {what}, but the expression ends")),
            rest => Error::invalid(format!("expected {what} at `{}`", shorten(rest, 24))),
        }
    }

    /// Takes one of `symbols` if it comes next.
    fn take(&mut self, symbols: &[&str]) -> bool {
        let rest = self.rest.trim_start();
        symbols.iter().find_map(|symbol| rest.strip_prefix(symbol)).map(|rest| self.rest = rest).is_some()
    }

    /// The sign that comes next, if one does: whether it is a minus.
    fn sign(&mut self) -> Option<bool> {
        if self.take(&["-", "\u{2212}", "\u{2013}"]) { Some(true) } else { self.take(&["+"]).then_some(false) }
    }

    fn sum(&mut self) -> Result<Expr> {
        let mut terms = vec![(false, self.product()?)];
        while let Some(minus) = self.sign() {
            terms.push((minus, self.product()?));
        }
        Ok(if terms.len() == 1 { terms.swap_remove(0).1 } else { Expr::Sum(terms) })
    }

    fn product(&mut self) -> Result<Expr> {
        let mut factors = vec![(false, self.signed()?)];
        while let Some(divides) =
            if self.take(&["/"]) { Some(true) } else { self.take(&["*", "\u{d7}"]).then_some(false) }
        {
            factors.push((divides, self.signed()?));
        }
        Ok(if factors.len() == 1 { factors.swap_remove(0).1 } else { Expr::Product(factors) })
    }

    /// A power binds tighter than a sign, and to the right: -2^2 is -4, and 2^3^0 is 2.
    fn signed(&mut self) -> Result<Expr> {
        self.depth += 1;
        if self.depth > limits::NESTING {
            return Err(limits::exceeded("levels of nesting in the expression", "more", limits::NESTING));
        }
        let expression = match self.sign() {
            Some(minus) => Expr::Sum(vec![(minus, self.signed()?)]),
            None => match self.atom()? {
                base if self.take(&["^", "**"]) => Expr::Power(Box::new(base), Box::new(self.signed()?)),
                atom => atom,
            },
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn word(&mut self) -> Option<&'a str> {
        let rest = self.rest.trim_start();
        let end = rest.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(rest.len());
        let word = rest.starts_with(|c: char| c.is_alphabetic() || c == '_').then(|| &rest[..end])?;
        self.rest = &rest[end..];
        Some(word)
    }

    fn atom(&mut self) -> Result<Expr> {
        if self.take(&["("]) {
            let inner = self.sum()?;
            return if self.take(&[")"]) { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if self.take(&["["]) {
            return Ok(Expr::List(self.separated("]", Self::sum)?));
        }
        for (open, close) in [("'", '\''), ("\"", '"'), ("\u{2018}", '\u{2019}'), ("\u{201c}", '\u{201d}')] {
            if self.take(&[open]) {
                let (text, rest) =
                    self.rest.split_once(close).ok_or_else(|| Error::invalid("a quotation is not closed"))?;
                self.rest = rest;
                return Ok(Expr::Text(text.to_owned()));
            }
        }
        match self.word() {
            Some(name) if self.take(&["("]) => {
                Ok(Expr::Call(name.to_lowercase(), self.separated(")", Self::argument)?))
            }
            Some(name) => Ok(Expr::Name(name.to_owned())),
            None => self.number(),
        }
    }

    fn number(&mut self) -> Result<Expr> {
        let rest = self.rest.trim_start();
        let digits = |from: usize| from + rest[from..].bytes().take_while(|b| b.is_ascii_digit() || *b == b'.').count();
        let mut end = digits(0);
        if end > 0 && rest[end..].starts_with(['e', 'E']) {
            let from = end + 1 + usize::from(rest[end + 1..].starts_with(['+', '-']));
            end = if digits(from) > from { digits(from) } else { end };
        }
        let number = rest[..end].parse().map_err(|_| self.expected("a number, a name or `(`"))?;
        self.rest = &rest[end..];
        Ok(Expr::Number(number))
    }

    fn argument(&mut self) -> Result<Argument> {
        let before = self.rest;
        let name = self.word().filter(|_| self.take(&["="])).map(str::to_lowercase);
        if name.is_none() {
            self.rest = before;
        }
        Ok((name, self.sum()?))
    }

    fn separated<T>(&mut self, close: &str, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(&[close]) {
            items.push(item(self)?);
            if !self.take(&[","]) && !self.rest.trim_start().starts_with(close) {
                return Err(self.expected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }
}

/// The functions that a number may use.
const FUNCTIONS: [&str; 7] = ["exp", "expm1", "log", "ln", "sqrt", "min", "max"];

impl Expr {
    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::Number(_) | Self::Name(_) | Self::Text(_) => Vec::new(),
            Self::List(items) => items.iter().collect(),
            Self::Call(_, arguments) => arguments.iter().map(|argument| &argument.1).collect(),
            Self::Sum(parts) | Self::Product(parts) => parts.iter().map(|part| &part.1).collect(),
            Self::Power(base, exponent) => vec![base, exponent],
        }
    }

    /// The value, where the name `n` is `level`.
    pub fn number(&self, level: Option<usize>) -> Result<f64> {
        let value = match self {
            Self::Number(x) => *x,
            Self::Name(name) => match level {
                Some(n) if name == "n" => n as f64,
                _ if name == "n" => return Err(Error::invalid("this value cannot depend on the level n")),
                _ => return Err(Error::invalid(format!("expected a number, but found `{}`", shorten(name, 40)))),
            },
            Self::Sum(terms) => {
                let (mut sum, mut largest) = (0.0, 0.0_f64);
                for (minus, term) in terms {
                    let term = term.number(level)?;
                    (sum, largest) = (if *minus { sum - term } else { sum + term }, largest.max(term.abs()));
                }
                // 0.3 - 0.1 * 3 is meant as 0, and as a rate must not come out negative.
                if sum.abs() < f64::EPSILON * largest { 0.0 } else { sum }
            }
            Self::Product(factors) => factors.iter().try_fold(1.0, |product, (divides, factor)| {
                factor.number(level).map(|factor| if *divides { product / factor } else { product * factor })
            })?,
            Self::Power(base, exponent) => base.number(level)?.powf(exponent.number(level)?),
            Self::Call(name, arguments) => {
                let values = arguments.iter().map(|argument| argument.1.number(level));
                match (name.as_str(), &values.collect::<Result<Vec<f64>>>()?[..]) {
                    _ if !FUNCTIONS.contains(&name.as_str()) => {
                        return Err(crate::error::unknown("function", name, FUNCTIONS));
                    }
                    ("exp", [x]) => x.exp(),
                    ("expm1", [x]) => x.exp_m1(),
                    ("log" | "ln", [x]) => x.ln(),
                    ("sqrt", [x]) => x.sqrt(),
                    ("min", [x, rest @ ..]) => rest.iter().copied().fold(*x, f64::min),
                    ("max", [x, rest @ ..]) => rest.iter().copied().fold(*x, f64::max),
                    (_, values) => {
                        return Err(Error::invalid(format!("{name} cannot take {} arguments", values.len())));
                    }
                }
            }
            Self::Text(_) | Self::List(_) => {
                return Err(Error::invalid("expected a number, but found a text or a list"));
            }
        };
        if value.is_nan() {
            Err(Error::invalid(
                "the expression has no value: it takes 0/0, or a root or logarithm of a negative number",
            ))
        } else {
            Ok(value)
        }
    }
}

/// The named arguments of a call, checked against those that it takes.
pub(super) struct Arguments<'a> {
    of: &'a str,
    given: &'a [Argument],
}

impl<'a> Arguments<'a> {
    /// `usage` shows the call in full. The first `unnamed` arguments may go without names.
    pub fn new(of: &'a str, given: &'a [Argument], known: &[&str], unnamed: usize, usage: &str) -> Result<Self> {
        for (i, (name, _)) in given.iter().enumerate() {
            match name {
                None if i >= unnamed => {
                    return Err(Error::invalid(format!("the arguments of {of} must be named: {usage}")));
                }
                Some(name) if !known.contains(&name.as_str()) => {
                    return Err(crate::error::unknown(&format!("argument of {of}"), name, known));
                }
                Some(name) if given[..i].iter().any(|earlier| earlier.0.as_ref() == Some(name)) => {
                    return Err(Error::invalid(format!("{of} is given `{name}` twice")));
                }
                _ => {}
            }
        }
        Ok(Self { of, given })
    }

    pub fn get(&self, name: &str) -> Option<&'a Expr> {
        self.given.iter().find(|argument| argument.0.as_deref() == Some(name)).map(|argument| &argument.1)
    }

    /// The argument with this name, or the unnamed one at `position`.
    pub fn require(&self, name: &str, position: usize) -> Result<&'a Expr> {
        let unnamed = self.given.get(position).filter(|argument| argument.0.is_none()).map(|argument| &argument.1);
        match (self.get(name), unnamed) {
            (Some(_), Some(_)) => Err(Error::invalid(format!("{} is given `{name}` twice", self.of))),
            (named, unnamed) => named.or(unnamed).ok_or_else(|| Error::invalid(format!("{} needs `{name}`", self.of))),
        }
    }

    /// Whether exactly these names are given.
    pub fn are(&self, names: &[&str]) -> bool {
        self.given.len() == names.len() && names.iter().all(|name| self.get(name).is_some())
    }
}
