//! The series of every signal of a process, in one window or at t = 0.

use super::timing::{AgeFunctions, Timing};
use super::{Process, Signal};
use crate::distribution::Law;
use crate::distribution::coefficients::{Coefficients, coefficients};
use crate::error::Result;
use crate::numeric::mesh::Mesh;
use crate::numeric::{greatest, map_by_work};
use crate::progress::Watch;
use crate::transform::project::{mesh_of, node_rounding, project, project_atoms};
use crate::transform::{Basis, Series};

/// Timings whose quadratures share panels. It is fixed, so that sums do not depend on the number of threads.
const BATCH: usize = 64;
/// The cost of one term of one timing, for deciding whether threads are worth waking.
const TERM_COST: f64 = 200.0;
/// Stands for an infinite density at t = 0, since infinity times 0 is not a number.
pub(super) const SINGULAR: f64 = 1e150;

/// What the terms of a series mean.
#[derive(Clone, Copy)]
pub(super) enum Frame {
    Window(Basis),
    /// Two terms in 1/s: the atom at t = 0, and the value just after it.
    Origin,
}

impl Frame {
    pub fn terms(&self) -> usize {
        if let Self::Window(basis) = self { basis.terms } else { 2 }
    }

    pub fn unit(&self) -> Vec<f64> {
        if let Self::Window(basis) = self { Series::unit(*basis).sharp } else { vec![1.0, 0.0] }
    }

    pub fn integrate(&self, series: &mut [f64]) {
        match self {
            Self::Window(basis) => basis.divide_by_s(series, 0.0),
            Self::Origin => (series[0], series[1]) = (0.0, series[0]),
        }
    }

    /// The recurrence of 1 / (s + rate).
    pub fn pole(&self, rate: f64) -> Pole {
        let Self::Window(basis) = self else { return Pole { first: 0.0, fade: 0.0, push: 1.0 } };
        let first = 1.0 / (basis.centre() + rate);
        Pole { first, fade: basis.scale * first, push: -basis.scale * first * first }
    }

    /// The coefficients of each law and of its survival function.
    pub fn laws(&self, laws: &[&Law]) -> Vec<Coefficients> {
        let at_origin = |law: &&Law| Coefficients {
            measure: vec![law.cdf(0.0), law.density(0.0).min(SINGULAR)],
            survival: vec![0.0, law.survival(0.0)],
            error: 0.0,
        };
        if let Self::Window(basis) = self { coefficients(laws, basis) } else { laws.iter().map(at_origin).collect() }
    }
}

/// Multiplying a series x by that of an exponential gives `first x + memory`, after which
/// `memory += push x - fade memory`. So an exponential needs no history.
#[derive(Clone, Copy, Default)]
pub(super) struct Pole {
    pub first: f64,
    pub fade: f64,
    pub push: f64,
}

/// The series of the signals of one timing; none for an exponential one.
#[derive(Default)]
pub(super) struct Expanded {
    pub series: Vec<Vec<f64>>,
    /// The relative error of quadrature.
    pub error: f64,
}

pub(super) struct Signals<'a> {
    pub process: &'a Process,
    pub frame: Frame,
    pub timings: Vec<Expanded>,
}

/// A signal in the form in which it is multiplied.
pub(super) enum Factor<'a> {
    Unit,
    Pole(Pole),
    Dense(&'a [f64]),
}

impl<'a> Signals<'a> {
    pub fn new(process: &'a Process, frame: Frame, watch: &Watch) -> Result<Self> {
        Self::of_some(process, frame, watch, |_| true)
    }

    /// Expands only the timings that are `wanted`.
    pub fn of_some(process: &'a Process, frame: Frame, watch: &Watch, wanted: impl Fn(usize) -> bool) -> Result<Self> {
        let mut general: Vec<usize> = (0..process.timings.len())
            .filter(|&i| wanted(i) && !matches!(process.timings[i], Timing::Exponential(_)))
            .collect();
        // Only single laws share a quadrature.
        let is_single = |&i: &usize| matches!(process.timings[i], Timing::Single(_));
        general.sort_by_key(|i| !is_single(i));
        let singles = general.partition_point(is_single);
        let batches = general[..singles].chunks(BATCH).chain(general[singles..].chunks(1));
        let batches: Vec<(usize, &[usize])> = batches.enumerate().collect();
        let signals: usize = general.iter().map(|&i| process.timings[i].signals() / 2).sum();
        let expanded = map_by_work(&batches, TERM_COST * (signals * frame.terms()) as f64, |&(k, batch)| {
            watch.report("laws", k, batches.len())?;
            Ok(expand_batch(process, frame, batch))
        });
        let mut timings: Vec<Expanded> = process.timings.iter().map(|_| Expanded::default()).collect();
        for (&i, expanded) in
            general.iter().zip(expanded.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten())
        {
            timings[i] = expanded;
        }
        Ok(Self { process, frame, timings })
    }

