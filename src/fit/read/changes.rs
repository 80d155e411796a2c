//! Reads a log with a time and a state in each row: either each change, or a heartbeat.

use super::Columns;
use super::flags::{is_up, truth};
use super::headings::{DOWN_FLAG, MOMENT, STATE, UP_FLAG, may_be_durations, obvious};
use super::times::{Times, rows_by_asset};
use crate::error::{Error, Result, shorten};
use crate::fit::History;
use crate::fit::outages::{Log, Outage, Period, pooled};
use crate::table::{Cell, Kind, Table};

/// How a column tells up from down.
type Reader = fn(&Cell) -> Option<bool>;

fn has_both(table: &Table, column: usize, read: Reader) -> bool {
    [true, false].iter().all(|&state| table.rows.iter().any(|row| read(row.cell(column)) == Some(state)))
}

/// The column of states. Beside durations, `running` and `failed` would rather mark censoring, and do not count.
fn states(table: &Table, has_dates: bool) -> Option<(usize, Reader)> {
    let literally: Reader = |cell| {
        is_up(cell).filter(|_| ["up", "down", "online", "offline"].contains(&cell.text().to_lowercase().as_str()))
    };
    let free = table.unused();
    let is_number = |c: &&usize| matches!(table.kinds[**c], Kind::Number | Kind::Duration);
    let has_durations =
        free.iter().filter(is_number).any(|&c| !has_both(table, c, truth) && may_be_durations(table, c));
    let in_words = |&c: &usize| has_both(table, c, if has_dates && !has_durations { is_up } else { literally });
    let in_words: Vec<usize> = free.iter().copied().filter(in_words).collect();
    let by_word = obvious(table, &in_words, STATE, true).or(in_words.first().copied());
    let flag = |names| {
        obvious(table, &free, names, false).filter(|&c| has_dates && !has_durations && has_both(table, c, truth))
    };
    let readers: [(Option<usize>, Reader); 3] =
        [(by_word, is_up), (flag(UP_FLAG), truth), (flag(DOWN_FLAG), |cell| truth(cell).map(|is_down| !is_down))];
    readers.into_iter().find_map(|(column, read)| Some((column?, read)))
}

/// The outages of one asset, from its states in the order of time.
fn log(rows: &[(f64, bool)], period: Period, is_heartbeat: bool) -> Option<Log> {
    let (first, last) = (rows.first()?.0, rows.last()?.0);
    let mut outages: Vec<Outage> = Vec::new();
    for &(time, is_up) in rows {
        match outages.last_mut().filter(|outage| outage.end.is_none()) {
            Some(open) if is_up => open.end = Some(time),
            None if !is_up => outages.push(Outage { start: time, end: None, is_unknown: false }),
            _ => {}
        }
    }
    // Nothing is known before the first row. After the last, a log of changes would have shown any other.
    let from = period.from.map_or(first, |from| from.max(first));
    let to = period.to.map_or(last, |to| if is_heartbeat { to.min(last) } else { to });
    let period = Period { from: Some(from), to: Some(to), begins_afresh: !is_heartbeat && from == first };
    (from < to).then_some(Log { outages, period })
}

/// The table's history, if it has a column of states beside the times in `dated`, or beside rising numbers.
pub(super) fn read(table: &Table, options: &Columns, dated: Option<usize>) -> Result<Option<History>> {
    let has_dates = dated.is_some_and(|column| table.kinds[column] == Kind::Timestamp);
    let numbers: Vec<usize> = (0..table.kinds.len()).filter(|&c| table.kinds[c] == Kind::Number).collect();
    let column = dated.or_else(|| obvious(table, &numbers, MOMENT, true));
    let Some((column, (state, read))) = column.zip(states(table, has_dates)) else { return Ok(None) };
    if dated.is_none() && options.asset.is_none() && !table.numbers(column)?.iter().flatten().is_sorted() {
        return Ok(None);
    }
    if options.no_merge {
        return Err(Error::invalid("--no-merge is for tickets with a start and an end, and this is a log of states"));
    }
    table.mark_used([state]);
    let (assets, times) = (rows_by_asset(table, options)?, Times::read(table, &[column], options)?);
    let mut histories = Vec::new();
    for rows in assets {
        let mut states: Vec<(f64, bool)> = Vec::with_capacity(rows.len());
        for k in rows {
            let row = &table.rows[k];
            let time = times.columns[0][k].ok_or_else(|| table.fault(row, column, "the time is missing"))?;
            let is_up = read(row.cell(state)).ok_or_else(|| {
                let text = shorten(&row.cell(state).shown(), 30);
                table.fault(
                    row,
                    state,
                    format_args!("`{text}` is neither up nor down; --where can leave such rows out"),
                )
            })?;
            // When the clocks go back, a log that is in order shows the same hour again.
            let has_gone_back = states.last().is_some_and(|before| time < before.0);
            let again = times
                .repeated
                .get(&(0, k))
                .filter(|&&again| has_gone_back && states.last().is_some_and(|b| again >= b.0));
            states.push((*again.unwrap_or(&time), is_up));
        }
        if states.first().zip(states.last()).is_some_and(|(first, last)| first.0 > last.0) {
            states.reverse();
        }
        states.sort_by(|a, b| a.0.total_cmp(&b.0));
        histories.push(states);
    }
    let pairs = || histories.iter().flat_map(|states| states.array_windows());
    let is_heartbeat = 2 * pairs().filter(|[a, b]| a.1 == b.1).count() > pairs().count();
    table.note(format!(
        "read {} and {} as a log of {}: each state lasts until the next row",
        table.label(column),
        table.label(state),
        if is_heartbeat { "heartbeats" } else { "changes" }
    ));
    let last = histories.iter().flatten().map(|state| state.0).reduce(f64::max);
    let period = Period { to: times.period.to.or(last), ..times.period };
    let (logs, mut unit) = (histories.iter().filter_map(|rows| log(rows, period, is_heartbeat)), options.unit);
    let history = pooled(logs.collect(), times.per_unit(&mut unit))?;
    Ok(Some(History { unit, ..history }))
}
