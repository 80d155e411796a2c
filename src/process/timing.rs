//! How long a stay lasts and how it ends, as functions of its age.

use super::later_start::LaterStart;
use crate::distribution::Law;
use crate::numeric::atoms::Atom;
use crate::numeric::evolution::Evolution;
use crate::numeric::mesh::Peak;
use crate::numeric::piecewise::Piecewise;
use crate::numeric::same_time::difference;
use crate::numeric::{sorted_distinct, times};
use std::sync::Arc;

/// The first of several clocks to end is less spread than each: for two like ones, by about this factor.
const RACE_NARROWING: f64 = 0.7;

/// The numbers of the signals of a [`Timing::Single`].
pub(crate) const SURVIVAL: usize = 0;
pub(crate) const LAW: usize = 1;

/// The signals of a stay. The first [`phases`](Self::phases) of them are probabilities of still being in it.
#[derive(Clone)]
pub(crate) enum Timing {
    /// One signal: exp(-rate t). Exits carry their rates as weights.
    Exponential(f64),
    /// Two signals: the survival function and the law itself.
    Single(Law),
    /// Signals that are only known point by point.
    General(Arc<dyn AgeFunctions>),
}

/// Signals whose coefficients come by quadrature.
pub(crate) trait AgeFunctions: Send + Sync {
    fn signals(&self) -> usize {
        1
    }

    fn phases(&self) -> usize {
        1
    }

    /// Every signal at age t, without its atoms.
    fn evaluate(&self, t: f64, out: &mut [f64]);

    /// Ages at which a signal is not smooth, in ascending order.
    fn breaks(&self) -> &[f64];

    fn peaks(&self) -> &[Peak];

    /// The atoms of a signal.
    fn atoms(&self, _signal: usize) -> Vec<Atom> {
        Vec::new()
    }

    /// How the signals follow from those of another timing, if they do.
    fn later_start(&self) -> Option<&LaterStart> {
        None
    }
}

impl Timing {
    pub fn phases(&self) -> usize {
        if let Self::General(functions) = self { functions.phases() } else { 1 }
    }

    pub fn signals(&self) -> usize {
        match self {
            Self::Exponential(_) => 1,
            Self::Single(_) => 2,
            Self::General(functions) => functions.signals(),
        }
    }

    /// The ages at which a signal is not smooth, in ascending order.
    pub fn breaks(&self) -> Vec<f64> {
        match self {
            Self::Exponential(_) => Vec::new(),
            Self::Single(law) => law.breakpoints(),
            Self::General(functions) => functions.breaks().to_vec(),
        }
    }

    pub fn later_start(&self) -> Option<&LaterStart> {
        if let Self::General(functions) = self { functions.later_start() } else { None }
    }

    /// The signals point by point, whatever their form.
    pub fn functions(&self) -> Arc<dyn AgeFunctions> {
        match self {
            Self::Exponential(rate) => Arc::new(Decay { rate: *rate, peaks: self.peaks() }),
            Self::Single(law) => Arc::new(OneLaw { law: law.tabulated(), breaks: self.breaks() }),
            Self::General(functions) => functions.clone(),
        }
    }

    /// Where the ends of the stay are concentrated.
    pub fn peaks(&self) -> Vec<Peak> {
        match self {
            Self::Exponential(rate) if *rate == 0.0 => Vec::new(),
            Self::Exponential(rate) => vec![Peak { centre: 1.0 / rate, spread: 1.0 / rate }],
            Self::Single(law) => law.peaks().to_vec(),
            Self::General(functions) => functions.peaks().to_vec(),
        }
    }
}

/// The signal of [`Timing::Exponential`].
struct Decay {
    rate: f64,
    peaks: Vec<Peak>,
}

impl AgeFunctions for Decay {
    fn evaluate(&self, t: f64, out: &mut [f64]) {
        out[0] = (-self.rate * t).exp();
    }

    fn breaks(&self) -> &[f64] {
        &[]
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }
}

/// The signals of [`Timing::Single`].
struct OneLaw {
    law: Law,
    breaks: Vec<f64>,
}

impl AgeFunctions for OneLaw {
    fn signals(&self) -> usize {
        2
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        (out[0], out[1]) = (self.law.survival(t), self.law.density(t));
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        self.law.peaks()
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        if signal == 1 { self.law.comb().to_vec() } else { Vec::new() }
    }
}

/// General clocks that start together and race, while a Markov chain moves between phases and may end the stay.
///
/// Signal k is the probability of being in phase k, and [`firing`](Self::firing) numbers the ends by a clock.
pub(crate) struct Race {
    clocks: Vec<Law>,
    pub evolution: Evolution,
    pub later_start: Option<LaterStart>,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
}

