//! The series of every signal of a process, in one window or at t = 0.

use super::timing::{Timing, Wave};
use super::{Process, Signal};
use crate::distribution::coefficients::{Coefficients, coefficients};
use crate::distribution::{Form, Law};
use crate::numeric::mesh::Mesh;
use crate::numeric::{greatest, map_by_work};
use crate::transform::project::{mesh_of, node_rounding, project, project_atoms};
use crate::transform::{Basis, Series};

/// Timings whose quadratures share panels. It is fixed, so that sums do not depend on the number of threads.
const BATCH: usize = 64;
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
    pub fn new(process: &'a Process, frame: Frame) -> Self {
        Self::of_some(process, frame, |_| true)
    }

    /// Expands only the timings that are `wanted`.
    pub fn of_some(process: &'a Process, frame: Frame, wanted: impl Fn(usize) -> bool + Sync) -> Self {
        let general: Vec<usize> = (0..process.timings.len())
            .filter(|&i| wanted(i) && !matches!(process.timings[i], Timing::Exponential(_)))
            .collect();
        let batches: Vec<&[usize]> = general.chunks(BATCH).collect();
        let expanded = map_by_work(&batches, 200.0 * (general.len() * frame.terms()) as f64, |batch| {
            let single = |&i: &usize| if let Timing::Single(law) = &process.timings[i] { Some(law) } else { None };
            let mut laws = frame.laws(&batch.iter().filter_map(single).collect::<Vec<_>>()).into_iter();
            let expand = |&i: &usize| match &process.timings[i] {
                Timing::Wave(wave) => Some(expand_wave(wave.as_ref(), frame)),
                _ => laws.next().map(|c| Expanded { series: vec![c.survival, c.measure], error: c.error }),
            };
            batch.iter().filter_map(expand).collect::<Vec<_>>()
        });
        let mut timings: Vec<Expanded> = process.timings.iter().map(|_| Expanded::default()).collect();
        general.iter().zip(expanded.into_iter().flatten()).for_each(|(&i, expanded)| timings[i] = expanded);
        Self { process, frame, timings }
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

fn expand_wave(wave: &dyn Wave, frame: Frame) -> Expanded {
    let atoms: Vec<Vec<(f64, f64)>> = (0..wave.signals()).map(|signal| wave.atoms(signal)).collect();
    expand_functions(frame, &atoms, wave.breaks(), wave.bumps(), |t, out| wave.evaluate(t, None, out))
}

/// Expands functions given point by point, each with its atoms.
pub(super) fn expand_functions(
    frame: Frame,
    atoms: &[Vec<(f64, f64)>],
    breaks: &[f64],
    bumps: &[crate::numeric::mesh::Bump],
    mut f: impl FnMut(f64, &mut [f64]),
) -> Expanded {
    let Frame::Window(basis) = frame else {
        let mut values = vec![0.0; atoms.len()];
        f(0.0, &mut values);
        let at_zero = |atoms: &Vec<(f64, f64)>| atoms.iter().filter(|a| a.0 == 0.0).map(|a| a.1).sum();
        let series = atoms.iter().zip(values).map(|(atoms, v)| vec![at_zero(atoms), v.clamp(-SINGULAR, SINGULAR)]);
        return Expanded { series: series.collect(), error: 0.0 };
    };
    let mesh: Mesh = mesh_of(&basis, breaks, bumps, atoms.len(), f);
    let mut series = project(&basis, &[(&mesh, atoms.len())]);
    for (series, atoms) in series.iter_mut().zip(atoms).filter(|(_, atoms)| !atoms.is_empty()) {
        series.iter_mut().zip(project_atoms(&basis, atoms)).for_each(|(sum, c)| *sum += c);
    }
    Expanded { series, error: mesh.error + node_rounding(&basis, bumps) }
}

/// Rough nanoseconds to expand all the timings.
pub(super) fn cost(process: &Process, basis: &Basis) -> f64 {
    let terms = basis.terms as f64;
    // The share of the nodes at which a function is not negligible. Only long series are worth asking.
    let share = |matters: &dyn Fn(f64, f64) -> bool| {
        let time = |k: u32| basis.reach() * (f64::from(k) / 64.0).powi(2);
        if basis.terms > 512 {
            (0..64).filter(|&k| matters(time(k), time(k + 1))).count().max(1) as f64 / 64.0
        } else {
            1.0
        }
    };
    let of_law = |law: &Law| {
        let (mut pending, mut cost) = (vec![law], 0.0);
        while let Some(law) = pending.pop() {
            cost += match law.form() {
                Form::Exponential { .. } | Form::Gamma { .. } => 10.0 * terms,
                Form::Atoms(atoms) => 0.3 * terms * (atoms.len() + 32) as f64,
                Form::Mixture(parts) => {
                    pending.extend(parts.iter().map(|part| &part.1));
                    0.0
                }
                Form::Sum(a, b) => {
                    pending.extend([a, b]);
                    100.0 * terms
                }
                _ => {
                    (500.0 + 3.2 * terms * share(&|from, to| law.survival(from) > 1e-22 && law.cdf(to) > 1e-22))
                        * (50.0 + 0.25 * terms)
                }
            };
        }
        cost
    };
    let of_timing = |timing: &Timing| match timing {
        Timing::Exponential(_) => 0.0,
        Timing::Single(law) => of_law(law),
        Timing::Wave(wave) => {
            let alive = |t: f64, _| {
                let mut out = vec![0.0; wave.signals()];
                wave.evaluate(t, None, &mut out);
                out.iter().any(|v| v.abs() > 1e-280)
            };
            let signals = wave.signals() as f64;
            let nodes = 500.0 + 32.0 * wave.breaks().len() as f64 + 3.2 * terms * share(&alive);
            nodes * (300.0 + 3.0 * signals * signals + (0.2 + 0.05 * signals) * terms)
        }
    };
    process.timings.iter().map(of_timing).sum()
}
