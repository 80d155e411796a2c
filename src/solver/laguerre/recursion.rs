//! The renewal equation as a recursion on coefficients: v_n (I - K_0) = p [n = 0] + sum over j >= 1 of v_(n-j) K_j.
//!
//! A window takes one real LU and N substitutions.

use super::conservation;
use super::entries::Entries;
use super::fast::dense::DenseStep;
use super::fast::outflow::Outflow;
use super::history::History;
use super::moment_check::{MomentCheck, OfStays};
use super::network::{Network, Pass};
use super::signals::{Factor, Frame, Signals};
use crate::error::Result;
use crate::numeric::elimination::Elimination;
use crate::numeric::simd::vectorised;
use crate::process::Addend;
use std::borrow::Cow;

/// Terms between looks at the clock, which costs as much as a term of a small model.
pub(super) const TERMS_PER_REPORT: usize = 16;

/// How each term is solved for.
enum Stepping<'a> {
    Factors(Elimination),
    Dense(DenseStep<'a>),
}

/// The recursion of one window.
pub(super) struct Recursion<'a> {
    network: &'a Network<'a>,
    signals: &'a Signals<'a>,
    step: Stepping<'a>,
    backwards: bool,
    /// The recurrence of each exponential channel, and the series of each other one.
    fade: Vec<f64>,
    push: Vec<f64>,
    kernels: Vec<Cow<'a, [f64]>>,
}

impl<'a> Recursion<'a> {
    pub fn new(network: &'a Network<'a>, signals: &'a Signals<'a>, backwards: bool) -> Result<Self> {
        let (mut fade, mut push, mut kernels) = (Vec::new(), Vec::new(), Vec::new());
        for channel in &network.channels {
            match signals.factor(Some(channel.signal)) {
                Factor::Pole(pole) => {
                    fade.push(pole.fade);
                    push.push(pole.push);
                }
                Factor::Dense(series) => kernels.push(series),
                Factor::Unit => {}
            }
        }
        let dense = match (&network.split, signals.frame) {
            (Some(split), Frame::Window(_)) => DenseStep::new(network, split, signals)?,
            _ => None,
        };
        let step = dense
            .map_or_else(|| network.factorise(signals).map(Stepping::Factors), |step| Ok(Stepping::Dense(step)))?;
        Ok(Self { network, signals, step, backwards, fade, push, kernels })
    }

    /// The share of probability that one step gains or loses.
    pub fn defect(&self) -> f64 {
        let (stays, channels) = (self.network.stays(), self.network.channels.len());
        conservation::defect(&self.network.leaks(self.signals), |column| match &self.step {
            Stepping::Factors(factors) => vectorised(
                #[inline(always)]
                || factors.solve_column(column),
            ),
            Stepping::Dense(step) => {
                let (mut work, mut spare) = ([column, &vec![0.0; channels][..]].concat(), vec![0.0; stays]);
                vectorised(
                    #[inline(always)]
                    || step.backwards(0, &mut work, &mut spare),
                );
                column.copy_from_slice(&work[..stays]);
            }
        })
    }

    /// The sources' series.
    pub fn load(&self, sources: &[Addend]) -> Entries {
        let frame = self.signals.frame;
        let mut x = Entries::zeros(frame.terms(), self.network.stays());
        for addend in sources {
            match self.signals.factor(addend.signal) {
                Factor::Unit => x.add(addend.stay, addend.weight, &[1.0]),
                Factor::Dense(series) => x.add(addend.stay, addend.weight, &series),
                Factor::Pole(pole) => {
                    let mut memory = 0.0;
                    let series: Vec<f64> = frame.unit().iter().map(|&c| pole.step(&mut memory, c)).collect();
                    x.add(addend.stay, addend.weight, &series);
                }
            }
        }
        x
    }

    /// Turns the sources in `x` into the solution.
    pub fn solve_in_place(&self, x: &mut Entries) -> Result<()> {
        self.run(x, |x, n, term| term.copy_from_slice(x.row(n)), |x, n, term, _| x.row(n).copy_from_slice(term))
    }

