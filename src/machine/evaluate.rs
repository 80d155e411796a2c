//! Evaluates curves: gathers their sources by machine, asks the engine, and asks again where arithmetic has magnified
//! an error past the tolerance.

use super::formula::Source;
use super::needs::{Known, Need};
use super::{Curve, Digits, Engine, Formula, Point, Quantity, Request, Solver};
use crate::error::Result;
use crate::estimate::{Estimate, Target, better};
use crate::numeric::map_by_work;
use crate::numeric::numbering::number_of;
use std::collections::HashMap;
use std::sync::Arc;

/// Small values keep this relative accuracy, where that is asked for.
const SIX_DIGITS: f64 = 5e-7;

/// The share of the tolerance that sources are first asked for. The rest is for the formula's arithmetic.
const FIRST_SHARE: f64 = 0.5;
/// When they are asked again, they aim at this share of what would just do.
const SECOND_SHARE: f64 = 0.4;
/// A value that is further than this from its tolerance has a divisor that is not yet known. Its error then says little
/// of what is needed, so the sources are asked for no more than this share of the relative tolerance.
const FAR_OFF: f64 = 1e-6;
const RELATIVE_SHARE: f64 = 0.1;
/// No solver does better than this share of a value, so none is asked to.
const ATTAINABLE: f64 = 3e-14;
/// Values of sources that are held at a time.
const VALUES_AT_ONCE: usize = 4_000_000;
/// Machines with more states than this are solved one at a time, to bound memory.
const SOLVED_ALONE: usize = 50_000;
/// Rough nanoseconds for a small request, for each of its points, and for one source in a formula.
const REQUEST_COST: f64 = 6e5;
const POINT_COST: f64 = 300.0;
const SOURCE_COST: usize = 100;

/// The error that `target` allows an estimate.
pub(crate) fn allowed(target: Target, digits: Digits, estimate: &Estimate) -> f64 {
    let size = estimate.value.abs();
    let digits = match digits {
        Some(smallest) if size + estimate.error >= 0.5 * smallest => SIX_DIGITS * size.max(0.5 * smallest),
        _ => f64::INFINITY,
    };
    // A tolerance that asks for less than six digits of everything else does not ask for them here.
    target.allowed(estimate.value).min(if target.relative > 1e-6 { f64::INFINITY } else { digits })
}

#[derive(Clone, Copy)]
pub(crate) struct Evaluator<'a> {
    pub engine: &'a dyn Engine,
    pub tolerance: f64,
    /// With this it makes only a first try: it reads what is known already, and asks for nothing twice.
    pub(super) first_try: Option<&'a Known>,
}

impl<'e> Evaluator<'e> {
    pub fn new(engine: &'e dyn Engine, tolerance: f64) -> Self {
        Self { engine, tolerance, first_try: None }
    }

