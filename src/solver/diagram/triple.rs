//! The three curves of something that is up or down.

use crate::distribution::Law;
use crate::estimate::Estimate;
use crate::machine::assembly::unit::Unit;
use crate::machine::{
    ANY, Breaks, Event, Formula, POSITIVE, PROBABILITY, Quantity, Question, Range, Reading, System, Until, from_law,
};
use crate::numeric::mesh::seed;

/// The chances of being up and down, each computed directly, and the density of failing.
#[derive(Clone)]
pub(crate) struct Triple {
    pub up: Formula,
    pub down: Formula,
    pub failing: Formula,
}

impl Triple {
    /// Of a unit that is never repaired, `ahead` of the time.
    pub fn of_law(law: &Law, ahead: f64) -> Self {
        let of = |range: Range, f: fn(&Law, f64) -> f64| {
            let (law, for_breaks) = (law.clone(), law.clone());
            let value = move |t: f64| {
                from_law(f(&law, t + ahead), t + ahead, if range == PROBABILITY { law.density(t + ahead) } else { 0.0 })
            };
            Formula::direct(range, value).with_breaks(move |horizon| {
                let breakpoints = for_breaks.breakpoints().iter().map(|time| time - ahead).collect();
                let panels = seed(&[0.0, horizon + ahead], &[], for_breaks.peaks());
                Ok(Breaks { breakpoints, edges: panels.iter().map(|panel| panel.0 - ahead).collect() })
            })
        };
        Self {
            up: of(PROBABILITY, |law, t| law.survival(t)),
            down: of(PROBABILITY, |law, t| law.cdf(t)),
            failing: of(POSITIVE, |law, t| law.density(law.meant_by(t))),
        }
    }

    /// The same for the first life of a unit, which may never begin.
    pub fn of_first_life(unit: &Unit, ahead: f64) -> Self {
        let (life, down) = (Self::of_law(&unit.first_lifetime, ahead), Estimate::relative(unit.initially_down, 0.0));
        if down.value == 0.0 {
            life
        } else {
            life.in_series(Self::constant(Estimate::exact(1.0) - down, down, Estimate::exact(0.0)))
        }
    }

    pub fn constant(up: Estimate, down: Estimate, failing: Estimate) -> Self {
        Self { up: constant(up), down: constant(down), failing: constant(failing) }
    }

    /// With only planned work as down.
    pub fn of_work(system: &System) -> Self {
        let chance =
            |planned| system.probability(system.machine.weights(|_, state| f64::from(state.planned == planned)));
        Self { up: chance(false), down: chance(true), failing: constant(Estimate::exact(0.0)) }
    }

    pub fn of_system(system: &System) -> Self {
        let [up, down] = [true, false].map(|up| system.probability(system.machine.indicator(up)));
        Self { up, down, failing: system.formula(Quantity::Rate(Event::Failure), POSITIVE) }
    }

    /// The same until the first failure, with planned work as up.
    pub fn until_failure(system: &System) -> Self {
        let stopped = system.stopped(&Until::Failure);
        let chance = |has_failed| {
            stopped.probability(stopped.machine.weights(|_, state| f64::from(state.is_failed() == has_failed)))
        };
        Self {
            up: chance(false),
            down: chance(true),
            failing: stopped.formula(Quantity::Rate(Event::Failure), POSITIVE),
        }
    }

    /// From a chance of being down alone.
    pub fn of_down(down: Formula, failing: Formula) -> Self {
        Self { up: complement(down.clone()), down, failing }
    }

    /// Of two independent things in series. No term is subtracted.
    fn in_series(self, other: Self) -> Self {
        let of = |parts: &[&Formula], range: Range, f: fn(&[Estimate]) -> Estimate| {
            Formula::compose(parts.iter().copied().cloned().collect(), range, move |_, values| f(values))
        };
        Self {
            up: of(&[&self.up, &other.up], PROBABILITY, |v| v[0] * v[1]),
            down: of(&[&self.down, &other.up, &other.down], PROBABILITY, |v| v[0] * v[1] + v[2]),
            failing: of(&[&self.failing, &other.up, &self.up, &other.failing], POSITIVE, |v| v[0] * v[1] + v[2] * v[3]),
        }
    }

    /// Of any number of them. Joining them two by two keeps the formula shallow.
    pub fn all_in_series(mut triples: Vec<Self>) -> Self {
        while triples.len() > 1 {
            triples = triples.chunks(2).filter_map(|pair| pair.iter().cloned().reduce(Self::in_series)).collect();
        }
        triples.remove(0)
    }

    /// The reliability, its complement or its hazard rate, where these are the curves of a first failure.
    pub fn of_first_failure(self, question: Question) -> Formula {
        match question {
            Question::Reliability => self.up,
            Question::Unreliability => self.down,
            _ => self.failing.over(self.up, POSITIVE),
        }
    }

    pub fn read(self, reading: Reading) -> Self {
        Self { up: self.up.read(reading), down: self.down.read(reading), failing: self.failing.read(reading) }
    }
}

pub(crate) fn complement(chance: Formula) -> Formula {
    Formula::compose(vec![chance], PROBABILITY, |_, values| Estimate::exact(1.0) - values[0])
}

pub(crate) fn constant(value: Estimate) -> Formula {
    Formula::direct(ANY, move |_| value)
}
