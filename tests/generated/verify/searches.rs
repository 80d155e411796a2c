//! Crossings and peaks against their curves, on a grid that has every time at which those can jump.

use super::simulated;
use super::subject::{Number, Subject};
use crate::draw::LATTICE;
use crate::draw::question::Question;

const KIND: &str = "searches held against their curves";
/// Ticks by which a time is moved to be past its own rounding, and what a curve may change by in so many.
const BESIDE: f64 = 1e-9;
const SLACK: f64 = 1e-7;

type Samples = Vec<(f64, Number)>;

/// The curve over the span of the search, and then at the earliest, likeliest and latest time of its answer.
fn curve_around(subject: &Subject, curve: &Question, answer: Number) -> Option<(Samples, Vec<Number>)> {
    let end = subject.trial.times[subject.trial.times.len() - 1];
    let grid: Vec<f64> = (0..=(2.0 * end / LATTICE) as u32).map(|k| 0.5 * LATTICE * f64::from(k)).collect();
    let reach = answer.error + BESIDE;
    let around = [-reach, 0.0, reach].map(|by| (answer.value + by).max(0.0).min(end + BESIDE));
    let mut values = subject.solve(curve, &[&grid[..], &around].concat())?;
    let at_answer = values.split_off(grid.len());
    simulated::values(subject, curve, &around[2..], &at_answer[2..]);
    Some((grid.into_iter().zip(values).collect(), at_answer))
}

pub fn crossing(subject: &Subject, curve: &Question, level: f64, answer: Number) {
    let Some((grid, at_answer)) = curve_around(subject, curve, answer) else { return };
    let question = Question::TimeWhen(Box::new(curve.clone()), level);
    let gap = |number: &Number| (number.value - level) * (grid[0].1.value - level).signum();
    let earliest = if answer.value.is_nan() { f64::INFINITY } else { answer.value - answer.error - BESIDE };
    let missed = grid.iter().find(|(time, number)| *time < earliest && gap(number) < -number.error - SLACK);
    subject.expect(KIND, missed.is_none(), &question, || format!("{answer:?} steps over {missed:?}"));
    // An answer that is not sure of itself may be of a curve that only comes near.
    if answer.error < LATTICE && !answer.value.is_nan() {
        let is_reached = at_answer.iter().any(|number| gap(number) <= number.error + SLACK);
        subject.expect(KIND, is_reached, &question, || format!("at {answer:?} the curve is {at_answer:?}"));
    }
}

pub fn peak(subject: &Subject, curve: &Question, answer: Number) {
    let Some((grid, at_answer)) = curve_around(subject, curve, answer) else { return };
    let is_within = |time: f64| (time - answer.value).abs() <= answer.error;
    let within = grid.iter().filter(|point| is_within(point.0)).map(|point| &point.1);
    let top = within.chain(&at_answer).map(|number| number.value + number.error).fold(f64::MIN, f64::max);
    let missed = grid.iter().find(|(_, number)| number.value - number.error > top + SLACK * top.abs().max(1.0));
    let question = Question::TimeOfPeak(Box::new(curve.clone()));
    subject.expect(KIND, missed.is_none(), &question, || format!("{answer:?} has {top}, which is below {missed:?}"));
}
