//! Dates and times in their common spellings.

use super::{Cell, Row, Table};
use crate::error::{Error, Result, shorten};
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};

/// The order of the day and the month in a date that does not begin with its year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// 03/04/2025 is in April.
    DayFirst,
    /// 03/04/2025 is in March.
    MonthFirst,
}

impl std::str::FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.to_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(crate::error::unknown("date order", name, ["dmy", "mdy"])),
        }
    }
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Abbreviations that mean one offset everywhere, in hours. CST, IST and BST do not.
#[rustfmt::skip]
const ZONES: [(&str, i32); 16] = [
    ("z", 0), ("utc", 0), ("gmt", 0), ("ut", 0), ("cet", 1), ("cest", 2), ("eet", 2), ("eest", 3), ("jst", 9),
    ("est", -5), ("edt", -4), ("cdt", -5), ("mst", -7), ("mdt", -6), ("pst", -8), ("pdt", -7),
];
/// What an end column says of an outage that has not ended.
const OPEN: [&str; 5] = ["open", "ongoing", "unresolved", "active", "now"];

/// A timestamp as written. Unless `is_ordered`, `month` and `day` are only the first and second number.
#[derive(Default)]
struct Written {
    year: i32,
    month: i32,
    day: i32,
    is_ordered: bool,
    is_dotted: bool,
    /// Hours, minutes, seconds and nanoseconds.
    time: [i32; 4],
    offset: Option<i32>,
}

