//! Writes a fitted model as a model file.

use super::results::Spread;
use super::{Family, Fit, Fitted, Ranking};
use crate::error::{Error, Result};
use crate::input::ModelFile;
use crate::model::Model;

/// Debuggings past which the start is written as its expected level, the spread about which no longer matters.
const MOST_DEBUGGINGS: usize = 2_000;
/// A correlation below this is rounding, and one is written as no more than this, which is still below 1 in six digits.
const NO_CORRELATION: f64 = 1e-4;
const GREATEST_CORRELATION: f64 = 0.999_999;

/// The expression of a law or growth family. Its numbers are added to `parameters`, so that they can be varied.
fn expression(fit: &Fit, role: &str, parameters: &mut Vec<(String, f64)>) -> String {
    let names: Vec<String> = fit.parameters.iter().map(|parameter| format!("{role}_{}", parameter.name)).collect();
    parameters.extend(names.iter().cloned().zip(fit.parameters.iter().map(|parameter| parameter.value)));
    match fit.family {
        Family::Geometric => format!("exponential(rate = {} * {}^n)", names[0], names[1]),
        Family::JelinskiMoranda => format!("exponential(rate = {} * max(0, {} - n))", names[1], names[0]),
        family => {
            let arguments: Vec<String> = fit
                .parameters
                .iter()
                .zip(&names)
                .map(|(parameter, name)| format!("{} = {name}", parameter.name))
                .collect();
            format!("{}({})", family.name(), arguments.join(", "))
        }
    }
}

/// The lines that give the estimates their joint law: normal in the logarithms, about whatever values the file has.
fn uncertainty(fits: &[(&str, &Fit)]) -> Vec<String> {
    let (mut lines, mut correlations) = (Vec::new(), Vec::new());
    for (role, fit) in fits {
        // The variance of Student's law on the degrees of freedom that are left, which allows for a small sample.
        let (count, freedom) = (fit.ended as f64, fit.ended.saturating_sub(fit.parameters.len() + 2).max(1) as f64);
        let widening = (count / freedom).sqrt();
        let names: Vec<String> = fit.parameters.iter().map(|parameter| format!("{role}_{}", parameter.name)).collect();
        for (name, parameter) in names.iter().zip(&fit.parameters) {
            let written = |deviation: f64| rounded((widening * deviation).max(f64::EPSILON));
            lines.push(match parameter.spread {
                Spread::OfLogarithm(own) => {
                    format!("{name} = \"lognormal(median = {name}, sigma = {:?})\"", written(own))
                }
                Spread::OfValue(own) => format!("{name} = \"normal(mean = {name}, sd = {:?})\"", written(own)),
            });
        }
        if let [first, second] = &names[..]
            && fit.correlation.abs() > NO_CORRELATION
        {
            let correlation = rounded(fit.correlation.clamp(-GREATEST_CORRELATION, GREATEST_CORRELATION));
            correlations.push(format!("[\"{first}\", \"{second}\", {correlation:?}]"));
        }
    }
    lines.extend((!correlations.is_empty()).then(|| format!("correlations = [{}]", correlations.join(", "))));
    lines
}

/// To six digits, which is more than any standard error deserves.
fn rounded(x: f64) -> f64 {
    format!("{x:.5e}").parse().unwrap_or(x)
}

impl Fitted {
    /// The model, as [`model_file`](Self::model_file) writes it.
    pub fn model(&self) -> Result<Model> {
        self.model_file()?.parse::<ModelFile>()?.model()
    }

    /// The text of a model file. It begins as a repair ends, and a growth model goes on from the end of the data.
    pub fn model_file(&self) -> Result<String> {
        let no_lifetimes = || {
            Error::invalid("a model needs lifetimes, and only repairs were fitted; name their column with --lifetime")
        };
        let (lifetime, repair) =
            (self.lifetime.as_ref().ok_or_else(no_lifetimes)?.written(), self.repair.as_ref().map(Ranking::written));
        let grows = lifetime.family.is_growth() || repair.is_some_and(|fit| fit.family.is_growth());
        let mut parameters = Vec::new();
        let mut law = expression(lifetime, "lifetime", &mut parameters);
        if self.options.background_rate > 0.0 {
            law.insert_str(law.len() - 1, " + background_rate");
            parameters.push(("background_rate".to_owned(), self.options.background_rate));
        }
        let mut lines = vec![
            format!("# Fitted by maximum likelihood to {} failures.", self.failures),
            format!("model = \"{}\"", if grows { "tokuno-yamada" } else { "sumita-shanthikumar" }),
        ];
        lines.extend(self.unit.map(|unit| format!("time_unit = \"{}\"", unit.name())));
        lines.push(format!("lifetime = \"{law}\""));
        let chance = self.options.perfect_debugging;
        if let Some(fit) = repair {
            let mut law = expression(fit, "repair", &mut parameters);
            // The repairs of a log are one debugging ahead of its lifetimes.
            if self.began_down && fit.family == Family::Geometric {
                let step = if chance < 1.0 {
                    format!("(1 + {chance:?} * (repair_ratio - 1))")
                } else {
                    "repair_ratio".to_owned()
                };
                law.insert_str(law.len() - 1, &format!(" * {step}"));
            }
            lines.push(format!("repair = \"{law}\""));
        }
        if !grows {
            lines.extend(
                ["max_errors = 1", "initial = 1", "after_repair = { \"0\" = 1 }  # as new after each repair, for ever"]
                    .map(String::from),
            );
        } else if chance == 1.0 || self.failures > MOST_DEBUGGINGS {
            lines.push(format!(
                "corrected = {}  # time 0 is the end of the data",
                (chance * self.failures as f64).floor()
            ));
        } else {
            lines.push(format!("debuggings = {}  # time 0 is the end of the data", self.failures));
        }
        lines.extend((chance < 1.0).then(|| format!("perfect_debugging = {chance:?}")));
        lines.extend(repair.is_none().then(|| {
            "measures = [\"reliability\", \"failures\", \"mttf\"]  # no repairs were fitted, so they take no time"
                .to_owned()
        }));
        lines.push("\n[parameters]".to_owned());
        lines.extend(parameters.iter().map(|(name, value)| format!("{name} = {value:?}")));
        lines.push("\n[uncertainty]  # of the estimates, for solve --band".to_owned());
        let fits: Vec<(&str, &Fit)> =
            [("lifetime", lifetime)].into_iter().chain(repair.map(|fit| ("repair", fit))).collect();
        lines.extend(uncertainty(&fits));
        Ok(lines.join("\n") + "\n")
    }
}
