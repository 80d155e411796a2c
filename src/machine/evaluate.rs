//! Evaluates curves: gathers their sources by machine, asks the engine, and asks again where arithmetic has magnified
//! an error past the tolerance.

use super::formula::Source;
use super::{Curve, Engine, Formula, Point, Request, Solver};
use crate::error::Result;
use crate::estimate::{Estimate, Shortfall, Target, better};
use crate::numeric::piecewise::Piecewise;
use crate::numeric::{greatest, least, map_by_work};
use std::collections::HashMap;
use std::sync::Arc;

/// Small values keep this relative accuracy, from `SMALLEST` up.
const SIX_DIGITS: f64 = 5e-7;
const SMALLEST: f64 = 1e-12;

/// The share of the tolerance that sources are first asked for. The rest is for the formula's arithmetic.
const FIRST_SHARE: f64 = 0.5;
/// When they are asked again, they aim at this share of what would just do.
const SECOND_SHARE: f64 = 0.4;
/// A value that is further than this from its tolerance has a divisor that is not yet known. Its error then says little
/// of what is needed, so the sources are asked for no more than this share of the relative tolerance.
const FAR_OFF: f64 = 1e-6;
const RELATIVE_SHARE: f64 = 0.1;
/// Values of sources that are held at a time.
const VALUES_AT_ONCE: usize = 4_000_000;
/// Rough nanoseconds for a small request, and for one source in a formula.
const REQUEST_COST: f64 = 6e5;
const SOURCE_COST: usize = 50;

/// The error that `target` allows an estimate.
pub(crate) fn allowed(target: Target, keeps_digits: bool, estimate: &Estimate) -> f64 {
    let size = estimate.value.abs();
    let digits = if size + estimate.error < 0.5 * SMALLEST || !keeps_digits {
        f64::INFINITY
    } else {
        SIX_DIGITS * size.max(0.5 * SMALLEST)
    };
    // A tolerance that asks for less than six digits of everything else does not ask for them here.
    target.allowed(estimate.value).min(if target.relative > 1e-6 { f64::INFINITY } else { digits })
}

pub(crate) struct Evaluator<'a> {
    pub engine: &'a dyn Engine,
    /// The engine for densities on which a model is conditioned. A sample cannot be conditioned on one instant.
    pub conditioning: &'a dyn Engine,
    pub tolerance: f64,
}

/// One value of one source.
struct Need<'a> {
    source: &'a Source,
    time: f64,
    target: Target,
    /// Where its estimate goes: the formula, and the place in its table.
    slot: (usize, usize),
}

