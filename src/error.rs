//! The one error type of the crate.

use std::fmt;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A value, model or file is wrong.
    Invalid,
    /// The request is past one of the stated [limits](crate::limits).
    Limit,
    /// The chosen method does not cover this model or measure. Another may.
    Unsupported,
    /// The data admit no estimate.
    NoEstimate,
    /// A file could not be read or written.
    Io,
    /// The caller's [watcher](crate::Options::watch) asked to stop.
    Cancelled,
}

/// What went wrong and, for input read from a file, where.
///
/// ```
/// use laguerre::{ErrorKind, Law};
///
/// let error = Law::weibull(-1.0, 100.0).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Invalid);
/// assert!(error.to_string().contains("shape"));
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    /// The model-file key at fault, by which a reader finds the line.
    key: Option<String>,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<String>,
    /// The point of a sweep at which it arose, in words.
    setting: String,
    /// What to do about it.
    advice: Option<&'static str>,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, setting) = (message.into(), String::new());
        Self(Box::new(Details {
            kind,
            message,
            key: None,
            file: None,
            line: None,
            excerpt: None,
            setting,
            advice: None,
        }))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// The refusal of a model in which too many `durations` overlap.
    pub(crate) fn too_many_ages(durations: impl std::fmt::Display) -> Self {
        Self::unsupported(format!("no exact method follows more than two ages at once, and these overlap: {durations}"))
    }

    /// The refusal of `steady = true`.
    pub(crate) fn no_long_run(reason: &str) -> Self {
        Self::invalid(format!("steady = true needs a long run, and this model has none: {reason}"))
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words, without its place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The file at fault, if the input came from one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The line at fault, from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    pub(crate) fn key(&self) -> Option<&str> {
        self.0.key.as_deref()
    }

    /// Whether a route has found that it cannot serve, though another may.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self.kind(), ErrorKind::Unsupported | ErrorKind::Limit)
    }

    /// Adds a line of advice.
    pub(crate) fn advising(mut self, advice: &'static str) -> Self {
        self.0.advice = Some(advice);
        self
    }

    /// Puts `context` before the message.
    pub(crate) fn context(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Blames a model-file key, unless a more precise one is blamed already.
    pub(crate) fn blame(mut self, key: impl Into<String>) -> Self {
        self.0.key.get_or_insert(key.into());
        self
    }

    /// Blames a model-file key, whichever was blamed before.
    pub(crate) fn blame_instead(mut self, key: &str) -> Self {
        self.0.key = Some(key.to_owned());
        self
    }

    /// Names the key in the message and blames it.
    pub(crate) fn at_key(self, key: &str) -> Self {
        self.context(key).blame_instead(key)
    }

    /// Names the values of the parameters under which it arose.
    pub(crate) fn under(mut self, settings: &[(&str, f64)]) -> Self {
        self.0.setting = settings.iter().map(|(name, value)| format!("with {name} = {value}: ")).collect();
        self
    }

    /// Names the file, unless one is named already.
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }

    /// Names the line, unless the error has its place already.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if self.0.file.is_none() {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Names the line and quotes it, unless the error has its place already.
    pub(crate) fn quoting(mut self, line: usize, text: &str) -> Self {
        if self.0.file.is_none() && self.0.line.is_none() {
            self.0.excerpt = Some(shorten(text.trim(), 100));
        }
        self.at_line(line)
    }
}

impl fmt::Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.setting)?;
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{file}, line {line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        if let Some(advice) = self.advice {
            write!(f, "\n{advice}")?;
        }
        match (self.line, &self.excerpt) {
            (Some(line), Some(excerpt)) => write!(f, "\n  {line} | {excerpt}"),
            _ => Ok(()),
        }
    }
}

/// `text` cut to `most` characters and without control characters, for quoting in a message.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    let mut short: String = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(most).is_some() {
        short.push_str("...");
    }
    short
}

