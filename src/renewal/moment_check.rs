//! The moment check, after section 4 of Masuda, Shanthikumar and Sumita (1984).
//!
//! Damped moments 0 to 2 of the solution, taken from its coefficients, must satisfy the differentiated renewal
//! equation when the laws' moments come from their own transforms. That tests the coefficients and the recursion.

use super::network::Network;
use super::signals::Signals;
use super::timing::Timing;
use super::{Addend, Signal};
use crate::distribution::coefficients::{DAMPED_REACH, Moments, convolve_moments, moment_kernel};
use crate::error::Result;
use crate::numeric::mesh::integrate;
use crate::numeric::simd::{add_scaled, dot, vectorised};
use crate::numeric::{greatest, map_by_work};
use crate::transform::Basis;

/// The damped moments of each signal of a timing, at damping c.
pub(crate) fn damped_moments(timing: &Timing, c: f64) -> Vec<Moments> {
    match timing {
        Timing::Exponential(rate) => {
            let z = c / (c + rate);
            vec![[z / c, z * z / c, 2.0 * z * z * z / c]]
        }
        Timing::Single(law) => {
            let (measure, survival) = law.damped_moments(c);
            vec![survival, measure]
        }
        Timing::General(functions) => {
            let mut values = vec![0.0; functions.signals()];
            let integral =
                integrate(DAMPED_REACH / c, functions.breaks(), functions.peaks(), 3 * values.len(), |t, out| {
                    functions.evaluate(t, &mut values);
                    let kernel = moment_kernel(c, t);
                    out.chunks_mut(3).zip(&values).for_each(|(out, v)| out.copy_from_slice(&kernel.map(|w| w * v)));
                });
            let with_atoms = |(signal, smooth): (usize, &[f64])| {
                let atoms = functions.atoms(signal);
                [0, 1, 2].map(|k| smooth[k] + atoms.iter().map(|a| a.1 * moment_kernel(c, a.0)[k]).sum::<f64>())
            };
            integral.values.chunks(3).enumerate().map(with_atoms).collect()
        }
    }
}

/// The check is made at the window's own damping plus this many times b / N. Coefficient n then has a weight of
/// about exp(-44 n / N): the last has none, so that truncation does not show. So the check tests mainly the early
/// coefficients, and finds a wrong law or recursion; those near the filter's cut-off are left to the band.
const EXTRA_DAMPING: f64 = 11.0;
/// Moments smaller than this are compared as if they were this large, so that none is divided by 0.
const LEAST_SIZE: f64 = 1e-30;
/// The cost of one timing's moments by quadrature.
const MOMENTS_COST: f64 = 1e4;

/// The largest relative mismatch for the solution `x` of a pass with these `sources`.
pub(super) fn mismatch(
    network: &Network,
    signals: &Signals,
    basis: &Basis,
    backwards: bool,
    sources: &[Addend],
    x: &[f64],
) -> Result<f64> {
    let c = basis.damping + EXTRA_DAMPING * basis.scale / basis.terms as f64;
    let (timings, weights) = (&network.process.timings, basis.moment_weights(c));
    let general = signals.timings.iter().map(|timing| timing.series.len() / 2).sum::<usize>();
    let numbered: Vec<(usize, &Timing)> = timings.iter().enumerate().collect();
    let own = map_by_work(&numbered, MOMENTS_COST * general as f64, |&(k, timing)| {
        network.watch.report("moments", k, timings.len()).map(|()| damped_moments(timing, c))
    });
    let own = own.into_iter().collect::<Result<Vec<_>>>()?;
    let in_laws = mismatch_of_laws(signals, &own, &weights, c);
    Ok(in_laws.max(residual_of_equation(network, &own, &weights, backwards, sources, x)))
}

/// How far the moments of each occupancy, taken from its coefficients, are from its `own`.
fn mismatch_of_laws(signals: &Signals, own: &[Vec<Moments>], weights: &[Vec<f64>; 3], c: f64) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut worst = 0.0_f64;
            for ((timing, expanded), own) in signals.process.timings.iter().zip(&signals.timings).zip(own) {
                let size: f64 = own[..timing.phases()].iter().map(|m| m[0].abs()).sum();
                for (series, own) in expanded.series.iter().zip(own).take(timing.phases()) {
                    for k in 0..3 {
                        worst = worst.max((dot(series, &weights[k]) - own[k]).abs() / size.max(LEAST_SIZE / c));
                    }
                }
            }
            worst
        },
    )
}

/// How far the moments of the solution `x` are from satisfying v = p + v * K, with the laws' `own` moments for K.
fn residual_of_equation(
    network: &Network,
    own: &[Vec<Moments>],
    weights: &[Vec<f64>; 3],
    backwards: bool,
    sources: &[Addend],
    x: &[f64],
) -> f64 {
    let (stays, from) = (network.stays(), network.origins());
    let of = |signal: Option<Signal>| signal.map_or([1.0, 0.0, 0.0], |s| own[s.timing][s.index]);

    // The left side: each moment of v, for the stays and then as it enters each channel.
    let mut left = [(); 3].map(|()| vec![0.0; stays + from.len()]);
    vectorised(
        #[inline(always)]
        || {
            for (n, row) in x.chunks(stays).enumerate() {
                for k in 0..3 {
                    add_scaled(&mut left[k], weights[k][n], row);
                }
            }
        },
    );
    left.iter_mut().for_each(|moment| network.feed(moment, &from, backwards));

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
