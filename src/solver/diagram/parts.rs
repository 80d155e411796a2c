//! A diagram's components, ready for one solve, and the system's curves from theirs.

use super::curves::Curves;
use super::triple::Triple;
use super::vote::vote;
use crate::error::{Error, Result};
use crate::estimate::Estimate;
use crate::machine::assembly::decision::Chances;
use crate::machine::assembly::diagram::Diagram;
use crate::machine::{Curve, Evaluator, Formula, POSITIVE, PROBABILITY, Question, Staffing};
use std::sync::Arc;

pub(crate) struct Parts<'a> {
    pub diagram: &'a Diagram,
    pub evaluator: Evaluator<'a>,
    pub horizon: f64,
    /// The distinct components, each solved once, and which of them each component is.
    pub kinds: Vec<Curves<'a>>,
    pub kind_of: Arc<[usize]>,
}

impl<'a> Parts<'a> {
    pub fn new(diagram: &'a Diagram, evaluator: Evaluator<'a>, horizon: f64) -> Result<Self> {
        let (distinct, kind_of) = diagram.kinds();
        let kinds =
            distinct.into_iter().map(|unit| Curves::new(unit, evaluator.engine, horizon)).collect::<Result<_>>()?;
        Ok(Self { diagram, evaluator, horizon, kinds, kind_of: kind_of.into() })
    }

    /// The one thing that is solved, if the diagram is no more than that.
    pub fn only(&self) -> Option<&Curves<'a>> {
        (self.kind_of.len() == 1 && self.kinds[0].unit.vote().count == 1).then(|| &self.kinds[0])
    }

    /// Each kind's state over time.
    pub fn alternating(&self) -> Result<Vec<Triple>> {
        self.kinds.iter().map(Curves::alternating).collect()
    }

    fn voted(&self, kinds: Vec<Triple>) -> Vec<Triple> {
        kinds.into_iter().zip(&self.kinds).map(|(triple, kind)| triple.voted(kind.unit.vote())).collect()
    }

    /// The system's chance of being up, or of being down, from each kind's.
    pub fn probability(&self, of_up: bool, kinds: Vec<Triple>) -> Formula {
        self.of_banks(of_up, self.voted(kinds))
    }

    /// The same once the units of each bank have voted.
    pub fn of_banks(&self, of_up: bool, mut kinds: Vec<Triple>) -> Formula {
        if self.kind_of.len() == 1 {
            let only = kinds.swap_remove(0);
            return if of_up { only.up } else { only.down };
        }
        let (decision, kind_of) = (self.diagram.decision.clone(), self.kind_of.clone());
        Formula::compose(
            kinds.into_iter().flat_map(|kind| [kind.up, kind.down]).collect(),
            PROBABILITY,
            move |_, values| decision.probability(of_up, |i| (values[2 * kind_of[i]], values[2 * kind_of[i] + 1])),
        )
    }

    /// The rate at which a component's failure takes the system down.
    pub fn failure_rate(&self, kinds: Vec<Triple>) -> Formula {
        self.failure_rate_after(kinds, self.kinds.iter().map(|kind| Some(kind.unit.vote())).collect())
    }

    /// The same once the units of each bank have voted.
    pub fn failure_rate_of_banks(&self, kinds: Vec<Triple>) -> Formula {
        self.failure_rate_after(kinds, vec![None; self.kinds.len()])
    }

    /// The same after the `votes` that are still to be taken, each of which gives all three of its bank's curves at once.
    fn failure_rate_after(&self, kinds: Vec<Triple>, votes: Vec<Option<Staffing>>) -> Formula {
        let (decision, kind_of) = (self.diagram.decision.clone(), self.kind_of.clone());
        let parts = kinds.into_iter().flat_map(|kind| [kind.up, kind.down, kind.failing]).collect();
        Formula::compose(parts, POSITIVE, move |_, values| {
            let of_bank = |(&[up, down, failing], staffing): (&[Estimate; 3], &Option<Staffing>)| {
                let [up, down, slope] = staffing.map_or([up, down, Estimate::exact(1.0)], |own| vote(own, up, down));
                Chances { up: up.within(PROBABILITY), down: down.within(PROBABILITY), failing: failing * slope }
            };
            let banks: Vec<Chances> = values.as_chunks().0.iter().zip(&votes).map(of_bank).collect();
            decision.failure_rate(|i| banks[kind_of[i]])
        })
    }

    fn failures(&self) -> Result<Curve> {
        let units = &self.diagram.units;
        if units.iter().all(|unit| !unit.is_restored() && unit.work().is_none() && unit.initially_down == 0.0) {
            return Ok(self.probability(false, self.alternating()?).into());
        }
        if let Some(only) = self.only() {
            return Ok(only.failures()?.into());
        }
        if let Some(unit) = units.iter().find(|unit| unit.lifetime.has_atoms()) {
            return Err(Error::unsupported(format!(
                "the failures of a diagram have no exact form where a lifetime has fixed values, as that of `{}` has",
                unit.name
            )));
        }
        // A count needs no digits of a tiny chance of being up, so what is repaired has one curve fewer to solve.
        let from_down = |(own, kind): (Triple, &Curves)| match kind.unit.repair {
            Some(_) => Triple::of_down(own.down, own.failing),
            None => own,
        };
        let kinds = self.alternating()?.into_iter().zip(&self.kinds).map(from_down).collect();
        Ok(Curve::Integral { of: Box::new(self.failure_rate(kinds).into()), average: false })
    }

    /// Availability, unavailability, failures or cost, none of which depends on the order of the components' moves.
    pub fn curve(&self, question: Question) -> Result<Curve> {
        match question {
            Question::Failures => self.failures(),
            Question::Cost => self.cost(),
            Question::Unavailability if self.diagram.excuses_work() => {
                let in_work = self.kinds.iter().map(Curves::in_work).collect::<Result<_>>()?;
                let [down, excused] = [self.alternating()?, in_work].map(|kinds| self.probability(false, kinds));
                Ok(Formula::sum(vec![(1.0, down), (-1.0, excused)], PROBABILITY).into())
            }
            _ => Ok(self
                .probability(question == Question::Availability, self.alternating()?)
                .keeping(question.digits())
                .into()),
        }
    }
}
