//! Known histories are written in random layouts and read back.
//!
//! The reader is first given no flag. Whenever it refuses or warns, it is given those of the flags that it names which are
//! true of the file. It must end with the history that was written, and never give another one in silence.

mod durations;
mod events;
mod logs;
mod sheet;
mod spelling;

use crate::dice::Dice;
use crate::support::read_with;
use laguerre::fit::{Columns, History, Sample};
use sheet::Sheet;

/// Durations, each with whether it ended.
type Durations = Vec<(f64, bool)>;

/// What a file says.
#[derive(Debug, Default)]
struct Truth {
    lifetimes: Durations,
    repairs: Durations,
    /// Whether the durations are hours, and the file says so in its cells.
    is_in_hours: bool,
}

/// Numbers pass through text and through a change of unit.
const ROUNDING: f64 = 1e-9;

impl Truth {
    fn is(&self, history: &History) -> bool {
        let agree = |sample: &Option<Sample>, written: &Durations| {
            let [mut read, mut written]: [Durations; 2] =
                [sample.iter().flat_map(Sample::durations).collect(), written.clone()];
            for all in [&mut read, &mut written] {
                // A duration that is censored as it begins says nothing.
                all.retain(|duration| *duration != (0.0, false));
                all.sort_by(|a, b| a.1.cmp(&b.1).then(a.0.total_cmp(&b.0)));
            }
            let is_same = |(a, b): (&(f64, bool), &(f64, bool))| a.1 == b.1 && (a.0 - b.0).abs() <= ROUNDING * b.0;
            read.len() == written.len() && read.iter().zip(&written).all(is_same)
        };
        let has_unit = !self.is_in_hours || history.unit == "hour".parse().ok();
        has_unit && agree(&history.lifetimes, &self.lifetimes) && agree(&history.repairs, &self.repairs)
    }
}

fn set(columns: &mut Columns, flag: &str, value: &str) {
    let text = Some(value.to_owned());
    match flag {
        "--lifetime" => columns.lifetime = text,
        "--repair" => columns.repair = text,
        "--failed" => columns.failed = text,
        "--censored" => columns.censored = text,
        "--count" => columns.count = text,
        "--start" => columns.start = text,
        "--end" => columns.end = text,
        "--state" => columns.state = text,
        "--installed" => columns.installed = text,
        "--removed" => columns.removed = text,
        "--age" => columns.age = text,
        "--exposure" => columns.exposure = text,
        "--asset" => columns.asset = text,
        "--up" => columns.up.extend(text),
        "--ignore" => columns.ignored.extend(text),
        "--where" => columns.filters.extend(text),
        "--unit" => columns.unit = value.parse().ok(),
        "--delimiter" => columns.layout.delimiter = value.chars().next(),
        "--decimal" => columns.layout.decimal = value.parse().ok(),
        "--date-order" => columns.layout.date_order = value.parse().ok(),
        "--time-zone" => columns.layout.time_zone = text,
        _ => panic!("{flag} is no flag"),
    }
}

/// Whether a file is of a kind that is read only if a flag names its column.
fn needs_a_flag(seed: u64) -> bool {
    seed.is_multiple_of(3)
}

/// The number of times that the reader had to ask, or what went wrong.
fn round_trip(seed: u64) -> Result<usize, String> {
    let dice = &mut Dice::new(seed);
    let kinds = [durations::plain, durations::grouped, durations::cycles, logs::outages, logs::states, logs::lives];
    let named_kinds = [events::work_orders, events::ages, events::exposures];
    let mut sheet = Sheet::new(dice);
    let truth = if needs_a_flag(seed) {
        dice.pick(&named_kinds)(&mut sheet, dice)
    } else {
        dice.pick(&kinds)(&mut sheet, dice)
    };
    let text = sheet.text(dice);
    let (mut given, mut left) = (sheet.given, sheet.answers);
    for asked in 0.. {
        let read = read_with(&text, |columns| given.iter().for_each(|(flag, value)| set(columns, flag, value)));
        let said = match &read {
            Ok(history) if truth.is(history) => return Ok(asked),
            Ok(history) => history.warnings.join("\n"),
            Err(error) => error.to_string(),
        };
        let before = given.len();
        given.extend(left.extract_if(.., |(flag, _)| said.contains(*flag)));
        if given.len() == before {
            let notes = read.map(|history| format!("WRONG READING {:?}", history.notes)).unwrap_or_default();
            return Err(format!("seed {seed}, with {given:?}: {said} {notes}\n{text}"));
        }
    }
    unreachable!("the answers run out")
}

fn round_trips(seeds: std::ops::Range<u64>) {
    let (held, failed): (Vec<_>, Vec<_>) = seeds.clone().map(round_trip).partition(Result::is_ok);
    let failed: Vec<String> = failed.into_iter().filter_map(Result::err).collect();
    assert!(failed.is_empty(), "{} failed:\n\n{}", failed.len(), failed.join("\n"));
    let unaided = held.iter().filter(|asked| **asked == Ok(0)).count();
    let could_be = seeds.filter(|&seed| !needs_a_flag(seed)).count();
    println!("{unaided} of {could_be} were read without a question");
    assert!(2 * unaided > could_be, "a reader that always asks is no use");
}

#[test]
fn files_are_read_back() {
    round_trips(0..1_000);
}

#[test]
#[ignore = "a long run"]
fn many_files_are_read_back() {
    round_trips(1_000..21_000);
}