impl Race {
    /// The race that starts in phase 0. `moves` are (from, to, rate), and `leaks` the rates of leaving by no clock.
    pub fn new(clocks: &[Law], moves: &[(usize, usize, f64)], leaks: &[f64]) -> Self {
        let evolution = Evolution::new(moves, leaks);
        let mut peaks: Vec<Peak> =
            clocks.iter().flat_map(Law::peaks).map(|b| Peak { spread: RACE_NARROWING * b.spread, ..*b }).collect();
        let (longest, shortest) =
            (crate::numeric::greatest(clocks.iter().map(Law::typical)), 1.0 / evolution.fastest());
        peaks.extend((shortest < longest).then_some(Peak { centre: shortest, spread: shortest }));
        let breaks = sorted_distinct(clocks.iter().flat_map(|law| law.breakpoints()).collect());
        Self { clocks: clocks.iter().map(Law::tabulated).collect(), evolution, later_start: None, breaks, peaks }
    }

    /// The signal of `clock` ending the stay in `phase`, one of `phases`.
    pub fn firing(phases: usize, clock: usize, phase: usize) -> usize {
        (clock + 1) * phases + phase
    }

    /// The probability that no clock has ended, then each clock's density of being the first to end.
    pub fn clocks_at(&self, t: f64, mut put: impl FnMut(usize, f64)) {
        if let [only] = &self.clocks[..] {
            let (survival, density) = (only.survival(t), only.density(t));
            put(0, survival);
            return put(1, density);
        }
        let values: Vec<(f64, f64)> = self.clocks.iter().map(|clock| (clock.survival(t), clock.density(t))).collect();
        put(0, values.iter().map(|v| v.0).product());
        for (c, &(_, density)) in values.iter().enumerate() {
            put(
                c + 1,
                times(density, values.iter().enumerate().filter(|other| other.0 != c).map(|other| other.1.0).product()),
            );
        }
    }

    /// The probability that no clock has ended.
    pub fn running(&self, t: f64) -> f64 {
        self.clocks.iter().map(|clock| clock.survival(t)).product()
    }

    /// The atoms of `clock` ending first. Of clocks that end together, the one listed first wins.
    pub fn clock_atoms(&self, clock: usize) -> Vec<Atom> {
        let beaten = |t: f64| -> f64 {
            let others = self.clocks.iter().enumerate().filter(|other| other.0 != clock);
            others.map(|(c, other)| if c < clock { other.survival(t) } else { other.survival_before(t) }).product()
        };
        self.clocks[clock].comb().iter().map(|atom| atom.scaled(beaten(atom.time))).collect()
    }
}

impl AgeFunctions for Race {
    fn signals(&self) -> usize {
        (self.clocks.len() + 1) * self.phases()
    }

    fn phases(&self) -> usize {
        self.evolution.size()
    }

    fn evaluate(&self, t: f64, out: &mut [f64]) {
        let phases = self.phases();
        self.clocks_at(t, |block, value| out[block * phases..][..phases].fill(value));
        if out.iter().any(|&v| v != 0.0) {
            let chain = self.evolution.after(&[(0, 1.0)], t);
            out.chunks_mut(phases).for_each(|block| block.iter_mut().zip(&chain).for_each(|(v, &p)| *v = times(*v, p)));
        }
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }

    fn atoms(&self, signal: usize) -> Vec<Atom> {
        let Some(clock) = (signal / self.phases()).checked_sub(1) else { return Vec::new() };
        let in_phase = |atom: Atom| atom.scaled(self.evolution.after(&[(0, 1.0)], atom.time)[signal % self.phases()]);
        self.clock_atoms(clock).into_iter().map(in_phase).collect()
    }

    fn later_start(&self) -> Option<&LaterStart> {
        self.later_start.as_ref()
    }
}

/// The survival function a fixed time ahead: S(t + ahead).
pub(crate) struct Ahead {
    law: Law,
    ahead: f64,
    breaks: Vec<f64>,
    peaks: Vec<Peak>,
}

/// Peaks as they lie `ahead` earlier. One that this moves before 0 leaves its tail there.
pub(crate) fn brought_forward(peaks: &[Peak], ahead: f64) -> impl Iterator<Item = Peak> {
    peaks.iter().map(move |b| Peak { centre: (b.centre - ahead).max(0.0), ..*b })
}

impl Ahead {
    pub fn new(law: &Law, ahead: f64) -> Self {
        let breaks = law.breakpoints().iter().map(|&b| difference(b, ahead)).filter(|&b| b > 0.0).collect();
        Self { law: law.tabulated(), ahead, breaks, peaks: brought_forward(law.peaks(), ahead).collect() }
    }
}

impl AgeFunctions for Ahead {
    fn evaluate(&self, t: f64, out: &mut [f64]) {
        out[0] = self.law.survival(t + self.ahead);
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }
}

/// A tabulated function of age, held at its last value past the end of the table.
pub(crate) struct AgeTable {
    pub values: Piecewise,
    /// The value at 0, where the function may be too steep for the table.
    pub at_zero: f64,
    pub breaks: Vec<f64>,
    pub peaks: Vec<Peak>,
}

impl AgeFunctions for AgeTable {
    fn evaluate(&self, t: f64, out: &mut [f64]) {
        out[0] = if t > 0.0 { self.values.at(t)(0) } else { self.at_zero };
    }

    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn peaks(&self) -> &[Peak] {
        &self.peaks
    }
}
