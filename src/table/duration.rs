//! Durations that are written with their units: `1:30:00`, `1h 15m`, `2 hours` or `PT45M`.

use super::unit::Unit;
use super::{Cell, Kind, Table};
use crate::error::{Result, shorten};

/// A number with no sign, and either decimal mark.
fn amount(text: &str) -> Option<f64> {
    let is_plain = [text.chars().next(), text.chars().last()].iter().all(|end| end.is_some_and(|c| c.is_ascii_digit()))
        && text.chars().all(|c| c.is_ascii_digit() || ".,".contains(c));
    // `1,200 h` is either twelve hundred hours or little more than one.
    let may_be_grouped = text.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0");
    text.replace(',', ".").parse().ok().filter(|x: &f64| is_plain && !may_be_grouped && x.is_finite())
}

/// `h:mm`, `h:mm:ss`, or with days first as `d.hh:mm:ss` or `d:hh:mm:ss`.
fn by_clock(text: &str) -> Option<f64> {
    let parts: Vec<&str> = text.split(':').collect();
    let (days, hours, rest) = match (&parts[..], parts[0].split_once('.')) {
        ([_, rest @ ..], Some((days, hours))) if rest.len() == 2 => (days, hours, rest),
        ([days, hours, rest @ ..], None) if rest.len() == 2 => (*days, *hours, rest),
        ([hours, rest @ ..], None) if (1..=2).contains(&rest.len()) => ("0", *hours, rest),
        _ => return None,
    };
    let sixtieths =
        |text: &str| text.replace(',', ".").parse().ok().filter(|x| (0.0..60.0).contains(x) && text.len() >= 2);
    let (minutes, seconds): (f64, f64) = (sixtieths(rest[0])?, rest.get(1).map_or(Some(0.0), |text| sixtieths(text))?);
    let whole = |text: &str| amount(text).filter(|_| text.bytes().all(|b| b.is_ascii_digit()));
    Some(((whole(days)? * 24.0 + whole(hours)?) * 60.0 + minutes) * 60.0 + seconds)
}

/// A number with the word after it. A clock, as at the end of `1 day, 2:03:04`, is given in seconds.
type Term<'a> = (f64, &'a str);

fn terms(mut text: &str) -> Option<Vec<Term<'_>>> {
    let mut terms = Vec::new();
    while !text.is_empty() {
        if let Some(seconds) = by_clock(text) {
            terms.push((seconds, "s"));
            break;
        }
        let (number, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && !".,".contains(c))?);
        let rest = rest.trim_start();
        let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        terms.push((amount(number)?, word));
        text = rest.trim_start_matches([' ', ',', '.']);
        text = text.strip_prefix("and ").unwrap_or(text);
    }
    (!terms.is_empty()).then_some(terms)
}

fn unit(word: &str) -> Option<Unit> {
    Unit::find(if word.eq_ignore_ascii_case("w") { "week" } else { word })
}

fn is_m(term: &Term) -> bool {
    term.1.eq_ignore_ascii_case("m")
}

/// Whether the `m` of a term is minutes or months, if its neighbours say. Units fall from left to right.
fn m_between(terms: &[Term], k: usize) -> Option<Unit> {
    let length = |term: Option<&Term>| unit(term?.1).map(Unit::seconds);
    let (before, after) = (length(terms[..k].last()), length(terms.get(k + 1)));
    let is_months = match (before, after) {
        (None, None) => return None,
        (Some(before), _) if before <= Unit::MONTH.seconds() => false,
        (_, Some(after)) => after > Unit::MINUTE.seconds(),
        (Some(_), None) => true,
    };
    Some(if is_months { Unit::MONTH } else { Unit::MINUTE })
}

/// The seconds in some terms. `lone_m` is the unit of an `m` that has no neighbours.
fn by_units(text: &str, lone_m: Option<Unit>) -> Option<f64> {
    let terms = terms(text)?;
    let unit_of = |k: usize| if is_m(&terms[k]) { m_between(&terms, k).or(lone_m) } else { unit(terms[k].1) };
    (0..terms.len()).map(|k| Some(terms[k].0 * unit_of(k)?.seconds())).sum()
}

fn seconds_with(text: &str, lone_m: Option<Unit>) -> Option<f64> {
    if text.len() > 60 || !text.starts_with(|c: char| c.is_ascii_digit() || c == 'P') {
        return None;
    }
    let Some(period) = text.strip_prefix('P') else { return by_units(text, lone_m) };
    // In ISO 8601, M is months before the T and minutes after it.
    let (date, time) = period.split_once('T').unwrap_or((period, ""));
    let part = |text: &str, m: Unit| if text.is_empty() { Some(0.0) } else { by_units(text, Some(m)) };
    Some(part(date, Unit::MONTH)? + part(time, Unit::MINUTE)?).filter(|_| !date.is_empty() || !time.is_empty())
}

/// The seconds that a text stands for, if it is a duration with its units.
pub(super) fn seconds(text: &str) -> Option<f64> {
    seconds_with(text, Some(Unit::MINUTE))
}

impl Table {
    /// What `6m` is in a column: months beside `2y 6m`, unknown beside `2y`, and otherwise minutes.
    fn lone_m(&self, column: usize) -> Option<Unit> {
        let (mut meanings, mut has_years) = (Vec::new(), false);
        for terms in self.all_rows().filter_map(|row| terms(row.cell(column).text())) {
            has_years |=
                terms.iter().any(|term| unit(term.1).is_some_and(|unit| unit.seconds() > Unit::MONTH.seconds()));
            for meaning in (0..terms.len()).filter(|&k| is_m(&terms[k])).filter_map(|k| m_between(&terms, k)) {
                meanings.extend(Some(meaning).filter(|meaning| !meanings.contains(meaning)));
            }
        }
        match meanings[..] {
            [] if !has_years => Some(Unit::MINUTE),
            [only] => Some(only),
            _ => None,
        }
    }

    /// A column of written durations in seconds, with `None` for missing ones.
    pub fn seconds(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let heading = format!("{} {}", self.heading(column), self.unit_text(column)).to_lowercase();
        let says_minutes = (heading.contains("m:s") && !heading.contains("h:m")) || heading.contains("(min");
        let has_two_parts = |cell: &Cell| cell.text().matches(':').count() == 1;
        if self.rows.iter().any(|row| has_two_parts(row.cell(column))) {
            let parts = if says_minutes { "minutes and seconds" } else { "hours and minutes" };
            self.note(format!("a duration such as 1:30 in {} is read as {parts}", self.label(column)));
        }
        let lone_m = self.lone_m(column);
        let read = |row: &super::Row| match row.cell(column) {
            cell if cell.has_no_value() => Ok(None),
            Cell::Seconds(seconds) if *seconds >= 0.0 => Ok(Some(*seconds)),
            cell if cell.whole() == Some(0) => Ok(Some(0.0)),
            cell => {
                let per_second = if says_minutes && has_two_parts(cell) { 60.0 } else { 1.0 };
                let cause = match cell.kind() {
                    _ if cell.shown().starts_with('-') => "is negative, and a duration cannot be",
                    Some(Kind::Duration) => "could be minutes or months; write `min` or `months`",
                    _ => "is not a duration with its unit, such as 1:30:00 or 1h 15m",
                };
                let fault = || self.fault(row, column, format_args!("`{}` {cause}", shorten(&cell.shown(), 40)));
                seconds_with(cell.text(), lone_m).map(|seconds| Some(seconds / per_second)).ok_or_else(fault)
            }
        };
        self.rows.iter().map(read).collect()
    }
}
