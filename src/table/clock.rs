//! Places written timestamps in time.

use super::timestamp::{Written, full_year, spelt, written};
use super::zones::{Headed, in_heading, zone};
use super::{Cell, DateOrder, Row, Table, TimeStyle, lines, names};
use crate::error::{Error, Result, shorten};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

/// An abbreviation is looked for among a zone's own at these many days from the time, to find it in any season.
const SEASONS: [i64; 5] = [0, -91, 91, -182, 182];

/// A column of dates or numbers, with the column that holds its times of day if there is one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Moment {
    pub column: usize,
    pub time: Option<(usize, TimeStyle)>,
}

impl Moment {
    pub fn alone(column: usize) -> Self {
        Self { column, time: None }
    }

    /// The column with the finest part, which tells two moments of one date apart.
    pub fn finest(self) -> usize {
        self.time.map_or(self.column, |time| time.0)
    }
}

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
    /// What the headings say of the zone of each moment.
    headed: Vec<(Moment, Headed)>,
    /// The first line with an offset, and the first without.
    seen: [Option<usize>; 2],
    /// The lines with a time that the zone's clocks showed twice, or never.
    unclear: Vec<usize>,
}

/// What the headings say of each moment's zone, unless they all say the same unclear thing.
fn headed_zones(table: &Table, moments: &[Moment], is_named: bool) -> Vec<(Moment, Headed)> {
    let of_column = |column: usize| in_heading(format!("{} {}", table.heading(column), table.unit_text(column)).trim());
    let of_moment = |moment: &Moment| of_column(moment.finest()).or_else(|| of_column(moment.column));
    let mut headed: Vec<_> = moments.iter().filter_map(|moment| Some((*moment, of_moment(moment)?))).collect();
    let mut unclear =
        headed.iter().filter_map(|own| if let Headed::Unclear(words) = &own.1 { Some(words) } else { None });
    let is_one_zone = unclear.next().is_none_or(|first| unclear.all(|words| words == first));
    let has_clear = headed.iter().any(|own| !matches!(own.1, Headed::Unclear(_)));
    headed.retain(|own| match own.1 {
        Headed::Zone(_) => true,
        Headed::Seasonal(_) => !is_named,
        Headed::Unclear(_) => !is_one_zone || (has_clear && !is_named),
    });
    if let ([(first, zone)], [_, _], false) = (&headed[..], moments, is_named) {
        table.note(format!("only {} names a zone, and both times are taken to be in it", table.label(first.finest())));
        return moments.iter().map(|&moment| (moment, zone.clone())).collect();
    }
    headed
}

impl<'a> Clock<'a> {
    pub fn new(table: &'a Table, moments: &[Moment]) -> Result<Self> {
        let zone = table.layout.time_zone.as_deref().map(zone).transpose();
        let zone = zone.map_err(|error| Error::invalid(format!("--time-zone: {error}")))?;
        let cells = table.all_rows().flat_map(|row| moments.iter().map(|moment| row.cell(moment.column).text()));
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
        let headed = headed_zones(table, moments, zone.is_some());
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
        // A leap second counts as the first of the next minute, as it does in counts since 1970.
        let leap = i32::from(second == 60);
        let civil =
            DateTime::new(year, small(month), small(day), small(hour), small(minute), small(second - leap), nanosecond)
                .and_then(|civil| civil.checked_add(SignedDuration::from_secs(leap.into())));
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
    fn place(
        &self,
        stamp: &Written,
        zone: Option<&TimeZone>,
        days_later: i64,
    ) -> std::result::Result<(Instant, bool), &'static str> {
        let out_of_range = |_| "is not a real date and time";
        let civil =
            self.civil(stamp)?.checked_add(SignedDuration::from_hours(24 * days_later)).map_err(out_of_range)?;
        let in_utc = TimeZone::UTC.to_timestamp(civil).map_err(out_of_range)?;
        let named = stamp.abbreviation.as_ref().filter(|_| stamp.offset.is_none()).map(|abbreviation| {
            self.offset_of(abbreviation, in_utc).ok_or(
                "ends in a zone that is unknown, or means different things in different places; name it with --time-zone, such as America/Chicago",
            )
        });
        let (Some(zone), None) = (zone, stamp.offset.or(named.transpose()?)) else {
            let seconds = stamp.offset.or(named.transpose()?).unwrap_or(0);
            let instant = in_utc.as_nanosecond() - i128::from(seconds) * 1_000_000_000;
            return Ok((Instant { first: instant, second: instant }, false));
        };
        let instant = || zone.to_ambiguous_timestamp(civil);
        let (first, second) = (instant().compatible().map_err(out_of_range)?, instant().later().map_err(out_of_range)?);
        Ok((Instant { first: first.as_nanosecond(), second: second.as_nanosecond() }, instant().is_ambiguous()))
    }

    /// The instant of a moment in a row, or that of the same time some days later, unless it has no value.
    pub fn read(&mut self, row: &Row, moment: Moment, days_later: i64) -> Result<Option<Instant>> {
        let (table, cell) = (self.table, row.cell(moment.column));
        if cell.has_no_value() || cell.whole() == Some(-1) {
            return Ok(None);
        }
        let fault =
            |cause: &str| table.fault(row, moment.column, format_args!("`{}` {cause}", shorten(&cell.shown(), 50)));
        let mut stamp =
            written(&spelt(cell)).ok_or_else(|| fault("is not a date and time, such as 2025-03-14 09:30:00+01:00"))?;
        if let Some((column, style)) = moment.time.filter(|_| stamp.time == [0; 4]) {
            let alone = table.time_of_day(row, column, style)?;
            stamp.time = alone.time;
            (stamp.offset, stamp.abbreviation) =
                (alone.offset.or(stamp.offset), alone.abbreviation.or(stamp.abbreviation));
        }
        let headed = match self.headed.iter().find(|own| own.0 == moment && !stamp.has_zone()).map(|own| &own.1) {
            Some(Headed::Zone(zone) | Headed::Seasonal(zone)) => Some(zone),
            Some(Headed::Unclear(words)) => {
                return Err(fault(&format!(
                    "cannot be placed: `{}` in its heading is no one zone; name it with --time-zone, or write its offset there",
                    shorten(words, 30)
                )));
            }
            None => None,
        };
        let (instant, is_unclear) = self.place(&stamp, headed.or(self.zone.as_ref()), days_later).map_err(fault)?;
        self.unclear.extend(is_unclear.then_some(row.line));
        self.seen[usize::from(!stamp.has_zone() && headed.is_none())].get_or_insert(row.line);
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
        let stamp = written(&spelt(&Cell::of(text))).ok_or_else(|| fault("is not a date, such as 2025-03-14"))?;
        if !stamp.has_zone() && self.seen[0].is_some() && self.zone.is_none() {
            self.table.note(format!("{option} has no UTC offset, and is taken as UTC; --time-zone gives another zone"));
        }
        Ok(self.place(&stamp, self.zone.as_ref(), 0).map_err(fault)?.0.first)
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
