//! Quantities with no time in them, from the totals of a process's signals.

use super::embedded::{Embedded, Gains};
use crate::error::Result;
use crate::estimate::Estimate;
use crate::numeric::mesh::{Integrals, integrate};
use crate::numeric::{greatest, map_by_work, times};
use crate::process::moments::damped_moments;
use crate::process::timing::{AgeFunctions, Timing};
use crate::process::{Addend, Branch, Process, Stay};
use crate::progress::Watch;

/// The cost of the totals of one signal by quadrature.
const SIGNAL_COST: f64 = 1e5;

/// The integrals of t^k exp(-discount t) against each signal of each timing, for k = 0 and 1.
struct Totals {
    of: Vec<Vec<[f64; 2]>>,
    /// Their relative error.
    error: f64,
}

/// The integral of t^k against each signal, atoms included.
fn moment(functions: &dyn AgeFunctions, k: i32) -> Integrals {
    let mut integrals =
        integrate(f64::INFINITY, functions.breaks(), functions.peaks(), functions.signals(), |t, out| {
            functions.evaluate(t, out);
            out.iter_mut().for_each(|v| *v *= t.powi(k));
        });
    for (signal, value) in integrals.values.iter_mut().enumerate() {
        *value += functions.atoms(signal).iter().map(|a| a.mass * a.time.powi(k)).sum::<f64>();
    }
    integrals
}

impl Totals {
    fn new(process: &Process, discount: f64) -> Self {
        let of_timing = |timing: &Timing| {
            let mut error = 0.0;
            let totals: Vec<[f64; 2]> = match timing {
                _ if discount > 0.0 => {
                    damped_moments(timing, discount).iter().map(|m| [m[0], m[1] / discount]).collect()
                }
                Timing::Exponential(rate) => vec![[1.0 / rate, rate.powi(-2)]],
                Timing::Single(law) => {
                    vec![[law.mean(), 0.5 * (law.variance() + law.mean().powi(2))], [1.0, law.mean()]]
                }
                Timing::General(functions) => {
                    let [mass, first] = [0, 1].map(|k| moment(functions.as_ref(), k));
                    error = mass.error;
                    mass.values.into_iter().zip(first.values).map(Into::into).collect()
                }
            };
            (totals, error)
        };
        let general = process.timings.iter().filter(|timing| matches!(timing, Timing::General(_)));
        let work = SIGNAL_COST * general.map(Timing::signals).sum::<usize>() as f64;
        let (of, errors): (_, Vec<f64>) = map_by_work(&process.timings, work, of_timing).into_iter().unzip();
        Self { of, error: greatest(errors) }
    }

    /// The k-th total of the probability of being in a stay.
    fn duration(&self, process: &Process, stay: usize, k: usize) -> f64 {
        let timing = process.stays[stay].timing;
        self.of[timing][..process.timings[timing].phases()].iter().map(|total| total[k]).sum()
    }

    /// The k-th totals of the kernel's row for a stay.
    fn row(&self, process: &Process, stay: usize, k: usize) -> Vec<(usize, f64)> {
        let totals = &self.of[process.stays[stay].timing];
        let entries = process.stays[stay]
            .exits
            .iter()
            .flat_map(|e| e.to.iter().map(|&(j, w)| (j, times(w, totals[e.signal][k]))));
        entries.filter(|entry| entry.1 != 0.0).collect()
    }

    fn embedded(&self, process: &Process) -> Embedded {
        let stays = 0..process.stays.len();
        Embedded {
            rows: stays.clone().map(|stay| [0, 1].map(|k| self.row(process, stay, k))).collect(),
            durations: stays.map(|stay| [0, 1].map(|k| self.duration(process, stay, k))).collect(),
            entry_error: self.error,
        }
    }

    /// `rates` holds the signals of occupancy, and `sums` those of events.
    fn gains(&self, process: &Process, rates: &[Addend], sums: &[Addend]) -> Gains {
        let of_stay = |stay: &Stay| {
            let occupancies = &self.of[stay.timing][..process.timings[stay.timing].phases()];
            occupancies.iter().map(|total| (0.0, total[0])).collect()
        };
        let mut gains = Gains {
            phases: process.stays.iter().map(of_stay).collect(),
            sums: vec![0.0; process.stays.len()],
            largest_sum: greatest(sums.iter().map(|addend| addend.weight)),
        };
        for addend in rates {
            gains.phases[addend.stay][addend.signal.map_or(0, |signal| signal.index)].0 += addend.weight;
        }
        for addend in sums {
            gains.sums[addend.stay] += addend.weight * addend.signal.map_or(1.0, |s| self.of[s.timing][s.index][0]);
        }
        gains
    }
}

/// From each stay, with T the time until the process enters `stop`, which it never leaves: the integral of
/// exp(-discount t) up to T, and then without discount the second moment of T.
pub(crate) fn passage(process: &Process, stop: usize, discount: f64, watch: &Watch) -> Result<Vec<[Estimate; 2]>> {
    Totals::new(process, discount).embedded(process).passage(stop, discount, watch)
}

/// The long-run average of `rates` and `sums` or, with a rate of `discount`, their discounted total.
pub(crate) fn earnings(
    process: &Process,
    start: &Branch,
    rates: &[Addend],
    sums: &[Addend],
    discount: Option<f64>,
    watch: &Watch,
) -> Result<Estimate> {
    let totals = Totals::new(process, discount.unwrap_or(0.0));
    let (chain, gains) = (totals.embedded(process), totals.gains(process, rates, sums));
    chain.earnings(start, &gains, discount, watch)
}

/// The integral of each signal of each timing, and their relative error.
pub(crate) fn totals(process: &Process) -> (Vec<Vec<f64>>, f64) {
    let Totals { of, error } = Totals::new(process, 0.0);
    (of.iter().map(|signals| signals.iter().map(|total| total[0]).collect()).collect(), error)
}

/// The integral of t against each signal of one timing.
pub(crate) fn first_moments(timing: &Timing) -> Vec<f64> {
    let alone = Process { timings: vec![timing.clone()], stays: Vec::new() };
    Totals::new(&alone, 0.0).of[0].iter().map(|total| total[1]).collect()
}

/// The long-run share of time in each stay, and their relative error.
pub(crate) fn shares(process: &Process, start: &Branch, watch: &Watch) -> Result<(Vec<f64>, f64)> {
    Totals::new(process, 0.0).embedded(process).shares(start, watch)
}
