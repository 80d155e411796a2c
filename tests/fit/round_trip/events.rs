//! Files with the failures of repairable assets, and no durations.

use super::Truth;
use super::durations::mark;
use super::sheet::Sheet;
use super::spelling::{Clock, EPOCH, HOUR, hours};
use crate::dice::Dice;

/// The running totals of some gaps, for each of several assets.
fn histories(dice: &mut Dice, assets: usize, mean: f64) -> Vec<Vec<i64>> {
    let history = |_| {
        let mut now = 0;
        let mut next = |dice: &mut Dice| {
            now += (mean * dice.exponential()).ceil() as i64;
            now
        };
        (0..4 + dice.below(4)).map(|_| next(dice)).collect()
    };
    (0..assets).map(history).collect()
}

fn add_assets(sheet: &mut Sheet, dice: &mut Dice, histories: &[Vec<i64>], headings: &[&str]) {
    let (heading, prefix) = (dice.pick(headings), dice.pick(&["EX-", "P", "25"]));
    let names = histories.iter().enumerate().flat_map(|(k, own)| vec![format!("{prefix}{k}"); own.len()]);
    sheet.add(heading, names);
    sheet.answer("--asset", heading);
}

/// A row with a date for each failure.
pub fn work_orders(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let assets = 1 + dice.below(4);
    let (histories, clock) = (histories(dice, assets, 300.0 * HOUR as f64), Clock::new(sheet, dice));
    let times: Vec<Option<i64>> = histories.iter().flatten().map(|time| Some(EPOCH + time)).collect();
    let name = dice.pick(&["raised", "Reported", "date"]);
    let heading = clock.write(sheet, dice, name, &times, "");
    sheet.answer("--start", heading);
    if assets > 1 {
        add_assets(sheet, dice, &histories, &["asset", "Equipment", "machine id"]);
    }
    let gaps = histories.iter().flat_map(|own| own.windows(2).map(|pair| (hours(pair[1] - pair[0]), true)));
    Truth { lifetimes: gaps.collect(), is_in_hours: true, ..Truth::default() }
}

/// A row for each asset's age at each failure, and one for the end of its watch.
pub fn ages(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let (assets, heading) = (4 + dice.below(4), dice.pick(&["age", "time", "hours", "km"]));
    let histories = histories(dice, assets, 400.0);
    sheet.add(heading, histories.iter().flatten());
    sheet.answer("--age", heading);
    add_assets(sheet, dice, &histories, &["unit id", "engine", "Asset"]);
    let ended: Vec<bool> = histories.iter().flat_map(|own| (1..=own.len()).map(|k| k < own.len())).collect();
    mark(sheet, dice, &ended);
    let gaps = histories
        .iter()
        .flat_map(|own| own.iter().zip([&0].into_iter().chain(own)).map(|(to, from)| (to - from) as f64));
    Truth { lifetimes: gaps.zip(ended).collect(), ..Truth::default() }
}

/// A row for each time in service, with its failures.
pub fn exposures(sheet: &mut Sheet, dice: &mut Dice) -> Truth {
    let rows: Vec<(usize, usize)> =
        (0..3 + dice.below(8)).map(|row| (100 + dice.below(9_000), if row == 0 { 3 } else { dice.below(5) })).collect();
    let (time, count) =
        (dice.pick(&["days", "Operating hours", "exposure"]), dice.pick(&["failures", "Faults", "incidents"]));
    sheet.add(time, rows.iter().map(|row| row.0));
    sheet.add(count, rows.iter().map(|row| row.1));
    sheet.answer("--exposure", time);
    sheet.answer("--count", count);
    let shares =
        rows.iter().flat_map(|&(time, count)| vec![(time as f64 / count.max(1) as f64, count > 0); count.max(1)]);
    Truth { lifetimes: shares.collect(), ..Truth::default() }
}
