//! The roles in a table whose rows are durations.

use super::pool::Pool;
use crate::error::{Error, Result};
use crate::fit::Unit;
use crate::fit::read::censoring::{Flag, has_letters, is_mark, says_unfailed};
use crate::fit::read::filter::truth;
use crate::fit::read::headings::{
    CENSOR, CENSORED, COUNT, ENTRY, FAILED, FAILURES, FREQUENCY, LOWER, OUTCOME, QUANTITY, STATE, SUSPENSIONS, UNIT,
    UPPER, obvious, says_only,
};
use crate::table::{Contents, Kind, LIFETIME, REPAIR, has_word};

/// Grouped data nearly always have a group of at most so many units. A few larger values over and over, such as 50 and 60,
/// are more likely settings.
const LIKELY_COUNT: i64 = 20;

/// The flags that name a column of times.
const KINDS: &str = "--lifetime or --repair (or --age for ages at each failure, or --exposure for times in service)";

/// How a row says what became of its units.
#[derive(Clone, Default)]
pub(in crate::fit::read) enum Outcome {
    #[default]
    AllEnded,
    Flag(Flag),
    /// The columns with the number that failed, and the number that were suspended.
    Tallies([usize; 2]),
}

#[derive(Clone, Default)]
pub(in crate::fit::read) struct Durations {
    /// With `upper`, the lifetimes are the lower ends of intervals.
    pub lifetime: Option<usize>,
    pub upper: Option<usize>,
    pub repair: Option<usize>,
    pub outcome: Outcome,
    pub entry: Option<usize>,
    pub count: Option<usize>,
    /// The unit of each row.
    pub unit: Option<usize>,
    pub asset: Option<usize>,
}

