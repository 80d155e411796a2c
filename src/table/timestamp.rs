//! Dates and times in their common spellings.

use super::{Cell, names};
use std::borrow::Cow;

/// The lengths that the abbreviation of a zone may have.
const ABBREVIATION: std::ops::RangeInclusive<usize> = 3..=5;

/// A timestamp as written. Unless `is_ordered`, `month` and `day` are only the first and second number.
#[derive(Default)]
pub(super) struct Written {
    pub year: i32,
    pub month: i32,
    pub day: i32,
    pub is_ordered: bool,
    pub is_dotted: bool,
    pub is_dashed: bool,
    pub has_short_year: bool,
    /// Hours, minutes, seconds and nanoseconds.
    pub time: [i32; 4],
    pub offset: Option<i32>,
    pub abbreviation: Option<String>,
}

impl Written {
    pub fn has_zone(&self) -> bool {
        self.offset.is_some() || self.abbreviation.is_some()
    }
}

/// Runs of digits, runs of letters, and single other characters, without blanks.
pub(super) fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::with_capacity(16);
    while let Some(first) = text.chars().next() {
        let same =
            |c: char| (c.is_ascii_digit() && first.is_ascii_digit()) || (c.is_alphabetic() && first.is_alphabetic());
        let (token, rest) = text.split_at(text.find(|c| !same(c)).unwrap_or(text.len()).max(first.len_utf8()));
        tokens.extend((!first.is_whitespace()).then_some(token));
        text = rest;
    }
    tokens
}

fn whole(token: &str) -> Option<i32> {
    token.parse().ok()
}

