//! What is said of a band. It is always named as the parameters' doing, and never given as an error.

use super::digits::{exact, significant};
use super::plain;
use super::render::number;
use crate::numeric::tidy;
use crate::{Band, Study};
use serde_json::{Value as Json, json};

/// The digits of a band's width that its ends are given to. The draws place them no better.
const WIDTH_DIGITS: i32 = 2;
const MOST_DIGITS: i32 = 12;

impl Band {
    pub(super) fn heading(&self) -> String {
        format!("{}% band", exact(tidy(100.0 * self.level)))
    }

    /// The two ends of one value, for reading.
    pub(super) fn text(&self, measure: usize, index: usize) -> String {
        let Some((low, high)) = self.ranges[measure][index] else { return String::new() };
        let digits = |end: f64| (end.abs().log10().floor() - (high - low).min(end.abs()).log10().floor()) as i32;
        let end = |end: f64| match significant(
            end,
            digits(end).saturating_add(WIDTH_DIGITS).clamp(WIDTH_DIGITS, MOST_DIGITS),
        ) {
            text if low == high && exact(end).len() < text.len() => exact(end),
            text => text,
        };
        format!("{} to {}", end(low), end(high))
    }

    /// The low ends of a measure and the high ones, shaped as its values are.
    pub(super) fn ends_json(&self, measure: usize, is_curve: bool) -> [Json; 2] {
        [0, 1].map(|side| {
            let mut ends = self.ranges[measure]
                .iter()
                .map(|range| range.map_or(Json::Null, |ends| number([ends.0, ends.1][side])));
            if is_curve { ends.collect() } else { ends.next().unwrap_or_default() }
        })
    }

    pub(super) fn json(&self) -> Json {
        json!({
            "level": self.level,
            "draws": self.draws,
            "invalid": self.invalid,
            "missed_tolerance": self.short,
            "undefined": self.undefined,
            "uncertain": self.uncertain,
            "held": self.held,
        "simulated": self.simulated,
        "simulation_error": self.simulation_error,
        })
    }

    /// What was wrong with some of the draws.
    pub fn warnings(&self) -> Vec<String> {
        let draws = self.draws;
        let invalid = self.first_refusal.as_ref().map(|error| {
            format!(
                "{} of {draws} draws are invalid, and the band is that of the rest; the first {error}",
                self.invalid
            )
        });
        let short = (self.short > 0)
            .then(|| format!("{} of {draws} draws miss the tolerance, and are in the band", self.short));
        let undefined = (self.undefined > 0).then(|| {
            format!(
                "{} of {draws} draws have an undefined value, and there the band is that of the rest",
                self.undefined
            )
        });
        let few = (!self.has_enough_draws()).then(|| {
            format!("{draws} draws are too few to place the ends of a {}, which is likely too narrow", self.heading())
        });
        [invalid, short, undefined, few].into_iter().flatten().collect()
    }
}

impl Study {
    /// What the band is, or that one could be had, in a sentence or two.
    pub fn band_note(&self) -> Option<String> {
        let Some(band) = self.runs.iter().find_map(|run| run.band.as_ref()) else {
            let advice = "These digits take the parameters as exact. The model gives their uncertainty: --band 0.9 shows its effect.";
            return self.has_uncertainty.then(|| advice.to_owned());
        };
        let drawn = if band.uncertain.is_empty() { "no parameter".to_owned() } else { band.uncertain.join(", ") };
        let mut note = format!(
            "The {} is the central range over the uncertainty of {drawn}, from {} draws. It is not numerical error.",
            band.heading(),
            band.draws
        );
        if band.simulated > 0 {
            note += &format!(
                " The draws are simulated, with the same random numbers, so its ends may be off by some {}%.",
                significant(100.0 * band.simulation_error, 2)
            );
        }
        if !band.held.is_empty() {
            note += &format!(" Held at the values given: {}.", band.held.join(", "));
        }
        Some(plain(&note))
    }
}
