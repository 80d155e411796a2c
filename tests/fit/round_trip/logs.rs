//! Files whose rows have times.

use super::Truth;
use super::durations::{fates, mark};
use super::sheet::Sheet;
use super::spelling::{Clock, EPOCH, HOUR, LENGTH_STYLES, hours, length};
use crate::dice::Dice;

/// The times at which one system went down and came up in turn.
fn changes(dice: &mut Dice) -> Vec<i64> {
    let (mut now, means) = (EPOCH, [dice.pick(&[30.0, 400.0]), 2.0]);
    let mut next = |k: usize, dice: &mut Dice| {
        now += (means[k % 2] * HOUR as f64 * dice.exponential()).ceil() as i64;
        now
    };
    (0..2 * (4 + dice.below(10))).map(|k| next(k, dice)).collect()
}

fn truth(changes: &[i64]) -> Truth {
    let every_other =
        |first: usize| changes.windows(2).skip(first).step_by(2).map(|w| (hours(w[1] - w[0]), true)).collect();
    Truth { lifetimes: every_other(1), repairs: every_other(0), is_in_hours: true }
}

fn known(times: impl IntoIterator<Item = i64>) -> Vec<Option<i64>> {
    times.into_iter().map(Some).collect()
}

/// Adds a column of states, which are up in the odd rows.
fn add_states(sheet: &mut Sheet, dice: &mut Dice, rows: usize) {
    let (heading, up, down): (_, _, &[&str]) = dice.pick(&[
        ("state", "up", &["down"][..]),
        ("Status", "OK", &["CRITICAL"]),
        ("status", "1", &["0"]),
        ("state", "0", &["2"]),
        ("state", "0", &["1"]),
        ("is_up", "true", &["false"]),
        ("status", "200", &["500", "503"]),
        ("Mode", "Producing", &["Jam", "Starved"]),
        ("event", "online", &["offline"]),
    ]);
    sheet.add(heading, (0..rows).map(|row| if row % 2 == 1 { up } else { dice.pick(down) }).collect::<Vec<_>>());
    sheet.answer("--state", heading);
    sheet.answer("--up", up);
    // Nothing but the user can tell that these are states.
    if heading == "Mode" {
        sheet.given.push(("--up", up.to_owned()));
    }
}

/// A row for each outage, or for each span of either state.
pub fn outages(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let (changes, clock) = (changes(dice), Clock::new(sheet, dice));
    let (has_states, mut truth) = (dice.chance(0.2), truth(&changes));
    let spans: Vec<&[i64]> = changes.windows(2).step_by(if has_states { 1 } else { 2 }).collect();
    let [start, end] = dice.pick(&[
        ["start", "end"],
        ["Opened", "Resolved"],
        ["From", "To"],
        ["Start", "Est. end"],
        ["began_at", "ended_at"],
    ]);
    let start = clock.write(sheet, dice, start, &known(spans.iter().map(|span| span[0])), "");
    sheet.answer("--start", &start);
    let (style, mut ends) = (dice.below(LENGTH_STYLES), known(spans.iter().map(|span| span[1])));
    let lengths = spans.iter().map(|span| length(style, span[1] - span[0]));
    if dice.chance(0.2) {
        sheet.add("duration", lengths);
        sheet.answer("--repair", "duration");
        // Unaided, times and states are a log of changes, which leaves the last length unknown.
        if has_states {
            sheet.given.extend([("--start", start), ("--repair", "duration".to_owned())]);
        }
    } else {
        if dice.chance(0.2) {
            sheet.add("duration", lengths);
        } else if dice.chance(0.3) {
            // The log ends as this outage begins, so nothing is known of its length.
            *ends.last_mut().unwrap() = None;
            truth.repairs.pop();
        }
        let open = dice.pick(&["", "*", "-1", "ongoing", "NULL", "Unknown"]);
        let end = clock.write(sheet, dice, end, &ends, open);
        sheet.answer("--end", end);
    }
    if has_states {
        add_states(sheet, dice, spans.len());
    }
    truth
}

/// A row for each change of state.
pub fn states(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let (changes, clock, name) = (changes(dice), Clock::new(sheet, dice), dice.pick(&["timestamp", "Changed", "when"]));
    let heading = clock.write(sheet, dice, name, &known(changes.iter().copied()), "");
    sheet.answer("--start", heading);
    add_states(sheet, dice, changes.len());
    if dice.chance(0.2) {
        sheet.add("ping", changes.iter().map(|time| 20 + time % 300));
    }
    truth(&changes)
}

/// A row for each unit, with the dates of its life.
pub fn lives(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let (rows, clock) = (4 + dice.below(15), Clock::new(sheet, dice));
    let starts: Vec<i64> = (0..rows).map(|_| EPOCH + dice.below(200_000) as i64).collect();
    let ends: Vec<i64> = starts.iter().map(|start| start + 200_000 + dice.below(400_000) as i64).collect();
    let (ended, has_marks) = (fates(dice, rows), dice.chance(0.5));
    let removals: Vec<Option<i64>> =
        ends.iter().zip(&ended).map(|(&end, &ended)| (ended || has_marks).then_some(end)).collect();
    let now = removals.iter().flatten().max().copied().unwrap();
    let [from, to] = dice.pick(&[["installed", "removed"], ["Commissioned", "Replaced"]]);
    for (flag, name, times) in [("--installed", from, &known(starts.iter().copied())), ("--removed", to, &removals)] {
        let heading = clock.write(sheet, dice, name, times, "");
        sheet.answer(flag, heading);
    }
    if has_marks {
        mark(sheet, dice, &ended);
    }
    let lifetimes = (0..rows).map(|k| (hours(removals[k].unwrap_or(now) - starts[k]), ended[k])).collect();
    Truth { lifetimes, is_in_hours: true, ..Truth::default() }
}
