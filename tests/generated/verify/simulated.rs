//! Values against the plain simulator.

use super::subject::{Number, Subject};
use crate::dice::Dice;
use crate::draw::question::{HORIZON, Question, Question::Plain};
use crate::plain::measures::{Effort, is_of_long_run, simulate};
use crate::plain::tally::Verdict;

const KIND: &str = "values held against the plain simulator";

/// A quick look, and the standard errors past which it is followed by a closer one. The last look would condemn a right
/// value about once in ten million, and few values come so far.
const LOOKS: [(Effort, f64); 2] = [
    (Effort { runs: 4_000, moves: 200_000, warm_up: 0.0 }, 3.0),
    (Effort { runs: 200_000, moves: 20_000_000, warm_up: 0.0 }, 5.3),
];
/// A long run may also be further off than its start was taken to be, so each look goes further out.
const LONG_RUN_LOOKS: [(Effort, f64); 3] = [
    (Effort { runs: 200, moves: 300_000, warm_up: 10.0 * HORIZON }, 3.0),
    (Effort { runs: 800, moves: 30_000_000, warm_up: 200.0 * HORIZON }, 4.0),
    (Effort { runs: 200, moves: 200_000_000, warm_up: 10_000.0 * HORIZON }, 5.3),
];
/// The simulator rounds each duration up by a millionth of a tick, and takes an observed time roughly.
const BIAS: f64 = 2e-4;
/// Ticks by which a down time is moved to be on one side of an atom. It is exact in binary.
const BESIDE: f64 = 1.0 / 1024.0;

/// Which way a value may differ from what is simulated.
#[derive(Clone, Copy, PartialEq)]
enum Claim {
    Equals,
    IsAtLeast,
    IsAtMost,
}

fn is_borne_out(claim: Claim, number: Number, verdict: Verdict, deviations: f64) -> bool {
    let (value, margin, claim) = match verdict {
        Verdict::Unknown => return true,
        Verdict::Infinite => return number.value.is_infinite() || number.error.is_infinite(),
        Verdict::Near(value, error, unseen) => (value, deviations * error + unseen, claim),
        Verdict::Above(value, error) => (value, deviations * error, Claim::IsAtLeast),
    };
    let (gap, allowed) = (number.value - value, number.error + margin + BIAS * value.abs());
    (claim == Claim::IsAtMost || gap >= -allowed) && (claim == Claim::IsAtLeast || gap <= allowed)
}

fn hold(subject: &Subject, claim: Claim, question: &Question, times: &[f64], numbers: &[Number]) {
    let looks: &[_] = if is_of_long_run(question) { &LONG_RUN_LOOKS } else { &LOOKS };
    let mut doubted: Vec<(f64, Number, Verdict)> =
        times.iter().zip(numbers).map(|(&time, &number)| (time, number, Verdict::Unknown)).collect();
    for &(effort, deviations) in looks {
        let times: Vec<f64> = doubted.iter().map(|doubt| doubt.0).collect();
        let dice = Dice::of_text(subject.trial.seed, &format!("{question:?} {}", effort.moves));
        let verdicts = simulate(subject.drawn, question, &times, effort, dice);
        doubted.iter_mut().zip(verdicts).for_each(|(doubt, verdict)| doubt.2 = verdict);
        for (.., verdict) in doubted.extract_if(.., |doubt| is_borne_out(claim, doubt.1, doubt.2, deviations)) {
            subject.count(if matches!(verdict, Verdict::Unknown) { "values too rare to simulate" } else { KIND });
        }
        if doubted.is_empty() {
            return;
        }
    }
    for (time, number, verdict) in doubted {
        subject.expect(KIND, false, question, || format!("at {time}: {number:?} against {verdict:?}"));
    }
}

pub fn values(subject: &Subject, question: &Question, times: &[f64], numbers: &[Number]) {
    // The least chance of coming to where the system never goes down makes this infinite. Only a late time shows that.
    let is_endless = |number: &Number| *question == Plain("mean_available_time") && number.value.is_infinite();
    let late: Vec<f64> =
        times.iter().zip(numbers).map(|(&t, n)| if is_endless(n) { t + 20.0 * HORIZON } else { t }).collect();
    hold(subject, Claim::Equals, question, &late, numbers);
}

/// A quantile is exceeded with a chance of at most 1 - p, and anything less with at least that.
pub fn quantiles(subject: &Subject, question: &Question, p: f64, steady: bool, numbers: &[Number]) {
    for (&time, Number { value, error }) in subject.trial.times.iter().zip(numbers) {
        for (claim, x) in [(Claim::IsAtLeast, value + error + BESIDE), (Claim::IsAtMost, value - error - BESIDE)] {
            if x >= 0.0 {
                hold(
                    subject,
                    claim,
                    &question.likewise(Question::DowntimeExceeds { x, steady }),
                    &[time],
                    &[Number::exact(1.0 - p)],
                );
            }
        }
    }
}
