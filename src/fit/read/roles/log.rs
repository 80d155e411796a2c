//! The roles in a table whose rows have times.

use super::Reading;
use super::durations::Outcome;
use super::pool::Pool;
use crate::error::{Error, Result};
use crate::fit::Unit;
use crate::fit::read::filter::truth;
use crate::fit::read::headings::{
    CLEAR_WORDS, COUNT, DOWN_FLAG, END, FREQUENCY, INSTALLED, LENGTH, MOMENT, START, STATE, TIME_OF_DAY, UP_FLAG,
    obvious,
};
use crate::fit::read::states::{States, by_word, has_both, of_span, plainly};
use crate::fit::read::units::unit_of;
use crate::table::{Contents, Kind, LIFETIME, Moment, REPAIR, has_word};

/// What says when each span was over.
#[derive(Clone, Copy)]
pub(in crate::fit::read) enum End {
    At(Moment),
    /// A column of lengths.
    After(usize),
}

pub(in crate::fit::read) struct Spans {
    pub start: Moment,
    pub end: End,
    /// With none, every span is an outage.
    pub states: Option<States>,
}

pub(in crate::fit::read) struct Changes {
    pub time: Moment,
    pub states: States,
}

pub(in crate::fit::read) struct Lives {
    pub moments: [Moment; 2],
    pub outcome: Outcome,
    pub count: Option<usize>,
}