impl Evaluator<'_> {
    pub fn target(&self) -> Target {
        Target { absolute: self.tolerance, relative: self.tolerance }
    }

    pub fn curve(&self, curve: &Curve, times: &[f64], target: Target) -> Result<Vec<Estimate>> {
        Ok(self.curves(&[curve], times, target)?.swap_remove(0))
    }

    /// Each curve at each time.
    pub fn curves(&self, curves: &[&Curve], times: &[f64], target: Target) -> Result<Vec<Vec<Estimate>>> {
        let formulas: Vec<&Formula> =
            curves.iter().filter_map(|c| if let Curve::Formula(f) = c { Some(f) } else { None }).collect();
        let sources: usize = formulas.iter().map(|formula| formula.sources.len()).sum();
        let mut values = vec![Vec::with_capacity(times.len()); formulas.len()];
        // Long grids go in parts, to bound memory.
        for times in times.chunks((VALUES_AT_ONCE / sources.max(1)).max(1)) {
            values.iter_mut().zip(self.formulas(&formulas, times, target)?).for_each(|(all, part)| all.extend(part));
        }
        let mut values = values.into_iter();
        let evaluate = |curve: &&Curve| match curve {
            Curve::Formula(_) => Ok(values.next().unwrap_or_default()),
            Curve::Integral { of, average } => {
                Ok(self.integral(of, *average, times, target)?.into_iter().map(|e| e.within(curve.range())).collect())
            }
        };
        curves.iter().map(evaluate).collect()
    }

    fn formulas<'a>(&self, formulas: &[&'a Formula], times: &[f64], target: Target) -> Result<Vec<Vec<Estimate>>> {
        let first = Target { absolute: FIRST_SHARE * target.absolute, relative: FIRST_SHARE * target.relative };
        // For each formula, a row of its sources' values for each time.
        let mut tables: Vec<Vec<Estimate>> =
            formulas.iter().map(|f| vec![Estimate::exact(0.0); f.sources.len() * times.len()]).collect();
        let mut needs = Vec::new();
        for (f, formula) in formulas.iter().enumerate() {
            for (s, source) in formula.sources.iter().enumerate() {
                let need = |(k, &t)| {
                    Some(Need {
                        source,
                        time: source.reading.time(t)?,
                        target: first,
                        slot: (f, k * formula.sources.len() + s),
                    })
                };
                needs.extend(times.iter().enumerate().filter_map(need));
            }
        }
        needs.iter().zip(self.ask(&needs)?).for_each(|(need, estimate)| tables[need.slot.0][need.slot.1] = estimate);
        let combine = |tables: &[Vec<Estimate>]| -> Vec<Vec<Estimate>> {
            let steps: Vec<usize> = (0..times.len()).collect();
            let one = |(formula, table): (&&Formula, &Vec<Estimate>)| {
                let width = formula.sources.len();
                map_by_work(&steps, (SOURCE_COST * width * times.len()) as f64, |&k| {
                    formula.value(times[k], &table[k * width..][..width])
                })
            };
            formulas.iter().zip(tables).map(one).collect()
        };
        let values = combine(&tables);
        if !self.engine.refines() {
            return Ok(values);
        }
        let tightened = |need: &Need<'a>| {
            let (formula, source) = (formulas[need.slot.0], tables[need.slot.0][need.slot.1]);
            let value = values[need.slot.0][need.slot.1 / formula.sources.len()];
            // A source that missed the first target has had all the work that it will get.
            let target = tighter_target(formula, target, &value, &source).filter(|_| first.is_met_by(&source))?;
            Some(Need { target, ..*need })
        };
        let needs: Vec<Need> = needs.iter().filter_map(tightened).collect();
        if needs.is_empty() {
            return Ok(values);
        }
        for (need, estimate) in needs.iter().zip(self.ask(&needs)?) {
            let slot = &mut tables[need.slot.0][need.slot.1];
            *slot = better(*slot, estimate);
        }
        Ok(combine(&tables))
    }

    /// Makes one request of each machine.
    fn ask(&self, needs: &[Need]) -> Result<Vec<Estimate>> {
        let mut requests: Vec<(Request, &dyn Solver, Vec<usize>)> = Vec::new();
        let (mut machines, mut starts, mut wanted, mut outputs) =
            (HashMap::new(), HashMap::new(), HashMap::new(), HashMap::new());
        let mut done = 0;
        for run in needs.chunk_by(|a, b| std::ptr::eq(a.source, b.source)) {
            let Source { machine, start, wanted: what, solver, .. } = run[0].source;
            let m = *machines.entry(Arc::as_ptr(machine)).or_insert_with(|| {
                let request = Request {
                    machine,
                    starts: Vec::new(),
                    wanted: Vec::new(),
                    outputs: Vec::new(),
                    points: Vec::new(),
                };
                append(&mut requests, (request, solver.as_deref().unwrap_or(self.engine), Vec::new()))
            });
            let (request, _, places) = &mut requests[m];
            let s = *starts.entry((m, start.as_ptr())).or_insert_with(|| append(&mut request.starts, start.clone()));
            let key = (m, Arc::as_ptr(&what.quantity), what.integrated);
            let w = *wanted.entry(key).or_insert_with(|| append(&mut request.wanted, what.clone()));
            let output = *outputs.entry((m, s, w)).or_insert_with(|| append(&mut request.outputs, (s, w)));
            request.points.extend(run.iter().map(|need| Point { output, time: need.time, target: need.target }));
            places.extend(done..done + run.len());
            done += run.len();
        }
        let answers =
            map_by_work(&requests, REQUEST_COST * requests.len() as f64, |(request, solver, _)| solver.curves(request));
        let mut estimates = vec![Estimate::UNKNOWN; needs.len()];
        for ((request, _, places), answer) in requests.iter().zip(answers) {
            places.iter().zip(answer?).for_each(|(&i, estimate)| estimates[i] = request.machine.slack.widen(estimate));
        }
        Ok(estimates)
    }

    /// Integrates a piecewise polynomial through the curve.
    fn integral(&self, of: &Curve, average: bool, times: &[f64], target: Target) -> Result<Vec<Estimate>> {
        let (first, end) = (least(times.iter().copied().filter(|&t| t > 0.0)), greatest(times.iter().copied()));
        let at_zero =
            if average && times.contains(&0.0) { self.curve(of, &[0.0], target)?[0] } else { Estimate::exact(0.0) };
        if end == 0.0 {
            return Ok(vec![at_zero; times.len()]);
        }
        // Panels shrink towards 0, where a curve may change on a scale that no requested time shows.
        let mut edges: Vec<f64> =
            std::iter::successors(Some(end), |&edge| (edge > 1e-6 * first).then_some(edge / 8.0)).collect();
        edges.push(0.0);
        let inner = Target {
            absolute: 0.25 * target.absolute / if average { 1.0 } else { end },
            relative: 0.1 * target.relative,
        };
        let (mut cause, mut odd) = (Shortfall::Rounding, Vec::new());
        let fit = Piecewise::fit(
            edges.windows(2).map(|e| (e[1], e[0])).collect(),
            1e-2 * target.relative * first / end,
            |points| {
                let values = self.curve(of, points, inner)?;
                cause = values.iter().filter(|e| !inner.is_met_by(e)).fold(cause, |cause, e| cause.max(e.cause));
                odd.extend(points.iter().zip(&values).filter(|(_, e)| !e.value.is_finite()).map(|(&t, e)| (t, *e)));
                Ok(vec![values.iter().map(|e| (if e.value.is_finite() { e.value } else { 0.0 }, e.error)).collect()])
            },
        )?;
        // Once the curve has been undefined or infinite, so is its integral.
        let odd = odd.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let estimate = |((value, error), &t): ((f64, f64), &f64)| match odd {
            _ if t == 0.0 => at_zero,
            Some((from, odd)) if t >= from => odd,
            _ => Estimate { value, error, cause } * if average { 1.0 / t } else { 1.0 },
        };
        Ok(fit.integrals(times).into_iter().zip(times).map(estimate).collect())
    }
}

/// What to ask of a `source` so that the formula's `value` meets its target, unless it does or cannot be helped.
fn tighter_target(formula: &Formula, target: Target, value: &Estimate, source: &Estimate) -> Option<Target> {
    let allowed_over_actual = allowed(target, formula.keeps_digits, value) / value.error;
    let mut absolute = SECOND_SHARE * allowed_over_actual * source.error;
    if allowed_over_actual < FAR_OFF && !formula.keeps_digits {
        absolute = absolute.max(RELATIVE_SHARE * target.relative * source.value.abs());
    }
    (allowed_over_actual < 1.0 && source.error > 0.0).then_some(Target { absolute, relative: 0.0 })
}

/// Pushes an item and returns its number.
fn append<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}
