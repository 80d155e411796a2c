//! The moment check, after section 4 of Masuda, Shanthikumar and Sumita (1984).
//!
//! Damped moments 0 to 2 of the solution, taken from its coefficients, must satisfy the differentiated renewal
//! equation when the laws' moments come from their own transforms. That tests the coefficients and the recursion.

use super::network::Network;
use super::signals::Signals;
use super::timing::Timing;
use super::{Signal, Tap};
use crate::distribution::coefficients::{Moments, convolve_moments, moment_kernel};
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
        Timing::Wave(wave) => {
            let mut values = vec![0.0; wave.signals()];
            let integral = integrate(45.0 / c, wave.breaks(), wave.bumps(), 3 * values.len(), |t, out| {
                wave.evaluate(t, None, &mut values);
                let kernel = moment_kernel(c, t);
                out.chunks_mut(3).zip(&values).for_each(|(out, v)| out.copy_from_slice(&kernel.map(|w| w * v)));
            });
            let with_atoms = |(signal, smooth): (usize, &[f64])| {
                let atoms = wave.atoms(signal);
                [0, 1, 2].map(|k| smooth[k] + atoms.iter().map(|a| a.1 * moment_kernel(c, a.0)[k]).sum::<f64>())
            };
            integral.values.chunks(3).enumerate().map(with_atoms).collect()
        }
    }
}

/// The largest relative mismatch for the solution `x` of a pass with these `sources`.
pub(super) fn mismatch(
    network: &Network,
    signals: &Signals,
    basis: &Basis,
    backwards: bool,
    sources: &[Tap],
    x: &[f64],
) -> f64 {
    // As near the window's own damping as leaves the last coefficient no weight, so that all the others have some.
    let c = basis.damping + 11.0 * basis.scale / basis.terms as f64;
    let (timings, weights, stays) = (&network.process.timings, basis.moment_weights(c), network.stays());
    let general = signals.timings.iter().filter(|timing| !timing.series.is_empty()).count();
    let own = map_by_work(timings, 1e4 * general as f64, |timing| damped_moments(timing, c));
    let of = |signal: Option<Signal>| signal.map_or([1.0, 0.0, 0.0], |s| own[s.timing][s.index]);

    let (from, mut worst) = (network.origins(), 0.0_f64);
    let mut solved = [(); 3].map(|()| vec![0.0; stays + from.len()]);
    vectorised(
        #[inline(always)]
        || {
            for (n, row) in x.chunks(stays).enumerate() {
                for k in 0..3 {
                    add_scaled(&mut solved[k], weights[k][n], row);
                }
            }
            for ((timing, expanded), own) in timings.iter().zip(&signals.timings).zip(&own) {
                let size: f64 = own[..timing.phases()].iter().map(|m| m[0].abs()).sum();
                for (series, own) in expanded.series.iter().zip(own).take(timing.phases()) {
                    for k in 0..3 {
                        worst = worst.max((dot(series, &weights[k]) - own[k]).abs() / size.max(1e-30 / c));
                    }
                }
            }
        },
    );
    solved.iter_mut().for_each(|work| network.feed(work, &from, backwards));
    let mut expected = [(); 3].map(|()| vec![0.0; stays + from.len()]);
    for (channel, place) in network.channels.iter().zip(stays..) {
        let output = convolve_moments([0, 1, 2].map(|k| solved[k][place]), of(Some(channel.signal)));
        (0..3).for_each(|k| expected[k][place] = output[k]);
    }
    let size = greatest(solved.iter().map(|work| work[..stays].iter().map(|m| m.abs()).sum())).max(1e-30);
    // The moments of a law are right to rounding in 1, not in themselves, which shows when a law is the source.
    let is_law = |tap: &&Tap| tap.signal.is_some_and(|s| s.index >= timings[s.timing].phases());
    let size = size + sources.iter().filter(is_law).map(|tap| tap.weight.abs()).sum::<f64>();
    for (k, expected) in expected.iter_mut().enumerate() {
        network.deliver(expected, &from, backwards);
        sources.iter().for_each(|tap| expected[tap.stay] += tap.weight * of(tap.signal)[k]);
        let residual: f64 = expected[..stays].iter().zip(&solved[k]).map(|(a, b)| (a - b).abs()).sum();
        worst = if residual.is_nan() { f64::INFINITY } else { worst.max(residual / size) };
    }
    worst
}
