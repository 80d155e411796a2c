//! Holds a reading against the columns that it leaves, and its result against what is plausible.
//!
//! A plain contradiction is refused. A doubt is a warning that names the flag for the other reading.

use super::Columns;
use super::censoring::{mentions_censoring, says_unfailed};
use super::filter::truth;
use super::headings::{ASSET, CENSOR, CENSORED, COUNT, FAILED, FREQUENCY, LENGTH, OUTCOME, QUANTITY, STATE, says_only};
use super::roles::{Changes, Durations, End, Outcome, Reading, Roles, Spans};
use super::states::{by_word, has_both, of_span, plainly};
use super::times::Times;
use super::units::unit_of;
use crate::error::{Error, Result, shorten};
use crate::fit::{History, Sample, Unit};
use crate::table::{Cell, Kind, Row, Table, has_word};
use std::collections::HashSet;

/// A length that a log states agrees with its times if it is within this share, and a minute or one of its own unit.
const LENGTHS_AGREE: f64 = 0.02;
/// A stated length that is so many hours more than the times of day give has crossed a day.
const A_DAY_MORE: f64 = 12.0;

/// Words on a work order that was no failure.
const PLANNED: &[&str] = &["preventive", "preventative", "planned", "scheduled", "pm", "inspection"];

/// The error for the first row in which an unused column says something against the reading.
fn contradiction(table: &Table, column: usize, is_against: impl Fn(&Row) -> bool, why: &str) -> Result<()> {
    table.rows.iter().find(|row| is_against(row)).map_or(Ok(()), |row| {
        let text = shorten(&row.cell(column).shown(), 30);
        Err(table.fault(row, column, format_args!("`{text}` {why}; --ignore passes over the column")))
    })
}

fn against_durations(table: &Table, roles: &Durations, column: usize) -> Result<()> {
    let are_states = table.cells(column).all(|cell| by_word(cell).is_some());
    let is_headed = has_word(table.heading(column), STATE);
    if are_states && has_both(table, column, if is_headed { of_span } else { plainly }) {
        let why = "says that some rows are up times and some down times: choose one kind with --where, or mark failures \
                   with --failed COL=VALUE, or read a log with --start and --state";
        return contradiction(table, column, |row| by_word(row.cell(column)) == Some(false), why);
    }
    let Outcome::Flag(flag) = &roles.outcome else { return Ok(()) };
    let is_against = |row: &Row| {
        let cell = row.cell(column);
        mentions_censoring(cell) && says_unfailed(cell) && flag.ended(table, row).is_ok_and(|ended| ended)
    };
    let marks = table.label(flag.column);
    let why = format!("is on a row that {marks} marks as a failure: name the right column with --failed or --censored");
    contradiction(table, column, is_against, &why)
}

pub(super) fn refuse_contradictions(table: &Table, roles: &Roles) -> Result<()> {
    for &column in roles.unused.iter().filter(|&&column| table.kinds[column] == Kind::Text) {
        match &roles.reading {
            Reading::Durations(own) => against_durations(table, own, column)?,
            Reading::Spans(Spans { states: None, .. }) if has_word(table.heading(column), STATE) => {
                let why = "says that this is no outage: name the states with --state, and those that are up with --up";
                contradiction(table, column, |row| of_span(row.cell(column)) == Some(true), why)?;
            }
            _ => {}
        }
    }
    Ok(())
}

/// In a log of states, one machine's being up must not end another's outage. `states` are rows in the order of time.
pub(super) fn refuse_mixed_assets(
    table: &Table,
    roles: &Roles,
    states: impl Iterator<Item = (usize, bool)> + Clone,
) -> Result<()> {
    for &column in
        roles.unused.iter().filter(|&&column| roles.asset.is_none() && has_word(table.heading(column), ASSET))
    {
        let asset = |row: usize| table.rows[row].cell(column);
        let mut pairs = states.clone().zip(states.clone().skip(1));
        if let Some((_, (row, _))) =
            pairs.find(|(before, after)| !before.1 && after.1 && asset(before.0) != asset(after.0))
        {
            return Err(Error::invalid(format!(
                "this row would end the outage of another machine in {}; --asset gives each its own history, --where \
                 chooses one, and --ignore takes them as one system",
                table.label(column)
            ))
            .at_line(table.rows[row].line));
        }
    }
    Ok(())
}

/// The lines of a log whose stated length is not the time from start to end, each with the hours that it is longer.
fn odd_lengths(table: &Table, spans: &Spans, column: usize, options: &Columns) -> Option<Vec<(usize, f64)>> {
    let End::At(end) = spans.end else { return None };
    let (stated, seconds) = match table.kinds[column] {
        Kind::Duration => (table.rows.iter().map(|row| row.cell(column).seconds()).collect(), 1.0),
        _ => (table.numbers(column).ok()?, unit_of(table, column)?.seconds()),
    };
    let times = Times::read(table, &[spans.start, end], options).ok()?;
    let excess = |(k, stated): (usize, &Option<f64>)| {
        let (stated, spanned) = ((*stated)? * seconds, (times.end(k)? - times.columns[0][k]?) / times.per_second?);
        let is_odd = (stated - spanned).abs() > seconds.max(Unit::MINUTE.seconds()) + LENGTHS_AGREE * spanned;
        is_odd.then(|| (table.rows[k].line, (stated - spanned) / Unit::HOUR.seconds()))
    };
    Some(stated.iter().enumerate().filter_map(excess).collect())
}