impl Pool<'_> {
    fn named_flag(&self, flag: &str) -> Result<Option<Flag>> {
        let (Some(column), ended_if_true) = (self.named(flag), flag == "--failed") else { return Ok(None) };
        match self.value_of(flag) {
            Some(values) => {
                Flag::of_values(self.table, column, values, ended_if_true).map_err(|error| error.context(flag))
            }
            None => Ok(Flag::new(self.table, column, ended_if_true)),
        }
        .map(Some)
    }

    /// The columns that count failures and suspensions apart.
    fn tallies(&self) -> Result<Option<[usize; 2]>> {
        let table = self.table;
        let holds_counts = |column: usize| table.cells(column).all(|cell| cell.whole().is_some());
        let find = |flag: &str, names: &[&str]| match self.named(flag) {
            Some(column) => Some(column).filter(|&column| holds_counts(column) && self.value_of(flag).is_none()),
            None => self.those(|column| says_only(table, column, names) && holds_counts(column)).first().copied(),
        };
        match (find("--failed", FAILURES), find("--censored", SUSPENSIONS)) {
            (Some(failed), Some(suspended)) => Ok(Some([failed, suspended])),
            _ if self.named("--failed").and(self.named("--censored")).is_some() => Err(Error::invalid(
                "give one of --failed and --censored, unless they are the numbers of units that failed and were suspended",
            )),
            _ => Ok(None),
        }
    }

    /// A column of marks by its heading, and whether true means that the duration ended.
    fn headed_flag(&self) -> Option<(usize, bool)> {
        let table = self.table;
        let by_words = |names: &[&str]| {
            let is_all_truths = |column: usize| table.cells(column).all(|cell| truth(cell).is_some());
            let found = self.those(|column| says_only(table, column, names) && is_all_truths(column));
            self.headed(names).or(found.first().copied())
        };
        let has_marks = |&column: &usize| table.cells(column).any(is_mark);
        let outcomes = || OUTCOME[..2].iter().filter_map(|name| self.headed(&[name])).find(has_marks);
        let censored = || by_words(CENSORED).or_else(|| by_words(CENSOR));
        by_words(FAILED).or_else(outcomes).map(|column| (column, true)).or_else(|| Some((censored()?, false)))
    }

    pub(super) fn outcome(&mut self) -> Result<Outcome> {
        let table = self.table;
        if let Some([failed, suspended]) = self.tallies()? {
            self.take(Some(failed), "numbers of failures");
            self.take(Some(suspended), "numbers of suspensions");
            return Ok(Outcome::Tallies([failed, suspended]));
        }
        if let Some(flag) = self.named_flag("--failed")?.or(self.named_flag("--censored")?) {
            return Ok(Outcome::Flag(flag));
        }
        let has_words = |column: usize| table.cells(column).any(says_unfailed) || has_letters(table, column);
        let by_contents = || self.of_kind(Kind::Text).into_iter().find(|&column| has_words(column));
        let Some((column, ended_if_true)) = self.headed_flag().or_else(|| Some((by_contents()?, true))) else {
            return Ok(Outcome::AllEnded);
        };
        if says_only(table, column, CENSOR) && table.kinds[column] == Kind::Number {
            table.warn(format!(
                "tools code {} in opposite ways: 1 is taken as censored; if 1 is a failure, name the column with --failed, \
                 and otherwise with --censored",
                table.label(column)
            ));
        }
        let is_explained = [FAILED, OUTCOME, STATE, CENSORED, CENSOR, &["f", "type", "code"]]
            .iter()
            .any(|names| has_word(table.heading(column), names));
        if has_letters(table, column) && !is_explained && !table.heading(column).is_empty() {
            table.warn(format!(
                "F in {} is taken as failed, and the other letter as censored; confirm that with --failed, or give --ignore",
                table.label(column)
            ));
        }
        self.take(Some(column), if ended_if_true { "failures" } else { "censoring" });
        Ok(Outcome::Flag(Flag::new(table, column, ended_if_true)))
    }

    /// The free columns that may be taken for durations.
    fn amounts(&self) -> Vec<usize> {
        self.those(|column| self.contents[column] == Contents::Amounts)
    }

    /// The columns of lifetimes and of repairs, where neither was named. Any column of counts is still free.
    fn guess(&self, count: Option<usize>) -> Result<[Option<usize>; 2]> {
        let table = self.table;
        let mut amounts = self.amounts();
        amounts.retain(|&column| Some(column) != count || self.amounts().len() == 1);
        let headed = [LIFETIME, REPAIR].map(|names| obvious(table, &amounts, names, true));
        if headed.iter().all(Option::is_some) && headed[0] != headed[1] {
            return Ok(headed);
        }
        // A filter explains its column, unless that is as likely to hold the durations as the one that is left.
        let says_durations = |column: usize| table.says_durations(column) || table.counts_units(column);
        let has_clear_one = amounts.iter().any(|&column| says_durations(column));
        let only_chooses =
            |c: usize| self.filter.looks_at(c) && !says_durations(c) && (has_clear_one || !self.filter.compares(c));
        if !amounts.iter().all(|&column| only_chooses(column)) {
            amounts.retain(|&column| !only_chooses(column));
        }
        let codes = self.those(|c| self.contents[c] == Contents::Codes && !self.filter.looks_at(c) && Some(c) != count);
        let has_dates = self.contents.contains(&Contents::Dates);
        match (&amounts[..], &codes[..]) {
            (&[only], []) if self.says_counts(only) => Err(Error::invalid(format!(
                "{} looks like counts, which are not durations. For failures in each period, head the periods' ends T \
                 and the counts FC; for units that a row stands for, give --lifetime and --count",
                table.label(only)
            ))),
            (&[only], []) if headed.iter().flatten().eq([&only]) => Ok(headed),
            (&[only], _) if has_dates => Err(Error::invalid(format!(
                "beside dates, {} could be lifetimes or the lengths of outages; name it with --lifetime, or with \
                 --repair and the dates with --start; for dated failures, give --start alone, and for a log of states, --state",
                table.label(only)
            ))),
            (&[only], []) => Ok([Some(only), None]),
            (&[only], [code, ..]) => Err(Error::invalid(format!(
                "beside {}, {} may mark failures or count units; name it with --failed, --censored or --count, or give \
                 --ignore, or name the durations with {KINDS}",
                table.label(only),
                table.label(*code)
            ))),
            ([], _) if has_dates => Err(Error::invalid(
                "the table has one column of dates and no durations; name dated failures with --start alone; a log needs \
                 --start and --end, or --state, and durations are named with --lifetime",
            )),
            ([], _) => Err(table.no_durations(KINDS)),
            (several, _) if has_dates => Err(table.several_numbers(
                several,
                "--lifetime or --repair, and add --start if the repairs are a log of outages",
            )),
            (several, _) => Err(table.several_numbers(several, KINDS)),
        }
    }

    /// The column that seems to count the units that each row stands for.
    fn headed_count(&self) -> Option<usize> {
        let is_plain = |&column: &usize| {
            let heading = self.table.heading(column).to_lowercase();
            self.table.kinds[column] == Kind::Number && !heading.contains("hz")
        };
        [COUNT, QUANTITY, FREQUENCY].into_iter().find_map(|names| self.headed(names).filter(is_plain))
    }

    /// Takes that column, once the others have their roles. A heading with two meanings needs all of them explained.
    pub(super) fn count(&mut self) -> Result<Option<usize>> {
        let (table, named) = (self.table, self.named("--count"));
        let Some(column) = self.headed_count().filter(|_| named.is_none()) else { return Ok(named) };
        let has_two_meanings = |names: &[&str]| obvious(table, &[column], names, false).is_some();
        let is_last = self.unexplained().iter().all(|&other| other == column);
        let are_settings = table.codes(column).is_some_and(|codes| codes.iter().all(|&code| code > LIKELY_COUNT));
        let doubt = format!(
            "{} may count the units that each row stands for, or measure something else; say which with --count or --ignore",
            table.label(column)
        );
        if has_two_meanings(FREQUENCY) && !is_last {
            return Err(Error::invalid(doubt));
        }
        if (has_two_meanings(FREQUENCY) && are_settings) || (has_two_meanings(QUANTITY) && !is_last) {
            table.warn(format!("{doubt}; it is taken as a count"));
        }
        Ok(self.take(Some(column), "counts of units"))
    }

    pub(super) fn durations(&mut self) -> Result<Durations> {
        let [mut lifetime, mut repair, lower, mut upper] =
            ["--lifetime", "--repair", "--lower", "--upper"].map(|flag| self.named(flag));
        if lower.is_some() != upper.is_some() || lower.and(lifetime).is_some() {
            return Err(Error::invalid("--lower and --upper go together, in place of --lifetime"));
        }
        let (outcome, entry) = (self.outcome()?, self.find("--entry", ENTRY, "ages at entry"));
        let has_both_ends = self.headed(LOWER).and(self.headed(UPPER)).is_some();
        if lower.is_some() || (lifetime.or(repair).is_none() && has_both_ends) {
            (lifetime, upper) = (self.find("--lower", LOWER, "lower ends"), self.find("--upper", UPPER, "upper ends"));
        }
        if lifetime.or(repair).is_none() {
            let [up, down] = self.guess(self.headed_count().filter(|_| self.named("--count").is_none()))?;
            (lifetime, repair) = (self.take(up, "lifetimes"), self.take(down, "repairs"));
        }
        let holds_units = |&column: &usize| {
            let mut cells = self.table.cells(column).peekable();
            cells.peek().is_some() && cells.all(|cell| Unit::find(cell.text()).is_some())
        };
        let unit = self.take(self.headed(UNIT).filter(holds_units), "units");
        let (count, asset) = (self.count()?, self.named("--asset"));
        Ok(Durations { lifetime, upper, repair, outcome, entry, count, unit, asset })
    }
}