    /// Whether a value that misses its target is asked for again.
    pub(super) fn refines(&self) -> bool {
        self.first_try.is_none() && self.engine.refines()
    }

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
        let (mut of_formulas, mut all) = (values.into_iter(), Vec::with_capacity(curves.len()));
        let mut of_joints = self.outputs(curves, times, target)?.into_iter();
        for curve in curves {
            let values = match curve {
                Curve::Formula(_) => of_formulas.next().unwrap_or_default(),
                Curve::Integral { of, average } => self.integral(of, *average, times, target)?,
                Curve::Output { .. } => of_joints.next().unwrap_or_default(),
                Curve::Risk(downtime, risk) => self.risk(downtime, *risk, times, target)?,
                Curve::Sum(parts) => {
                    let each =
                        self.curves(&parts.iter().collect::<Vec<_>>(), times, target.times(1.0 / parts.len() as f64))?;
                    (0..times.len()).map(|k| each.iter().map(|part| part[k]).sum()).collect()
                }
            };
            all.push(values.into_iter().map(|estimate| estimate.within(curve.range())).collect());
        }
        Ok(all)
    }

    fn formulas<'a>(&self, formulas: &[&'a Formula], times: &[f64], target: Target) -> Result<Vec<Vec<Estimate>>> {
        // For each formula, a row of its sources' values for each time.
        let mut tables: Vec<Vec<Estimate>> =
            formulas.iter().map(|f| vec![Estimate::exact(0.0); f.sources.len() * times.len()]).collect();
        let firsts: Vec<Vec<usize>> = formulas.iter().map(|formula| formula.first_like_sources()).collect();
        let mut needs = Vec::with_capacity(tables.iter().map(Vec::len).sum());
        for (f, formula) in formulas.iter().enumerate() {
            for (s, source) in formula.sources.iter().enumerate().filter(|&(s, _)| firsts[f][s] == s) {
                let need = |(k, &t)| {
                    Some(Need {
                        source,
                        time: source.reading.time(t)?,
                        slip: source.reading.slip(t),
                        target: first_target(formula, source, target),
                        slot: (f, k * formula.sources.len() + s),
                    })
                };
                needs.extend(times.iter().enumerate().filter_map(need));
            }
        }
        if let Some(known) = self.first_try {
            known.read(&mut needs, |need, estimate| tables[need.slot.0][need.slot.1] = estimate);
        }
        needs.iter().zip(self.ask(&needs)?).for_each(|(need, estimate)| tables[need.slot.0][need.slot.1] = estimate);
        let combine = |tables: &[Vec<Estimate>]| -> Vec<Vec<Estimate>> {
            let steps: Vec<usize> = (0..times.len()).collect();
            let one = |((formula, table), firsts): ((&&Formula, &Vec<Estimate>), &Vec<usize>)| {
                let width = formula.sources.len();
                let has_repeats = firsts.iter().enumerate().any(|(s, &first)| first != s);
                map_by_work(&steps, (SOURCE_COST * width * times.len()) as f64, |&k| {
                    let row = &table[k * width..][..width];
                    match has_repeats {
                        true => formula.value(times[k], &firsts.iter().map(|&first| row[first]).collect::<Vec<_>>()),
                        false => formula.value(times[k], row),
                    }
                })
            };
            formulas.iter().zip(tables).zip(&firsts).map(one).collect()
        };
        let values = combine(&tables);
        if !self.refines() {
            return Ok(values);
        }
        let tightened = |need: &Need<'a>| {
            let (formula, source) = (formulas[need.slot.0], tables[need.slot.0][need.slot.1]);
            let value = values[need.slot.0][need.slot.1 / formula.sources.len()];
            // A source that missed the first target has had all the work that it will get.
            let target = tighter_target(formula, target, &value, &source).filter(|_| need.target.is_met_by(&source))?;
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

    fn ask(&self, needs: &[Need]) -> Result<Vec<Estimate>> {
        let requests = self.gather(needs);
        let is_large = requests.iter().any(|(request, ..)| request.machine.states.len() > SOLVED_ALONE);
        let work = REQUEST_COST * requests.len() as f64 + POINT_COST * needs.len() as f64;
        let shared_work = if is_large { 0.0 } else { work };
        let answers = map_by_work(&requests, shared_work, |(request, solver, _)| solver.curves(request));
        let mut estimates = vec![Estimate::UNKNOWN; needs.len()];
        for ((request, _, places), answer) in requests.iter().zip(answers) {
            places.iter().zip(answer?).for_each(|(&i, estimate)| estimates[i] = request.machine.slack.widen(estimate));
        }
        Ok(estimates)
    }

    /// One request for each machine, with its solver and the numbers of the needs that its points are.
    pub(super) fn gather<'a>(&'a self, needs: &[Need<'a>]) -> Vec<(Request<'a>, &'a dyn Solver, Vec<usize>)> {
        let mut requests: Vec<(Request, &dyn Solver, Vec<usize>)> = Vec::new();
        let (mut machines, mut starts, mut wanted, mut outputs) =
            (HashMap::new(), HashMap::new(), HashMap::new(), HashMap::new());
        let mut done = 0;
        for run in needs.chunk_by(|a, b| std::ptr::eq(a.source, b.source)) {
            let Source { machine, start, wanted: what, solver, .. } = run[0].source;
            let m = *machines.entry(Arc::as_ptr(machine)).or_insert(requests.len());
            if m == requests.len() {
                let request = Request {
                    machine,
                    starts: Vec::new(),
                    wanted: Vec::new(),
                    outputs: Vec::new(),
                    points: Vec::new(),
                };
                requests.push((request, solver.as_deref().unwrap_or(self.engine), Vec::new()));
            }
            let (request, _, places) = &mut requests[m];
            let s = number_of(&mut starts, (m, start.as_ptr()), &mut request.starts, start);
            let w =
                number_of(&mut wanted, (m, Arc::as_ptr(&what.quantity), what.integrated), &mut request.wanted, what);
            let output = number_of(&mut outputs, (m, s, w), &mut request.outputs, &(s, w));
            request.points.extend(run.iter().map(|need| Point {
                output,
                time: need.time,
                slip: need.slip,
                target: need.target,
            }));
            places.extend(done..done + run.len());
            done += run.len();
        }
        requests
    }
}

/// What a source is first asked for. A tiny absolute target is that of a rate or a cost, and a probability that is
/// only a factor of it need not meet that.
pub(super) fn first_target(formula: &Formula, source: &Source, target: Target) -> Target {
    let is_factor = formula.sources.len() > 1 && matches!(*source.wanted.quantity, Quantity::Occupancy(_));
    let absolute = if is_factor { target.absolute.max(target.relative) } else { target.absolute };
    Target { absolute, ..target }.times(FIRST_SHARE)
}

/// What to ask of a `source` so that the formula's `value` meets its target, unless it does or cannot be helped.
fn tighter_target(formula: &Formula, target: Target, value: &Estimate, source: &Estimate) -> Option<Target> {
    let allowed_over_actual = allowed(target, formula.digits, value) / value.error;
    let mut absolute = SECOND_SHARE * allowed_over_actual * source.error;
    if allowed_over_actual < FAR_OFF && formula.digits.is_none() {
        absolute = absolute.max(RELATIVE_SHARE * target.relative * source.value.abs());
    }
    absolute = absolute.max(ATTAINABLE * source.value.abs());
    (allowed_over_actual < 1.0 && source.error > absolute).then_some(Target { absolute, relative: 0.0 })
}
