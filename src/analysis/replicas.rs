//! Derivatives of simulated values, by differences with common random numbers.
//!
//! Both sides of a difference are simulated from one seed, so most of their noise cancels. What is left is measured over
//! independent *replicas*.

use super::batch::{Batch, Case, borrowed};
use super::{Derivative, Parametric, Solution, Value};
use crate::error::Result;

const REPLICAS: usize = 16;
/// The quantile of 99.95% of Student's law, with one degree of freedom fewer than that.
const STUDENT_QUANTILE: f64 = 4.073;
/// The share of a simulation's budget for each solve.
const EFFORT: f64 = 1.0 / 32.0;
/// The step as a share of the parameter, or by itself for a parameter that is 0. A shorter one would drown in the noise.
const STEP: f64 = 0.1;
const STEP_AT_ZERO: f64 = 0.01;
/// The step is shortened by this ratio so many times, until the model is valid on both sides.
const SHORTENING: f64 = 8.0;
const SHORTENINGS: i32 = 3;
/// One history in all of a replica's moves its value by about its squared error over ten times itself. This many times that
/// may be missing from a difference, as it is when no history has been moved by the step.
const UNSEEN: f64 = 0.7;

/// The derivatives in one parameter of the values at the `centre`, which is the one case of the batch.
pub(super) fn by_replicas(
    source: &dyn Parametric,
    batch: &Batch,
    (name, at): &(String, f64),
    centre: &[Vec<Value>],
) -> Result<Vec<Vec<Derivative>>> {
    let is_valid = |value: f64| source.model_at(&borrowed(&batch.cases[0].with(name, value).settings)).is_ok();
    let can_move = |step: f64| [1.0, 0.5].iter().all(|share| is_valid(at + share * step));
    let longest = if *at == 0.0 { STEP_AT_ZERO } else { STEP * at.abs() };
    let steps = || (0..SHORTENINGS).map(|k| longest / SHORTENING.powi(k));
    let both_sides = steps().find(|&step| can_move(step) && can_move(-step)).map(|step| [-step, step]);
    let one_side = || steps().flat_map(|step| [step, -step]).find(|&step| can_move(step)).map(|step| [0.0, step]);
    let Some([low, high]) =
        both_sides.or_else(one_side).filter(|_| is_valid(at + 0.01 * longest) || is_valid(at - 0.01 * longest))
    else {
        let is_whole = at.fract() == 0.0 && (is_valid(at + 1.0) || is_valid(at - 1.0));
        let none = if is_whole { Derivative::Whole } else { Derivative::Fixed };
        return Ok(centre.iter().map(|values| vec![none; values.len()]).collect());
    };
    let of_replica = |replica: u64| {
        [low, high, 0.5 * low, 0.5 * high].map(|step| Case {
            replica,
            effort: Some(EFFORT),
            ..batch.cases[0].with(name, at + step)
        })
    };
    let cases: Vec<Case> = (1..=REPLICAS as u64).flat_map(of_replica).collect();
    let results = Batch { cases: &cases, ..*batch }.solve(source, "models")?;
    let derivative = |m: usize, k: usize| {
        let value = |result: &Result<Solution>| {
            let own = result.as_ref().ok()?.results[m][k];
            Some((own.value.filter(|value| value.is_finite() && own.error.is_finite())?, own.error))
        };
        results
            .iter()
            .map(value)
            .collect::<Option<Vec<_>>>()
            .map_or(Derivative::Undefined, |values| slope(&values, high - low))
    };
    Ok(centre.iter().enumerate().map(|(m, values)| (0..values.len()).map(|k| derivative(m, k)).collect()).collect())
}

/// From each replica's values, with their errors, at the ends of a step and of its half.
fn slope(values: &[(f64, f64)], step: f64) -> Derivative {
    let count = REPLICAS as f64;
    let slopes = |first: usize, step: f64| values.chunks(4).map(move |own| (own[first + 1].0 - own[first].0) / step);
    let [long, short] = [slopes(0, step), slopes(2, 0.5 * step)].map(|slopes| slopes.sum::<f64>() / count);
    let variance = slopes(2, 0.5 * step).map(|slope| (slope - short).powi(2)).sum::<f64>() / (count - 1.0);
    let (value, error) = values[0];
    let unseen =
        if error > 0.0 { UNSEEN * error * error / value.abs().min((1.0 - value).abs()).max(error) } else { 0.0 };
    // The step's own error is no more than what halving it has changed.
    let error =
        STUDENT_QUANTILE * (variance / count).sqrt() + (long - short).abs() + unseen / (count * 0.5 * step.abs());
    Derivative::Known { value: short, error }
}