/// Some names in backquotes for a message, with a count in place of all but the first few.
pub(crate) fn some_names<S: AsRef<str>>(names: &[S]) -> String {
    const SHOWN: usize = 5;
    some_of(names.iter().map(|name| format!("`{}`", shorten(name.as_ref(), 60))).collect(), SHOWN)
}

/// A list for a message, with a count in place of all but the `first` few.
pub(crate) fn some_of(items: Vec<String>, first: usize) -> String {
    match &items[..] {
        _ if items.len() > first => format!("{} and {} more", items[..first].join(", "), items.len() - first),
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

/// A count with its noun.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number for a message: plain where that is short, and without the noise of the last digits.
pub(crate) fn show(x: f64) -> String {
    let rounded: f64 = format!("{x:.11e}").parse().unwrap_or(x);
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

/// The error for a name that is not among `known`, with the nearest known one.
pub(crate) fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Error {
    let name = shorten(name, 60);
    let known: Vec<String> = known.into_iter().map(|k| shorten(k.as_ref(), 60)).collect();
    let distance = |k: &String| strsim::damerau_levenshtein(&name.to_lowercase(), &k.to_lowercase());
    let nearest = known.iter().take(10_000).min_by_key(|k| distance(k));
    let hint = match nearest {
        Some(k) if distance(k) <= (name.len() / 3).max(1) => format!("did you mean `{k}`?"),
        Some(k) if known.len() > 20 => format!("the nearest is `{k}`"),
        Some(_) => format!("expected one of: {}", known.join(", ")),
        None => "none is defined".to_owned(),
    };
    Error::invalid(format!("unknown {what} `{name}`; {hint}"))
}

fn require(name: &str, x: f64, holds: bool, wanted: &str) -> Result<f64> {
    if holds { Ok(x) } else { Err(Error::invalid(format!("{name} must be {wanted}, but is {}", show(x))).blame(name)) }
}

pub(crate) fn finite(name: &str, x: f64) -> Result<f64> {
    require(name, x, x.is_finite(), "a finite number")
}

pub(crate) fn positive(name: &str, x: f64) -> Result<f64> {
    require(name, x, x > 0.0 && x.is_finite(), "positive and finite")
}

pub(crate) fn non_negative(name: &str, x: f64) -> Result<f64> {
    require(name, x, x >= 0.0 && x.is_finite(), "finite and not negative").map(f64::abs)
}

pub(crate) fn probability(name: &str, x: f64) -> Result<f64> {
    require(name, x, (0.0..=1.0).contains(&x), "a probability from 0 to 1")
}

/// A count. One that is too large for any limit saturates, so that the limit refuses it.
pub(crate) fn whole(name: &str, x: f64) -> Result<usize> {
    require(name, x, x >= 0.0 && (x - x.round()).abs() <= 1e-9, "a whole number, not negative")
        .map(|x| x.round().min(1e15) as usize)
}

/// Checks that `weights` are probabilities that sum to 1 within 1e-9, and removes that slack.
pub(crate) fn normalise<'a>(weights: impl IntoIterator<Item = &'a mut f64>) -> Result<()> {
    let weights: Vec<&mut f64> = weights.into_iter().collect();
    if let Some(bad) = weights.iter().find(|w| !(0.0..=1.0 + 1e-9).contains(&***w)) {
        return Err(Error::invalid(format!("a probability must be from 0 to 1, but one is {}", show(**bad))));
    }
    let total: f64 = weights.iter().map(|w| **w).sum();
    if (total - 1.0).abs() > 1e-9 {
        return Err(Error::invalid(format!("the probabilities sum to {}, not 1", show(total))));
    }
    weights.into_iter().for_each(|w| *w /= total);
    Ok(())
}

/// A probability that people are apt to write as a percentage.
pub(crate) fn fraction(name: &str, x: f64) -> Result<f64> {
    if x > 1.0 && x <= 100.0 {
        let meant: f64 = format!("{x}e-2").parse().unwrap_or(x / 100.0);
        return Err(Error::invalid(format!("{name} is a fraction, not a percentage: for {x}% write {meant}")));
    }
    probability(name, x)
}
