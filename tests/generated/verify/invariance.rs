//! The same values from the same model: written differently, or solved differently.

use super::Answer;
use super::subject::{Number, PRECISION, Subject};
use crate::draw::Drawn;
use crate::draw::question::{HORIZON, Question, Question::Plain};
use crate::draw::style::Style;
use laguerre::Method;

/// Two files of one model differ in the rounding of their numbers, which may move a value by this share of its scale.
const WRITING: f64 = 2e-13;
const RUNS: usize = 2_000;

fn compare(subject: &Subject, kind: &'static str, question: &Question, found: &[Number], first: &[Number]) {
    for ((found, first), time) in found.iter().zip(first).zip(&subject.trial.times) {
        let scale = HORIZON.powi(question.power()).max(if first.value.is_finite() { first.value.abs() } else { 0.0 });
        let holds = found.agrees_with(*first, WRITING * scale);
        subject.expect(kind, holds, question, || format!("at {time}: {found:?} against {first:?}"));
    }
}

fn ask_again<'a>(subject: &Subject, kind: &'static str, answers: impl Iterator<Item = &'a Answer<'a>>) {
    for (question, first) in answers {
        if let Some(found) = subject.solve(question, &subject.trial.times) {
            compare(subject, kind, question, &found, first);
        }
    }
}

/// In another unit of time, with the parts renamed and reordered.
pub fn in_another_style(first: &Subject, answers: &[Answer]) {
    let subject = Subject::new(first.trial, first.drawn, Style::another(first.trial.seed), first.findings);
    ask_again(&subject, "values held against another unit and order", answers.iter());
}

/// Whether a measure means the same for a model and for its rewriting.
fn is_shared(question: &Question, drawn: &Drawn) -> bool {
    match question {
        Question::Average(of) | Question::Integral(of) | Question::TimeWhen(of, _) | Question::TimeOfPeak(of) => {
            is_shared(of, drawn)
        }
        // A growth model takes it for each level at the start.
        Plain("mean_available_time") => !matches!(drawn, Drawn::Growth(_)),
        Plain(name) => [
            "availability",
            "reliability",
            "hazard",
            "failures",
            "mttf",
            "cost",
            "cost_rate",
            "steady_availability",
            "failure_frequency",
            "mtbf",
            "mean_down_time",
        ]
        .contains(&name.replace("un", "").as_str()),
        Question::Counted(..)
        | Question::Importance(..)
        | Question::SteadyImportance(..)
        | Question::Probability(_) => false,
        _ => true,
    }
}

/// In another family, or with its banks written one by one.
pub fn in_other_words(first: &Subject, answers: &[Answer]) {
    let Some(rewritten) = first.drawn.rewritten() else { return };
    let subject = Subject::new(first.trial, &rewritten, Style::in_hours(first.trial.seed), first.findings);
    let shared = answers.iter().filter(|answer| is_shared(answer.0, first.drawn));
    ask_again(&subject, "values held against another family", shared);
}

pub fn by_other_methods(subject: &Subject, answers: &[Answer]) {
    for &method in Method::ALL.iter().filter(|&&method| method != Method::default()) {
        for (question, first) in answers {
            let is_sampled = method == Method::Simulation;
            // Noise decides where a flat curve is found to cross or to peak, and a quantile's interval is not normal.
            let is_search = matches!(
                question.with_planned(),
                Question::TimeWhen(..) | Question::TimeOfPeak(_) | Question::DowntimeQuantile { .. }
            );
            if is_sampled && is_search {
                continue;
            }
            // Every other model is simulated to a precision, and so by forced branches where those are the quicker.
            let options = subject.without_precision().method(method).runs(RUNS);
            let options = if subject.trial.seed.is_multiple_of(2) { options } else { options.precision(PRECISION) };
            let Ok(found) = subject.solve_with(options, question, &subject.trial.times) else { continue };
            let kind = if is_sampled {
                "values held against the crate's simulation"
            } else {
                "values held against another method"
            };
            compare(subject, kind, question, &found, first);
        }
    }
}
