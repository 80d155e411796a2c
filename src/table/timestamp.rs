//! Dates and times in their common spellings.

use super::{Cell, DateOrder, Row, Table, lines};
use crate::error::{Error, Result, shorten};
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone};
use std::borrow::Cow;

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
    is_dashed: bool,
    has_short_year: bool,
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
        [year, ":", ..] if year.len() > 2 => return None,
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
    // A zone's name in brackets repeats the offset before it, or else stands for it.
    match text.split_once(['[', '(']) {
        None => unbracketed(text),
        Some((head, _)) => unbracketed(head)
            .filter(|stamp| stamp.offset.is_some())
            .or_else(|| unbracketed(&text.replace(['[', ']', '(', ')'], " "))),
    }
}

fn full_year(short: i32) -> i32 {
    short + if short < 70 { 2000 } else { 1900 }
}

fn unbracketed(text: &str) -> Option<Written> {
    let text = (text.len() <= 60).then(|| text.to_lowercase())?.replace("a.m.", "am").replace("p.m.", "pm");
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
        let has_date = month.is_some() || numbers.len() == 3 || numbers.first().is_some_and(|n| n.len() == 8);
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
            "/" | "," | "_" | "t" | "at" | "of" | "st" | "nd" | "rd" | "th" | "\u{5e74}" | "\u{6708}" | "\u{65e5}" => {}
            _ if whole(token).is_some() => numbers.push(*token),
            _ if WEEKDAYS.iter().any(starts) => {}
            _ => match MONTHS.iter().position(starts) {
                Some(index) => month = Some(index as i32 + 1),
                None => stamp.offset = stamp.offset.or(Some(3600 * ZONES.iter().find(|zone| zone.0 == *token)?.1)),
            },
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

pub(super) fn is_open(text: &str) -> bool {
    OPEN.iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// A time with no date, such as `09:30` or `9:30:15 pm`.
fn time_alone(text: &str) -> Option<Written> {
    written(&format!("2000-01-01 {text}")).filter(|stamp| text.contains(':') && stamp.time[0] <= 24)
}

pub(crate) fn is_time_of_day(cell: &Cell) -> bool {
    time_alone(cell.text()).is_some()
}

/// The text of a cell, in which a run of digits such as 202503140930 is parted into a date and a time.
fn spelt(cell: &Cell) -> Cow<'_, str> {
    let text = if let Cell::Number(number) = cell { number.to_string().into() } else { Cow::from(cell.text()) };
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

/// Reads the timestamps of some columns, which must agree on how they are written.
pub(crate) struct Clock<'a> {
    table: &'a Table,
    order: Option<DateOrder>,
    zone: Option<TimeZone>,
    /// The first line with an offset, and the first without.
    seen: [Option<usize>; 2],
    /// The lines with a time that the zone's clocks showed twice, or never.
    unclear: Vec<usize>,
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
        let first = unordered.clone().next().unwrap_or_default();
        let shown = unordered.find_map(|stamp| {
            (stamp.month > 12).then_some(DateOrder::DayFirst).or((stamp.day > 12).then_some(DateOrder::MonthFirst))
        });
        // Dates with dots have their day first wherever they are used, but 25-01-03 often has its year first.
        let assumed = shown
            .or(first.is_dotted.then_some(DateOrder::DayFirst))
            .filter(|_| table.layout.date_order.is_none() && !(first.has_short_year && first.is_dashed));
        if let Some(order) = assumed.filter(|_| shown.is_none() || first.has_short_year) {
            let order = if order == DateOrder::DayFirst { "day, month" } else { "month, day" };
            table.note(format!("read the dates as {order}, year; --date-order gives another order"));
        }
        Ok(Self { table, order: table.layout.date_order.or(assumed), zone, seen: [None; 2], unclear: Vec::new() })
    }

    /// Nanoseconds since 1970, or `None` if the cell is blank or says that the outage is open. A date with no time of
    /// day takes it from the column `time`.
    pub fn read(&mut self, row: &Row, column: usize, time: Option<usize>) -> Result<Option<i128>> {
        let cell = row.cell(column);
        if cell.is_missing() || is_open(cell.text()) {
            return Ok(None);
        }
        let fault = |cause: &str| {
            let text = if let Cell::Number(number) = cell { number.to_string() } else { shorten(cell.text(), 50) };
            self.table.fault(row, column, format_args!("`{text}` {cause}"))
        };
        let mut stamp =
            written(&spelt(cell)).ok_or_else(|| fault("is not a date and time, such as 2025-03-14 09:30:00+01:00"))?;
        if let Some(time) = time.filter(|_| stamp.time == [0; 4]) {
            let alone = time_alone(row.cell(time).text())
                .ok_or_else(|| self.table.fault(row, time, "expected a time of day, such as 09:30"))?;
            (stamp.time, stamp.offset) = (alone.time, alone.offset.or(stamp.offset));
        }
        let (year, month, day) = match self.order {
            Some(DateOrder::YearFirst) if stamp.has_short_year && stamp.is_ordered => {
                (full_year(stamp.day), stamp.month, stamp.year % 100)
            }
            Some(DateOrder::YearFirst) if stamp.has_short_year => (full_year(stamp.month), stamp.day, stamp.year % 100),
            _ if stamp.is_ordered || (stamp.month == stamp.day && !stamp.has_short_year) => {
                (stamp.year, stamp.month, stamp.day)
            }
            Some(DateOrder::MonthFirst) => (stamp.year, stamp.month, stamp.day),
            Some(DateOrder::DayFirst) => (stamp.year, stamp.day, stamp.month),
            _ if stamp.has_short_year => {
                return Err(fault(
                    "is ambiguous: the day, the month or the year could be first; say which with --date-order dmy, mdy or ymd",
                ));
            }
            _ => {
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
            i16::try_from(year).unwrap_or(i16::MAX),
            small(month),
            small(day),
            small(hour),
            small(minute),
            small(second),
            nanosecond,
        );
        let zone = self.zone.as_ref().filter(|_| stamp.offset.is_none()).unwrap_or(&TimeZone::UTC).clone();
        let instant = civil.and_then(|civil| {
            let instant = zone.to_ambiguous_timestamp(civil);
            self.unclear.extend(instant.is_ambiguous().then_some(row.line));
            instant.compatible()
        });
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

    /// Notes what was assumed about changes of the clock.
    pub fn finish(mut self) {
        if self.seen[1].is_some() && self.zone.is_none() {
            let note = "the times have no UTC offset, so changes of the clock are not allowed for; --time-zone would";
            self.table.note(note.to_owned());
        }
        self.unclear.sort_unstable();
        self.unclear.dedup();
        if !self.unclear.is_empty() {
            self.table.note(format!(
                "a time on {} falls in a change of the clock, and is given the offset before the change",
                lines(&self.unclear)
            ));
        }
    }
}
