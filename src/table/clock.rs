//! Places written timestamps in time.

use super::timestamp::{Written, full_year, offset, spelt, tokens, written};
use super::{DateOrder, Row, Table, lines, names};
use crate::error::{Error, Result, shorten};
use jiff::civil::DateTime;
use jiff::tz::{Offset, TimeZone, TimeZoneDatabase};
use jiff::{SignedDuration, Timestamp};

/// An abbreviation is looked for among a zone's own at these many days from the time, to find it in any season.
const SEASONS: [i64; 5] = [0, -91, 91, -182, 182];

/// A time of day: hours, minutes, seconds and nanoseconds, and perhaps a zone.
pub(crate) struct TimeOfDay(pub(super) Written);

/// Nanoseconds since 1970. The two differ for a time that the zone's clocks showed twice.
#[derive(Clone, Copy)]
pub(crate) struct Instant {
    pub first: i128,
    pub second: i128,
}

/// Reads the timestamps of some columns, which must agree on how they are written.
pub(crate) struct Clock<'a> {
    table: &'a Table,
    order: Option<DateOrder>,
    zone: Option<TimeZone>,
    /// The zone in the heading of each column, if all name one.
    headed: Vec<(usize, String)>,
    /// The first line with an offset, and the first without.
    seen: [Option<usize>; 2],
    /// The lines with a time that the zone's clocks showed twice, or never.
    unclear: Vec<usize>,
}

/// The zones that come with the program are tried first, so that a file is read alike on every machine.
fn zone(name: &str) -> Result<TimeZone> {
    let found = match offset(&tokens(name)) {
        Some((seconds, [])) => Offset::from_seconds(seconds).map(TimeZone::fixed),
        _ => TimeZoneDatabase::bundled().get(name).or_else(|_| TimeZone::get(name)),
    };
    found.map_err(|error| Error::invalid(format!("--time-zone: {error}")))
}

impl<'a> Clock<'a> {
    pub fn new(table: &'a Table, columns: &[usize]) -> Result<Self> {
        let zone = table.layout.time_zone.as_deref().map(zone).transpose()?;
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
        let in_heading = |&column: &usize| {
            let heading = table.heading(column).to_lowercase();
            let mut words = heading.split(|c: char| !c.is_alphabetic()).filter(|word| word.len() > 2);
            // People write CET all year round, so a zone that is named knows better.
            let is_zone = |word: &&str| names::zone(word).is_some_and(|offset| offset == 0 || zone.is_none());
            words.rfind(is_zone).map(|word| (column, word.to_owned()))
        };
        let headed = columns.iter().map(in_heading).collect::<Option<Vec<_>>>().unwrap_or_default();
        Ok(Self {
            table,
            headed,
            order: table.layout.date_order.or(assumed),
            zone,
            seen: [None; 2],
            unclear: Vec::new(),
        })
    }

