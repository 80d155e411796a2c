//! What each value is held against.

mod identities;
mod invariance;
mod searches;
mod simulated;
mod subject;

use crate::dice::Dice;
use crate::draw::Drawn;
use crate::draw::question::{self, Question};
use crate::draw::style::Style;
pub use subject::Findings;
use subject::{Number, Subject};

/// One drawn model with what is asked of it.
pub struct Trial {
    pub seed: u64,
    pub model: Drawn,
    pub times: Vec<f64>,
    pub questions: Vec<Question>,
}

/// A question, with a value for each time or one in all.
type Answer<'a> = (&'a Question, Vec<Number>);

impl Trial {
    pub fn draw(seed: u64) -> Self {
        let mut dice = Dice::new(seed);
        let model = Drawn::new(&mut dice);
        Self {
            seed,
            times: question::times(&model, &mut dice),
            questions: question::questions(&model, &mut dice),
            model,
        }
    }

    pub fn file(&self, style: &Style) -> String {
        let measures: Vec<String> = self.questions.iter().map(|question| question.text(style)).collect();
        style.file(&self.model, &measures, &self.times)
    }

    pub fn run(&self) -> Findings {
        let findings = Findings::default();
        let subject = Subject::new(self, &self.model, Style::in_hours(self.seed), &findings);
        let answers: Vec<Answer> = self
            .questions
            .iter()
            .filter_map(|question| Some((question, subject.solve(question, &self.times)?)))
            .collect();
        for (question, values) in &answers {
            match question.with_planned() {
                Question::TimeWhen(curve, level) => searches::crossing(&subject, curve, *level, values[0]),
                Question::TimeOfPeak(curve) => searches::peak(&subject, curve, values[0]),
                Question::DowntimeQuantile { p, steady } => {
                    simulated::quantiles(&subject, question, *p, *steady, values)
                }
                Question::Plain("hazard") => identities::hazard(&subject, values),
                _ => simulated::values(&subject, question, &self.times, values),
            }
        }
        identities::between_measures(&subject, &answers);
        invariance::in_another_style(&subject, &answers);
        invariance::in_other_words(&subject, &answers);
        invariance::by_other_methods(&subject, &answers);
        drop(subject);
        findings
    }
}
