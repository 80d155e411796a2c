//! Numbers and the laws of events, as a model file writes them.

use super::definitions::Definitions;
use super::xml::Element;
use crate::error::{Result, shorten};
use crate::limits;
use indexmap::IndexMap;
use std::collections::BTreeSet;

/// The units that need no note: time is in hours.
const PLAIN_UNITS: [&str; 6] = ["hours", "hours-1", "bool", "int", "float", "demands"];
const AT_A_TEST: &str = "at the very time of a periodic test, the tree has an event as before the test, and a converted model file as after it";

/// The keys of a component, each with its expression.
pub(super) type Keys = Vec<(&'static str, String)>;

/// An element, and the scope in which its names are found.
#[derive(Clone, Copy)]
pub(super) struct Scoped<'a>(pub &'a Element, pub &'a str);

pub(super) struct Expressions<'a> {
    definitions: &'a Definitions<'a>,
    /// The parameters that have been met, each with its name in the model file.
    parameters: IndexMap<usize, String>,
    taken: BTreeSet<String>,
    pub notes: BTreeSet<String>,
}

impl<'a> Expressions<'a> {
    pub fn new(definitions: &'a Definitions<'a>) -> Self {
        let taken = crate::input::keys::MISPLACED.iter().chain(&["inf"]).map(|&name| name.to_owned()).collect();
        Self { definitions, parameters: IndexMap::new(), taken, notes: BTreeSet::new() }
    }

    fn note_unit(&mut self, element: &Element) {
        if let Some(unit) = element.get("unit").filter(|unit| !PLAIN_UNITS.contains(unit)) {
            self.notes.insert(format!(
                "values in `{}` are taken as they stand, and are not converted to hours",
                shorten(unit, 20)
            ));
        }
    }

