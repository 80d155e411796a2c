//! The series of every signal of a process, in one window or at t = 0.

use crate::distribution::Law;
use crate::distribution::coefficients::{Coefficients, coefficients, survival_of};
use crate::distribution::moments::{Moments, of_measure};
use crate::error::Result;
use crate::numeric::atoms::Atom;
use crate::numeric::mesh::Mesh;
use crate::numeric::{greatest, map_by_work};
use crate::process::later_start::LaterStart;
use crate::process::timing::{AgeFunctions, LAW, SURVIVAL, Timing};
use crate::process::{Process, Signal};
use crate::progress::Watch;
use crate::transform::project::{ByPanel, mesh_of, node_rounding, project, project_atoms};
use crate::transform::{Basis, Series};
use std::borrow::Cow;
use std::sync::{Mutex, PoisonError};

/// Timings whose quadratures share panels. It is fixed, so that sums do not depend on the number of threads.
const BATCH: usize = 64;
/// The cost of one term of one timing, for deciding whether threads are worth waking.
const TERM_COST: f64 = 200.0;
/// Stands for an infinite density at t = 0, since infinity times 0 is not a number.
pub(crate) const SINGULAR: f64 = 1e150;

/// What the terms of a series mean.
#[derive(Clone, Copy)]
pub(crate) enum Frame {
    Window(Basis),
    /// Two terms in 1/s: the atom at t = 0, and the value just after it.
    Origin,
}

impl Frame {
    pub fn terms(&self) -> usize {
        if let Self::Window(basis) = self { basis.terms } else { 2 }
    }

    pub fn check_damping(&self) -> Option<f64> {
        if let Self::Window(basis) = self { basis.check_damping() } else { None }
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
            moments: None,
        };
        if let Self::Window(basis) = self { coefficients(laws, basis) } else { laws.iter().map(at_origin).collect() }
    }
}

/// Multiplying a series x by that of an exponential gives `first x + memory`, after which
/// `memory += push x - fade memory`. So an exponential needs no history.
#[derive(Clone, Copy, Default)]
pub(crate) struct Pole {
    pub first: f64,
    pub fade: f64,
    pub push: f64,
}

impl Pole {
    #[inline(always)]
    pub fn step(&self, memory: &mut f64, input: f64) -> f64 {
        let output = self.first * input + *memory;
        *memory += self.push * input - self.fade * *memory;
        output
    }
}

/// The series of the signals of one timing; none for an exponential one.
#[derive(Default)]
pub(crate) struct Expanded {
    pub series: Vec<Vec<f64>>,
    /// The relative error of quadrature.
    pub error: f64,
    /// The signals' own moments for the check, once they are known, and how far those of the series are from them.
    pub moments: Vec<Moments>,
    pub mismatch: f64,
    /// Where its law's series starts, if that is [packed](Keeping::Packed).
    packed_at: Option<usize>,
}

impl Expanded {
    pub fn new(series: Vec<Vec<f64>>, error: f64) -> Self {
        Self { series, error, ..Self::default() }
    }

    /// That of a race that starts one phase after this one. Each such step rounds once more.
    fn started_later(&self, later: &LaterStart) -> Self {
        let series = later.follow(&self.series, |[a, b]| a.1.iter().zip(b.1).map(|(x, y)| a.0 * x + b.0 * y).collect());
        let moments = later.follow(&self.moments, |[a, b]| std::array::from_fn(|k| a.0 * a.1[k] + b.0 * b.1[k]));
        Self { moments, ..Self::new(series, self.error.hypot(f64::EPSILON)) }
    }

    fn of_law(Coefficients { survival, measure, error, moments }: Coefficients, frame: Frame) -> Self {
        let both = moments.zip(frame.check_damping()).map(|(moments, c)| vec![moments, of_measure(moments, c)]);
        Self { moments: both.unwrap_or_default(), ..Self::new(vec![survival, measure], error) }
    }
}

/// What is kept of a timing with one law.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Keeping {
    Everything,
    /// The law's series, in one array with the other laws', and the first coefficients. The rest of the survival function
    /// follows from those, where damping keeps that stable.
    Packed,
}

pub(crate) struct Signals<'a> {
    pub process: &'a Process,
    pub frame: Frame,
    pub timings: Vec<Expanded>,
    /// The series of the laws that are [packed](Keeping::Packed).
    packed: Vec<f64>,
}

/// A signal in the form in which it is multiplied.
pub(crate) enum Factor<'a> {
    Unit,
    Pole(Pole),
    Dense(Cow<'a, [f64]>),
}

fn single_law(process: &Process, timing: usize) -> Option<&Law> {
    if let Timing::Single(law) = &process.timings[timing] { Some(law) } else { None }
}

