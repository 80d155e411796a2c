//! What the tests share.

use laguerre::fit::{Columns, Family, Fit, FitOptions, History, Sample};
use laguerre::{Law, Random, Result};

/// DATA 1's lifetimes, from Table 4.1 of Tokuno (1999).
pub const UP: [f64; 26] = [
    6.8, 11.1, 8.0, 3.0, 6.0, 1.8, 3.8, 6.6, 4.2, 6.9, 0.8, 4.9, 0.9, 8.7, 3.5, 0.9, 2.6, 2.9, 5.3, 0.9, 9.3, 24.1,
    5.3, 82.8, 1.5, 0.8,
];
/// DATA 1's repairs, from the same table.
pub const DOWN: [f64; 26] = [
    2.2, 0.9, 3.0, 1.0, 1.0, 0.2, 1.2, 1.4, 0.8, 0.1, 0.2, 1.1, 0.1, 0.3, 0.5, 0.1, 0.4, 0.1, 0.7, 0.1, 1.7, 8.9, 1.7,
    8.2, 0.5, 0.2,
];

pub fn of(family: Family) -> FitOptions {
    FitOptions::default().family(family)
}

pub fn complete(durations: &[f64]) -> Sample {
    Sample::complete(durations).unwrap()
}

pub fn history(up: &[f64], down: &[f64]) -> History {
    History::new(Some(complete(up)), Some(complete(down)))
}

pub fn draws(law: &Law, count: usize, seed: u64) -> Vec<f64> {
    let mut random = Random::new(seed);
    (0..count).map(|_| law.sample(&mut random)).collect()
}

pub fn values(fit: &Fit) -> Vec<f64> {
    fit.parameters.iter().map(|parameter| parameter.value).collect()
}

/// Reads bytes as a file, with whatever `set` says about its columns.
pub fn read_with(bytes: impl AsRef<[u8]>, set: impl FnOnce(&mut Columns)) -> Result<History> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), bytes).unwrap();
    let mut columns = Columns::default();
    set(&mut columns);
    History::read(file.path(), &columns)
}

#[track_caller]
pub fn read(bytes: impl AsRef<[u8]>) -> History {
    read_with(bytes, |_| {}).unwrap()
}

pub fn times(sample: &Option<Sample>) -> Vec<f64> {
    sample.iter().flat_map(Sample::durations).map(|duration| duration.0).collect()
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], relative: f64) {
    let is_close = found.iter().zip(expected).all(|(x, y)| (x - y).abs() <= relative * y.abs());
    assert!(is_close && found.len() == expected.len(), "found {found:?}, expected {expected:?}");
}

#[track_caller]
pub fn assert_mentions(message: &str, words: &str) {
    assert!(message.contains(words), "`{words}` is not in: {message}");
}

#[track_caller]
pub fn assert_noted(history: &History, words: &str) {
    assert_mentions(&history.notes.join("\n"), words);
}

#[track_caller]
pub fn assert_refused(text: &str, line: Option<usize>, words: &str) {
    let error = read_with(text, |_| {}).expect_err(text);
    assert_mentions(error.message(), words);
    assert_eq!(error.line(), line, "{error}");
}
