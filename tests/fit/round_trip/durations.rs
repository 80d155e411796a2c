//! Files whose rows are durations.

use super::sheet::Sheet;
use super::spelling::{LENGTH_STYLES, hours, length};
use super::{Durations, Truth};
use crate::dice::Dice;

const LIFETIMES: &[&str] = &["lifetime", "TTF", "Time to failure", "hours", "time", "Laufzeit", "uptime", "x"];
const REPAIRS: &[&str] = &["repair", "TTR", "Downtime", "repair time"];

/// Adds a column of durations of about `mean`, all ended.
fn column(sheet: &mut Sheet, dice: &mut Dice, heading: &str, rows: usize, mean: f64, is_spelt: bool) -> Durations {
    let mut draw =
        |per_unit: f64| -> Vec<f64> { (0..rows).map(|_| (mean * per_unit * dice.exponential()).ceil()).collect() };
    let values: Vec<f64> = if is_spelt {
        let (minutes, style) = (draw(60.0), dice.below(LENGTH_STYLES));
        sheet.add(heading, minutes.iter().map(|&minutes| length(style, minutes as i64)));
        minutes.iter().map(|&minutes| hours(minutes as i64)).collect()
    } else {
        let per_unit = [1.0, 10.0, 100.0][rows % 3];
        let (values, has_thousands): (Vec<f64>, _) =
            (draw(per_unit).iter().map(|x| x / per_unit).collect(), dice.chance(0.3));
        sheet.add(heading, values.iter().map(|&value| sheet.number(value, has_thousands)).collect::<Vec<_>>());
        values
    };
    values.into_iter().map(|value| (value, true)).collect()
}

/// Adds a column that marks which rows ended.
pub fn mark(sheet: &mut Sheet, dice: &mut Dice, ended: &[bool]) {
    let (heading, [yes, no]) = dice.pick(&[
        ("failed", ["1", "0"]),
        ("Failed", ["yes", "no"]),
        ("event", ["True", "False"]),
        ("is_failed", ["t", "f"]),
        ("censored", ["0", "1"]),
        ("Suspended", ["N", "Y"]),
        ("Censor", ["0", "1"]),
        ("Censor", ["1", "0"]),
        ("Censor", ["F", "C"]),
        ("State F or S", ["F", "S"]),
        ("status", ["Failed", "Suspended"]),
        ("status", ["2", "1"]),
        ("outcome", ["seal leak", "Censored"]),
        ("Result", ["Failure", "Survived"]),
    ]);
    sheet.add(heading, ended.iter().map(|&ended| if ended { yes } else { no }));
    sheet.answer("--failed", format!("{heading}={yes}"));
}

/// Whether each row ended. There are some of each kind.
pub fn fates(dice: &mut Dice, rows: usize) -> Vec<bool> {
    (0..rows).map(|row| row == 1 || (row != 2 && dice.chance(0.7))).collect()
}

fn lifetimes(sheet: &mut Sheet, dice: &mut Dice, is_spelt: bool) -> Durations {
    let (heading, rows, mean) = (dice.pick(LIFETIMES), 4 + dice.below(20), dice.pick(&[40.0, 900.0, 20_000.0]));
    sheet.answer("--lifetime", heading);
    column(sheet, dice, heading, rows, mean, is_spelt)
}

fn censor(sheet: &mut Sheet, dice: &mut Dice, durations: &mut Durations) {
    let ended = fates(dice, durations.len());
    mark(sheet, dice, &ended);
    durations.iter_mut().zip(ended).for_each(|(duration, ended)| duration.1 = ended);
}

/// A row for each unit, or for each repair.
pub fn plain(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let is_in_hours = dice.chance(0.3);
    if dice.chance(0.3) {
        let (heading, rows) = (dice.pick(REPAIRS), 4 + dice.below(20));
        sheet.answer("--repair", heading);
        return Truth {
            repairs: column(sheet, dice, heading, rows, 4.0, is_in_hours),
            is_in_hours,
            ..Truth::default()
        };
    }
    let mut lifetimes = lifetimes(sheet, dice, is_in_hours);
    if dice.chance(0.8) {
        censor(sheet, dice, &mut lifetimes);
    }
    Truth { lifetimes, is_in_hours, ..Truth::default() }
}

/// A row for each group of units.
pub fn grouped(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let mut rows = lifetimes(sheet, dice, false);
    let mut count = |sheet: &mut Sheet, flag, headings: &[&str], least: usize| {
        let (heading, counts): (_, Vec<usize>) = (
            dice.pick(headings),
            (0..rows.len()).map(|row| if row == 0 { 4 } else { least + dice.below(9) }).collect(),
        );
        sheet.add(heading, &counts);
        sheet.answer(flag, heading);
        counts
    };
    let counts = if rows.len().is_multiple_of(3) {
        let failed = count(sheet, "--failed", &["Failures", "No. failed"], 0);
        let suspended = count(sheet, "--censored", &["Suspensions", "Censored"], 0);
        rows.extend(rows.clone().into_iter().map(|row| (row.0, false)));
        [failed, suspended].concat()
    } else {
        let counts = count(sheet, "--count", &["count", "Qty", "Freq", "Number in state"], 1);
        censor(sheet, dice, &mut rows);
        counts
    };
    Truth {
        lifetimes: rows.into_iter().zip(counts).flat_map(|(row, count)| vec![row; count]).collect(),
        ..Truth::default()
    }
}

/// A row for each lifetime, with the repair after it.
pub fn cycles(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let (is_in_hours, heading) = (dice.chance(0.3), dice.pick(REPAIRS));
    let lifetimes = lifetimes(sheet, dice, is_in_hours);
    // A user who wants both names both, where one has a heading that says nothing.
    let own = sheet.answers.last().unwrap().clone();
    if !["lifetime", "TTF", "Time to failure", "uptime"].contains(&own.1.as_str()) {
        sheet.given.extend([own, ("--repair", heading.to_owned())]);
    }
    sheet.answer("--repair", heading);
    Truth { repairs: column(sheet, dice, heading, lifetimes.len(), 4.0, is_in_hours), lifetimes, is_in_hours }
}
