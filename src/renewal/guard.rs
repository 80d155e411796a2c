//! What the model says may be hidden from the comparison of two filters.

use super::ringing::{Beat, Sweep};
use super::timing::Timing;
use super::{Job, Process};
use crate::estimate::{Estimate, Shortfall};
use crate::numeric::mesh::Bump;
use crate::numeric::{greatest, least};

/// The order of an expansion that takes out every delay.
pub(super) const ALL_DELAYS: usize = usize::MAX;

/// Facts about a process that bear on what a window can miss.
pub(super) struct Risks {
    pub beat: Beat,
    /// The rounding in a kernel's coefficients, in units of the machine's epsilon. It is empirical.
    kernel_noise: f64,
    /// The greatest ratio of a law's length to its spread.
    narrowness: f64,
    /// With and without the fixed durations, which the delayed terms do not have.
    sharp: [Option<Sharp>; 2],
    lattice: Option<Lattice>,
    /// For each output, the most that one stay or event adds to it.
    steps: Vec<f64>,
}

/// A nearly fixed duration followed by a short one makes a pulse, which is as high as a jump but far fainter in the band.
struct Sharp {
    earliest: f64,
    latest: f64,
    spread: f64,
    /// The width of the narrowest pulse.
    width: f64,
}

/// Many evenly spaced atoms look like a smooth density until their spacing is resolved.
struct Lattice {
    frequency: f64,
    /// The greatest mass of an atom, and the latest.
    mass: f64,
    longest: f64,
    /// The share of that frequency that gets through the stay before each use of the law.
    passes: f64,
    /// Whether the process can start with the law, so that the first use has no stay before it.
    at_start: bool,
}

impl Risks {
    pub fn of(process: &Process, job: &Job) -> Self {
        let mut used = vec![false; process.timings.len()];
        process.stays.iter().for_each(|stay| used[stay.timing] = true);
        let bumps: Vec<_> = process.timings.iter().zip(used).filter(|t| t.1).flat_map(|t| t.0.bumps()).collect();
        let shortest = least(bumps.iter().map(|b| b.centre).filter(|&c| c > 0.0));
        let sharp = [true, false].map(|with_atoms| {
            let narrow = || bumps.iter().filter(|b| 20.0 * b.spread < b.centre && (with_atoms || b.spread > 0.0));
            let spread = least(narrow().map(|b| b.spread));
            let (earliest, latest) = (least(narrow().map(|b| b.centre)), greatest(narrow().map(|b| b.centre)));
            spread.is_finite().then_some(Sharp { earliest, latest, spread, width: spread.max(shortest) })
        });
        let step = |reward: &super::Reward| greatest(reward.taps.iter().map(|tap| tap.weight.abs()));
        let steps: Vec<f64> = job.rewards.iter().map(step).collect();
        let steps = job.outputs.iter().map(|output| steps[output.1]).collect();
        let noise = |stay: &super::Stay| match process.timings[stay.timing] {
            Timing::Exponential(_) => 0.0,
            Timing::Single(_) => 2.5,
            Timing::Wave(_) => 6.0,
        };
        Self {
            beat: Beat::of(process),
            kernel_noise: greatest(process.stays.iter().map(noise)),
            narrowness: Bump::narrowness(bumps.iter()),
            sharp,
            lattice: Lattice::of(process, job),
            steps,
        }
    }
}

