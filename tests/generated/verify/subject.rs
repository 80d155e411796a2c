//! A model as the crate has read it, and the record of what was found.

use super::Trial;
use crate::draw::Drawn;
use crate::draw::question::Question;
use crate::draw::style::Style;
use cpu_time::ThreadTime;
use laguerre::{Error, ErrorKind, Model, ModelFile, Options};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::Duration;

/// A solve that takes more processor time than the first of these is given up and counted. Once such solves have taken
/// the second, the rest of that model's get a tenth as long. Otherwise a few slow models would take all the time.
const PATIENCE: [Duration; 2] = [Duration::from_millis(150), Duration::from_millis(600)];
/// The slow routes need testing too, so one model in this many is waited for so many times as long.
const WAITED_FOR: (u64, u32) = (50, 12);

/// What has no exact form is simulated only to this, so that it takes no longer than the rest.
pub const PRECISION: f64 = 0.2;
/// The crate's simulation gives 99.9% intervals. Widened by this factor, they hold all but once in a hundred million.
pub const WIDENING: f64 = 1.75;

/// A value and its error, in ticks. It is NaN if it is undefined.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    pub value: f64,
    pub error: f64,
}

impl Number {
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }

    /// Whether the two could be the same number, if they may also differ by `slack`.
    pub fn agrees_with(self, other: Self, slack: f64) -> bool {
        let allowed = self.error + other.error + slack;
        // A quotient is undefined if its divisor is 0, and unknown if that only may be.
        let is_unknown = |number: Self| number.error >= 0.5 * number.value.abs().min(1.0) && number.error > 0.0;
        match (self.value.is_nan(), other.value.is_nan()) {
            (true, true) => true,
            (true, false) => is_unknown(other),
            (false, true) => is_unknown(self),
            _ => self.value == other.value || (self.value - other.value).abs() <= allowed,
        }
    }
}

#[derive(Default)]
pub struct Findings {
    /// How often each thing was done.
    pub counts: RefCell<BTreeMap<&'static str, usize>>,
    pub faults: RefCell<Vec<String>>,
    wasted: Cell<Duration>,
}

pub struct Subject<'a> {
    pub trial: &'a Trial,
    pub drawn: &'a Drawn,
    pub style: Style,
    pub findings: &'a Findings,
    file: ModelFile,
    pub model: Model,
}

impl<'a> Subject<'a> {
    pub fn new(trial: &'a Trial, drawn: &'a Drawn, style: Style, findings: &'a Findings) -> Self {
        let text = style.file(drawn, &[], &trial.times);
        let file: ModelFile = text.parse().unwrap_or_else(|error| panic!("seed {}: {error}\n{text}", trial.seed));
        let model = file.model().unwrap_or_else(|error| panic!("seed {}: {error}\n{text}", trial.seed));
        Self { trial, drawn, style, findings, file, model }
    }

    pub fn count(&self, what: &'static str) {
        *self.findings.counts.borrow_mut().entry(what).or_default() += 1;
    }

    /// Counts a comparison, and describes it if it fails.
    pub fn expect(&self, kind: &'static str, holds: bool, question: &Question, details: impl FnOnce() -> String) {
        self.count(kind);
        if !holds {
            let (seed, measure, unit) = (self.trial.seed, question.text(&self.style), self.style.unit);
            let fault = format!("seed {seed}, {kind}, unit {unit}: {measure}: {}", details());
            self.findings.faults.borrow_mut().push(fault);
        }
    }

    /// The times as its file has them, or else as its unit makes them.
    fn in_its_unit(&self, times: &[f64]) -> Vec<f64> {
        if times == self.trial.times {
            return self.file.default_times().unwrap();
        }
        times.iter().map(|ticks| ticks / self.style.unit).collect()
    }

    pub fn options(&self) -> Options {
        self.without_precision().precision(PRECISION)
    }

    pub fn without_precision(&self) -> Options {
        let factor = if self.trial.seed % WAITED_FOR.0 == WAITED_FOR.0 - 1 { WAITED_FOR.1 } else { 1 };
        let is_spent = self.findings.wasted.get() > factor * PATIENCE[1];
        let (began, patience) =
            (ThreadTime::now().as_duration(), factor * if is_spent { PATIENCE[0] / 10 } else { PATIENCE[0] });
        Options::default().seed(self.trial.seed).watch(move |_| {
            if ThreadTime::now().as_duration() - began < patience {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })
    }

    pub fn solve(&self, question: &Question, times: &[f64]) -> Option<Vec<Number>> {
        let values = self.attempt(self.options(), question, times);
        let refusal = values.as_ref().err().filter(|error| is_refusal(error));
        self.expect("questions that must be answered", refusal.is_none(), question, || format!("{refusal:?}"));
        let values = values.map_err(|error| self.outcome_of(&error, question));
        self.count(values.as_ref().map_or_else(|outcome| *outcome, |_| "solves"));
        values.ok()
    }

    /// The values, or what became of the solve.
    pub fn solve_with(
        &self,
        options: Options,
        question: &Question,
        times: &[f64],
    ) -> Result<Vec<Number>, &'static str> {
        self.attempt(options, question, times).map_err(|error| self.outcome_of(&error, question))
    }

    fn attempt(&self, options: Options, question: &Question, times: &[f64]) -> laguerre::Result<Vec<Number>> {
        let measure = self.file.measure(&question.text(&self.style)).unwrap();
        let began = ThreadTime::now();
        let solved = self.model.solve(&[measure], &self.in_its_unit(times), &options);
        if solved.as_ref().is_err_and(|error| error.kind() == ErrorKind::Cancelled) {
            self.findings.wasted.update(|wasted| wasted + began.elapsed());
        }
        let scale = self.style.unit.powi(question.power());
        let number = |value: &laguerre::Value| Number {
            value: value.value.unwrap_or(f64::NAN) * scale,
            error: value.error * scale * if value.simulated { WIDENING } else { 1.0 },
        };
        Ok(solved?.results[0].iter().map(number).collect())
    }

    fn outcome_of(&self, error: &Error, question: &Question) -> &'static str {
        if error.kind() == ErrorKind::Cancelled {
            return "solves given up as slow";
        }
        if !is_refusal(error) {
            let is_fair =
                ["needs a long run", "too unlikely to condition on"].iter().any(|why| error.message().contains(why));
            self.expect("refusals of what has no meaning", is_fair, question, || error.to_string());
        }
        "solves refused"
    }
}

/// Whether a question that has an answer was not given one.
fn is_refusal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit)
}
