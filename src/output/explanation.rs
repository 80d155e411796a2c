//! How the routes were chosen.

use super::render::number;
use super::{digits, plain};
use crate::{Choice, Route};
use serde_json::{Value as Json, json};

/// The choices that are shown for one measure. A large diagram has one or two for each component.
const MOST_SHOWN: usize = 12;

/// A paragraph for each of some measures, given with its label, its solvers and its choices.
pub fn text<'a>(
    measures: impl Iterator<Item = (&'a str, &'a [Route], &'a [Choice])>,
    moment_error: Option<f64>,
) -> String {
    let mut lines = Vec::new();
    for (label, route, choices) in measures {
        let names: Vec<&str> = route.iter().map(|route| route.name()).collect();
        lines.push(format!("Route of {}: {}", plain(label), names.join(", ")));
        for choice in choices.iter().take(MOST_SHOWN) {
            lines.extend(choice.to_string().lines().map(|line| format!("  {}", plain(line))));
        }
        if choices.len() > MOST_SHOWN {
            lines.push(format!("  and {} more, which --format json lists", choices.len() - MOST_SHOWN));
        }
    }
    let checked = moment_error.filter(|&error| error > 0.0);
    lines.extend(checked.map(|error| format!("The worst mismatch of a moment check was {}.", digits::error(error))));
    lines.into_iter().map(|line| line + "\n").collect()
}

pub fn json(choice: &Choice) -> Json {
    let passed_over = choice.passed_over.iter().map(|(route, reason)| json!({"route": route.name(), "reason": reason}));
    let taken = |&(route, seconds): &(Route, f64)| json!({"route": route.name(), "expected_seconds": number(seconds), "check": route.check()});
    json!({
        "subject": choice.subject,
        "class": choice.class,
        "passed_over": passed_over.collect::<Json>(),
        "taken": choice.taken.iter().map(taken).collect::<Json>(),
    })
}