    /// The date and time on the wall. An error is the end of a sentence about the text.
    fn civil(&self, stamp: &Written) -> std::result::Result<DateTime, &'static str> {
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
                return Err(
                    "is ambiguous: the day, the month or the year could be first; say which with --date-order dmy, mdy or ymd",
                );
            }
            _ => {
                return Err(
                    "is ambiguous: either the day or the month could be first; say which with --date-order dmy or --date-order mdy",
                );
            }
        };
        let (small, is_end_of_day) = (|x: i32| i8::try_from(x).unwrap_or(-1), stamp.time == [24, 0, 0, 0]);
        let [hour, minute, second, nanosecond] = if is_end_of_day { [0; 4] } else { stamp.time };
        let year = i16::try_from(year).unwrap_or(i16::MAX);
        let civil =
            DateTime::new(year, small(month), small(day), small(hour), small(minute), small(second), nanosecond);
        // 24:00 is the next day's midnight, however long the day was.
        civil.and_then(|civil| if is_end_of_day { civil.tomorrow() } else { Ok(civil) }).map_err(|_| {
            match stamp.is_ordered {
                true => "is not a real date and time",
                false => "is not a real date in the order that the others have; see --date-order",
            }
        })
    }

    /// What an abbreviation stands for in the zone that was named, or else everywhere.
    fn offset_of(&self, abbreviation: &str, near: Timestamp) -> Option<i32> {
        let in_season = |zone: &TimeZone, days: i64| {
            let info = zone.to_offset_info(near.checked_add(SignedDuration::from_hours(24 * days)).ok()?);
            info.abbreviation().eq_ignore_ascii_case(abbreviation).then(|| info.offset().seconds())
        };
        let own = self.zone.as_ref().and_then(|zone| SEASONS.iter().find_map(|&days| in_season(zone, days)));
        own.or_else(|| names::zone(abbreviation))
    }

    /// The instant, and whether the zone's clocks showed that time other than once.
    fn place(&self, stamp: &Written) -> std::result::Result<(Instant, bool), &'static str> {
        let (civil, out_of_range) = (self.civil(stamp)?, |_| "is not a real date and time");
        let in_utc = TimeZone::UTC.to_timestamp(civil).map_err(out_of_range)?;
        let named = stamp.abbreviation.as_ref().filter(|_| stamp.offset.is_none()).map(|abbreviation| {
            self.offset_of(abbreviation, in_utc).ok_or(
                "ends in a zone that is unknown, or means different things in different places; name it with --time-zone, such as America/Chicago",
            )
        });
        let (Some(zone), None) = (&self.zone, stamp.offset.or(named.transpose()?)) else {
            let seconds = stamp.offset.or(named.transpose()?).unwrap_or(0);
            let instant = in_utc.as_nanosecond() - i128::from(seconds) * 1_000_000_000;
            return Ok((Instant { first: instant, second: instant }, false));
        };
        let instant = || zone.to_ambiguous_timestamp(civil);
        let (first, second) = (instant().compatible().map_err(out_of_range)?, instant().later().map_err(out_of_range)?);
        Ok((Instant { first: first.as_nanosecond(), second: second.as_nanosecond() }, instant().is_ambiguous()))
    }

    /// The instant in a cell, unless it is blank or says that the outage is open. A date with no time of day takes the
    /// one that `time_of_day` gives.
    pub fn read(
        &mut self,
        row: &Row,
        column: usize,
        time_of_day: impl FnOnce() -> Result<Option<TimeOfDay>>,
    ) -> Result<Option<Instant>> {
        let cell = row.cell(column);
        if cell.is_missing() || cell.is_open() {
            return Ok(None);
        }
        let fault =
            |cause: &str| self.table.fault(row, column, format_args!("`{}` {cause}", shorten(&cell.shown(), 50)));
        let mut stamp =
            written(&spelt(cell)).ok_or_else(|| fault("is not a date and time, such as 2025-03-14 09:30:00+01:00"))?;
        if let Some(TimeOfDay(alone)) = if stamp.time == [0; 4] { time_of_day()? } else { None } {
            stamp.time = alone.time;
            (stamp.offset, stamp.abbreviation) =
                (alone.offset.or(stamp.offset), alone.abbreviation.or(stamp.abbreviation));
        }
        if !stamp.has_zone() {
            stamp.abbreviation = self.headed.iter().find(|headed| headed.0 == column).map(|headed| headed.1.clone());
        }
        let (instant, is_unclear) = self.place(&stamp).map_err(fault)?;
        self.unclear.extend(is_unclear.then_some(row.line));
        self.seen[usize::from(!stamp.has_zone())].get_or_insert(row.line);
        if let ([Some(with), Some(without)], None) = (self.seen, &self.zone) {
            return Err(fault(&format!(
                "cannot be placed: line {with} has a UTC offset and line {without} has none; give the missing one with --time-zone"
            )));
        }
        Ok(Some(instant))
    }

    /// An instant that was given with `option`, once the table has been read.
    pub fn given(&self, option: &str, text: &str) -> Result<i128> {
        let fault = |cause: &str| Error::invalid(format!("{option}: `{}` {cause}", shorten(text, 50)));
        let stamp =
            written(&spelt(&super::Cell::of(text))).ok_or_else(|| fault("is not a date, such as 2025-03-14"))?;
        if !stamp.has_zone() && self.seen[0].is_some() && self.zone.is_none() {
            self.table.note(format!("{option} has no UTC offset, and is taken as UTC; --time-zone gives another zone"));
        }
        Ok(self.place(&stamp).map_err(fault)?.0.first)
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
                "a time on {} falls in a change of the clock, and is given the offset before the change, unless time would then run backwards",
                lines(&self.unclear)
            ));
        }
    }
}