impl Lattice {
    fn of(process: &Process, job: &Job) -> Option<Self> {
        let atoms: Vec<Vec<(f64, f64)>> = (process.timings.iter())
            .map(|timing| match timing {
                Timing::Exponential(_) => Vec::new(),
                Timing::Single(law) => law.atoms(),
                Timing::Wave(wave) if wave.breaks().len() < 8 => Vec::new(),
                Timing::Wave(wave) => {
                    (0..wave.signals()).map(|signal| wave.atoms(signal)).max_by_key(Vec::len).unwrap_or_default()
                }
            })
            .map(|atoms| if atoms.len() < 8 { Vec::new() } else { atoms })
            .collect();
        let mut gaps: Vec<f64> = atoms.iter().flat_map(|atoms| atoms.array_windows().map(|[a, b]| b.0 - a.0)).collect();
        gaps.sort_by(f64::total_cmp);
        let gap = *gaps.get(gaps.len() / 2)?;
        let has_atoms = |stay: usize| !atoms[process.stays[stay].timing].is_empty();
        let ends_soon = |stay: usize| match &process.timings[process.stays[stay].timing] {
            _ if has_atoms(stay) => 1.0,
            Timing::Exponential(rate) => rate * gap / 3.0,
            Timing::Single(law) if law.atoms().is_empty() => law.cdf(gap / 3.0),
            _ => 1.0,
        };
        let before = (0..process.stays.len()).filter(|&i| process.successors(i).any(has_atoms));
        Some(Self {
            frequency: std::f64::consts::TAU / gap,
            mass: greatest(atoms.iter().flatten().map(|atom| atom.1)),
            longest: greatest(atoms.iter().flatten().map(|atom| atom.0)),
            passes: greatest(before.map(ends_soon)).min(1.0),
            at_start: job.starts.iter().any(|start| start.iter().any(|stay| has_atoms(stay.0))),
        })
    }
}

/// The risks as they apply to one source.
pub(super) struct Guard<'a> {
    pub risks: &'a Risks,
    pub sweep: &'a Sweep,
    /// How many uses of a law with fixed delays have been taken out of the source exactly.
    pub exact_delays: usize,
}

impl Guard<'_> {
    fn needed(&self, t: f64) -> f64 {
        if self.risks.beat.needs_sweep(t) { self.sweep.floor(t) } else { self.risks.beat.floor(t) }
    }

    /// The angular frequency that a window should follow at time t.
    pub fn floor(&self, t: f64) -> f64 {
        Some(self.needed(t)).filter(|floor| floor.is_finite()).unwrap_or(0.0)
    }

    /// The relative error from rounding in the kernel, which acts as a leak of probability in every cycle. Once cycles
    /// are too fast to resolve, the coefficients shrink with them and it grows no further.
    pub fn leakage(&self, end: f64, terms: usize) -> f64 {
        let cycles = (end / self.risks.beat.shortest_cycle).min(0.4 * (terms as f64).powf(1.5));
        // Rounding also shifts each cycle a little, which shows for as long as the curve keeps steep sides.
        let drift = (cycles.sqrt().min(self.risks.narrowness) * self.risks.narrowness).min(terms as f64);
        f64::EPSILON * self.risks.kernel_noise * (cycles + 1.5 * drift)
    }

    /// How much higher than a jump of the same strength in the band a pulse at time t could be.
    pub fn pulse_factor(&self, t: f64, resolution: f64) -> f64 {
        let possible = |s: &&Sharp| s.spread * resolution < 1.0 && s.latest * resolution > 1.0 && s.earliest < 1.5 * t;
        self.risks.sharp[usize::from(self.exact_delays == ALL_DELAYS)]
            .as_ref()
            .filter(possible)
            .map_or(1.0, |sharp| (1.0 / (resolution * sharp.width)).max(1.0))
    }

    /// Widens an estimate by what a window of this resolution cannot have seen.
    pub fn add_hidden(&self, mut estimate: Estimate, output: usize, t: f64, resolution: f64, size: f64) -> Estimate {
        let step = self.risks.steps[output % self.risks.steps.len()];
        if 1.01 * resolution < self.needed(t) {
            return estimate
                .widened(estimate.value.abs().max(step), Shortfall::Oscillation)
                .because(Shortfall::Oscillation);
        }
        if self.risks.beat.needs_sweep(t) {
            estimate = estimate.widened(10.0 * self.sweep.dropped * size, Shortfall::Rounding);
        }
        match &self.risks.lattice {
            Some(lattice) if resolution < lattice.frequency && self.exact_delays != ALL_DELAYS => {
                let uses =
                    (t / lattice.longest).ceil().max(self.exact_delays as f64 + 1.0) - f64::from(lattice.at_start);
                let fading =
                    lattice.passes.powf(uses) * if lattice.passes < 1.0 { 1.0 } else { uses.max(1.0).powf(-0.5) };
                estimate.widened(step * lattice.mass * fading, Shortfall::Resolution)
            }
            _ => estimate,
        }
    }
}
