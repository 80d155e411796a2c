//! Lists and ranges of numbers, as times and swept parameters are given.

use super::expression::parse;
use super::scope::Scope;
use crate::error::{Error, Result, finite, positive, shorten};
use crate::limits;
use crate::numeric::tidy;

/// Reads numbers separated by commas. Each may be a range `START:END:STEP`, or `START:END:xFACTOR` for a geometric one.
///
/// ```
/// assert_eq!(laguerre::parse_values("0:0.3:0.1, 1:100:x10")?, [0.0, 0.1, 0.2, 0.3, 1.0, 10.0, 100.0]);
/// # Ok::<(), laguerre::Error>(())
/// ```
pub fn parse_values(text: &str) -> Result<Vec<f64>> {
    values_in(text, &Scope::default())
}

pub(super) fn values_in(text: &str, scope: &Scope) -> Result<Vec<f64>> {
    let number = |text: &str| finite("each number", scope.number(&parse(text)?)?);
    let (mut values, mut depth) = (Vec::new(), 0);
    let ends_item = |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == ',' && depth == 0
    };
    for item in text.split(ends_item) {
        let context = |error: Error| error.context(format_args!("in `{}`", shorten(item.trim(), 40)));
        match item.split(':').collect::<Vec<_>>()[..] {
            [one] => values.push(number(one).map_err(context)?),
            [start, end, step] => {
                let factor = step
                    .trim()
                    .strip_prefix(['x', '*'])
                    .filter(|factor| factor.starts_with(|c: char| c.is_ascii_digit()));
                let mut extend = || {
                    range(number(start)?, number(end)?, number(factor.unwrap_or(step))?, factor.is_some(), &mut values)
                };
                extend().map_err(context)?;
            }
            _ => return Err(context(Error::invalid("a range is START:END:STEP"))),
        }
    }
    Ok(values)
}

fn range(start: f64, end: f64, step: f64, geometric: bool, values: &mut Vec<f64>) -> Result<()> {
    let steps = if geometric { (end / positive("the start", start)?).ln() / step.ln() } else { (end - start) / step };
    if !(steps >= 0.0 && step != f64::from(geometric)) {
        return Err(Error::invalid("the step does not lead from the start to the end"));
    }
    let count = (steps + 1e-9).floor() + 1.0;
    if count + values.len() as f64 > limits::TIMES as f64 {
        return Err(limits::exceeded("values", crate::error::show(count), limits::TIMES));
    }
    values.extend(
        (0..count as i32).map(|k| tidy(if geometric { start * step.powi(k) } else { start + step * f64::from(k) })),
    );
    Ok(())
}
