//! Ripples along one axis that may be too fast for a window, and so leave no trace in its band.

use super::combs::common_step;
use super::split::{Shape, Side, Split};
use crate::numeric::elimination::Elimination;
use crate::numeric::mesh::Peak;
use crate::numeric::{greatest, least};
use std::f64::consts::TAU;

/// A ripple is dead at time t if it would stay below `DEAD` even when magnified by exp(`MAGNIFIED` time / t).
const MAGNIFIED: f64 = 45.0;
const DEAD: f64 = 1e5;
/// A skewed law damps less than its variance says, so only this share of a variance counts.
const TRUSTED_VARIANCE: f64 = 0.5;
/// The ratio of the frequencies that are tried.
const LADDER: f64 = 1.5;

/// A ripple that may be alive.
pub(super) struct Ripple {
    /// The resolution at which a window would show it.
    pub frequency: f64,
    /// Its period, if it is known. The chance is monotone, so a ripple is lower than its period times the slope.
    pub period: Option<f64>,
}

/// What may ripple on one axis.
pub(super) struct Ripples<'a> {
    split: &'a Split,
    order: &'a [usize],
    side: Side,
    /// The length of the shortest stay, and the step of which all fixed times are multiples.
    shortest: f64,
    pub step: Option<f64>,
}

impl<'a> Ripples<'a> {
    pub fn new(split: &'a Split, order: &'a [usize], side: Side) -> Self {
        let centres = split.timings_on(side).flat_map(|timing| timing.peaks()).map(|peak| peak.centre);
        let breaks: Vec<f64> = split.timings_on(side).flat_map(|timing| timing.breaks()).collect();
        Self { split, order, side, shortest: least(centres.filter(|&centre| centre > 0.0)), step: common_step(&breaks) }
    }

    /// Those that may be alive at time t, beyond a `resolution`.
    pub fn beyond(&self, resolution: f64, t: f64) -> Vec<Ripple> {
        let ripples = [Some((self.shortest, None)), self.step.map(|step| (step, Some(step)))];
        let mut frequency = resolution;
        let highest = TAU / self.step.map_or(self.shortest, |step| step.min(self.shortest));
        while frequency < highest && self.is_alive(frequency, t) {
            frequency *= LADDER;
        }
        let alive = |(length, period): (f64, Option<f64>)| Ripple { frequency: frequency.min(TAU / length), period };
        ripples.into_iter().flatten().map(alive).filter(|ripple| ripple.frequency > resolution).collect()
    }

    /// Whether the sum over all paths of the moduli of their transforms may be large, to the left of the imaginary axis.
    fn is_alive(&self, frequency: f64, t: f64) -> bool {
        let mut place = vec![0; self.order.len()];
        self.order.iter().enumerate().for_each(|(k, &stay)| place[stay] = k);
        let mut rows = Vec::with_capacity(place.len());
        for &stay in self.order {
            let own =
                greatest(self.split.timing(stay).peaks().iter().map(|peak| modulus(peak, frequency, MAGNIFIED / t)));
            let modulus = match self.split.shapes[stay] {
                Shape::Pure(side) if side == self.side => own,
                Shape::Pure(_) => 1.0,
                Shape::Mixed(_) => own.max(1.0),
            };
            let chances = self.split.process.stays[stay].exits.iter().flat_map(|exit| self.split.chances(stay, exit));
            rows.push(chances.map(|(to, chance)| (place[to], modulus * chance)).collect::<Vec<_>>());
        }
        let leaks: Vec<f64> = rows.iter().map(|row| 1.0 - row.iter().map(|to| to.1).sum::<f64>()).collect();
        let Ok(factors) = Elimination::new(&rows, &leaks) else { return true };
        let mut sums = vec![1.0; rows.len()];
        factors.solve_column(&mut sums);
        // A sum that diverges comes out negative.
        !sums.iter().all(|sum| (0.0..DEAD).contains(sum))
    }
}

/// The modulus at s = -growth + i frequency of the transform of the gamma law with a peak's centre and spread.
fn modulus(peak: &Peak, frequency: f64, growth: f64) -> f64 {
    if peak.spread == 0.0 || peak.centre == 0.0 {
        return (growth * peak.centre).exp();
    }
    let scale = TRUSTED_VARIANCE * peak.spread.powi(2) / peak.centre;
    let square_less_one = scale * (scale * (growth * growth + frequency * frequency) - 2.0 * growth);
    (-0.5 * peak.centre / scale * square_less_one.ln_1p()).exp()
}
