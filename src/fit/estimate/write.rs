//! Writes a fitted model as a model file.

use super::Parameter;
use super::joint::Joint;
use super::{Family, Fit, Fitted, Ranking};
use crate::error::{Error, Result};
use crate::input::ModelFile;
use crate::model::Model;

/// Debuggings past which the start is written as its expected level, the spread about which no longer matters.
const MOST_DEBUGGINGS: usize = 2_000;

const AS_NEW: [&str; 3] =
    ["max_errors = 1", "initial = 1", "after_repair = { \"0\" = 1 }  # as new after each repair, for ever"];
const MINIMAL_REPAIR: [&str; 2] = [
    "restoration = 0  # new at time 0, and as old as before after each repair",
    "# To plan overhauls, add replace_every, maintenance_cost and failure_cost, and use `laguerre optimize`.",
];

fn names(fit: &Fit, role: &str) -> Vec<String> {
    fit.parameters.iter().map(|parameter| format!("{role}_{}", parameter.name)).collect()
}

/// The expression of a law or growth family. Its numbers are added to `parameters`, so that they can be varied.
fn expression(fit: &Fit, role: &str, parameters: &mut Vec<(String, f64)>) -> String {
    let names = names(fit, role);
    parameters.extend(names.iter().cloned().zip(fit.parameters.iter().map(Parameter::written)));
    let weibull = || format!("weibull(shape = {}, scale = {})", names[0], names[1]);
    match fit.family {
        Family::Geometric => format!("exponential(rate = {} * {}^n)", names[0], names[1]),
        Family::JelinskiMoranda => format!("exponential(rate = {} * max(0, {} - n))", names[1], names[0]),
        Family::PowerLaw => weibull(),
        // A normal law of the location may reach below 0.
        Family::Weibull3 => format!("sum(deterministic(value = max(0, {})), {})", names[2], weibull()),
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

/// A table of quantiles as lists within lists, with a line for each row.
fn nested(offsets: &[f64], points: usize, indent: usize) -> String {
    if offsets.len() == points {
        return format!("{:?}", offsets.iter().map(|&offset| rounded(offset)).collect::<Vec<_>>());
    }
    let line = |part: &[f64]| format!("{:indent$}  {},\n", "", nested(part, points, indent + 2));
    format!("[\n{}{:indent$}]", offsets.chunks(offsets.len() / points).map(line).collect::<String>(), "")
}

/// The lines that give the estimates their joint law, about whatever values the file has.
fn uncertainty(fits: &[(&str, &Fit)]) -> Vec<String> {
    let (mut lines, mut pairs) = (Vec::new(), Vec::new());
    for (role, fit) in fits {
        match fit.joint(&names(fit, role)) {
            Joint::Tables(tables) => {
                for (name, table) in tables {
                    lines.extend((!table.given.is_empty()).then(|| format!("{name}.given = {:?}", table.given)));
                    let key = if table.is_logarithmic { "log_offsets" } else { "offsets" };
                    lines.push(format!("{name}.{key} = {}", nested(&table.offsets, table.points, 0)));
                }
            }
            Joint::Normal { parameters, correlations } => {
                for (name, parameter) in parameters {
                    let deviation = rounded(parameter.spread.deviation());
                    lines.push(match parameter.is_logarithmic() {
                        true => format!("{name} = \"lognormal(median = {name}, sigma = {deviation:?})\""),
                        false => format!("{name} = \"normal(mean = {name}, sd = {deviation:?})\""),
                    });
                }
                pairs.extend(correlations.iter().map(|([a, b], own)| format!("[{a:?}, {b:?}, {:?}]", rounded(*own))));
            }
        }
    }
    lines.extend((!pairs.is_empty()).then(|| format!("correlations = [{}]", pairs.join(", "))));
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
    /// The power law is one component with minimal repair, which begins new.
    pub fn model_file(&self) -> Result<String> {
        let no_lifetimes = || {
            Error::invalid("a model needs lifetimes, and only repairs were fitted; name their column with --lifetime")
        };
        let (lifetime, repair) =
            (self.lifetime.as_ref().ok_or_else(no_lifetimes)?.written(), self.repair.as_ref().map(Ranking::written));
        let mut parameters = Vec::new();
        let mut lifetime_law = expression(lifetime, "lifetime", &mut parameters);
        if self.options.background_rate > 0.0 {
            lifetime_law.insert_str(lifetime_law.len() - 1, " + background_rate");
            parameters.push(("background_rate".to_owned(), self.options.background_rate));
        }
        let repair_law = repair.map(|fit| self.repair_expression(fit, &mut parameters));
        let fits: Vec<(&str, &Fit)> =
            [("lifetime", lifetime)].into_iter().chain(repair.map(|fit| ("repair", fit))).collect();
        let grows = fits.iter().any(|fit| fit.1.family.is_growth());
        let is_minimal = lifetime.family == Family::PowerLaw;

        let mut lines = vec![match lifetime.parameters.iter().find(|own| own.bound().is_some()) {
            Some(own) => format!("# Nothing has failed, so lifetime_{} is at its one-sided 95% bound.", own.name),
            None => format!("# Fitted by maximum likelihood to {} failures.", self.failures),
        }];
        let family = match () {
            () if is_minimal => "blocks",
            () if grows => "tokuno-yamada",
            () => "sumita-shanthikumar",
        };
        lines.push(format!("model = \"{family}\""));
        lines.extend(self.unit.map(|unit| format!("time_unit = \"{}\"", unit.name())));
        lines.extend(repair.is_none().then(|| {
            "measures = [\"reliability\", \"failures\", \"mttf\"]  # no repairs were fitted, so they take no time"
                .to_owned()
        }));
        lines.extend(is_minimal.then(|| "structure = \"asset\"\n\n[components.asset]".to_owned()));
        lines.push(format!("lifetime = \"{lifetime_law}\""));
        let repair_law = repair_law.or(is_minimal.then(|| "deterministic(value = 0)".to_owned()));
        lines.extend(repair_law.map(|law| format!("repair = \"{law}\"")));
        match () {
            () if is_minimal => lines.extend(MINIMAL_REPAIR.map(String::from)),
            () if grows => lines.extend(self.debugging()),
            () => lines.extend(AS_NEW.map(String::from)),
        }
        lines.push("\n[parameters]".to_owned());
        lines.extend(parameters.iter().map(|(name, value)| format!("{name} = {value:?}")));
        let uncertainty = uncertainty(&fits);
        lines.extend(
            (!uncertainty.is_empty()).then(|| "\n[uncertainty]  # of the estimates, for solve --band".to_owned()),
        );
        lines.extend(uncertainty);
        Ok(lines.join("\n") + "\n")
    }

    /// The `lifetime` and the `repair`, each as the TOML of its `law`, its parameters and their uncertainty. A family that
    /// changes from failure to failure is no one law, and is left out.
    #[cfg(feature = "python")]
    pub(crate) fn law_texts(&self) -> Vec<(&'static str, String)> {
        let text = |role: &'static str, fit: &Fit| {
            let mut parameters = Vec::new();
            let mut lines = vec![format!("law = \"{}\"", expression(fit, role, &mut parameters))];
            lines.extend(parameters.iter().map(|(name, value)| format!("parameters.{name} = {value:?}")));
            lines.push("[uncertainty]".to_owned());
            lines.extend(uncertainty(&[(role, fit)]));
            (role, lines.join("\n"))
        };
        let fits = [("lifetime", &self.lifetime), ("repair", &self.repair)];
        let fits = fits.into_iter().filter_map(|(role, ranking)| Some((role, ranking.as_ref()?.written())));
        fits.filter(|(_, fit)| !fit.family.is_growth()).map(|(role, fit)| text(role, fit)).collect()
    }

    fn repair_expression(&self, fit: &Fit, parameters: &mut Vec<(String, f64)>) -> String {
        let (mut law, chance) = (expression(fit, "repair", parameters), self.options.perfect_debugging);
        // The repairs of a log are one debugging ahead of its lifetimes.
        if self.began_down && fit.family == Family::Geometric {
            let step =
                if chance < 1.0 { format!("(1 + {chance:?} * (repair_ratio - 1))") } else { "repair_ratio".to_owned() };
            law.insert_str(law.len() - 1, &format!(" * {step}"));
        }
        law
    }

    /// The keys that start a growth model at the end of the data.
    fn debugging(&self) -> Vec<String> {
        let chance = self.options.perfect_debugging;
        let start = match chance == 1.0 || self.failures > MOST_DEBUGGINGS {
            true => format!("corrected = {}", (chance * self.failures as f64).floor()),
            false => format!("debuggings = {}", self.failures),
        };
        let imperfect = (chance < 1.0).then(|| format!("perfect_debugging = {chance:?}"));
        [start + "  # time 0 is the end of the data"].into_iter().chain(imperfect).collect()
    }
}