impl Pool<'_> {
    fn is_clock(&self, column: usize) -> bool {
        let table = self.table;
        let has_no_times = |dates: usize| {
            table.cells(dates).all(|cell| !cell.text().replace("00:00:00", "").replace("00:00", "").contains(':'))
        };
        match table.kinds[column] {
            _ if self.contents[column] == Contents::Dates || has_word(table.heading(column), LENGTH) => false,
            // Numbers are times of day only if their heading says so, and the dates have none.
            Kind::Number => {
                let dates = || table.columns().filter(|&other| self.contents[other] == Contents::Dates);
                has_word(table.heading(column), TIME_OF_DAY) && dates().next().is_some() && dates().all(has_no_times)
            }
            _ => table.time_style(column).is_some(),
        }
    }

    fn with_time(&mut self, column: usize, time: usize) -> Result<Moment> {
        let table = self.table;
        let style = table.time_style(time).ok_or_else(|| {
            let label = table.label(time);
            Error::invalid(format!("{label} is headed as times of day, but is not written like 23:30, 2330 or 23.30"))
        })?;
        table.note(format!(
            "dates without a time of day take it from {}, written like {}",
            table.label(time),
            style.example()
        ));
        [column, time].into_iter().for_each(|column| self.claim(column));
        Ok(Moment { column, time: Some((time, style)) })
    }

    /// The column of dates that a column of times of day belongs to: the one before it, or the only one.
    fn date_of(&self, time: usize) -> Option<usize> {
        let dates: Vec<usize> =
            self.table.columns().filter(|&column| self.contents[column] == Contents::Dates).collect();
        let only = dates.first().filter(|_| dates.len() == 1);
        only.or(dates.iter().find(|&&date| date + 1 == time)).copied().filter(|_| self.is_clock(time))
    }

    /// A start, or a start and an end. Each is joined with the column that holds its date or its time of day.
    fn moments<const N: usize>(&mut self, columns: [usize; N]) -> Result<[Moment; N]> {
        columns.into_iter().for_each(|column| self.claim(column));
        let clocks = self.those(|column| self.is_clock(column));
        let are_dates = columns.iter().all(|&column| self.contents[column] == Contents::Dates);
        let by_heading: [_; N] = std::array::from_fn(|k| obvious(self.table, &clocks, [START, END][k], true));
        let beside = columns.map(|column| Some(column + 1).filter(|next| clocks.contains(next)));
        let only = columns.map(|_| clocks.first().copied().filter(|_| N == 1 && clocks.len() == 1));
        let only = only.map(|clock| clock.filter(|&clock| has_word(self.table.heading(clock), TIME_OF_DAY)));
        let times = [by_heading, beside, only].into_iter().find(|times| are_dates && times.iter().all(Option::is_some));
        let mut moments = columns.map(Moment::alone);
        for (k, moment) in moments.iter_mut().enumerate() {
            if let Some(time) = times.and_then(|times| times[k]) {
                *moment = self.with_time(moment.column, time)?;
            } else if let Some(date) = self.date_of(moment.column) {
                *moment = self.with_time(date, moment.column)?;
            }
        }
        Ok(moments)
    }

    fn states(&mut self, column: usize) -> Result<States> {
        let means_down = obvious(self.table, &[column], DOWN_FLAG, false).is_some();
        self.take(Some(column), "states");
        States::new(self.table, column, &self.options.up, !means_down)
    }

    /// The column of states that the caller has named, or that has the values named as up.
    fn named_states(&self) -> Result<Option<usize>> {
        let (table, named) = (self.table, self.named("--state"));
        let Some(value) = self.options.up.first().filter(|_| named.is_none()) else { return Ok(named) };
        let holders =
            self.those(|column| table.cells(column).any(|cell| crate::fit::read::filter::equals(cell, value)));
        let only = holders.first().copied().filter(|_| holders.len() == 1);
        let found = obvious(table, &holders, STATE, true).or(only).or_else(|| self.headed(STATE));
        found.map(Some).ok_or_else(|| Error::invalid("--up is a value in the column of states; name that with --state"))
    }

    /// The column of states in a log of changes. Beside durations, `running` and `failed` would rather mark censoring.
    fn changing_states(&self, has_dates: bool) -> Option<usize> {
        let table = self.table;
        let may_be_durations = |column: usize| {
            let is_length =
                [LIFETIME, REPAIR, &["age", "duration"]].iter().any(|names| has_word(table.heading(column), names));
            let is_long = unit_of(table, column).is_some_and(|unit| unit.seconds() >= Unit::HOUR.seconds());
            self.contents[column] == Contents::Amounts && !has_both(table, column, truth) && (is_length || is_long)
        };
        let is_surely_log =
            has_dates && self.those(|column| may_be_durations(column) && !self.is_clock(column)).is_empty();
        let in_words = self.those(|column| has_both(table, column, if is_surely_log { by_word } else { plainly }));
        let flag = |names: &[&str]| self.headed(names).filter(|&column| has_both(table, column, truth));
        let by_heading = || flag(STATE).or_else(|| flag(UP_FLAG)).or_else(|| flag(DOWN_FLAG));
        let in_codes = || self.headed(STATE).filter(|&column| table.codes(column).is_some_and(|codes| codes.len() > 1));
        obvious(table, &in_words, STATE, true)
            .or_else(|| self.headed(STATE).filter(|&column| is_surely_log && has_both(table, column, truth)))
            .or(in_words.first().copied())
            .or_else(|| by_heading().or_else(in_codes).filter(|_| is_surely_log))
    }

    /// The column that tells spans of being up from outages.
    fn states_of_spans(&mut self) -> Result<Option<States>> {
        let table = self.table;
        let in_words = obvious(table, &self.those(|column| has_both(table, column, of_span)), STATE, true);
        let plain = || self.those(|column| has_both(table, column, plainly)).first().copied();
        let flag = || {
            self.headed(&UP_FLAG[..2]).or_else(|| self.headed(&DOWN_FLAG[..2])).filter(|&c| has_both(table, c, truth))
        };
        self.named_states()?.or(in_words).or_else(plain).or_else(flag).map(|column| self.states(column)).transpose()
    }

    fn changes(&mut self, dated: Option<usize>) -> Result<Option<Changes>> {
        let has_dates = dated.is_some_and(|column| self.contents[column] == Contents::Dates);
        let named = self.named_states()?;
        let Some(states) = named.or_else(|| self.changing_states(has_dates)) else { return Ok(None) };
        let numbers: Vec<usize> = self.of_kind(Kind::Number).into_iter().filter(|&column| column != states).collect();
        let Some(time) = dated.or_else(|| obvious(self.table, &numbers, MOMENT, true)) else { return Ok(None) };
        let is_guess = dated.is_none() && named.is_none() && self.named("--asset").is_none();
        if is_guess && !self.table.numbers(time)?.iter().flatten().is_sorted() {
            return Ok(None);
        }
        let states = self.states(states)?;
        self.take(Some(time), "times");
        self.moments([time]).map(|[time]| Some(Changes { time, states }))
    }

    /// Numbers count as dates only in a table that has no others.
    fn holds_dates(&self, column: usize) -> bool {
        match self.table.kinds.contains(&Kind::Timestamp) {
            true => self.table.kinds[column] == Kind::Timestamp,
            false => self.contents[column] == Contents::Dates,
        }
    }

    fn dated(&self) -> Vec<usize> {
        self.those(|column| self.holds_dates(column))
    }

    /// The columns of the starts and the ends, as far as they are named or obvious.
    fn ends(&self, dated: &[usize]) -> [Option<usize>; 2] {
        let (table, [start, end]) = (self.table, ["--start", "--end"].map(|flag| self.named(flag)));
        let all_dates = table.columns().filter(|&column| self.holds_dates(column)).count();
        let [from, to] = [START, END].map(|names| match all_dates {
            0 => obvious(table, &self.of_kind(Kind::Number), &names[..CLEAR_WORDS], true),
            // Numbers beside one column of dates are times of day, which only a whole heading says otherwise of.
            1 => obvious(table, &self.those(|column| self.is_clock(column)), names, true)
                .or_else(|| obvious(table, &self.of_kind(Kind::Number), &names[..CLEAR_WORDS], false)),
            _ => obvious(table, dated, names, true),
        });
        let (from, to) = (start.or(from), end.or(to));
        let is_pair = dated.len() + [start, end].iter().flatten().filter(|&&c| self.holds_dates(c)).count() == 2;
        let other = |taken: Option<usize>| dated.iter().copied().find(|&column| is_pair && Some(column) != taken);
        let from = from.or_else(|| other(to));
        [from, to.or_else(|| other(from))]
    }

    /// Two columns that look like the ends of outages may be the ends of something else.
    fn refuse_other_spans(&self, [from, to]: [usize; 2]) -> Result<()> {
        let (table, are_named) = (self.table, self.named("--start").and(self.named("--end")).is_some());
        let labels = table.labels(&[from, to]);
        if !are_named && [from, to].iter().any(|&column| has_word(table.heading(column), INSTALLED)) {
            return Err(Error::invalid(format!(
                "{labels} seem to span a life: name them with --installed and --removed, or with --start and --end if they \
                 span an outage"
            )));
        }
        let has_counts = self.headed(COUNT).or_else(|| self.headed(FREQUENCY)).is_some();
        if !are_named && has_counts && self.contents[from] != Contents::Dates && !self.is_clock(from) {
            return Err(Error::invalid(format!(
                "beside counts, {labels} may be the ages between which units failed: name them with --lower and --upper, or \
                 with --start and --end if they span an outage"
            )));
        }
        Ok(())
    }

    /// Whether most numbers of a column are a little later than the dates that another holds as numbers. A code such as -1
    /// for an outage that is not over hides that they are dates too.
    fn may_be_ends(&self, starts: usize, column: usize) -> bool {
        let table = self.table;
        if self.contents[starts] != Contents::Dates || [starts, column].iter().any(|&c| table.kinds[c] != Kind::Number)
        {
            return false;
        }
        let (Ok(starts), Ok(ends)) = (table.numbers(starts), table.numbers(column)) else { return false };
        let pairs = starts.iter().zip(&ends).filter_map(|(start, end)| start.zip(*end));
        2 * pairs.filter(|&(start, end)| (start..2.0 * start).contains(&end)).count() >= starts.len()
    }

    /// A table with times that end nothing, unless some column may hold their lengths or their ends.
    fn failures(&mut self, start: usize) -> Result<Reading> {
        let ([start], table) = (self.moments([start])?, self.table);
        let is_length = |column: usize| match table.kinds[column] {
            Kind::Number => table.says_durations(column) || has_word(table.heading(column), LENGTH),
            kind => kind == Kind::Duration,
        };
        if let Some(&column) = self.those(|column| self.may_be_ends(start.column, column)).first() {
            return Err(Error::invalid(format!(
                "{} may be the end of each outage: name it with --end, or give --ignore to read the starts as failures",
                table.label(column)
            )));
        }
        match self.those(|column| is_length(column) && !self.filter.looks_at(column)).first() {
            Some(&column) => Err(Error::invalid(format!(
                "{} may be the length of each outage: name it with --repair, or give --ignore to read the starts as failures",
                table.label(column)
            ))),
            None => Ok(Reading::Failures(start)),
        }
    }

    /// The table as a log, if it is one.
    pub(super) fn log(&mut self) -> Result<Option<Reading>> {
        let [start, end, length] = ["--start", "--end", "--repair"].map(|flag| self.named(flag));
        if let (Some(start), None, Some(length)) = (start, end, length) {
            let ([start], states) = (self.moments([start])?, self.states_of_spans()?);
            return Ok(Some(Reading::Spans(Spans { start, end: End::After(length), states })));
        }
        if length.is_some() {
            return Err(Error::invalid("in a log, --repair is the length of each outage, and goes with --start alone"));
        }
        let dated = self.dated();
        let ends = self.ends(&dated);
        let pair = ends[0].zip(ends[1]).filter(|(from, to)| from != to);
        let is_guessed = |column: usize| end != Some(column) && !has_word(self.table.heading(column), END);
        let may_be_changes = pair.is_none_or(|(_, to)| is_guessed(to) && start.is_some());
        if may_be_changes
            && end.is_none()
            && (dated.len() < 2 || start.is_some())
            && let Some(changes) = self.changes(start.or(dated.first().copied()))?
        {
            return Ok(Some(Reading::Changes(changes)));
        }
        if let (Some(start), None, None, true) = (start, pair, self.named_states()?, dated.is_empty() && end.is_none())
        {
            return self.failures(start).map(Some);
        }
        let Some((from, to)) = pair else {
            return match dated.len() >= 2 || start.or(end).or(self.named_states()?).is_some() {
                true => Err(Error::invalid(
                    "name the two columns of an outage with --start and --end, or those of a life with --installed and \
                     --removed, or those of a log of states with --start and --state",
                )),
                false => Ok(None),
            };
        };
        self.refuse_other_spans([from, to])?;
        if start.and(end).is_none() {
            self.table.note(format!("read outages from {} to {}", self.table.label(from), self.table.label(to)));
        }
        let ([start, end], states) = (self.moments([from, to])?, self.states_of_spans()?);
        Ok(Some(Reading::Spans(Spans { start, end: End::At(end), states })))
    }

    pub(super) fn lives(&mut self) -> Result<Lives> {
        let (Some(installed), Some(removed)) = (self.named("--installed"), self.named("--removed")) else {
            return Err(Error::invalid("--installed and --removed go together"));
        };
        Ok(Lives { moments: self.moments([installed, removed])?, outcome: self.outcome()?, count: self.count()? })
    }
}
