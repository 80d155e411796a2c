//! Ways to write a time and a length of time. Both are whole minutes, and times count from 1970.

use super::sheet::Sheet;
use crate::dice::Dice;
use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};

pub const HOUR: i64 = 60;
/// 6 January 2025.
pub const EPOCH: i64 = 28_935_360;

pub fn hours(minutes: i64) -> f64 {
    minutes as f64 / HOUR as f64
}

pub fn length(style: usize, minutes: i64) -> String {
    let (hours, rest) = (minutes / HOUR, minutes % HOUR);
    match style {
        0 => format!("{hours}:{rest:02}:00"),
        1 => format!("{hours}h {rest}m"),
        2 => format!("PT{hours}H{rest}M"),
        3 => format!("{minutes} min"),
        _ => format!("{} days {:02}:{rest:02}:00", hours / 24, hours % 24),
    }
}

pub const LENGTH_STYLES: usize = 5;

/// Where a file says which zone its times are in.
#[derive(Clone, Copy, PartialEq)]
enum Zone {
    Nowhere,
    InCells,
    InHeadings,
}

#[derive(Clone, Copy)]
pub struct Clock {
    date: &'static str,
    time: &'static str,
    zone: Zone,
    /// Whether the time of day has a column of its own.
    is_split: bool,
}

impl Clock {
    pub fn new(sheet: &mut Sheet, dice: &mut Dice) -> Self {
        let (date, order) = dice.pick(&[
            ("%Y-%m-%d", "ymd"),
            ("%Y-%m-%d", "ymd"),
            ("%Y/%m/%d", "ymd"),
            ("%d/%m/%Y", "dmy"),
            ("%-m/%-d/%Y", "mdy"),
            ("%d.%m.%Y", "dmy"),
            ("%d-%b-%Y", "dmy"),
            ("%b %-d, %Y", "mdy"),
            ("%s", "ymd"),
        ]);
        sheet.answer("--date-order", order);
        let time = dice.pick(&["%H:%M", "%H:%M:%S", "%H:%M:%S.000", "%-I:%M %p"]);
        let zone = dice.pick(&[Zone::Nowhere, Zone::Nowhere, Zone::InCells, Zone::InHeadings]);
        match date {
            "%s" => Self { date, time: "", zone: Zone::Nowhere, is_split: false },
            _ => Self { date, time, zone, is_split: zone == Zone::Nowhere && dice.chance(0.25) },
        }
    }

    /// Adds a column of times, with `open` where there is none, and gives its heading.
    pub fn write(self, sheet: &mut Sheet, dice: &mut Dice, name: &str, times: &[Option<i64>], open: &str) -> String {
        let offsets = [(0, "UTC"), (120, "UTC+02:00"), (-300, "GMT-5"), (330, "UTC+05:30")];
        let (own, zone_name) = if self.zone == Zone::InHeadings { dice.pick(&offsets) } else { offsets[0] };
        let mut written = |format: &str, open: &str| -> Vec<String> {
            let mut one = |minutes: i64| {
                let offset = if self.zone == Zone::InCells { dice.pick(&offsets).0 } else { own };
                let zone = TimeZone::fixed(Offset::from_seconds(60 * offset).unwrap());
                Timestamp::from_second(60 * minutes)
                    .unwrap()
                    .to_zoned_datetime(zone)
                    .strftime(format.trim())
                    .to_string()
            };
            times.iter().map(|time| time.map_or(open.to_owned(), &mut one)).collect()
        };
        let whole = format!("{} {}", self.date, self.time);
        let (heading, cells) = match self.zone {
            _ if self.is_split => (format!("{name} date"), written(self.date, open)),
            Zone::Nowhere => (name.to_owned(), written(&whole, open)),
            Zone::InCells => (name.to_owned(), written(&format!("{whole} %:z"), open)),
            Zone::InHeadings => (format!("{name} ({zone_name})"), written(&whole, open)),
        };
        sheet.add(&heading, cells);
        if self.is_split {
            sheet.add_beside(&format!("{name} time"), written(self.time, ""));
        }
        heading
    }
}
