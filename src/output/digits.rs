//! Numbers for people: no more digits than are known.

use crate::Value;

/// Significant digits past which a table is no easier to use, however small the error.
const MOST_DIGITS: i32 = 12;

fn order(x: f64) -> i32 {
    x.abs().log10().floor() as i32
}

/// `x` to `digits` significant digits, plain unless that would be long.
pub fn significant(x: f64, digits: i32) -> String {
    match () {
        () if x == 0.0 || !x.is_finite() => x.to_string(),
        () if (-4..digits.max(6)).contains(&order(x)) && order(x) < digits => {
            format!("{x:.*}", (digits - 1 - order(x)) as usize)
        }
        () if (0..6).contains(&order(x)) && digits >= 2 => {
            format!("{:.0}", format!("{x:.*e}", digits as usize - 1).parse().unwrap_or(x))
        }
        () => format!("{x:.*e}", (digits - 1).max(0) as usize),
    }
}

/// Every digit, in the shortest form that reads back the same.
pub fn exact(x: f64) -> String {
    if x == 0.0 || (1e-4..1e15).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

/// An error, rounded up to two digits.
pub fn error(x: f64) -> String {
    if x > 0.0 && x.is_finite() { format!("{:.1e}", x + 0.049 * 10f64.powi(order(x))) } else { exact(x) }
}

/// A value and its error, both ending at the error's first digit. The error is rounded up.
fn interval(x: f64, error: f64) -> String {
    let place = order(error);
    let unit = 10f64.powi(place);
    let [value, error] = [(x / unit).round(), (error / unit).ceil()].map(|units| match place {
        -7..=0 => format!("{:.*}", -place as usize, units * unit + 0.0),
        1..=5 => format!("{:.0}", units * unit + 0.0),
        _ => significant(units * unit, order(units.abs().max(1.0)) + 1),
    });
    format!("{value} \u{b1} {error}")
}

/// A value rounded to the last place that its error leaves right to within one unit. One with few such places is
/// shown with its error, as a simulated one always is.
pub fn supported(value: &Value) -> String {
    let Some(x) = value.value else { return "undefined".to_owned() };
    let digits =
        (order(x).saturating_sub((2.0 * value.error).log10().ceil() as i32)).saturating_add(1).min(MOST_DIGITS);
    let short = exact(x);
    let text = match () {
        () if !x.is_finite() || (!value.simulated && short.len() <= 6 && value.error <= 1e-13 * x.abs()) => short,
        () if !value.error.is_finite() => "unknown".to_owned(),
        () if x.abs() <= value.error && value.error < 1e-6 => format!("< {}", error(x.abs() + value.error)),
        () if digits < 5 || value.simulated => interval(x, value.error),
        () => significant(x, digits),
    };
    if value.shortfall.is_some() && !value.simulated { text + " *" } else { text }
}

/// The nines of an unavailability and its downtime in a year, if it is known to a tenth of itself.
pub fn nines_and_downtime(unavailability: f64, error: f64) -> [String; 2] {
    if unavailability <= 10.0 * error || unavailability <= 0.0 {
        return [String::new(), String::new()];
    }
    let digits = if unavailability > 1000.0 * error { 3 } else { 1 };
    let seconds = unavailability * 31_557_600.0;
    let units = [("days", 86_400.0, 2.0), ("h", 3_600.0, 2.0), ("min", 60.0, 2.0), ("s", 1.0, 1.0)];
    let (unit, size, _) = units.into_iter().find(|unit| seconds >= unit.1 * unit.2).unwrap_or(("ms", 1e-3, 0.0));
    [
        format!("{:.*}", if digits == 3 { 2 } else { 1 }, -unavailability.log10() + 0.0),
        format!("{} {unit}", significant(seconds / size, digits)),
    ]
}
