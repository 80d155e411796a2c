//! The damped moments of a stay's signals, which need no series.

use super::timing::Timing;
use crate::distribution::moments::{DAMPED_REACH, Moments, moment_kernel};
use crate::numeric::mesh::integrate;

/// The damped moments of exp(-rate t).
pub(crate) fn of_decay(rate: f64, c: f64) -> Moments {
    let z = c / (c + rate);
    [z / c, z * z / c, 2.0 * z * z * z / c]
}

/// The damped moments of each signal of a timing, at damping c.
pub(crate) fn damped_moments(timing: &Timing, c: f64) -> Vec<Moments> {
    match timing {
        Timing::Exponential(rate) => vec![of_decay(*rate, c)],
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
                [0, 1, 2].map(|k| smooth[k] + atoms.iter().map(|a| a.mass * moment_kernel(c, a.time)[k]).sum::<f64>())
            };
            integral.values.chunks(3).enumerate().map(with_atoms).collect()
        }
    }
}
