//! A TOML document whose every value knows its key and its line.

use super::expression::{self, Expr};
use super::keys::Keys;
use crate::error::{Error, Result, unknown};
use crate::limits;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) enum Content {
    Text(String),
    Number(f64),
    Flag(bool),
    List(Vec<Node>),
    Table(Vec<(String, Node)>),
}

pub(super) struct Node {
    pub content: Content,
    /// The byte at which it begins.
    at: usize,
}

/// A node with the dotted path to it, which errors name.
#[derive(Clone)]
pub(super) struct Item<'a> {
    pub node: &'a Node,
    pub path: String,
}

pub(super) struct Document {
    pub text: String,
    root: Node,
}

fn convert(value: Spanned<DeValue>) -> Node {
    let at = value.span().start;
    let content = match value.into_inner() {
        DeValue::String(text) => Content::Text(text.into_owned()),
        DeValue::Integer(n) if n.radix() == 10 => Content::Number(n.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Integer(n) => {
            Content::Number(i128::from_str_radix(n.as_str(), n.radix()).map_or(f64::NAN, |n| n as f64))
        }
        DeValue::Float(x) => Content::Number(x.as_str().parse().unwrap_or(f64::NAN)),
        DeValue::Boolean(flag) => Content::Flag(flag),
        DeValue::Datetime(date) => Content::Text(date.to_string()),
        DeValue::Array(items) => Content::List(items.into_iter().map(convert).collect()),
        DeValue::Table(table) => Content::Table(
            table.into_iter().map(|(key, value)| (key.into_inner().into_owned(), convert(value))).collect(),
        ),
    };
    Node { content, at }
}

fn quote_line(error: Error, text: &str, at: usize) -> Error {
    let line = text.as_bytes()[..at.min(text.len())].iter().filter(|&&b| b == b'\n').count();
    error.quoting(line + 1, text.lines().nth(line).unwrap_or_default())
}

impl Document {
    pub fn parse(text: String) -> Result<Self> {
        // The parser takes some hundred bytes for each of these.
        let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
        limits::check("values in lists", count(b",{"), limits::MODEL_VALUES)?;
        limits::check("values, keys and lines", count(b",.={[\n"), limits::MODEL_ITEMS)?;
        let root = DeTable::parse(&text)
            .map(|table| convert(Spanned::new(0..0, DeValue::Table(table.into_inner()))))
            .map_err(|error| {
            let at = error.span().map_or(0, |span| span.start);
            let line =
                text.get(..at).and_then(|before| text.lines().nth(before.matches('\n').count())).unwrap_or_default();
            let hint = match () {
                () if line.contains(['\u{201c}', '\u{201d}', '\u{2018}', '\u{2019}']) => "; use straight quotes",
                () if line.contains('\u{a0}') => "; the line has a no-break space",
                () if line.contains('(') && !line.contains(['"', '\'']) => "; laws and expressions go in quotes",
                () if error.message().contains("recurs") => "; it is nested past the limit",
                () => "",
            };
            quote_line(Error::invalid(format!("not valid TOML: {}{hint}", error.message())), &text, at)
        })?;
        Ok(Self { text, root })
    }

    pub fn root(&self) -> Item<'_> {
        Item { node: &self.root, path: String::new() }
    }

    /// Points an error at the line of the key that it blames, or of the nearest one around that.
    pub fn locate(&self, error: Error) -> Error {
        let (mut node, mut path, mut found) = (&self.root, error.key().unwrap_or_default(), None);
        loop {
            // A name may itself hold a dot.
            let follows = |key: &str| {
                path.strip_prefix(key)
                    .filter(|rest| rest.is_empty() || rest.starts_with('.'))
                    .map(|rest| rest.trim_start_matches('.'))
            };
            let next = match &node.content {
                Content::Table(entries) => entries.iter().find_map(|(key, node)| Some((node, follows(key)?))),
                Content::List(items) => path
                    .split('.')
                    .next()
                    .and_then(|index| Some((items.get(index.parse::<usize>().ok()?)?, follows(index)?))),
                _ => None,
            };
            let Some(next) = next else { break };
            (node, path) = next;
            found = Some(node.at);
        }
        match found {
            Some(at) => quote_line(error, &self.text, at),
            None => error,
        }
    }
}

impl<'a> Item<'a> {
    fn child(&self, key: impl std::fmt::Display, node: &'a Node) -> Self {
        Self { node, path: if self.path.is_empty() { key.to_string() } else { format!("{}.{key}", self.path) } }
    }

    /// Names this item in an error that arose in it.
    pub fn own<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(
            |error| if error.file().is_some() { error } else { error.context(&self.path).blame_instead(&self.path) },
        )
    }

    pub fn wrong<T>(&self, expected: &str) -> Result<T> {
        self.own(Err(Error::invalid(format!("expected {expected}"))))
    }

    pub fn entries(&self) -> Result<Vec<(&'a str, Self)>> {
        let Content::Table(entries) = &self.node.content else { return self.wrong("a table") };
        Ok(entries.iter().map(|(key, node)| (key.as_str(), self.child(key, node))).collect())
    }

    /// The entries of a list of nothing but finite numbers. A long one is read far quicker than by its items.
    pub fn plain_numbers(&self) -> Option<Vec<f64>> {
        let Content::List(items) = &self.node.content else { return None };
        let number =
            |node: &Node| if let Content::Number(x) = node.content { x.is_finite().then_some(x) } else { None };
        items.iter().map(number).collect()
    }

    pub fn items(&self) -> Result<Vec<Self>> {
        let Content::List(items) = &self.node.content else { return self.wrong("a list") };
        Ok(items.iter().enumerate().map(|(i, node)| self.child(i, node)).collect())
    }

    /// Refuses a table with any key but those of these kinds of table.
    pub fn only(self, kinds: &[Keys]) -> Result<Self> {
        let known: Vec<&str> = kinds.iter().flat_map(|kind| kind.keys).copied().collect();
        match self.entries()?.into_iter().find(|entry| !known.contains(&entry.0)) {
            Some((key, item)) if self.path.is_empty() => Err(unknown("key", key, known).blame(item.path)),
            Some((key, item)) => Err(unknown("key", key, known).context(&self.path).blame(item.path)),
            None => Ok(self),
        }
    }

    pub fn get(&self, key: &str) -> Option<Self> {
        let Content::Table(entries) = &self.node.content else { return None };
        entries.iter().find(|entry| entry.0 == key).map(|entry| self.child(key, &entry.1))
    }

    pub fn require(&self, key: &str) -> Result<Self> {
        let missing = || Error::invalid(format!("the key `{key}` is missing"));
        self.get(key).ok_or_else(|| if self.path.is_empty() { missing() } else { missing().at_key(&self.path) })
    }

    pub fn text(&self) -> Result<&'a str> {
        if let Content::Text(text) = &self.node.content { Ok(text) } else { self.wrong("text in quotes") }
    }

    pub fn flag(&self) -> Result<bool> {
        if let Content::Flag(flag) = self.node.content { Ok(flag) } else { self.wrong("true or false") }
    }

    /// A number, or the expression in a string.
    pub fn expression(&self) -> Result<Expr> {
        match &self.node.content {
            Content::Number(number) => Ok(Expr::Number(*number)),
            Content::Text(text) => self.own(expression::parse(text)),
            _ => self.wrong("a number, or an expression in quotes"),
        }
    }
}
