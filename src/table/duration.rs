//! Durations that are written with their units: `1:30:00`, `1h 15m`, `2 hours` or `PT45M`.

use super::unit::Unit;
use super::{Cell, Table};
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
    Some(((amount(days)? * 24.0 + amount(hours)?) * 60.0 + minutes) * 60.0 + seconds)
}

/// Numbers, each followed by a unit. A clock may end them, as in `1 day, 2:03:04`.
fn by_units(mut text: &str, unit_of: impl Fn(&str) -> Option<Unit>) -> Option<f64> {
    let mut total = None;
    while !text.is_empty() {
        if let Some(seconds) = by_clock(text) {
            return Some(total.unwrap_or(0.0) + seconds);
        }
        let (number, rest) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && !".,".contains(c))?);
        let rest = rest.trim_start();
        let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
        total = Some(total.unwrap_or(0.0) + amount(number)? * unit_of(word)?.seconds());
        text = rest.trim_start_matches([' ', ',', '.']);
        text = text.strip_prefix("and ").unwrap_or(text);
    }
    total
}

/// The seconds that a text stands for, if it is a duration with its units.
pub(super) fn seconds(text: &str) -> Option<f64> {
    if text.len() > 60 || !text.starts_with(|c: char| c.is_ascii_digit() || c == 'P') {
        return None;
    }
    let in_time = |word: &str| {
        Unit::find(match word {
            "m" | "M" => "min",
            "w" | "W" => "week",
            other => other,
        })
    };
    let Some(period) = text.strip_prefix('P') else { return by_units(text, in_time) };
    // In ISO 8601, M is months before the T and minutes after it.
    let (date, time) = period.split_once('T').unwrap_or((period, ""));
    let in_date = |word: &str| if word == "M" { Unit::find("month") } else { in_time(word) };
    match (date, time) {
        ("", time) => by_units(time, in_time),
        (date, "") => by_units(date, in_date),
        (date, time) => Some(by_units(date, in_date)? + by_units(time, in_time)?),
    }
}

impl Table {
    /// A column of written durations in seconds, with `None` for missing ones.
    pub fn seconds(&self, column: usize) -> Result<Vec<Option<f64>>> {
        let heading = format!("{} {}", self.heading(column), self.unit_text(column)).to_lowercase();
        let says_minutes = (heading.contains("m:s") && !heading.contains("h:m")) || heading.contains("(min");
        let has_two_parts = |cell: &Cell| cell.text().matches(':').count() == 1;
        if self.rows.iter().any(|row| has_two_parts(row.cell(column))) {
            let parts = if says_minutes { "minutes and seconds" } else { "hours and minutes" };
            self.note(format!("a duration such as 1:30 in {} is read as {parts}", self.label(column)));
        }
        let in_seconds =
            |cell: &Cell| Some(seconds(cell.text())? / if says_minutes && has_two_parts(cell) { 60.0 } else { 1.0 });
        let read = |row: &super::Row| match row.cell(column) {
            cell if cell.is_missing() || cell.is_open() => Ok(None),
            cell if *cell == Cell::Number(0.0) || cell.text() == "0" => Ok(Some(0.0)),
            cell => in_seconds(cell).map(Some).ok_or_else(|| {
                let text = shorten(&cell.shown(), 40);
                self.fault(
                    row,
                    column,
                    format_args!("`{text}` is not a duration with its unit, such as 1:30:00 or 1h 15m"),
                )
            }),
        };
        self.rows.iter().map(read).collect()
    }
}