    /// Adds what a pass reads to the `outputs`. Returns the moments of its solution for the `check`, if there is one.
    pub fn solve(&self, pass: &Pass, check: Option<&MomentCheck>, outputs: &mut [Vec<f64>]) -> Result<OfStays> {
        let Self { network, signals, .. } = self;
        let (mut moments, terms) = ([(); 3].map(|()| vec![0.0; network.stays()]), signals.frame.terms());
        if self.backwards {
            let mut x = self.load(&pass.sources);
            self.solve_in_place(&mut x)?;
            if let Some(check) = check {
                vectorised(
                    #[inline(always)]
                    || (0..terms).for_each(|n| check.add_term(&mut moments, n, x.row(n))),
                );
            }
            x.read(signals, &pass.reads, outputs);
            return Ok(moments);
        }
        let (mut outflow, reads) = match signals.frame {
            Frame::Window(basis) if signals.is_packed() => Outflow::take(network, signals, &basis, &pass.reads),
            _ => (Outflow::default(), pass.reads.clone()),
        };
        let mut x = Entries::of_some(terms, network.stays(), reads.iter().map(|read| read.0.stay));
        let start = |_: &mut Entries, n: usize, term: &mut [f64]| {
            term.fill(0.0);
            if n == 0 {
                pass.sources.iter().for_each(|source| term[source.stay] += source.weight);
            }
        };
        self.run(
            &mut x,
            start,
            #[inline(always)]
            |x, n, term, sums| {
                x.keep(n, term);
                outflow.add_term(term, sums);
                if let Some(check) = check {
                    check.add_term(&mut moments, n, term);
                }
            },
        )?;
        x.read(signals, &reads, outputs);
        outflow.add_to(signals.frame, outputs);
        Ok(moments)
    }

    /// `source` writes each term's right-hand side. `keep` is given its solution, and each channel's history sum.
    fn run(
        &self,
        x: &mut Entries,
        source: impl Fn(&mut Entries, usize, &mut [f64]),
        mut keep: impl FnMut(&mut Entries, usize, &[f64], &[f64]),
    ) -> Result<()> {
        let Self { network, fade, push, .. } = self;
        let (stays, poles, from, terms) =
            (network.stays(), network.poles, network.origins(), self.signals.frame.terms());
        let mut history = History::new(self.kernels.iter().map(|kernel| &kernel[..]).collect(), terms);
        // The sums of the exponential channels are their memory.
        let (mut sums, mut work) = (vec![0.0; from.len()], vec![0.0; stays + from.len()]);
        let mut spare = vec![0.0; stays];
        vectorised(
            #[inline(always)]
            || {
                for n in 0..terms {
                    if n % TERMS_PER_REPORT == 0 {
                        network.watch.report("terms", n, terms)?;
                    }
                    source(x, n, &mut work[..stays]);
                    history.sums(n, &mut sums[poles..]);
                    work[stays..].copy_from_slice(&sums);
                    self.take_step(n, &mut work, &mut spare, &from);
                    keep(x, n, &work[..stays], &sums);
                    for (((memory, fade), push), input) in sums.iter_mut().zip(fade).zip(push).zip(&work[stays..]) {
                        *memory += push.mul_add(*input, -fade * *memory);
                    }
                    history.record(n, &work[stays + poles..]);
                }
                Ok(())
            },
        )
    }

    /// `work` holds the sources of term n and the channels' history sums, and is left with the solution and their inputs.
    #[inline(always)]
    fn take_step(&self, n: usize, work: &mut [f64], spare: &mut [f64], from: &[u32]) {
        let Self { network, backwards, .. } = *self;
        match &self.step {
            Stepping::Factors(factors) => {
                network.deliver(work, from, backwards);
                let stays = &mut work[..network.stays()];
                if backwards {
                    factors.solve_column(stays)
                } else {
                    factors.solve_row(stays)
                }
                network.feed(work, from, backwards);
            }
            Stepping::Dense(step) if backwards => {
                network.deliver(work, from, backwards);
                step.backwards(n, work, spare);
            }
            Stepping::Dense(step) => {
                step.forwards(n, work, spare);
                network.feed(work, from, backwards);
            }
        }
    }
}