impl<'a> Signals<'a> {
    /// Expands the timings that are `wanted`. Each is handed to `finish` while it is still in the cache.
    pub fn new(
        process: &'a Process,
        frame: Frame,
        watch: &Watch,
        keeping: Keeping,
        wanted: impl Fn(usize) -> bool,
        finish: impl Fn(&Timing, &mut Expanded) + Sync,
    ) -> Result<Self> {
        let general =
            (0..process.timings.len()).filter(|&i| wanted(i) && !matches!(process.timings[i], Timing::Exponential(_)));
        let later_start = |i: usize| process.timings[i].later_start().filter(|later| wanted(later.earlier));
        // Only single laws share a quadrature.
        let (singles, others): (Vec<usize>, Vec<usize>) =
            general.clone().filter(|&i| later_start(i).is_none()).partition(|&i| single_law(process, i).is_some());
        let batches: Vec<(usize, &[usize])> = singles.chunks(BATCH).chain(others.chunks(1)).enumerate().collect();
        let in_order = || singles.iter().chain(&others);
        let signals: usize = in_order().map(|&i| process.timings[i].signals() / 2).sum();
        let terms = frame.terms();
        let mut packed = vec![0.0; if keeping == Keeping::Packed { singles.len() * terms } else { 0 }];
        let rooms: Vec<Mutex<&mut [f64]>> = packed.chunks_mut(BATCH * terms).map(Mutex::new).collect();
        let expanded = map_by_work(&batches, TERM_COST * (signals * terms) as f64, |(k, batch)| {
            watch.report("laws", *k, batches.len())?;
            let mut expanded = expand_batch(process, frame, batch);
            batch.iter().zip(&mut expanded).for_each(|(&i, expanded)| finish(&process.timings[i], expanded));
            if let Some(room) = rooms.get(*k) {
                pack(&mut expanded, k * BATCH * terms, &mut room.lock().unwrap_or_else(PoisonError::into_inner));
            }
            Ok(expanded)
        });
        let mut timings: Vec<Expanded> = process.timings.iter().map(|_| Expanded::default()).collect();
        for (&i, expanded) in in_order().zip(expanded.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten()) {
            timings[i] = expanded;
        }
        for (i, later) in general.filter_map(|i| Some((i, later_start(i)?))) {
            watch.report("laws", i, timings.len())?;
            timings[i] = timings[later.earlier].started_later(later);
            finish(&process.timings[i], &mut timings[i]);
        }
        Ok(Self { process, frame, timings, packed })
    }

    pub fn factor(&self, signal: Option<Signal>) -> Factor<'_> {
        let Some(Signal { timing, index }) = signal else { return Factor::Unit };
        if let Timing::Exponential(rate) = self.process.timings[timing] {
            return Factor::Pole(self.frame.pole(rate));
        }
        let Expanded { series, packed_at, .. } = &self.timings[timing];
        let (Some(start), Frame::Window(basis)) = (*packed_at, self.frame) else {
            return Factor::Dense(Cow::Borrowed(&series[index]));
        };
        let law = &self.packed[start..][..basis.terms];
        Factor::Dense(match index {
            LAW => Cow::Borrowed(law),
            _ => Cow::Owned(survival_of(law, basis.centre() * series[SURVIVAL][0], &basis)),
        })
    }

    pub fn is_packed(&self) -> bool {
        !self.packed.is_empty()
    }

    /// The first coefficient of a signal.
    pub fn first(&self, signal: Signal) -> f64 {
        self.pole(Some(signal)).map_or_else(|| self.timings[signal.timing].series[signal.index][0], |pole| pole.first)
    }

    /// The recurrence of a signal, if it is exponential.
    pub fn pole(&self, signal: Option<Signal>) -> Option<Pole> {
        let Timing::Exponential(rate) = self.process.timings[signal?.timing] else { return None };
        Some(self.frame.pole(rate))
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

/// Moves each law's series into `room`, which starts at place `first` of its array.
fn pack(batch: &mut [Expanded], first: usize, room: &mut [f64]) {
    let terms = room.len() / batch.len();
    for (k, (expanded, room)) in batch.iter_mut().zip(room.chunks_mut(terms)).enumerate() {
        room.copy_from_slice(&expanded.series[LAW]);
        expanded.series.iter_mut().for_each(|series| *series = vec![series[0]]);
        expanded.packed_at = Some(first + k * terms);
    }
}

/// Expands some timings that are not exponential. Those with one law share their quadrature.
fn expand_batch(process: &Process, frame: Frame, batch: &[usize]) -> Vec<Expanded> {
    let laws: Vec<&Law> = batch.iter().filter_map(|&i| single_law(process, i)).collect();
    let mut of_laws = frame.laws(&laws).into_iter();
    let expand = |&i: &usize| match &process.timings[i] {
        Timing::General(functions) => Some(expand_general(functions.as_ref(), frame)),
        _ => of_laws.next().map(|coefficients| Expanded::of_law(coefficients, frame)),
    };
    batch.iter().filter_map(expand).collect()
}

fn expand_general(functions: &dyn AgeFunctions, frame: Frame) -> Expanded {
    let atoms: Vec<Vec<Atom>> = (0..functions.signals()).map(|signal| functions.atoms(signal)).collect();
    expand_functions(frame, &atoms, functions.breaks(), functions.peaks(), |t, out| functions.evaluate(t, out))
}

/// Expands functions given point by point, each with its atoms.
pub(super) fn expand_functions(
    frame: Frame,
    atoms: &[Vec<Atom>],
    breaks: &[f64],
    peaks: &[crate::numeric::mesh::Peak],
    mut f: impl FnMut(f64, &mut [f64]),
) -> Expanded {
    let Frame::Window(basis) = frame else {
        let mut values = vec![0.0; atoms.len()];
        f(0.0, &mut values);
        let at_zero = |atoms: &Vec<Atom>| atoms.iter().filter(|a| a.time == 0.0).map(|a| a.mass).sum();
        let series = atoms.iter().zip(values).map(|(atoms, v)| vec![at_zero(atoms), v.clamp(-SINGULAR, SINGULAR)]);
        return Expanded::new(series.collect(), 0.0);
    };
    let mesh: Mesh = mesh_of(&basis, breaks, peaks, atoms.len(), f);
    let mut series = project(&basis, &ByPanel::new([(&mesh, atoms.len())]));
    for (series, atoms) in series.iter_mut().zip(atoms).filter(|(_, atoms)| !atoms.is_empty()) {
        series.iter_mut().zip(project_atoms(&basis, atoms)).for_each(|(sum, c)| *sum += c);
    }
    Expanded::new(series, mesh.error + node_rounding(&basis, peaks))
}