    pub fn factor(&self, signal: Option<Signal>) -> Factor<'_> {
        let Some(Signal { timing, index }) = signal else { return Factor::Unit };
        match self.process.timings[timing] {
            Timing::Exponential(rate) => Factor::Pole(self.frame.pole(rate)),
            _ => Factor::Dense(&self.timings[timing].series[index]),
        }
    }

    /// 1 less the sum of the first coefficients of a stay's exits, got from its survival and not by subtracting.
    pub fn leak(&self, timing: usize) -> f64 {
        let occupancies = || self.timings[timing].series[..self.process.timings[timing].phases()].iter();
        match (self.frame, &self.process.timings[timing]) {
            (Frame::Window(basis), Timing::Exponential(rate)) => basis.centre() / (basis.centre() + rate),
            (Frame::Window(basis), _) => basis.centre() * occupancies().map(|series| series[0]).sum::<f64>(),
            (Frame::Origin, Timing::Exponential(_)) => 1.0,
            (Frame::Origin, _) => occupancies().map(|series| series[1]).sum(),
        }
    }

    pub fn error(&self) -> f64 {
        greatest(self.timings.iter().map(|timing| timing.error))
    }
}

/// Expands some timings that are not exponential. Those with one law share their quadrature.
fn expand_batch(process: &Process, frame: Frame, batch: &[usize]) -> Vec<Expanded> {
    let single = |&i: &usize| if let Timing::Single(law) = &process.timings[i] { Some(law) } else { None };
    let mut of_laws = frame.laws(&batch.iter().filter_map(single).collect::<Vec<_>>()).into_iter();
    let mut expanded = Vec::with_capacity(batch.len());
    for &i in batch {
        if let Timing::General(functions) = &process.timings[i] {
            expanded.push(expand_general(functions.as_ref(), frame));
        } else if let Some(Coefficients { survival, measure, error }) = of_laws.next() {
            expanded.push(Expanded { series: vec![survival, measure], error });
        }
    }
    expanded
}

fn expand_general(functions: &dyn AgeFunctions, frame: Frame) -> Expanded {
    let atoms: Vec<Vec<(f64, f64)>> = (0..functions.signals()).map(|signal| functions.atoms(signal)).collect();
    expand_functions(frame, &atoms, functions.breaks(), functions.peaks(), |t, out| functions.evaluate(t, out))
}

/// Expands functions given point by point, each with its atoms.
pub(super) fn expand_functions(
    frame: Frame,
    atoms: &[Vec<(f64, f64)>],
    breaks: &[f64],
    peaks: &[crate::numeric::mesh::Peak],
    mut f: impl FnMut(f64, &mut [f64]),
) -> Expanded {
    let Frame::Window(basis) = frame else {
        let mut values = vec![0.0; atoms.len()];
        f(0.0, &mut values);
        let at_zero = |atoms: &Vec<(f64, f64)>| atoms.iter().filter(|a| a.0 == 0.0).map(|a| a.1).sum();
        let series = atoms.iter().zip(values).map(|(atoms, v)| vec![at_zero(atoms), v.clamp(-SINGULAR, SINGULAR)]);
        return Expanded { series: series.collect(), error: 0.0 };
    };
    let mesh: Mesh = mesh_of(&basis, breaks, peaks, atoms.len(), f);
    let mut series = project(&basis, &[(&mesh, atoms.len())]);
    for (series, atoms) in series.iter_mut().zip(atoms).filter(|(_, atoms)| !atoms.is_empty()) {
        series.iter_mut().zip(project_atoms(&basis, atoms)).for_each(|(sum, c)| *sum += c);
    }
    Expanded { series, error: mesh.error + node_rounding(&basis, peaks) }
}