fn has_codes(table: &Table, column: usize) -> bool {
    table.codes(column).is_some_and(|codes| codes.len() > 1)
}

fn doubt_spans(table: &Table, spans: &Spans, column: usize, options: &Columns) {
    let label = table.label(column);
    if spans.states.is_none() && has_word(table.heading(column), STATE) && has_codes(table, column) {
        table.warn(format!(
            "every row is taken as an outage; if {label} marks some as up, give --state and --up, and otherwise --ignore"
        ));
    }
    let odd = has_word(table.heading(column), LENGTH).then(|| odd_lengths(table, spans, column, options));
    let odd = odd.flatten().unwrap_or_default();
    let has_one_date = matches!(spans.end, End::At(end) if end.column == spans.start.column);
    let is_most = 2 * odd.len() > table.rows.len();
    if let Some((line, _)) = odd.iter().find(|odd| is_most || (has_one_date && odd.1 > A_DAY_MORE)) {
        table.warn(format!(
            "on line {line}, {label} is not the time from start to end; to use it, give --start and --repair, and \
             otherwise --ignore"
        ));
    }
}

fn doubt_outcomes(table: &Table, column: usize) {
    let is_headed = [FAILED, OUTCOME, CENSORED, CENSOR].iter().any(|names| has_word(table.heading(column), names));
    let are_truths = || table.cells(column).all(|cell| truth(cell).is_some()) && has_both(table, column, truth);
    let is_doubtful = match table.kinds[column] {
        Kind::Text => are_truths() || table.cells(column).any(mentions_censoring),
        _ => is_headed && has_codes(table, column),
    };
    if is_doubtful {
        table.warn(format!(
            "no duration is taken as censored; if {} marks some, give --failed or --censored, with COL or COL=VALUE, and \
             otherwise --ignore",
            table.label(column)
        ));
    }
}

fn doubt_counts(table: &Table, column: usize) {
    let is_headed = [COUNT, FREQUENCY, QUANTITY].iter().any(|names| says_only(table, column, names));
    if is_headed && table.cells(column).all(|cell| cell.whole().is_some()) {
        let label = table.label(column);
        table.warn(format!(
            "each row is taken as one unit; if {label} counts them, give --count, and otherwise --ignore"
        ));
    }
}

/// In a list of failures, the gaps are those of each asset, and work that was planned is no failure.
fn doubt_failures(table: &Table, roles: &Roles, column: usize) {
    let (label, heading) = (table.label(column), table.heading(column));
    let values: HashSet<_> = table.cells(column).map(Cell::shown).collect();
    // Ages are nearly always a fleet's, under whatever heading. Work orders have many columns of other kinds.
    let may_name_assets = has_word(heading, &["id"]) || matches!(roles.reading, Reading::Ages(_));
    let may_be_assets = has_word(heading, ASSET) || (may_name_assets && values.len() < table.rows.len());
    if roles.asset.is_none() && may_be_assets && values.len() > 1 {
        table.warn(format!("all the failures are taken as one system's; if {label} tells assets apart, give --asset, and otherwise --ignore"));
    }
    if let Some(value) = table.cells(column).map(Cell::text).find(|value| has_word(value, PLANNED)) {
        let value = shorten(value, 30);
        table.warn(format!("a row with `{value}` in {label} is taken as a failure; --where leaves such rows out, and --ignore keeps them"));
    }
}

fn mean(sample: &Option<Sample>) -> Option<f64> {
    let durations = sample.as_ref()?.durations();
    let count = durations.len() as f64;
    Some(durations.map(|duration| duration.0).sum::<f64>() / count)
}

/// How to get the reading in which up and down change places.
fn other_reading(table: &Table, reading: &Reading) -> String {
    match reading {
        Reading::Changes(Changes { states, .. }) | Reading::Spans(Spans { states: Some(states), .. }) => {
            format!("if {} means up, say so with --up", states.listed(table, false))
        }
        Reading::Spans(_) => "if the rows are lives, give --installed and --removed; if they are of several machines, \
                              --asset; if they are separate tickets, --no-merge"
            .to_owned(),
        _ => "if the columns are the other way round, name them with --lifetime and --repair; if their units differ, put \
              those in the headings"
            .to_owned(),
    }
}

pub(super) fn doubt(table: &Table, roles: &Roles, options: &Columns, history: &History) {
    let is_mostly_down = match history.observed {
        Some(observed) => observed.availability < 0.5,
        None => mean(&history.lifetimes).zip(mean(&history.repairs)).is_some_and(|(up, down)| down > up),
    };
    if is_mostly_down {
        table.warn(format!(
            "read so, the system is down more than half of the time; {}",
            other_reading(table, &roles.reading)
        ));
    }
    for &column in roles.unused.iter().filter(|column| !roles.filtered.contains(column)) {
        match &roles.reading {
            Reading::Spans(own) => doubt_spans(table, own, column, options),
            Reading::Failures(_) => doubt_failures(table, roles, column),
            Reading::Ages(own) => {
                doubt_failures(table, roles, column);
                if matches!(own.outcome, Outcome::AllEnded) {
                    doubt_outcomes(table, column);
                }
            }
            Reading::Durations(own) => {
                if matches!(own, Durations { outcome: Outcome::AllEnded, upper: None, .. }) {
                    doubt_outcomes(table, column);
                }
                if own.count.is_none() {
                    doubt_counts(table, column);
                }
            }
            _ => {}
        }
    }
}
