//! The moment check, after section 4 of Masuda, Shanthikumar and Sumita (1984).
//!
//! Damped moments 0 to 2 of the solution, taken from its coefficients, must satisfy the differentiated renewal
//! equation when the laws' moments come from their own transforms, or for a built-in smooth law straight from its
//! values at the nodes. That tests the coefficients and the recursion.

use super::network::Network;
use super::signals::{Expanded, Frame, Signals};
use crate::distribution::moments::{Moments, convolve_moments};
use crate::numeric::greatest;
use crate::numeric::simd::{add_scaled, dot, vectorised};
use crate::process::moments::{damped_moments, of_decay};
use crate::process::timing::Timing;
use crate::process::{Addend, Signal};

/// Moments smaller than this are compared as if they were this large, so that none is divided by 0.
const LEAST_SIZE: f64 = 1e-30;

/// The check of one window.
pub(super) struct MomentCheck {
    /// Its damping, and the weight of each coefficient in each moment.
    c: f64,
    pub weights: [Vec<f64>; 3],
}

/// Each moment of the entries to each stay.
pub(super) type OfStays = [Vec<f64>; 3];

impl MomentCheck {
    /// That of a frame, if it has one.
    pub fn of(frame: Frame) -> Option<Self> {
        let Frame::Window(basis) = frame else { return None };
        basis.check_damping().map(|c| Self { c, weights: basis.moment_weights(c) })
    }

    /// Finds how far the moments of each occupancy, taken from its coefficients, are from its own.
    pub fn compare(&self, timing: &Timing, expanded: &mut Expanded) {
        if expanded.moments.is_empty() {
            expanded.moments = damped_moments(timing, self.c);
        }
        let own = &expanded.moments[..timing.phases()];
        let size = own.iter().map(|moments| moments[0].abs()).sum::<f64>().max(LEAST_SIZE / self.c);
        vectorised(
            #[inline(always)]
            || {
                for (series, own) in expanded.series.iter().zip(own) {
                    for (weights, own) in self.weights.iter().zip(own) {
                        expanded.mismatch = expanded.mismatch.max((dot(series, weights) - own).abs() / size);
                    }
                }
            },
        );
    }

    /// Adds term n of the solution to its moments.
    #[inline(always)]
    pub fn add_term(&self, moments: &mut OfStays, n: usize, term: &[f64]) {
        for (moment, weights) in moments.iter_mut().zip(&self.weights) {
            add_scaled(moment, weights[n], term);
        }
    }

    /// The largest relative mismatch, for `signals` that have been compared and the solution of a pass with these
    /// `sources`.
    pub fn mismatch(
        &self,
        network: &Network,
        signals: &Signals,
        backwards: bool,
        sources: &[Addend],
        solution: OfStays,
    ) -> f64 {
        let own = |signal: Option<Signal>| {
            let Some(Signal { timing, index }) = signal else { return [1.0, 0.0, 0.0] };
            match network.process.timings[timing] {
                Timing::Exponential(rate) => of_decay(rate, self.c),
                _ => signals.timings[timing].moments[index],
            }
        };
        let in_laws = greatest(signals.timings.iter().map(|timing| timing.mismatch));
        in_laws.max(residual_of_equation(network, own, backwards, sources, solution))
    }
}

/// How far the moments of the `solution` are from satisfying v = p + v * K, with the moments `of` each signal for K.
fn residual_of_equation(
    network: &Network,
    of: impl Fn(Option<Signal>) -> Moments,
    backwards: bool,
    sources: &[Addend],
    solution: OfStays,
) -> f64 {
    let (stays, from) = (network.stays(), network.origins());

    // The left side: each moment of v, for the stays and then as it enters each channel.
    let mut left = solution;
    for moment in &mut left {
        moment.resize(stays + from.len(), 0.0);
        network.feed(moment, &from, backwards);
    }

    // The right side: through each channel, on to the stays that it leads to, and with the sources.
    let mut right = [(); 3].map(|()| vec![0.0; stays + from.len()]);
    for (channel, place) in network.channels.iter().zip(stays..) {
        let output = convolve_moments([0, 1, 2].map(|k| left[k][place]), of(Some(channel.signal)));
        (0..3).for_each(|k| right[k][place] = output[k]);
    }
    for (k, moment) in right.iter_mut().enumerate() {
        network.deliver(moment, &from, backwards);
        sources.iter().for_each(|source| moment[source.stay] += source.weight * of(source.signal)[k]);
    }

    let size = greatest(left.iter().map(|moment| moment[..stays].iter().map(|m| m.abs()).sum())).max(LEAST_SIZE);
    // The moments of a law are right to rounding in 1, not in themselves, which shows when a law is the source.
    let is_law =
        |source: &&Addend| source.signal.is_some_and(|s| s.index >= network.process.timings[s.timing].phases());
    let size = size + sources.iter().filter(is_law).map(|source| source.weight.abs()).sum::<f64>();
    let residual = |k: usize| right[k][..stays].iter().zip(&left[k]).map(|(a, b)| (a - b).abs()).sum::<f64>();
    greatest((0..3).map(residual).map(|residual| if residual.is_nan() { f64::INFINITY } else { residual / size }))
}
