//! Ripples along one axis that may be too fast for a window, and so leave no trace in its band.

use super::combs::common_step;
use super::split::{Mixed, Shape, Side, Split};
use crate::numeric::elimination::Elimination;
use crate::numeric::mesh::Peak;
use crate::numeric::{greatest, least};
use crate::process::timing::Timing;
use std::f64::consts::TAU;

/// A ripple is dead at time t if it would stay below `DEAD` even when magnified by exp(`MAGNIFIED` time / t).
const MAGNIFIED: f64 = 45.0;
const DEAD: f64 = 1e5;
/// A skewed law damps less than its variance says, so only this share of a variance counts.
const TRUSTED_VARIANCE: f64 = 0.5;
/// A law is narrow if its spread is below this share of its centre.
const NARROW: f64 = 0.4;
/// A chain of n exponential stages turns through at most n / pi radians for each factor of e that it decays (Dmitriev
/// and Dynkin, 1946), and is dead after 36 of those.
const RADIANS_PER_STAGE: f64 = 11.5;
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
    /// The shortest of all lengths of stays, and of the narrow ones.
    shortest: f64,
    shortest_narrow: f64,
    /// The exponential stages that the wide stays add up to.
    stages: f64,
    /// The step of which all fixed times are multiples.
    pub step: Option<f64>,
}

impl<'a> Ripples<'a> {
    pub fn new(split: &'a Split, order: &'a [usize], side: Side) -> Self {
        let is_narrow = |peak: &Peak| peak.spread < NARROW * peak.centre;
        let peaks: Vec<Peak> =
            split.timings_on(side).flat_map(Timing::peaks).filter(|peak| peak.centre > 0.0).collect();
        let stages = |stay: usize| {
            let (timing, peaks) = (split.timing(stay), split.timing(stay).peaks());
            let wide = peaks.iter().filter(|peak| !is_narrow(peak)).map(|peak| (peak.centre / peak.spread).powi(2));
            greatest(wide).max(timing.phases() as f64)
        };
        Self {
            split,
            order,
            side,
            shortest: least(peaks.iter().map(|peak| peak.centre)),
            shortest_narrow: least(peaks.iter().filter(|peak| is_narrow(peak)).map(|peak| peak.centre)),
            stages: order.iter().copied().filter(|&stay| !split.is_on(stay, side.other())).map(stages).sum(),
            step: common_step(&split.timings_on(side).flat_map(Timing::breaks).collect::<Vec<_>>()),
        }
    }

    /// Those that may be alive at time t, beyond a `resolution`. A window that shows the first harmonic of a length
    /// has a band wide enough to hold one of the others.
    pub fn beyond(&self, resolution: f64, t: f64) -> Vec<Ripple> {
        let of_wide = (TAU / self.shortest).min(RADIANS_PER_STAGE * self.stages / t);
        let mut ripples = vec![Ripple { frequency: of_wide.max(TAU / self.shortest_narrow), period: None }];
        ripples.extend(self.step.map(|step| Ripple { frequency: TAU / step, period: Some(step) }));
        let (mut alive, highest) = (resolution, greatest(ripples.iter().map(|ripple| ripple.frequency)));
        while alive < highest && self.is_alive(alive, t) {
            alive *= LADDER;
        }
        ripples.iter_mut().for_each(|ripple| ripple.frequency = ripple.frequency.min(alive));
        ripples.retain(|ripple| ripple.frequency > resolution);
        ripples
    }

    /// Whether the sum over all paths of the moduli of their transforms may be large, to the left of the imaginary axis.
    fn is_alive(&self, frequency: f64, t: f64) -> bool {
        let mut place = vec![0; self.order.len()];
        self.order.iter().enumerate().for_each(|(k, &stay)| place[stay] = k);
        let mut rows = Vec::with_capacity(place.len());
        for &stay in self.order {
            let (timing, mut row) = (self.split.timing(stay), Vec::new());
            let (peaks, functions) = (timing.peaks(), timing.functions());
            let of_peaks = |peaks: &[Peak], is_sharp: bool| {
                // An end that is not at a fixed time is spread over the time before it.
                let spread = |peak: &Peak| if peak.spread > 0.0 || is_sharp { peak.spread } else { peak.centre };
                greatest(peaks.iter().map(|peak| modulus(peak.centre, spread(peak), frequency, MAGNIFIED / t)))
            };
            for exit in &self.split.process.stays[stay].exits {
                let ends = match &self.split.shapes[stay] {
                    Shape::Pure(side) => [*side; 2],
                    Shape::Mixed(mixed) => [mixed.first, mixed.sides[exit.signal % mixed.sides.len()]],
                };
                // One that begins and ends on the other side may not have been on this one at all.
                let is_sharp = ends == [self.side; 2] && !functions.atoms(exit.signal).is_empty();
                let own = match &self.split.shapes[stay] {
                    Shape::Mixed(Mixed { crossing: Some(crossing), .. }) => crossing.peaks_on(self.side, exit.signal),
                    _ => None,
                };
                let modulus = if ends.contains(&self.side) { of_peaks(own.unwrap_or(&peaks), is_sharp) } else { 1.0 };
                row.extend(self.split.chances(stay, exit).map(|(to, chance)| (place[to], modulus * chance)));
            }
            rows.push(row);
        }
        let leaks: Vec<f64> = rows.iter().map(|row| 1.0 - row.iter().map(|to| to.1).sum::<f64>()).collect();
        let Ok(factors) = Elimination::new(&rows, &leaks) else { return true };
        let mut sums = vec![1.0; rows.len()];
        factors.solve_column(&mut sums);
        // A sum that diverges comes out negative.
        !sums.iter().all(|sum| (0.0..DEAD).contains(sum))
    }
}

/// The modulus at s = -growth + i frequency of the transform of the gamma law with this mean and deviation.
fn modulus(centre: f64, spread: f64, frequency: f64, growth: f64) -> f64 {
    if spread == 0.0 || centre == 0.0 {
        return (growth * centre).exp();
    }
    let scale = TRUSTED_VARIANCE * spread.powi(2) / centre;
    let square_less_one = scale * (scale * (growth * growth + frequency * frequency) - 2.0 * growth);
    (-0.5 * centre / scale * square_less_one.ln_1p()).exp()
}
