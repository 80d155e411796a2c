//! Time zones, as the caller and the headings name them. A heading's zone is understood whole or not at all.

use super::timestamp::{offset, tokens};
use super::{names, words};
use jiff::tz::{Offset, TimeZone, TimeZoneDatabase};

/// Words that tell of a zone, but not which.
const VAGUE: [&str; 8] = ["local", "lokal", "locale", "ortszeit", "eastern", "central", "mountain", "pacific"];
const UNIVERSAL: [&str; 2] = ["utc", "gmt"];

/// A zone by its offset or its name. Those that come with the program are tried first, so that a file is read alike on
/// every machine.
pub(super) fn zone(name: &str) -> Result<TimeZone, jiff::Error> {
    let tokens = tokens(name);
    let is_universal = tokens.first().is_some_and(|first| UNIVERSAL.contains(&first.to_lowercase().as_str()));
    match offset(&tokens[usize::from(is_universal)..]) {
        Some((seconds, [])) => Offset::from_seconds(seconds).map(TimeZone::fixed),
        _ => TimeZoneDatabase::bundled().get(name).or_else(|_| TimeZone::get(name)),
    }
}

/// What a heading says of the zone of its column.
#[derive(Clone)]
pub(super) enum Headed {
    Zone(TimeZone),
    /// An abbreviation such as CET. People write it all year round, so a zone that the caller names knows better.
    Seasonal(TimeZone),
    /// These words seem to name one.
    Unclear(String),
}

fn abbreviated(word: &str) -> Option<Headed> {
    let seconds = names::zone(word).filter(|_| word.len() > 2)?;
    let zone = TimeZone::fixed(Offset::from_seconds(seconds).ok()?);
    Some(if seconds == 0 { Headed::Zone(zone) } else { Headed::Seasonal(zone) })
}

/// A zone by its name, or by its offset and any words after that.
fn spelt_out(part: &str) -> Option<Headed> {
    let part = part.trim();
    if let Some(zone) = part.contains('/').then(|| TimeZoneDatabase::bundled().get(part).ok()).flatten() {
        return Some(Headed::Zone(zone));
    }
    let lower = part.to_lowercase();
    let tokens = tokens(&lower);
    let after = tokens.iter().position(|token| UNIVERSAL.contains(token)).map_or(0, |k| k + 1);
    let is_signed = tokens.get(after).is_some_and(|sign| ["+", "-", "\u{2212}"].contains(sign));
    let has_digits = tokens.get(after + 1).is_some_and(|hours| hours.starts_with(|c: char| c.is_ascii_digit()));
    let whole =
        offset(&tokens[after..]).filter(|(_, rest)| rest.iter().all(|word| word.starts_with(char::is_alphabetic)));
    (is_signed && has_digits).then(|| match whole.and_then(|(seconds, _)| Offset::from_seconds(seconds).ok()) {
        Some(offset) => Headed::Zone(TimeZone::fixed(offset)),
        None => Headed::Unclear(lower.clone()),
    })
}

pub(super) fn in_heading(heading: &str) -> Option<Headed> {
    let parts = || heading.split(['(', ')', '[', ']']);
    if let Some(zone) = parts().chain(heading.split_whitespace().last()).find_map(spelt_out) {
        return Some(zone);
    }
    let words = words(heading);
    let is_in_capitals = |word: &str| heading.contains(&word.to_uppercase()) && heading.contains(char::is_lowercase);
    let of_word = |(k, word): (usize, &String)| match word.as_str() {
        // This is also short for "estimated".
        "est" if k + 1 < words.len() || k == 0 || heading.to_lowercase().contains("est.") => None,
        "est" if !is_in_capitals(word) => Some(Headed::Unclear(word.clone())),
        _ => abbreviated(word).or_else(|| {
            let is_unknown_abbreviation =
                k > 0 && (3..=4).contains(&word.len()) && word.ends_with('t') && is_in_capitals(word);
            (VAGUE.contains(&word.as_str()) || is_unknown_abbreviation).then(|| Headed::Unclear(word.clone()))
        }),
    };
    words.iter().enumerate().rev().find_map(of_word)
}