/// Runs of digits, runs of letters, and single other characters, without blanks.
fn tokens(mut text: &str) -> Vec<&str> {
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
fn offset<'a>(tokens: &'a [&'a str]) -> Option<(i32, &'a [&'a str])> {
    let (sign, hours, minutes, rest) = match tokens {
        [sign, hours, ":", minutes, rest @ ..] => (sign, whole(hours)?, whole(minutes)?, rest),
        [sign, both, rest @ ..] if both.len() == 4 => (sign, whole(both)? / 100, whole(both)? % 100, rest),
        [sign, hours, rest @ ..] if hours.len() <= 2 => (sign, whole(hours)?, 0, rest),
        _ => return None,
    };
    let sign = [("+", 1), ("-", -1), ("\u{2212}", -1)].iter().find(|known| known.0 == *sign)?.1;
    (hours <= 18 && minutes < 60).then(|| (sign * (hours * 3600 + minutes * 60), rest))
}

/// The time of day at the front of `tokens`, and what follows it.
fn time_of_day<'a>(tokens: &'a [&'a str], is_compact: bool) -> Option<([i32; 4], &'a [&'a str])> {
    let (mut time, rest) = match tokens {
        [hour, ":", minute, ":", second, rest @ ..] => ([whole(hour)?, whole(minute)?, whole(second)?, 0], rest),
        [hour, ":", minute, rest @ ..] => ([whole(hour)?, whole(minute)?, 0, 0], rest),
        [all, rest @ ..] if is_compact && all.len() == 6 => {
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

fn written(text: &str) -> Option<Written> {
    // A zone's name in brackets only repeats the offset before it.
    let text = text
        .split(['[', '('])
        .next()
        .filter(|text| text.len() <= 60)?
        .to_lowercase()
        .replace("a.m.", "am")
        .replace("p.m.", "pm");
    let tokens = tokens(&text);
    let (mut stamp, mut numbers, mut month, mut has_time, mut rest) =
        (Written::default(), Vec::new(), None, false, &tokens[..]);
    while let [token, after @ ..] = rest {
        let starts = |name: &&str| token.len() >= 3 && name.starts_with(token);
        if let Some((time, after)) =
            time_of_day(rest, numbers.first().is_some_and(|n: &&str| n.len() == 8)).filter(|_| !has_time)
        {
            (stamp.time, has_time, rest) = (time, true, after);
            continue;
        }
        if let Some((seconds, after)) = offset(rest).filter(|_| has_time && !numbers.is_empty()) {
            (stamp.offset, rest) = (Some(seconds), after);
            continue;
        }
        match *token {
            "am" | "pm" if (1..=12).contains(&stamp.time[0]) => {
                stamp.time[0] = stamp.time[0] % 12 + if *token == "pm" { 12 } else { 0 }
            }
            "." => stamp.is_dotted = true,
            "-" | "/" | "," | "_" | "t" | "at" | "of" | "st" | "nd" | "rd" | "th" | "\u{5e74}" | "\u{6708}"
            | "\u{65e5}" => {}
            _ if whole(token).is_some() => numbers.push(*token),
            _ if WEEKDAYS.iter().any(starts) => {}
            _ => match MONTHS.iter().position(starts) {
                Some(index) => month = Some(index as i32 + 1),
                None => stamp.offset = stamp.offset.or(Some(3600 * ZONES.iter().find(|zone| zone.0 == *token)?.1)),
            },
        }
        rest = after;
    }
    let year = |token: &str| {
        whole(token).map(|year| if token.len() > 2 { year } else { year + if year < 70 { 2000 } else { 1900 } })
    };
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

/// Reads the timestamps of some columns, which must agree on how they are written.
pub(crate) struct Clock<'a> {
    table: &'a Table,
    order: Option<DateOrder>,
    zone: Option<TimeZone>,
    /// The first line with an offset, and the first without.
    seen: [Option<usize>; 2],
}

impl<'a> Clock<'a> {
    pub fn new(table: &'a Table, columns: &[usize]) -> Result<Self> {
        let zone = |name: &String| match offset(&tokens(name)) {
            Some((seconds, [])) => Offset::from_seconds(seconds).map(TimeZone::fixed),
            _ => TimeZone::get(name),
        };
        let zone = table
            .layout
            .time_zone
            .as_ref()
            .map(zone)
            .transpose()
            .map_err(|error| Error::invalid(format!("--time-zone: {error}")))?;
        let cells = table.rows.iter().flat_map(|row| columns.iter().map(|&c| row.cell(c).text()));
        let mut unordered = cells
            .filter(|text| text.find(|c: char| !c.is_ascii_digit()) != Some(4))
            .filter_map(written)
            .filter(|stamp| !stamp.is_ordered);
        let mut is_dotted = false;
        let shown = unordered.find_map(|stamp| {
            is_dotted = stamp.is_dotted;
            (stamp.month > 12).then_some(DateOrder::DayFirst).or((stamp.day > 12).then_some(DateOrder::MonthFirst))
        });
        // Dates with dots have their day first wherever they are used.
        let order = table.layout.date_order.or(shown).or(is_dotted.then_some(DateOrder::DayFirst));
        Ok(Self { table, order, zone, seen: [None; 2] })
    }

    /// Nanoseconds since 1970, or `None` if the cell is blank or says that the outage is open.
    pub fn read(&mut self, row: &Row, column: usize) -> Result<Option<i128>> {
        let cell = row.cell(column);
        if cell.is_missing() || OPEN.iter().any(|word| cell.text().eq_ignore_ascii_case(word)) {
            return Ok(None);
        }
        let fault = |cause: &str| {
            let text = if let Cell::Number(number) = cell { number.to_string() } else { shorten(cell.text(), 50) };
            self.table.fault(row, column, format_args!("`{text}` {cause}"))
        };
        let stamp =
            written(cell.text()).ok_or_else(|| fault("is not a date and time, such as 2025-03-14 09:30:00+01:00"))?;
        let (month, day) = match self.order {
            _ if stamp.is_ordered || stamp.month == stamp.day => (stamp.month, stamp.day),
            Some(DateOrder::MonthFirst) => (stamp.month, stamp.day),
            Some(DateOrder::DayFirst) => (stamp.day, stamp.month),
            None => {
                return Err(fault(
                    "is ambiguous: either the day or the month could be first; say which with --date-order dmy or --date-order mdy",
                ));
            }
        };
        let small = |x: i32| i8::try_from(x).unwrap_or(-1);
        // 24:00 is the end of its day.
        let ([hour, minute, second, nanosecond], extra) =
            if stamp.time == [24, 0, 0, 0] { ([0; 4], 86_400) } else { (stamp.time, 0) };
        let civil = DateTime::new(
            i16::try_from(stamp.year).unwrap_or(i16::MAX),
            small(month),
            small(day),
            small(hour),
            small(minute),
            small(second),
            nanosecond,
        );
        let zone = self.zone.as_ref().filter(|_| stamp.offset.is_none()).unwrap_or(&TimeZone::UTC).clone();
        let instant = civil.and_then(|civil| zone.to_timestamp(civil));
        let instant = instant.map_err(|_| {
            fault(if stamp.is_ordered {
                "is not a real date and time"
            } else {
                "is not a real date in the order that the others have; see --date-order"
            })
        })?;
        self.seen[usize::from(stamp.offset.is_none())].get_or_insert(row.line);
        if let ([Some(with), Some(without)], None) = (self.seen, &self.zone) {
            return Err(fault(&format!(
                "cannot be placed: line {with} has a UTC offset and line {without} has none; give the missing one with --time-zone"
            )));
        }
        Ok(Some(instant.as_nanosecond() + i128::from(extra - stamp.offset.unwrap_or(0)) * 1_000_000_000))
    }

    /// Whether clock times were taken as they stand, with no zone to say when clocks changed.
    pub fn was_naive(&self) -> bool {
        self.seen[1].is_some() && self.zone.is_none()
    }
}
