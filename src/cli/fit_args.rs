//! The arguments of `fit`.

use super::args::Format;
use crate::fit::{DateOrder, Decimal, Family, Unit};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Fit {
    /// A CSV, TSV, text, xlsx or ods file, or - for standard input
    pub data: PathBuf,
    /// exponential, weibull, gamma, lognormal, inverse_gaussian, loglogistic, lomax, weibull3, power-law, geometric or
    /// jelinski-moranda [default: the law with the least AIC]
    #[arg(long, value_name = "NAME")]
    pub family: Option<Family>,
    /// Another family for the repairs
    #[arg(long, value_name = "NAME")]
    pub repair_family: Option<Family>,
    /// A parameter that is known, such as shape=2 (repeatable); if nothing has failed, the rest gets a one-sided bound
    #[arg(long, value_name = "NAME=VALUE")]
    pub fix: Vec<String>,
    /// For a growth family: the probability that a debugging corrects its fault
    #[arg(long, value_name = "A", default_value_t = 1.0)]
    pub perfect_debugging: f64,
    /// For the geometric family: a rate of failures that debugging never removes
    #[arg(long, value_name = "R", default_value_t = 0.0)]
    pub background_rate: f64,
    /// Write the fitted model to this file
    #[arg(short, long, value_name = "MODEL")]
    pub output: Option<PathBuf>,
    /// Draw the data against the fits in an .svg or .png file; a Weibull law gets a probability plot
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
    /// How to write the result
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
    /// Print the records as they were understood, and fit nothing
    #[arg(long, conflicts_with_all = ["output", "plot"])]
    pub show: bool,
    /// Times to failure
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub lifetime: Option<String>,
    /// Times to repair; with --start, the lengths of the outages
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub repair: Option<String>,
    /// 1 where the duration ended, and 0 where it is censored; or the value that marks a failure
    #[arg(long, value_name = "COL[=VALUE]", help_heading = COLUMNS)]
    pub failed: Option<String>,
    /// 1 where the duration is censored, or the value that marks that; with --failed, both are numbers of units
    #[arg(long, value_name = "COL[=VALUE]", help_heading = COLUMNS)]
    pub censored: Option<String>,
    /// The age at which observation began
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub entry: Option<String>,
    /// The number of units that a row stands for
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub count: Option<String>,
    /// The failure came after this age; 0 leaves that open
    #[arg(long, value_name = "COL", requires = "upper", help_heading = COLUMNS)]
    pub lower: Option<String>,
    /// The failure came by this age; a blank leaves that open
    #[arg(long, value_name = "COL", requires = "lower", help_heading = COLUMNS)]
    pub upper: Option<String>,
    /// The machine of each row: each has its own history, and the durations are pooled
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub asset: Option<String>,
    /// Keep the rows with COL=VALUE; also !=, <, <=, > and >= (repeatable)
    #[arg(long = "where", value_name = "COL=VALUE", help_heading = ROWS)]
    pub filters: Vec<String>,
    /// The start of the period observed
    #[arg(long, value_name = "TIME", help_heading = ROWS)]
    pub from: Option<String>,
    /// The end of the period observed
    #[arg(long, value_name = "TIME", help_heading = ROWS)]
    pub to: Option<String>,
    /// The rows are separate tickets: fit their lengths as repairs
    #[arg(long, help_heading = ROWS)]
    pub no_merge: bool,
    /// An asset's age at each failure; a censored row ends its watch
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub age: Option<String>,
    /// A time in service; --count is then the failures in it
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub exposure: Option<String>,
    /// When each outage began; with no end or length, when each failure happened
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub start: Option<String>,
    /// When each outage ended
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub end: Option<String>,
    /// The state of each row, in a log of changes or of spans
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub state: Option<String>,
    /// A state that means up; all others then mean down (repeatable)
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true, help_heading = COLUMNS)]
    pub up: Vec<String>,
    /// When each life began
    #[arg(long, value_name = "COL", requires = "removed", help_heading = COLUMNS)]
    pub installed: Option<String>,
    /// When it ended; a blank is censored at --to, or else at the last date
    #[arg(long, value_name = "COL", requires = "installed", help_heading = COLUMNS)]
    pub removed: Option<String>,
    /// A column that has no role, whatever it seems to say (repeatable)
    #[arg(long, value_name = "COL", help_heading = COLUMNS)]
    pub ignore: Vec<String>,
    /// second, minute, hour, day, week, month or year [default for timestamps: hour]
    #[arg(long, help_heading = SPELLING)]
    pub unit: Option<Unit>,
    /// dmy, mdy or ymd, for dates such as 03/04/2025
    #[arg(long, value_name = "ORDER", help_heading = SPELLING)]
    pub date_order: Option<DateOrder>,
    /// The zone of times with no offset, such as Europe/Paris or +01:00
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true, help_heading = SPELLING)]
    pub time_zone: Option<String>,
    /// point or comma
    #[arg(long, value_name = "MARK", help_heading = SPELLING)]
    pub decimal: Option<Decimal>,
    /// The character between columns, or tab or space
    #[arg(long, value_name = "CHAR", value_parser = delimiter, help_heading = SPELLING)]
    pub delimiter: Option<char>,
    /// The sheet of a workbook, by name or position
    #[arg(long, help_heading = SPELLING)]
    pub sheet: Option<String>,
}

const COLUMNS: &str = "Columns, by name or by position from 1 (obvious ones are found unaided)";
const ROWS: &str = "Which rows count";
const SPELLING: &str = "How the file is written";

fn delimiter(text: &str) -> Result<char, &'static str> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => text.parse().map_err(|_| "expected one character, or tab or space"),
    }
}