    /// A name that an expression can hold: one word, and no other parameter's.
    fn parameter(&mut self, number: usize) -> String {
        let own = &self.definitions.all[number].name;
        let word = || {
            let mut word: String = own.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
            if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
                word.insert(0, 'p');
            }
            let mut tries = [word.clone()].into_iter().chain((2..).map(|k| format!("{word}_{k}")));
            tries.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
        };
        self.parameters.entry(number).or_insert_with(word).clone()
    }

    /// The parameters that were used, and those that they use, each with its expression.
    pub fn parameters(&mut self) -> Result<Vec<(String, String)>> {
        let mut written = Vec::new();
        while let Some((&number, name)) = self.parameters.get_index(written.len()) {
            let (name, definition) = (name.clone(), &self.definitions.all[number]);
            self.note_unit(definition.element);
            written.push((name, self.number(Scoped(definition.body()?, &definition.scope))?));
        }
        Ok(written)
    }

    /// What stands behind any parameters that are only another name for it.
    fn behind(&self, mut expression: Scoped<'a>) -> Result<Scoped<'a>> {
        for _ in 0..limits::NESTING {
            if expression.0.tag != "parameter" {
                return Ok(expression);
            }
            let definition = &self.definitions.all[self.definitions.find(expression.0, expression.1)?];
            expression = Scoped(definition.body()?, &definition.scope);
        }
        Err(expression
            .0
            .fault(format_args!("the parameter `{}` is defined in terms of itself", expression.0.require("name")?)))
    }

    fn all(&mut self, elements: &'a [Element], scope: &'a str) -> Result<Vec<String>> {
        elements.iter().map(|element| self.number(Scoped(element, scope))).collect()
    }

    /// An expression that does not depend on time. It needs no brackets around it.
    pub fn number(&mut self, Scoped(element, scope): Scoped<'a>) -> Result<String> {
        let tag = element.tag.as_str();
        match tag {
            "float" | "int" | "bool" => {
                let text = element.bare(&["value"])?.require("value")?;
                let truth = ["false", "true"].iter().position(|word| tag == "bool" && *word == text);
                let value =
                    truth.map(|truth| truth as f64).or(text.parse().ok()).filter(|value: &f64| value.is_finite());
                let value =
                    value.ok_or_else(|| element.fault(format_args!("`{}` is not a number", shorten(text, 40))))?;
                return Ok(if value < 0.0 { format!("({value:?})") } else { format!("{value:?}") });
            }
            "parameter" => return self.definitions.find(element, scope).map(|number| self.parameter(number)),
            "system-mission-time" => {
                return Err(element.fault(
                    "<system-mission-time> is understood only as the time of an event's <exponential>, <GLM>, <Weibull> or <periodic-test>",
                ));
            }
            "pi" | "neg" | "add" | "sub" | "mul" | "div" | "pow" | "exp" | "log" | "log10" | "sqrt" | "abs" | "min"
            | "max" | "mean" | "exponential" => {}
            _ => return Err(element.not_understood()),
        }
        let arguments = self.all(&element.only(&[])?.children, scope)?;
        Ok(match (tag, &arguments[..]) {
            ("pi", []) => std::f64::consts::PI.to_string(),
            ("neg", [x]) => format!("(-{x})"),
            ("add", [_, ..]) => format!("({})", arguments.join(" + ")),
            ("sub", [_, ..]) => format!("({})", arguments.join(" - ")),
            ("mul", [_, ..]) => format!("({})", arguments.join(" * ")),
            ("div", [_, ..]) => format!("({})", arguments.join(" / ")),
            ("mean", [_, ..]) => format!("(({}) / {})", arguments.join(" + "), arguments.len()),
            ("pow", [x, y]) => format!("({x}^{y})"),
            ("exp" | "log" | "sqrt", [_]) | ("min" | "max", [_, ..]) => format!("{tag}({})", arguments.join(", ")),
            ("log10", [x]) => format!("(log({x}) / log(10))"),
            ("abs", [x]) => format!("sqrt({x}^2)"),
            ("exponential", [rate, time]) => format!("(-expm1(-{rate} * {time}))"),
            _ => {
                return Err(element.fault(format_args!("<{tag}> with {} arguments is not understood", arguments.len())));
            }
        })
    }

    /// The component that is down with the probability that an expression gives, at each time.
    pub fn component(&mut self, expression: Scoped<'a>) -> Result<Keys> {
        let Scoped(element, scope) = self.behind(expression)?;
        let tag = element.tag.as_str();
        if let Some(value) =
            element.get("value").filter(|text| text.parse().is_ok_and(|p: f64| !(0.0..=1.0).contains(&p)))
        {
            return Err(element.fault(format_args!("a probability is from 0 to 1, but this is {}", shorten(value, 40))));
        }
        let timed =
            element.children.split_last().filter(|_| ["exponential", "GLM", "Weibull", "periodic-test"].contains(&tag));
        let Some((time, arguments)) = timed else { return Ok(vec![("unavailability", self.number(expression)?)]) };
        match self.behind(Scoped(time, scope))?.0 {
            time if time.tag == "system-mission-time" => self.note_unit(time.bare(&["unit"])?),
            _ if tag == "exponential" => return Ok(vec![("unavailability", self.number(expression)?)]),
            _ => return Err(time.fault(format_args!("<{tag}> is understood only at the <system-mission-time>"))),
        }
        let at_rate = |rate: &String| format!("exponential(rate = {rate})");
        let tested = |rate: &String, repair: String, every: &String, first: &String| {
            vec![
                ("lifetime", at_rate(rate)),
                ("repair", repair),
                ("test_every", every.clone()),
                ("first_test", first.clone()),
            ]
        };
        self.notes.extend((element.only(&[])?.tag == "periodic-test").then(|| AT_A_TEST.to_owned()));
        Ok(match (tag, &self.all(arguments, scope)?[..]) {
            ("exponential", [rate]) => vec![("lifetime", at_rate(rate))],
            ("GLM", [at_start, rate, repair]) => {
                vec![("lifetime", at_rate(rate)), ("repair", at_rate(repair)), ("initially_down", at_start.clone())]
            }
            ("Weibull", [scale, shape, shift]) => {
                let law = format!("weibull(shape = {shape}, scale = {scale})");
                vec![(
                    "lifetime",
                    if shift == "0.0" { law } else { format!("sum(deterministic(value = {shift}), {law})") },
                )]
            }
            ("periodic-test", [rate, every, first]) => {
                tested(rate, "deterministic(value = 0)".to_owned(), every, first)
            }
            ("periodic-test", [rate, repair, every, first]) => tested(rate, at_rate(repair), every, first),
            _ => {
                return Err(
                    element.fault(format_args!("<{tag}> with {} arguments is not understood", arguments.len() + 1))
                );
            }
        })
    }
}
