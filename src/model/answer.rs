//! From some measures to their values: by the exact routes, and then by simulation for what those leave.

use super::{Measure, Model};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::machine::assembly::diagram::Diagram;
use crate::numeric::greatest;
use crate::plan::{Account, Completed, Planner, Rest, Sought};

/// The values of one measure, one for each time or one in all for a single number, and how they were computed.
#[derive(Clone, Default)]
pub(crate) struct Answer {
    pub values: Completed,
    pub account: Account,
}

/// Estimates of one measure, and how they were computed.
type Estimates = (Vec<Estimate>, Account);

/// Whether two measures come of one calculation, and so are simulated together.
fn go_together(a: &Measure, b: &Measure) -> bool {
    a.is_importance() && b.is_importance() && a.is_curve() == b.is_curve()
}

impl Model {
    pub(crate) fn answers(&self, measures: &[Measure], times: &[f64], planner: &Planner) -> Result<Vec<Answer>> {
        let (excused, plain): (Vec<usize>, Vec<usize>) =
            (0..measures.len()).partition(|&m| measures[m].of_excused_model().is_some());
        let mut answers = vec![Answer::default(); measures.len()];
        for places in [plain, excused].into_iter().filter(|places| !places.is_empty()) {
            let own: Vec<Measure> =
                places.iter().map(|&m| measures[m].of_excused_model().unwrap_or_else(|| measures[m].clone())).collect();
            let found = self.resolved(&measures[places[0]]).0.answers_as_it_is(&own, times, planner)?;
            places.into_iter().zip(found).for_each(|(m, answer)| answers[m] = answer);
        }
        let horizon = horizon(measures, times);
        for estimate in answers.iter_mut().flat_map(|answer| &mut answer.values.estimates) {
            *estimate = self.with_error_of_laws(*estimate, horizon);
        }
        Ok(answers)
    }

    fn answers_as_it_is(&self, measures: &[Measure], times: &[f64], planner: &Planner) -> Result<Vec<Answer>> {
        let groups: Vec<&[Measure]> = measures.chunk_by(go_together).collect();
        // The measures are first tried together, since they share their work. If that is refused, each has its own fate.
        let is_shared = groups.len() > 1 && !planner.simulates_to_precision();
        let mut together = match is_shared.then(|| self.estimates(measures, times, planner)) {
            Some(Err(error)) if error.is_refusal() && planner.settings.method.is_none() => None,
            tried => tried.transpose()?.map(Vec::into_iter),
        };
        planner.take_entries();
        let mut answers = Vec::with_capacity(measures.len());
        for group in groups {
            let found = together.as_mut().map(|all| all.take(group.len()).collect());
            answers.extend(self.answers_of_group(group, times, planner, found)?);
        }
        Ok(answers)
    }

    /// The values of some measures that go together, of which the first try may have been `found` already.
    fn answers_of_group(
        &self,
        group: &[Measure],
        times: &[f64],
        planner: &Planner,
        found: Option<Vec<Estimates>>,
    ) -> Result<Vec<Answer>> {
        let flattened = |each: Vec<Estimates>| {
            planner.keep(&each[0].1);
            each.into_iter().flat_map(|own| own.0).collect()
        };
        let solve = |planner: &Planner, times: &[f64]| self.estimates(group, times, planner).map(flattened);
        let sought =
            if group[0] == Measure::Mttf { Some(Sought::Mttf) } else { group[0].question().ok().map(Sought::Curve) };
        let rest = Rest {
            of_diagram: self.as_family::<Diagram>().zip(sought),
            precision: planner.precision(group[0].is_probability()),
            has_curves: group[0].is_curve(),
            solve: &solve,
        };
        let (whole, account) = planner.by_method(found.map(flattened), rest, times)?;
        let width = whole.estimates.len() / group.len();
        let answer = |(estimates, is_simulated): (&[Estimate], &[bool])| Answer {
            values: Completed {
                estimates: estimates.to_vec(),
                is_simulated: is_simulated.to_vec(),
                reason: whole.reason.clone(),
            },
            account: account.clone(),
        };
        Ok(whole.estimates.chunks(width).zip(whole.is_simulated.chunks(width)).map(answer).collect())
    }

    /// What a planner's routes give for each measure.
    fn estimates(&self, measures: &[Measure], times: &[f64], planner: &Planner) -> Result<Vec<Estimates>> {
        let (family, evaluator) =
            (self.family.prepare(planner, horizon(measures, times), measures)?, planner.evaluator());
        let (mut all, of_all, mut curves) =
            (vec![Estimates::default(); measures.len()], planner.take_entries(), Vec::new());
        for (measure, (estimates, account)) in measures.iter().zip(&mut all) {
            match measure.is_curve() {
                true => curves.push(family.curve_of(measure)?),
                false => estimates.push(family.number_of(measure, times, &evaluator)?),
            }
            account.add(of_all.iter().chain(&planner.take_entries()));
        }
        // The curves are solved together, since they share their machines.
        let values = evaluator.curves(&curves.iter().collect::<Vec<_>>(), times, evaluator.target())?;
        let of_curves = measures.iter().zip(&mut all).filter(|(measure, _)| measure.is_curve());
        for (((_, own), estimates), account) in
            of_curves.zip(values).zip(Account::of_curves(&curves, planner.take_entries()))
        {
            own.0 = estimates;
            own.1.join(&account);
        }
        Ok(all)
    }
}

fn horizon(measures: &[Measure], times: &[f64]) -> f64 {
    if measures.iter().any(Measure::needs_times) { greatest(times.iter().copied()) } else { 0.0 }
}