/// `+02:00`, `-0530` or `+2` at the front of `tokens`, in seconds, and what follows it.
pub(super) fn offset<'a>(tokens: &'a [&'a str]) -> Option<(i32, &'a [&'a str])> {
    let (sign, hours, minutes, rest) = match tokens {
        [sign, hours, ":", minutes, rest @ ..] => (sign, whole(hours)?, whole(minutes)?, rest),
        [sign, both, rest @ ..] if both.len() == 4 => (sign, whole(both)? / 100, whole(both)? % 100, rest),
        [sign, hours, rest @ ..] if hours.len() <= 2 => (sign, whole(hours)?, 0, rest),
        _ => return None,
    };
    let sign = [("+", 1), ("-", -1), ("\u{2212}", -1)].iter().find(|known| known.0 == *sign)?.1;
    (hours <= 18 && minutes < 60).then(|| (sign * (hours * 3600 + minutes * 60), rest))
}

/// The time of day at the front of `tokens`, and what follows it. Only after a whole date may it do without a colon.
fn time_of_day<'a>(tokens: &'a [&'a str], follows_date: bool) -> Option<([i32; 4], &'a [&'a str])> {
    let (mut time, rest) = match tokens {
        [year, ":", ..] if year.len() > 2 => return None,
        [hour, ":", minute, ":", second, rest @ ..] => ([whole(hour)?, whole(minute)?, whole(second)?, 0], rest),
        [hour, ":", minute, rest @ ..] => ([whole(hour)?, whole(minute)?, 0, 0], rest),
        [hour, "." | "h", minute, ".", second, rest @ ..] if follows_date && second.len() == 2 => {
            ([whole(hour)?, whole(minute)?, whole(second)?, 0], rest)
        }
        [hour, "." | "h", minute, rest @ ..] if follows_date && minute.len() == 2 => {
            ([whole(hour)?, whole(minute)?, 0, 0], rest)
        }
        [all, rest @ ..] if follows_date && all.len() == 4 => (whole(all).map(|t| [t / 100, t % 100, 0, 0])?, rest),
        [all, rest @ ..] if follows_date && all.len() == 6 => {
            (whole(all).map(|t| [t / 10_000, t / 100 % 100, t % 100, 0])?, rest)
        }
        [hour, half, ..] if ["am", "pm"].contains(half) => ([whole(hour)?, 0, 0, 0], &tokens[1..]),
        _ => return None,
    };
    match rest {
        ["." | ",", digits, rest @ ..] if digits.bytes().all(|b| b.is_ascii_digit()) => {
            time[3] = whole(&format!("{digits:0<9}")[..9])?;
            Some((time, rest))
        }
        _ => Some((time, rest)),
    }
}

pub(super) fn written(text: &str) -> Option<Written> {
    // A zone's name in brackets repeats the offset before it, or else stands for it.
    match text.split_once(['[', '(']) {
        None => unbracketed(text),
        Some((head, _)) => unbracketed(head)
            .filter(|stamp| stamp.offset.is_some() || stamp.abbreviation.as_deref().and_then(names::zone).is_some())
            .or_else(|| unbracketed(&text.replace(['[', ']', '(', ')'], " "))),
    }
}

pub(super) fn full_year(short: i32) -> i32 {
    short + if short < 70 { 2000 } else { 1900 }
}

fn is_abbreviation(word: &str) -> bool {
    ABBREVIATION.contains(&word.len()) && word.bytes().all(|b| b.is_ascii_alphabetic())
}

fn unbracketed(text: &str) -> Option<Written> {
    let original = text;
    let text = (text.len() <= 60).then(|| names::folded(text))?.replace("a.m.", "am").replace("p.m.", "pm");
    let tokens = tokens(&text);
    let (mut stamp, mut numbers, mut month, mut has_time, mut rest) =
        (Written::default(), Vec::new(), None, false, &tokens[..]);
    while let [token, after @ ..] = rest {
        let is_compact = numbers.first().is_some_and(|n: &&str| n.len() == 8);
        let follows_date = is_compact || numbers.len() + usize::from(month.is_some()) == 3;
        if let Some((time, after)) = time_of_day(rest, follows_date).filter(|_| !has_time) {
            (stamp.time, has_time, rest) = (time, true, after);
            continue;
        }
        let has_date = month.is_some() || follows_date;
        if let Some((seconds, after)) = offset(rest).filter(|_| has_time && has_date) {
            (stamp.offset, rest) = (Some(seconds), after);
            continue;
        }
        match *token {
            "am" | "pm" if (1..=12).contains(&stamp.time[0]) => {
                stamp.time[0] = stamp.time[0] % 12 + if *token == "pm" { 12 } else { 0 }
            }
            "am" | "pm" if has_time && (stamp.time[0] > 12) == (*token == "pm") => {}
            "." => stamp.is_dotted = true,
            "-" => stamp.is_dashed = true,
            ":" if !has_time => {}
            "/" | "," | "_" => {}
            _ if whole(token).is_some() => numbers.push(*token),
            _ if names::month(token).is_some() => month = names::month(token),
            _ if names::is_idle(token) => {}
            _ if names::zone(token).is_some()
                || (has_time && has_date && is_abbreviation(token) && !stamp.has_zone()) =>
            {
                stamp.abbreviation = Some((*token).to_owned());
            }
            // Capitals after an offset only name it.
            _ if stamp.offset.is_some() && is_abbreviation(token) && original.contains(&token.to_uppercase()) => {}
            _ => return None,
        }
        rest = after;
    }
    let year = |token: &str| whole(token).map(|year| if token.len() > 2 { year } else { full_year(year) });
    stamp.has_short_year = numbers.iter().all(|number| number.len() <= 2);
    (stamp.year, stamp.month, stamp.day, stamp.is_ordered) = match (&numbers[..], month) {
        ([y, d], Some(month)) if y.len() == 4 => (year(y)?, month, whole(d)?, true),
        ([d, y], Some(month)) => (year(y)?, month, whole(d)?, true),
        ([all], None) if all.len() == 8 && has_time => {
            whole(all).map(|date| (date / 10_000, date / 100 % 100, date % 100, true))?
        }
        ([y, m, d], None) if y.len() == 4 => (year(y)?, whole(m)?, whole(d)?, true),
        ([first, second, y], None) => (year(y)?, whole(first)?, whole(second)?, false),
        _ => return None,
    };
    Some(stamp)
}

pub(super) fn is_one(text: &str) -> bool {
    written(text).is_some()
}

/// The text of a cell, in which a run of digits such as 202503140930 is parted into a date and a time.
pub(super) fn spelt(cell: &Cell) -> Cow<'_, str> {
    let text = cell.shown();
    if [8, 12, 14].contains(&text.len()) && text.bytes().all(|b| b.is_ascii_digit()) {
        format!("{}T{:0<6}", &text[..8], &text[8..]).into()
    } else {
        text
    }
}

/// Whether a number reads as a date, as 20250314 does.
pub(crate) fn is_compact_date(cell: &Cell) -> bool {
    written(&spelt(cell)).is_some_and(|stamp| {
        (1900..2200).contains(&stamp.year) && (1..=12).contains(&stamp.month) && (1..=31).contains(&stamp.day)
    })
}
